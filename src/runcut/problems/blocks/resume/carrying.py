"""Carries a plan over to today's timetable: its trips get today's ids, and its blocks today's times.

Only the plan is needed, as it holds each trip's stops, times and length. It does not hold routes, so the length
tells apart two routes between the same terminals. The result need not be legal.
"""

import math
from collections.abc import Hashable, Mapping
from itertools import pairwise
from typing import TypeVar

from runcut.instances.notes import listed
from runcut.instances.plan import Block, BlockActivity, Duty, Plan
from runcut.instances.tables.cells import Sheet
from runcut.instances.timetable import Trip
from runcut.problems.blocks.edits.draft import Draft
from runcut.problems.common.edits.lines import Line
from runcut.problems.common.resume.matching import Mark, matched, new_names, renaming_note
from runcut.problems.transit.model.problem import BusProblem

_Holder = TypeVar("_Holder", Block, Duty)

# A trip whose id has changed is the same trip if it has moved by less than this. A longer move is a common headway.
_MOST_MOVED_SECONDS = 30 * 60
_SECONDS_PER_KM = 120  # What a difference in length counts as: the time that a bus takes for it.
_MOST_NAMED = 5


def todays_trips(problem: BusProblem, old: Mapping[str, tuple[BlockActivity, str | None]]) -> dict[str, str]:
    """By the old id of each trip that is still there, its id today. `old` has each trip with its block's id."""
    index, has_agency_blocks = problem._places.index, problem._given_blocks == "agency"
    has_lengths = all(move.km is not None for move, _ in old.values())

    def mark(trip: Trip | BlockActivity, block: str | None) -> Mark:
        ends = index.get(trip.origin, trip.origin), index.get(trip.destination, trip.destination)
        return Mark(
            ends, (trip.start, trip.end), _SECONDS_PER_KM * round(trip.km or 0, 6) * has_lengths, block
        )

    before = {name: mark(*own) for name, own in old.items()}
    after = {
        trip.id: mark(trip, trip.block if has_agency_blocks else None) for trip in problem.timetable.trips
    }
    return matched(before, after, _MOST_MOVED_SECONDS * math.sqrt(2), _alike)


def with_todays_trips(problem: BusProblem, plan: Plan) -> Plan:
    """The plan with today's id for each trip that is still there. Its times stay as they were."""
    old = {move.trip: (move, block.id) for block in plan.blocks for move in block.activities if move.trip}
    pairs = todays_trips(problem, old)
    names = new_names(old, {trip.id for trip in problem.timetable.trips}, pairs)
    if all(name == own for name, own in names.items()):
        return plan
    served = set(pairs.values())
    renamed = plan.model_copy(
        update={
            "blocks": tuple(_renamed(block, names) for block in plan.blocks),
            "duties": tuple(_renamed(duty, names) for duty in plan.duties),
            "unserved": tuple(entry for entry in plan.unserved if entry.id not in served),
        }
    )
    renamed._derived += tuple(renaming_note("trips", pairs, "their stops and times"))
    return renamed


def _alike(old: Mark, new: Mark) -> bool:
    """A trip keeps its id when it is retimed, or when it is shortened or extended at one end."""
    stops: list[tuple[Hashable, ...]] = [own.group for own in (old, new) if isinstance(own.group, tuple)]
    ends = zip(*stops, old.position, new.position, strict=True)
    keeps_an_end = any(
        here == there and abs(then - now) < _MOST_MOVED_SECONDS for here, there, then, now in ends
    )
    return old.group == new.group or old.position == new.position or keeps_an_end


def _renamed(holder: _Holder, names: Mapping[str, str]) -> _Holder:
    activities = tuple(
        work.model_copy(update={"trip": names[work.trip]}) if work.trip and work.trip in names else work
        for work in holder.activities
    )
    trips = tuple(names.get(trip, trip) for trip in holder.trips)
    return holder.model_copy(update={"trips": trips, "activities": activities})


def with_todays_times(problem: BusProblem, plan: Plan) -> Plan:
    """Each block with a retimed trip has its deadheads and charges worked out anew, unless it has lost a trip."""
    trips = {trip.id: trip for trip in problem.timetable.trips}
    moved = {
        move.trip: None
        for block in plan.blocks
        for move in block.activities
        if move.trip in trips and _course(move) != _course(trips[move.trip])
    }
    if not moved:
        return plan
    drafts = {block: draft for block in plan.blocks if (draft := _draft(problem, block, trips))}
    if any(kind.electric for kind in problem._bus_types):
        from runcut.problems.blocks.edits.charging import charged_blocks  # It brings the solver's pricing.

        rebuilt = charged_blocks(problem, list(drafts.values()), [])
    else:
        rebuilt = [draft.block(draft.moves()) for draft in drafts.values()]
    new = {
        old: own for old, own in zip(drafts, rebuilt, strict=True) if not moved.keys().isdisjoint(old.trips)
    }
    retimed = plan.model_copy(update={"blocks": tuple(new.get(block, block) for block in plan.blocks)})
    retimed._derived += (f"trips whose times or stops have changed: {listed(list(moved), _MOST_NAMED)}",)
    return retimed


def _course(trip: Trip | BlockActivity) -> tuple[str, str, int, int]:
    return trip.origin, trip.destination, trip.start, trip.end


def depot_visits(block: Block) -> list[bool]:
    """For each two neighbouring trips, whether the bus goes through its depot, which takes two deadheads."""
    moves = [move.kind for move in block.activities if move.kind != "charge"]
    visits = [
        later - earlier > 2
        for earlier, later in pairwise(k for k, kind in enumerate(moves) if kind == "trip")
    ]
    return visits if len(visits) == len(block.trips) - 1 else [False] * (len(block.trips) - 1)


def _draft(problem: BusProblem, block: Block, trips: Mapping[str, Trip]) -> Draft | None:
    """The block as an edited table would give it; None if it names what the problem does not have."""
    types, index = [kind.name for kind in problem._bus_types], problem._places.index
    is_known = block.depot in (depot.name for depot in problem.depots) and block.type in (None, *types)
    if not (is_known and block.trips and all(trip in trips for trip in block.trips)):
        return None
    sheet = Sheet("blocks", "the start plan", {})
    lines = [Line(sheet, 0, depot=block.depot, type=block.type)]
    for row, move in enumerate(block.activities, 1):
        if move.kind == "charge" and move.origin in index and move.destination in index:
            course = {"origin": move.origin, "destination": move.destination}
            lines.append(Line(sheet, row, kind="charge", start=move.start, end=move.end, **course))  # type: ignore[arg-type]
    own = [trips[trip] for trip in block.trips]
    draft = Draft(problem, block.id, own, lines, [])
    for link, (visited, pair) in enumerate(zip(depot_visits(block), pairwise(own), strict=True)):
        draft.via_depot[link] |= visited and draft.has_time_to_park(*pair)
    return draft
