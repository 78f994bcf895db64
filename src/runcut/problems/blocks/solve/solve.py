"""Solves `problem: blocks`: the cheapest set of bus blocks that runs every trip.

One diesel fleet on a timetable is a minimum-cost flow, which is solved exactly. Everything else (several depots or
types, electric buses, `mdvsp` and `wen` files) becomes a network for `search_blocks`.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from runcut.instances.plan import Plan
from runcut.problems.blocks.construct.given import saved_buses
from runcut.problems.blocks.construct.planner import Planner
from runcut.problems.blocks.construct.rebuild import is_assignment
from runcut.problems.blocks.construct.tails import swap_tails
from runcut.problems.blocks.construct.tie_break import tie_break
from runcut.problems.blocks.model.network import NetworkProblem
from runcut.problems.blocks.model.problem import BlocksProblem
from runcut.problems.blocks.pricing.assignment import LinkPrices
from runcut.problems.blocks.pricing.links import Bus, Ints, Links
from runcut.problems.blocks.solve.best import assigned_in_time, start_paths
from runcut.problems.blocks.solve.matrix import solve_matrix
from runcut.problems.blocks.solve.reasons import block_reasons
from runcut.problems.blocks.solve.search import search_blocks, stamp_blocks
from runcut.problems.blocks.solve.writing import write_blocks
from runcut.run.incumbent import slack
from runcut.run.run import Run


def solve_blocks(problem: BlocksProblem | NetworkProblem, run: Run[Any]) -> Plan:
    """The best plan that the run's limits allow, with its status and bound. A start in `run` must be legal."""
    if isinstance(problem, NetworkProblem):
        return solve_matrix(problem, run)
    links = Links(problem)
    return plan_blocks(links, run, saved_buses(links, run.start.blocks) if run.start else [])


def plan_blocks(links: Links, run: Run[Any], start: Sequence[Bus], kept: Sequence[Bus] = ()) -> Plan:
    """Plans the trips of a timetable.

    Args:
        links: The timetable.
        run: Its limits, its incumbent and its warnings.
        start: Legal blocks for some of the trips, to start from.
        kept: Locked blocks. They are in the plan as they are, but count for neither its cost nor its bound.
    """
    trips = np.setdiff1d(
        np.arange(len(links)), np.array([k for bus in kept for k in bus.trips], dtype=np.int64)
    )
    run.warnings += links.problem.timetable.warnings

    def write(buses: Iterable[Bus], left_out: Iterable[int] = ()) -> Plan:
        return write_blocks(links, [*kept, *buses], block_reasons(links, left_out))

    if is_assignment(links, trips):
        return run.stamp(write(*_assign(links, trips, start, kept, run)))
    planner = Planner.of(links, trips, kept=kept)
    run.write = lambda best: write(map(planner.bus, best.paths))
    whole = links.problem if isinstance(links.problem, BlocksProblem) else None
    search_blocks(planner, run, links.problem.exact, start_paths(planner, start, LinkPrices()), whole)
    best = run.incumbent.solution
    assert best is not None
    return stamp_blocks(planner, run, write(map(planner.bus, best.paths), planner.unserved(best)))


class _Priced(NamedTuple):
    """Blocks with their cost, as an incumbent takes them."""

    buses: Sequence[Bus]
    cost: float


def _priced(links: Links, buses: Sequence[Bus]) -> _Priced:
    return _Priced(buses, sum(map(links.cost, buses), 0.0))


def _assign(
    links: Links, trips: Ints, start: Sequence[Bus], kept: Sequence[Bus], run: Run[_Priced]
) -> tuple[Sequence[Bus], Sequence[int]]:
    """The blocks of one diesel fleet, and the trips left out. A complete start gives way only to cheaper blocks."""
    run.incumbent.stage = "assigning blocks"
    assigned = assigned_in_time(links, trips, tie_break(links), kept, run.budget)
    if not assigned.proven and run.budget.expired:
        run.warnings.append(
            "time ran out before the cheapest blocks were found, so first-fit blocks are used"
        )
    best = _priced(links, assigned.buses if run.budget.expired else swap_tails(links, assigned.buses, kept))
    left_out, given = assigned.left_out, _priced(links, start)
    is_complete = sum(len(bus.trips) for bus in start) == len(trips)
    if is_complete and (left_out or given.cost < best.cost + slack(best.cost)):
        best, left_out = given, []
    run.incumbent.offer(best)
    if assigned.proven:
        run.incumbent.prove(best.cost)
        run.proven_incomplete = bool(left_out) and not kept
    return best.buses, left_out
