"""Checks one duty on its own: its activities, its travel, its places, and through `agreement` its type's limits.

Whether its buses and cars are really there is for `cover` and `lifts`. Times are in seconds.
"""

from collections.abc import Mapping
from itertools import groupby, pairwise
from typing import NamedTuple

from runcut.instances.checking.verdict import Findings
from runcut.instances.plan import Duty, DutyActivity
from runcut.instances.timetable import Trip, clock
from runcut.problems.blocks.check.reading import Day, check_trip_list, minutes, span
from runcut.problems.duties.check.agreement import check_agreement
from runcut.problems.duties.check.pay import duty_pay, type_of
from runcut.problems.duties.check.shape import (
    IN_PLACE,
    WITH_BUS,
    Shape,
    Work,
    breaks_in,
    is_bus_work,
    is_marked_break,
)
from runcut.problems.transit.model.duty_types import DutyType
from runcut.problems.transit.model.problem import BusProblem


class Hours(NamedTuple):
    """What the checks of the whole plan need to know of one duty.

    Attributes:
        type: The name of its type, as the plan gives it.
        effective: Its effective time in seconds.
        cost: What `pay` says that it costs.
        works: Whether it has any bus work.
    """

    type: str
    effective: int
    cost: float
    works: bool


def check_duty(
    problem: BusProblem, trips: Mapping[str, Trip], duty: Duty, day: Day[DutyActivity], found: Findings
) -> Hours:
    """Records the duty's breaches, and returns its time and cost. `day` is the duty as `read_day` has read it."""
    _check_trips(problem, duty, day.where, found)
    kind = type_of(problem, duty)
    if kind is None:
        found.breach("unknown_id", day.where, f"there is no duty type {duty.type!r}")
    shape = Shape.of(day.steps)
    pay = duty_pay(problem, kind, shape)
    if not day.steps:
        return Hours(duty.type, 0, pay.cost, False)
    if not problem.depots[day.depot].drivers:
        found.breach("drivers", day.where, f"its depot {duty.depot} has no drivers")
    for before, step in pairwise(day.steps):
        if step.start > before.end:
            found.breach("continuity", day.where, f"it has no activity for {span(before.end, step.start)}")
    for step in day.steps:
        _check_fields(step, day.where, found)
        if step.activity.kind not in IN_PLACE and step.activity.kind != "drive":
            _check_travel(problem, step, day.where, found)
    _check_walks(day, found)
    _check_marks(shape, day.where, found)
    _check_places(problem, kind, shape, day.where, found)
    if problem.crew.breaks_between_trips:
        _check_breaks_between_trips(shape, day.where, found)
    if kind is not None:
        check_agreement(problem, kind, trips, shape, pay.effective, day.where, found)
    return Hours(duty.type, pay.effective, pay.cost, bool(shape.pieces))


def _check_trips(problem: BusProblem, duty: Duty, where: str, found: Findings) -> None:
    """The trips that the duty lists are those that it drives."""
    listed = list(duty.trips)
    driven = [work.trip for work in duty.activities if work.kind == "drive" and work.trip is not None]
    if problem.crew.mid_trip_reliefs:  # A trip that is driven in parts may be listed once, or once for each.
        listed, driven = ([trip for trip, _ in groupby(trips)] for trips in (listed, driven))
    check_trip_list(where, listed, driven, found)


def _check_fields(step: Work, where: str, found: Findings) -> None:
    """An activity names a block, a trip or a car only if its kind has one."""
    work = step.activity
    if work.block is None and work.kind in ("drive", "attend"):
        found.breach("activity", where, f"{step} names no block")
    if work.kind in IN_PLACE and step.origin != step.destination:
        found.breach("activity", where, f"{step} should stay at one place")
    if work.block is not None and work.kind not in WITH_BUS and work.kind != "ride":
        found.breach("activity", where, f"{step} has no bus, but names block {work.block}")
    if work.trip is not None and work.kind not in ("drive", "ride"):
        found.breach("activity", where, f"{step} names a trip, but does not drive it")
    if work.car is not None and work.kind != "car":
        found.breach("activity", where, f"{step} names staff car {work.car}")


