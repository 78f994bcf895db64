"""The rules of one duty on its own. Whether its buses are really there is for `cover`."""

from itertools import pairwise

from runcut.check.bus.reading import Day, Step, check_trip_list, minutes, span
from runcut.check.verdict import Findings
from runcut.instances.duty_types import DutyType
from runcut.instances.plan import Duty, DutyActivity
from runcut.instances.problems import BusProblem
from runcut.instances.rules import seconds
from runcut.instances.timetable import clock

WITH_BUS = frozenset({"drive", "attend", "break"})
IN_PLACE = frozenset({"attend", "break", "wait", "sign_on", "sign_off"})


def check_duty(problem: BusProblem, duty: Duty, day: Day[DutyActivity], found: Findings) -> float:
    """Records the duty's breaches and returns the cost of its hours."""
    driven = [work.trip for work in duty.activities if work.kind == "drive" and work.trip is not None]
    check_trip_list(day.where, duty.trips, driven, found)
    kind = next((kind for kind in problem.crew.duty_types if kind.name == duty.type), None)
    if kind is None:
        found.breach("unknown_id", day.where, f"there is no duty type {duty.type!r}")
    if not day.steps:
        return 0.0
    for before, step in pairwise(day.steps):
        if step.start > before.end:
            found.breach("continuity", day.where, f"it has no activity for {span(before.end, step.start)}")
    for step in day.steps:
        _check_fields(step, day.where, found)
        if step.activity.kind not in IN_PLACE and step.activity.kind != "drive":
            _check_travel(problem, step, day.where, found)
    _check_walks(day, found)
    if kind is not None:
        _check_hours(kind, day, found)
        _check_changes(kind, day, found)
    return problem.crew.cost_per_hour * max(day.steps[-1].end - day.steps[0].start, 0) / 3600


def _check_fields(step: Step[DutyActivity], where: str, found: Findings) -> None:
    work = step.activity
    if work.block is None and work.kind in ("drive", "attend"):
        found.breach("activity", where, f"{step} names no block")
    if work.kind in IN_PLACE and step.origin != step.destination:
        found.breach("activity", where, f"{step} should stay at one place")
    if work.kind in ("ride", "car"):  # These are a breach whatever their fields hold.
        return
    if work.block is not None and work.kind not in WITH_BUS:
        found.breach("activity", where, f"{step} has no bus, but names block {work.block}")
    if work.trip is not None and work.kind != "drive":
        found.breach("activity", where, f"{step} names a trip, but does not drive it")
    if work.car is not None:
        found.breach("activity", where, f"{step} names staff car {work.car}")


def _check_travel(problem: BusProblem, step: Step[DutyActivity], where: str, found: Findings) -> None:
    crew, places, mode = problem.crew, problem._places, step.activity.kind
    if mode not in crew.transport:
        allowed = ", ".join(crew.transport) or "nothing"
        found.breach("transport", where, f"{step} is not allowed; crew.transport lists {allowed}")
        return
    needed = (places.walk_seconds if mode == "walk" else places.car_seconds).item(
        step.origin, step.destination
    )
    if step.seconds != needed:
        found.breach("travel_time", where, f"{step} takes {minutes(step.seconds)}, not {minutes(needed)}")
    metres = places.km.item(step.origin, step.destination) * 1000
    if mode == "walk" and metres > crew.max_walk_m + 1e-6:
        found.breach("max_walk_m", where, f"{step} is {metres:.1f} m; the most is {crew.max_walk_m:g} m")


def _check_walks(day: Day[DutyActivity], found: Findings) -> None:
    earlier = None
    for step in day.steps:
        work = step.activity
        # An instant beside a bus is no work, or it would excuse any second walk that passes one.
        if work.kind == "drive" or (work.kind in WITH_BUS and work.block is not None and step.seconds):
            earlier = None
        elif work.kind == "walk":
            if earlier is not None:
                message = f"{step} follows a walk at {clock(earlier.start)} with no bus work between them"
                found.breach("one_walk", day.where, message)
            earlier = step


def _check_hours(kind: DutyType, day: Day[DutyActivity], found: Findings) -> None:
    start, end = day.steps[0].start, day.steps[-1].end
    if end - start > (most := seconds(kind.max_duration_minutes)):
        message = f"it lasts {minutes(end - start)}, {span(start, end)}; the most is {minutes(most)}"
        found.breach("max_duration_minutes", day.where, message)

    least, stretches = seconds(kind.min_break_minutes), []
    for step in day.steps:
        if step.activity.kind != "break":
            continue
        if step.seconds < least:
            message = f"{step} lasts {minutes(step.seconds)}; the least is {minutes(least)}"
            found.breach("min_break_minutes", day.where, message)
        else:
            stretches.append((start, step.start))
            start = step.end
    if kind.max_without_break_minutes is None:
        return
    most = seconds(kind.max_without_break_minutes)
    for since, until in (*stretches, (start, end)):
        if until - since > most:
            message = f"it has no break for {minutes(until - since)}, {span(since, until)}"
            found.breach("max_without_break_minutes", day.where, f"{message}; the most is {minutes(most)}")


def _check_changes(kind: DutyType, day: Day[DutyActivity], found: Findings) -> None:
    work = [step for step in day.steps if step.activity.kind in WITH_BUS and step.activity.block is not None]
    changes = [step for before, step in pairwise(work) if step.activity.block != before.activity.block]
    if kind.max_vehicle_changes is not None and len(changes) > kind.max_vehicle_changes:
        when = ", ".join(f"to block {step.activity.block} at {clock(step.start)}" for step in changes)
        message = f"it changes vehicle {when}: {len(changes)} in all; the most is {kind.max_vehicle_changes}"
        found.breach("max_vehicle_changes", day.where, message)
