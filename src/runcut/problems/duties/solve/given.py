"""`problem: duties` on the agency's blocks or a plan's: their depots, and what a proof about them covers.

`check` holds a plan to the given links, but leaves open each block's depot and type, whether a link goes through the
depot, where a block is split that is too much for its bus, and the blocks of trips that were in none. A bound is the
whole problem's only where all of that is forced, or where every choice of depots has been settled.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from typing import Any, NamedTuple

import numpy as np

from runcut.problems.blocks.construct.fleet import runnable
from runcut.problems.blocks.construct.housing import Chain, fitted, ways
from runcut.problems.blocks.pricing.links import Bus, Links
from runcut.problems.duties.construct.depots import estimated_pay
from runcut.problems.duties.pricing.cover import DutyContext, Schedule
from runcut.problems.duties.solve import shares
from runcut.problems.duties.solve.choosing import Blocks, as_chain, given_blocks, given_chains
from runcut.problems.duties.solve.planner import DutyPlanner
from runcut.problems.duties.solve.writing import write_plan
from runcut.run.budget import Budget
from runcut.run.incumbent import slack
from runcut.run.run import Run


class _Reach(NamedTuple):
    """The limits within which every choice of depots is tried, each by a tree of its own."""

    choices: int
    tasks: int
    nodes: float  # For each tree.
    share: float  # Of the time that is left.


# A tree on some tens of tasks takes some hundredths of a second, so `solve` spends a second or two.
_SOLVE_REACH = _Reach(64, 60, 200, shares.SOLVE_DEPOT_TREES)
_CERTIFY_REACH = _Reach(4096, 150, math.inf, shares.CERTIFY_DEPOT_TREES)


class _Try(NamedTuple):
    """Duties for one choice of depots, made in a run of their own."""

    planner: DutyPlanner
    run: Run[Any]
    buses: Sequence[Bus]  # Before any trip was taken out for want of a driver.


def staff_given_blocks(context: DutyContext, run: Run[Any]) -> DutyPlanner:
    """Offers the run a first plan, sets its scope, and returns the planner that goes on with that plan's blocks."""
    links = context.links
    chains = given_chains(links)
    only_depots_are_open = _only_depots_are_open(links, chains)
    if only_depots_are_open and _depot_count(links) == 1:
        run.bound_scope = "problem"
    planner, side, buses = _first_duties(context, run)
    first: Schedule | None = side.incumbent.solution
    if first is None:
        return planner
    may_move = _depot_count(links) > 1 and not any(chain.fleets for chain in chains)
    best, bound = None, -math.inf
    if may_move or planner.unserved:
        best, bound = _settle_depots(planner, None if planner.unserved else first, chains, buses, run)
    if best is None:
        run.warnings += side.warnings
        run.incumbent.offer(first, side.incumbent.step)
    else:
        run.incumbent.offer(best)
        planner = DutyPlanner(context)
        resumed = run.aside(run.incumbent, run.budget, run.workers)
        resumed.start = write_plan(context, best)
        planner.staff(lambda *_: Blocks(list(best.buses), {}, given=True), resumed)
    if planner.unserved and bound == math.inf:
        planner.ruled_out = "problem" if only_depots_are_open else planner.ruled_out or "blocks"
    elif not planner.unserved and bound >= run.incumbent.cost - slack(run.incumbent.cost):
        run.bound_scope = "problem" if only_depots_are_open else "blocks"
        run.incumbent.prove(bound)
    return planner


def _depot_count(links: Links) -> int:
    return len({fleet.depot for fleet in links.fleets})


def _only_depots_are_open(links: Links, chains: Sequence[Chain]) -> bool:
    """Whether every complete plan that `check` accepts has these blocks, run in one way from each depot."""
    in_no_block = len(links) - sum(len(chain.trips) for chain in chains)
    if in_no_block > 1 or any(links.batteries) or not links.serves.all():
        return False
    for chain, depot in product(chains, {fleet.depot for fleet in links.fleets}):
        trips = np.array(chain.trips)
        # An agency's link may go through the depot even if that leaves too short a layover; linked trips may not.
        has_time = (links.gaps(trips[:-1], trips[1:], depot).parked >= 0) & (
            links.next[trips[:-1]] != trips[1:]
        )
        for pair, way, visit in zip(pairwise(chain.trips), ways(links, chain, depot), has_time, strict=True):
            if len(way) > 1 or (visit and True not in way and pair in chain.lenient):
                return False
    return True


