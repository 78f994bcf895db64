"""Checks drivers as passengers: their rides on the plan's buses, and the schedules of the staff cars.

A driver's step is matched to the move of a bus or a car by its course: its two places and its two times, in seconds.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from runcut.instances.checking.claims import check_unique
from runcut.instances.checking.verdict import Findings
from runcut.instances.plan import BlockActivity, Car, DutyActivity
from runcut.problems.blocks.check.reading import Day, minutes, read_day
from runcut.problems.duties.check.shape import Work, is_bus_work
from runcut.problems.transit.model.problem import BusProblem


@dataclass(slots=True)
class _Leg:
    """A leg of a staff car, and the duties that are aboard.

    Legs that take no time can be alike in every field, so one entry stands for `count` of them. It is `anchored` if it
    leaves as one of those aboard leaves a bus, or arrives as one takes a bus over.
    """

    step: Work
    count: int = 0
    aboard: list[str] = field(default_factory=list)
    anchored: bool = False


def check_rides(
    blocks: Sequence[Day[BlockActivity]], duties: Sequence[Day[DutyActivity]], found: Findings
) -> None:
    """Records each ride that is no whole trip or deadhead. A ride need not name its block or its trip."""
    moves = defaultdict(list)
    for block in blocks:
        for move in block.steps:
            if move.activity.kind != "charge":
                moves[move.course].append((block.id, move.activity.trip))
    for duty in duties:
        for step in duty.steps:
            ride = step.activity
            if ride.kind == "ride" and not any(
                ride.block in (None, block) and ride.trip in (None, trip)
                for block, trip in moves[step.course]
            ):
                owner = "the plan" if ride.block is None else f"block {ride.block}"
                found.breach("no_bus", duty.where, f"{step} is no whole trip or deadhead of {owner}")


def check_cars(
    problem: BusProblem, cars: Sequence[Car], duties: Sequence[Day[DutyActivity]], found: Findings
) -> None:
    """Records breaches in the number of staff cars, in their legs, and in who is aboard."""
    check_unique("car", (car.id for car in cars), found)
    used = Counter(car.depot for car in cars)
    for depot in problem.depots:
        if used[depot.name] > depot.staff_cars:
            message = f"the plan gives it {used[depot.name]} staff cars; it has {depot.staff_cars}"
            found.breach("staff_cars", f"depot {depot.name}", message)

    days: dict[str, Day[DutyActivity] | None] = {}
    legs: dict[tuple[str, tuple[int, int, int, int]], _Leg] = {}
    for car in cars:
        day = _read_car(problem, car, found)
        # A malformed or ambiguous car is a breach already, and its drivers cannot be judged.
        days[car.id] = None if car.id in days else day
        for step in day.steps if day else ():
            legs.setdefault((car.id, step.course), _Leg(step)).count += 1
    for duty in duties:
        for step, anchors in _car_steps(duty):
            if (name := step.activity.car) is None:
                found.breach("activity", duty.where, f"{step} names no car")
            elif name not in days:
                found.breach("unknown_id", duty.where, f"{step} names car {name}, which is not in the plan")
            elif (leg := legs.get((name, step.course))) is not None:
                leg.aboard.append(duty.id)
                leg.anchored |= anchors
            elif days[name] is not None:
                found.breach("no_car", duty.where, f"{step} is no leg of car {name}")
    for (name, _), leg in legs.items():
        if (day := days[name]) is not None:
            _check_leg(problem, day, leg, found)


def _read_car(problem: BusProblem, car: Car, found: Findings) -> Day[DutyActivity] | None:
    """A car's legs are read as its drivers' activities are. None if they are too malformed to replay."""
    where = f"car {car.id}"
    if not car.legs and any(depot.name == car.depot for depot in problem.depots):
        return Day(car.id, where, problem._places.index[car.depot], ())
    moves = [
        DutyActivity(kind="car", origin=leg.origin, destination=leg.destination, start=leg.start, end=leg.end)
        for leg in car.legs
    ]
    day = read_day(problem, car.id, where, car.depot, moves, found)
    return day if day.steps else None


def _car_steps(duty: Day[DutyActivity]) -> Iterator[tuple[Work, bool]]:
    """Each car activity, and whether it leaves as the driver leaves a bus or arrives as they take one over."""
    for number, step in enumerate(duty.steps):
        if step.activity.kind == "car":
            before = next(filter(is_bus_work, reversed(duty.steps[:number])), None)
            after = next(filter(is_bus_work, duty.steps[number + 1 :]), None)
            leaves = before is not None and (before.destination, before.end) == (step.origin, step.start)
            arrives = after is not None and (after.origin, after.start) == (step.destination, step.end)
            yield step, leaves or arrives


def _check_leg(problem: BusProblem, car: Day[DutyActivity], leg: _Leg, found: Findings) -> None:
    crew, step = problem.crew, leg.step
    if step.seconds != (needed := problem._places.car_seconds.item(step.origin, step.destination)):
        found.breach("travel_time", car.where, f"{step} takes {minutes(step.seconds)}, not {minutes(needed)}")
    if crew.car_trips == "round" and car.depot not in (step.origin, step.destination):
        found.breach("car_trips", car.where, f"{step} neither starts nor ends at the car's depot")
    if len(leg.aboard) < leg.count:
        found.breach("no_driver", car.where, f"{step} has no driver")
    elif not leg.anchored:
        message = "neither leaves as one of its drivers leaves a bus, nor arrives as one takes a bus over"
        found.breach("car_timing", car.where, f"{step} {message}")
    if len(leg.aboard) > crew.car_seats * leg.count:
        message = f"{step} carries duties {', '.join(leg.aboard)}; the most is {crew.car_seats}"
        found.breach("car_seats", car.where, message)
