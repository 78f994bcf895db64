"""The blocks to find duties for: the cheapest, the given ones, and the starts of `integrated`."""

from collections.abc import Callable, Collection, Sequence
from typing import Any

import numpy as np

from runcut.construct.blocks.rebuild import is_assignment, reblock
from runcut.construct.bus.duties import priced_duties
from runcut.construct.bus.given import agency_chains, chains_without, saved_chains
from runcut.construct.bus.greedy import greedy_duties
from runcut.construct.bus.housing import housed
from runcut.construct.bus.prices import CrewWeights, crew_aware, tie_break
from runcut.construct.bus.tails import swap_tails
from runcut.exact.blocks.assignment import LinkPrices
from runcut.exact.blocks.links import Bus, Ints, Links
from runcut.exact.duties.cover import Cover, Yard
from runcut.exact.model import Column
from runcut.instances.plan import Plan
from runcut.instances.problems import DutiesProblem
from runcut.solvers.blocks.best import best_blocks
from runcut.solvers.blocks.reasons import block_reasons
from runcut.solvers.bus.crews import Blocks
from runcut.solvers.run import Run

_BLOCKS_SHARE = 0.4  # Of the time that is left.


def cheapest_blocks(run: Run[Any], yard: Yard, omitted: dict[int, str], start: Sequence[Bus] = ()) -> Blocks:
    found = _searched(run, yard, _all_but(yard.links, omitted), tie_break(yard), start=start)
    return found._replace(unserved=found.unserved | omitted, cheapest=True)


def crew_aware_blocks(run: Run[Any], yard: Yard, omitted: dict[int, str]) -> Blocks:
    found = _searched(run, yard, _all_but(yard.links, omitted), crew_aware(yard, CrewWeights()))
    return Blocks(found.buses, found.unserved | omitted)  # Its bound includes the estimate.


def quick_blocks(run: Run[Any], yard: Yard, omitted: dict[int, str]) -> Blocks:
    """With no search."""
    links = yard.links
    found = reblock(
        links, _all_but(links, omitted), crew_aware(yard, CrewWeights()), (), run.budget, run.seed
    )
    return Blocks(found.buses, block_reasons(links, found.left_out) | omitted)


def blocks_by_line(run: Run[Any], yard: Yard, omitted: dict[int, str]) -> Blocks:
    run.incumbent.stage = "planning line by line"
    return _in_groups(run, yard, omitted, yard.links.route)


def blocks_by_depot(run: Run[Any], yard: Yard, omitted: dict[int, str]) -> Blocks:
    """A route goes with the depot that is nearest to its trips, of those that may run it."""
    run.incumbent.stage = "planning depot by depot"
    links = yard.links
    depots = np.array([fleet.depot for fleet in links.fleets])
    km = np.where(links.serves, (links.out_km + links.in_km)[depots], np.inf)
    nearest = np.argmin([np.bincount(links.route, own) for own in km], axis=0)
    return _in_groups(run, yard, omitted, depots[nearest][links.route])


STARTS: dict[str, Callable[[Run[Any], Yard, dict[int, str]], Blocks]] = {
    "crew_aware": crew_aware_blocks,
    "sequential": cheapest_blocks,
    "lines": blocks_by_line,
    "depots": blocks_by_depot,
}


def given_blocks(run: Run[Any], yard: Yard, omitted: dict[int, str]) -> Blocks:
    """The agency's or a saved plan's. Trips that are in no block get cheap blocks of their own."""
    problem, links = yard.problem, yard.links
    assert isinstance(problem, DutiesProblem)
    if isinstance(problem.blocks, Plan):
        chains = saved_chains(links, problem.blocks.blocks)
    else:
        chains = agency_chains(links)
        if splits := len(chains) - len({trip.block for trip in problem.timetable.trips if trip.block}):
            run.warnings.append(f"the agency's blocks are split at {splits} places where their trips overlap")
    loose = _all_but(links, {*omitted, *(trip for chain in chains for trip in chain.trips)})
    buses, left_out = housed(links, chains_without(links, chains, omitted))
    if len(loose):
        run.warnings.append(
            f"{len(loose)} trips are in none of the given blocks, and get blocks of their own"
        )
    more = _searched(run, yard, loose, tie_break(yard), buses) if len(loose) else Blocks([], {})
    return Blocks(buses + more.buses, block_reasons(links, left_out) | more.unserved | omitted, given=True)


def _searched(
    run: Run[Any],
    yard: Yard,
    trips: Ints,
    prices: LinkPrices,
    kept: Sequence[Bus] = (),
    start: Sequence[Bus] = (),
) -> Blocks:
    """An assignment is of no use until it ends, so it may take all the time."""
    run.incumbent.stage, links = "assigning blocks", yard.links
    if not len(trips):
        return Blocks([], {})
    exact = is_assignment(links, trips)
    found = best_blocks(
        links, trips, prices, run, run.budget.part(1 if exact else _BLOCKS_SHARE), kept, start
    )
    if exact and not found.proven and run.budget.expired:
        run.warnings.append(
            "time ran out before the cheapest blocks were found, so first-fit blocks are used"
        )
    buses = found.buses if run.budget.expired else swap_tails(yard, found.buses, kept)
    blocks = Blocks(buses, block_reasons(links, found.left_out))
    complete = len(trips) == len(links) and not found.left_out
    return blocks._replace(bound=found.bound, least_buses=found.least_buses) if complete else blocks


def _in_groups(run: Run[Any], yard: Yard, omitted: dict[int, str], groups: Ints) -> Blocks:
    """The sequential method on each group of trips alone; the cheapest blocks if that takes too many buses."""
    links, trips = yard.links, _all_but(yard.links, omitted)
    parts, budget = list[list[Bus]](), run.budget.part(_BLOCKS_SHARE)
    for group in np.unique(groups[trips]):
        kept = [bus for part in parts for bus in part]
        assigned = reblock(links, trips[groups[trips] == group], tie_break(yard), kept, budget, 0)
        if assigned.left_out:
            return cheapest_blocks(run, yard, omitted)
        parts.append(assigned.buses)
    drafts = [
        duty
        for done, part in enumerate(parts)
        for duty in _drafts(run, yard, part, 1 / (len(parts) - done + 1))
    ]
    return Blocks([bus for part in parts for bus in part], omitted, drafts=drafts)


def _drafts(run: Run[Any], yard: Yard, buses: Sequence[Bus], share: float) -> list[Column]:
    cover, budget = Cover(yard, yard.tasks.blocks(buses)), run.budget.part(share)
    return cover.duties(
        priced_duties(cover, greedy_duties(cover, (), budget), yard.problem.exact, budget).columns
    )


def _all_but(links: Links, omitted: Collection[int]) -> Ints:
    return np.setdiff1d(np.arange(len(links)), np.array(list(omitted), dtype=np.int64))