def _first_duties(context: DutyContext, run: Run[Any]) -> _Try:
    """A block that loses trips for want of drivers tries its other depots. The try that serves most is returned."""
    links, losses, omitted = context.links, dict[tuple[tuple[int, ...], int], int](), dict[int, str]()
    chosen: list[Blocks] = []

    def choose(context: DutyContext, overlong: dict[int, str]) -> Blocks:
        if not chosen:
            omitted.update(overlong)
            chosen.append(given_blocks(run, context, omitted))
        return chosen[-1]

    def staffed(budget: Budget) -> _Try:
        planner = DutyPlanner(context)
        side = run.aside(run.incumbent.restriction(budget, context.has_every_trip), budget, run.workers)
        side.warnings, side.start = [], None if chosen else run.start
        planner.staff(choose, side)
        start = side.incumbent.solution
        return _Try(planner, side, chosen[-1].buses if chosen else start.buses if start else ())

    tries = [staffed(run.budget.part())]
    # One more try than there are other depots lets each block end at the best of those that it has seen.
    for _ in range(_depot_count(links) if chosen and _depot_count(links) > 1 else 0):
        planner, _, buses = tries[-1]
        lost = {(bus.trips, links.depot(bus)): len(planner.unserved.keys() & bus.trips) for bus in buses}
        if not any(lost.values()) or run.budget.expired:
            break
        losses |= lost
        chosen.append(given_blocks(run, context, omitted, losses))
        if any(set(chosen[-1].buses) == set(earlier.buses) for earlier in tries):
            break
        tries.append(staffed(run.budget.part(shares.OTHER_DEPOTS)))
    return min(tries, key=lambda own: (len(own.planner.unserved), own.run.incumbent.cost))


def _settle_depots(
    planner: DutyPlanner, first: Schedule | None, chains: Sequence[Chain], buses: Sequence[Bus], run: Run[Any]
) -> tuple[Schedule | None, float]:
    """A complete plan that is cheaper than `first`, if any is found, and a bound for all choices of depots.

    `first` is a complete plan or None. `buses` supply the blocks of the trips that are in none of the `chains`.
    """
    context, reach = planner.context, _CERTIFY_REACH if run.proving else _SOLVE_REACH
    links, placed = context.links, {trip for chain in chains for trip in chain.trips}
    if len(context.tasks.blocks(buses)) > reach.tasks or planner.ruled_out == "problem":
        return None, -math.inf
    chains = [*chains, *(as_chain(bus) for bus in buses if placed.isdisjoint(bus.trips))]
    fleets = range(len(links.fleets))
    options = [[bus for fleet in fleets if (bus := fitted(links, chain, fleet))] for chain in chains]
    is_whole = sum(len(chain.trips) for chain in chains) == len(links)
    if not (is_whole and 0 < math.prod(map(len, options)) <= reach.choices):
        return None, -math.inf
    run.incumbent.stage = "trying each choice of depots"
    budget, nodes = run.budget.part(reach.share), reach.nodes
    if run.proving and run.search.stop.iterations is not None:
        nodes = max(run.most_nodes, _SOLVE_REACH.nodes)
    best, ceiling, bound = None, first.cost if first else math.inf, math.inf
    for choice in _choices(context, first, options):
        if budget.expired:
            return best, -math.inf
        if _least_pay(context, choice) < ceiling:
            least, found = planner.settle(choice, ceiling, budget, nodes)
            bound = min(bound, least)
            if found:
                best, ceiling = found, found.cost
                run.incumbent.offer(found, "tree")
    return best, min(bound, ceiling)


def _choices(
    context: DutyContext, first: Schedule | None, options: Sequence[Sequence[Bus]]
) -> Iterator[Sequence[Bus]]:
    """The first plan's blocks, and then each other choice that the fleet can run, the most promising first.

    Choices that differ only in their types of bus are the same to drivers, so one of them is enough.
    """
    links, seen = context.links, set()
    pay = {bus: estimated_pay(context, bus) for own in options for bus in own}
    ranked = sorted(product(*options), key=lambda buses: sum(map(pay.__getitem__, buses)))
    for buses in (*([first.buses] if first else []), *ranked):
        work = frozenset((bus.trips, bus.via_depot, links.depot(bus)) for bus in buses)
        if work not in seen and runnable(links, buses):
            seen.add(work)
            yield buses


def _least_pay(context: DutyContext, buses: Sequence[Bus]) -> float:
    """All driving is paid, and there is at least one duty."""
    tasks = map(context.tasks.__getitem__, context.tasks.blocks(buses))
    return context.rules.cost(sum(task.end - task.start for task in tasks if not task.standing))
