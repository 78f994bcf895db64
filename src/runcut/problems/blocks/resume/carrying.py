"""Carries a plan over to today's timetable: its trips get today's ids, and its blocks today's times.

Only the plan is needed, as it holds each trip's stops, times and length. The result need not be legal.
"""

from collections.abc import Mapping
from itertools import pairwise
from typing import TypeVar

from runcut.instances.notes import listed
from runcut.instances.plan import Block, BlockActivity, Duty, Plan, Session
from runcut.instances.tables.cells import Sheet
from runcut.instances.timetable import Trip
from runcut.problems.blocks.edits.draft import Draft
from runcut.problems.common.edits.lines import Line
from runcut.problems.common.resume.matching import new_names, renaming_note
from runcut.problems.transit.matching import todays_trips
from runcut.problems.transit.model.problem import BusProblem

_Holder = TypeVar("_Holder", Block, Duty)

_MOST_NAMED = 5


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

        sessions = [
            Session(block=block.id, at=move.origin, start=move.start, end=move.end, kw=move.kw or 0)
            for block in drafts
            for move in (*block.activities, *block.overnight)
            if move.kind == "charge"
        ]
        rebuilt = charged_blocks(problem, list(drafts.values()), sessions, [])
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