def _check_travel(problem: BusProblem, step: Work, where: str, found: Findings) -> None:
    """The crew may travel in this way, and a walk or a shuttle takes just the time that it should."""
    crew, places, mode = problem.crew, problem._places, step.activity.kind
    if mode not in crew.transport:
        allowed = ", ".join(crew.transport) or "nothing"
        found.breach("transport", where, f"{step} is not allowed; crew.transport lists {allowed}")
        return
    if mode in ("ride", "car"):  # They take as long as the bus or the car does.
        return
    needed = (places.walk_seconds if mode == "walk" else places.car_seconds).item(
        step.origin, step.destination
    )
    if step.seconds != needed:
        found.breach("travel_time", where, f"{step} takes {minutes(step.seconds)}, not {minutes(needed)}")
    metres = places.walk_km.item(step.origin, step.destination) * 1000
    if mode == "walk" and metres > crew.max_walk_m + 1e-6:
        found.breach("max_walk_m", where, f"{step} is {metres:.1f} m; the most is {crew.max_walk_m:g} m")


def _check_walks(day: Day[DutyActivity], found: Findings) -> None:
    """There is bus work between any two walks, as a chain of them would get round `max_walk_m`."""
    earlier = None
    for step in day.steps:
        if is_bus_work(step):
            earlier = None
        elif step.activity.kind == "walk":
            if earlier is not None:
                message = f"{step} follows a walk at {clock(earlier.start)} with no bus work between them"
                found.breach("one_walk", day.where, message)
            earlier = step


def _check_marks(shape: Shape, where: str, found: Findings) -> None:
    """Standby starts or ends a duty. A long or split break lies in a gap, and no gap has two of them."""
    in_gaps, active = {id(step) for gap in shape.gaps for step in gap}, set(map(id, shape.active))
    for step in shape.steps:
        work = step.activity
        if work.mark == "standby" and id(step) in active:
            found.breach(
                "mark", where, f"{step} is marked standby, which is a wait that starts or ends a duty"
            )
        elif work.mark in ("long", "split") and (
            work.kind != "break" or work.block is not None or id(step) not in in_gaps
        ):
            meaning = "a break with no bus, between two pieces of work"
            found.breach("mark", where, f"{step} is marked {work.mark}, which is {meaning}")
    for gap in shape.gaps:
        for step in [step for step in gap if is_marked_break(step)][1:]:
            found.breach("mark", where, f"{step} follows a long or split break with no bus work between them")


def _check_breaks_between_trips(shape: Shape, where: str, found: Findings) -> None:
    """The driver drives a trip, or part of one, at some time before each break and at some time after it."""
    trips = [
        n
        for n, step in enumerate(shape.steps)
        if step.activity.kind == "drive" and step.activity.trip is not None
    ]
    for number, step in enumerate(shape.steps):
        if step.activity.kind != "break":
            continue
        if not trips or number < trips[0]:
            found.breach("breaks_between_trips", where, f"{step} comes before any trip of the duty")
        elif number > trips[-1]:
            found.breach("breaks_between_trips", where, f"{step} comes after the duty's last trip")


def _check_places(
    problem: BusProblem, kind: DutyType | None, shape: Shape, where: str, found: Findings
) -> None:
    """Where the driver rests, and takes over and leaves buses. A type's `split.places` are among its limits."""
    places = problem._places
    has_split_places = kind is not None and kind.split is not None and kind.split.places is not None
    for step in breaks_in(shape.steps):
        if not places.allows_break[step.origin] and not (has_split_places and step.activity.mark == "split"):
            found.breach("break_places", where, f"{step} is at none of crew.break_places")
    for piece in shape.pieces:
        first, last = piece[0], piece[-1]
        for verb, place, name, time in (
            ("takes over", first.origin, first.activity.origin, first.start),
            ("leaves", last.destination, last.activity.destination, last.end),
        ):
            if not places.allows_relief[place]:
                message = f"it {verb} block {first.activity.block} at {name} at {clock(time)}"
                found.breach("relief_places", where, f"{message}, which is none of crew.relief_places")
    for gap, piece in zip(shape.gaps, shape.pieces[1:], strict=True):
        if problem.crew.change_bus_only_in_break and not breaks_in(gap):
            message = f"it takes over block {piece[0].activity.block} at {clock(piece[0].start)}"
            found.breach("change_bus_only_in_break", where, f"{message} with no break since its last piece")
