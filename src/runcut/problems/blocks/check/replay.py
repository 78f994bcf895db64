"""Checks the blocks of a plan on a timetable, and works out what the buses cost.

This is the whole check of `problem: blocks`, and the first half of that of `duties` and `integrated`. It reads only
the problem and the plan, and shares no rule with the solvers.
"""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence, Set
from typing import NamedTuple

from runcut.instances.checking.claims import check_service, check_unique
from runcut.instances.checking.verdict import Findings
from runcut.instances.plan import BlockActivity, Plan
from runcut.problems.blocks.check.blocks import BlockTrips, Link, check_block, check_linked_trips
from runcut.problems.blocks.check.charging import uses_of
from runcut.problems.blocks.check.fleet import check_bus, check_counts_of_buses, types_of
from runcut.problems.blocks.check.nights import check_night, overnight_uses
from runcut.problems.blocks.check.reading import Day, read_day
from runcut.problems.blocks.check.sessions import check_sessions
from runcut.problems.blocks.check.sites import check_sites
from runcut.problems.transit.model.bus_types import ResolvedType
from runcut.problems.transit.model.problem import BusProblem

# Checks a plan against the blocks that come with the problem. It gets the plan's blocks and, by trip, the depot and
# the type of its bus. It returns the agency's links, on which the limits on standing give only warnings.
GivenCheck = Callable[[Sequence[BlockTrips], Mapping[str, tuple[int, ResolvedType]]], Set[Link]]


class ReplayedBlocks(NamedTuple):
    """The day of each block, in the plan's order, and the cost of all the buses."""

    days: list[Day[BlockActivity]]
    cost: float


def replay_blocks(problem: BusProblem, plan: Plan, found: Findings) -> float:
    """Records in `found` the breaches of a plan for `problem: blocks`, and returns its cost."""
    cost = replay_vehicles(problem, plan, found).cost
    if plan.duties:
        found.warn("plan", "its duties were not checked, as the problem is blocks")
    return cost


def replay_vehicles(
    problem: BusProblem, plan: Plan, found: Findings, check_given: GivenCheck | None = None
) -> ReplayedBlocks:
    """Records in `found` every breach of the rules for vehicles, and each electric bus's states of charge."""
    trips = {trip.id: trip for trip in problem.timetable.trips}
    chains = [
        (
            block.id,
            [a.trip for a in block.activities if a.kind == "trip" and a.trip is not None and a.trip in trips],
        )
        for block in plan.blocks
    ]
    runs = Counter(trip for _, chain in chains for trip in chain)
    check_service(plan, "trip", {trip: runs[trip] for trip in trips}, found)
    check_unique("block", (block.id for block in plan.blocks), found)
    days = [
        read_day(problem, block.id, f"block {block.id}", block.depot, block.activities, found)
        for block in plan.blocks
    ]
    kinds = types_of(problem, plan.blocks, days, found)
    check_counts_of_buses(problem, plan.blocks, kinds, found)

    agency_links: Set[Link] = set()
    if check_given:
        buses = {
            trip: (day.depot, kind)
            for (_, chain), day, kind in zip(chains, days, kinds, strict=True)
            for trip in chain
        }
        agency_links = check_given(chains, buses)
    cost = 0.0
    for block, day, kind in zip(plan.blocks, days, kinds, strict=True):
        check_block(problem, trips, agency_links, block, day, found)
        cost += check_bus(problem, trips, kind, day, found)
    _check_own_charges(problem, plan, days, kinds, found)
    if plan.charging is not None:
        earlier = set(found.breaches)
        count = len(found.breaches)
        check_sessions(problem, trips, plan.charging, list(zip(days, kinds, strict=True)), found)
        # The sessions repeat the blocks' charges, and so their faults.
        found.breaches[count:] = [breach for breach in found.breaches[count:] if breach not in earlier]
    check_linked_trips(problem, chains, found)
    if plan.cars and "car" not in problem.crew.transport:
        found.breach("transport", "plan", f"staff cars are not allowed, and it has {len(plan.cars)}")
    return ReplayedBlocks(days, cost)


def _check_own_charges(
    problem: BusProblem,
    plan: Plan,
    days: Sequence[Day[BlockActivity]],
    kinds: Sequence[ResolvedType],
    found: Findings,
) -> None:
    """Checks the blocks' own charges against the sites, and their nights if buses must be refilled.

    Where the plan has sessions, those say what power is drawn, and a block need not repeat its night.
    """
    uses, refill, stands_alone = [], problem.vehicles.refill, plan.charging is None
    for block, day, kind in zip(plan.blocks, days, kinds, strict=True):
        uses += uses_of(problem, kind, day)
        full = kind.battery_kwh or kind.range_km
        if refill and full and day.steps and (stands_alone or block.overnight):
            night = overnight_uses(problem, block, kind, day, found)
            check_night(problem, kind, day, night, full * (1 - found.socs[day.id][-1]), found)
            uses += night
    check_sites(problem, uses, found, repeats=refill, power=stands_alone)
