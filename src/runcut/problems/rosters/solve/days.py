"""Plans the distinct timetables of a period, side by side.

The commonest weekday, Saturday and Sunday are planned afresh. The others join them as in Prim's spanning tree: the
timetable that is nearest to a planned one comes next, and is derived from that by least change. A start plan's days
count as planned, and those that are still legal stay as they are. A day begins once its source has ended.
"""

import datetime
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from runcut.instances.plan import Plan, Unserved
from runcut.problems.common.checking import check_plan
from runcut.problems.common.work import accounted
from runcut.problems.rosters.check.sign_up import day_plan, entries_by_day
from runcut.problems.rosters.model.plan import PlannedDay, RostersPlan, trip_name
from runcut.problems.rosters.model.sign_up import SignUpProblem
from runcut.problems.rosters.solve.threads import Threads
from runcut.run.budget import Budget
from runcut.run.farm import Farm, Task
from runcut.run.run import Run

_DAYS_SHARE = 0.88  # Of the time. Lines come within 0.2% of their bound in a tenth of what duties need.
_HOURS_FOR_A_CHANGE = 3  # The default of `day_change_cost`.
# A Saturday or Sunday that shares this much with an earlier day is derived from it all the same.
_TWIN_SHARE = 0.9
_LEAST_SHARED = 0.5  # With a smaller share of its trips in its source, a timetable is planned afresh.
# A day's share of the time goes by its trips. A derived one counts this share of them, and each changed trip twice.
_DERIVED_WEIGHT, _CHANGED_WEIGHT = 0.06, 2

Trips = Counter[tuple[str, str, int, int]]  # By their stops and times, as ids may differ between timetables.


class PlannedDays(NamedTuple):
    """The entries of plan.json, and the trips that they leave out."""

    entries: tuple[PlannedDay, ...]
    unserved: tuple[Unserved, ...]

    def around(self, lines: RostersPlan) -> RostersPlan:
        return lines.model_copy(update={"days": self.entries, "unserved": (*self.unserved, *lines.unserved)})


@dataclass(eq=False)
class _Day:
    """A timetable to plan, or with no `number` a day of the start plan. `weight` is its claim on the time."""

    number: int | None
    trips: Trips
    plan: Plan | None = None
    source: "_Day | None" = None
    derived_from: datetime.date | None = None
    weight: float = 0.0
    followers: list["_Day"] = field(default_factory=list)

    @property
    def longest_chain(self) -> float:
        """The weight of the days that must be planned one after another, from this one on."""
        return self.weight + max((day.longest_chain for day in self.followers), default=0.0)


def planned_days(
    problem: SignUpProblem, run: Run[Any], start: Sequence[PlannedDay], change_cost: float | None = None
) -> PlannedDays:
    """Plans every timetable of the problem within most of the run's time, from the `start` plan's days.

    `change_cost` is the run's own, which takes the place of `day_change_cost`.
    """
    days, usual = _days_with_sources(problem, start), problem.rosters.day_change_cost
    if change_cost is None:
        change_cost = _HOURS_FOR_A_CHANGE * problem.crew.cost_per_hour if usual is None else usual
    if waiting := [day for day in days if day.plan is None]:
        budget = run.budget.part(_DAYS_SHARE)
        try:
            _plan(problem, waiting, run, run.farm or Threads(run.workers, budget), budget, change_cost)
        finally:
            budget.cancel()
    entries, unserved, seen = [], list[Unserved](), set(problem.warnings)
    for day, service in zip(days, problem.days, strict=True):
        assert day.plan is not None
        parts = {
            name: getattr(day.plan, name) for name in ("cost", "lower_bound", "blocks", "duties", "cars")
        }
        entries.append(PlannedDay(dates=service.dates, derived_from=day.derived_from, **parts))
        unserved += (
            Unserved(id=trip_name(service.dates, each.id), reason=each.reason) for each in day.plan.unserved
        )
        seen.update(service.timetable.warnings)
        if day.source is None or day.plan.unserved:  # A derived plan's notes only list its changes.
            run.warnings += (f"{service.name}: {text}" for text in day.plan.warnings if text not in seen)
            seen.update(day.plan.warnings)
    return PlannedDays(tuple(entries), tuple(unserved))


def _days_with_sources(problem: SignUpProblem, start: Sequence[PlannedDay]) -> list[_Day]:
    days = [
        _Day(
            number,
            Counter((trip.origin, trip.destination, trip.start, trip.end) for trip in day.timetable.trips),
        )
        for number, day in enumerate(problem.days)
    ]
    for number, entry in entries_by_day(problem, start).items():
        own = problem._problems[number]
        plan = accounted(own, day_plan(own, entry), "")
        if verdict := check_plan(own, plan):
            # Its bound is not kept, as it may have been proven under tighter rules than today's.
            days[number].plan = plan.model_copy(update={"cost": round(verdict.cost, 6)})
            days[number].derived_from = entry.derived_from

    earlier = [_Day(None, _trips_of(entry), day_plan(problem._problems[0], entry)) for entry in start]
    placed = [day for day in days if day.plan]
    for number in _commonest(problem):
        if days[number] not in placed:
            twins = [day for day in placed if _are_twins(problem, number, day.number)]
            _follow(
                days[number],
                min([*earlier, *twins], key=lambda other: _apart(days[number], other), default=None),
            )
            placed.append(days[number])
    # A variant follows its own entry in the start plan if that is nearest, so that its runs stay as they were.
    placed = [*earlier, *placed]
    nearest = {day: min(placed, key=lambda other: _apart(day, other)) for day in days if day not in placed}
    apart = {day: _apart(day, other) for day, other in nearest.items()}
    while nearest:
        day = min(nearest, key=apart.__getitem__)
        _follow(day, nearest.pop(day))
        for other in nearest:
            if (distance := _apart(other, day)) < apart[other]:
                nearest[other], apart[other] = day, distance
    for day in days:
        if day.source and day.source.number is not None:
            day.derived_from = problem.days[day.source.number].dates[0]
    return days


def _commonest(problem: SignUpProblem) -> list[int]:
    """The commonest timetables of the weekdays, of Saturday and of Sunday; or any one, if those have none."""
    weekdays = Counter(number for date, number in problem._day_of.items() if date.weekday() < 5)
    usual = [number for number, _ in weekdays.most_common() if number in problem._usual[:5]]
    return [number for number in (*usual[:1], *problem._usual[5:]) if number is not None] or [0]


def _are_twins(problem: SignUpProblem, one: int, other: int | None) -> bool:
    """Whether two days have nearly the very same trips of a feed, which can each have only one block in it."""
    if other is None or problem.days[one].timetable._feed is None:
        return False
    first, second = ({trip.id for trip in problem.days[day].timetable.trips} for day in (one, other))
    return len(first & second) >= _TWIN_SHARE * len(first | second)


def _trips_of(entry: PlannedDay) -> Trips:
    moves = (move for block in entry.blocks for move in block.activities if move.kind == "trip")
    return Counter((move.origin, move.destination, move.start, move.end) for move in moves)


def _apart(day: _Day, other: _Day) -> int:
    """The trips that only one of the two has."""
    return day.trips.total() + other.trips.total() - 2 * (day.trips & other.trips).total()


def _follow(day: _Day, source: _Day | None) -> None:
    """A trip that was only retimed is shared too, so the share is counted by stops and the hour."""
    day.weight = size = day.trips.total()
    if source and (_roughly(day.trips) & _roughly(source.trips)).total() >= _LEAST_SHARED * size:
        day.source, day.weight = (
            source,
            min(size, _DERIVED_WEIGHT * size + _CHANGED_WEIGHT * _apart(day, source)),
        )
        source.followers.append(day)


def _roughly(trips: Trips) -> Counter[tuple[str, str, int]]:
    return Counter((origin, destination, start // 3600) for origin, destination, start, _ in trips.elements())


def _plan(
    problem: SignUpProblem, waiting: list[_Day], run: Run[Any], farm: Farm, budget: Budget, change_cost: float
) -> None:
    """Gives each waiting day its plan. The day with the longest chain after it goes first."""
    total = len(waiting)
    running: dict[str, tuple[_Day, Task, float]] = {}  # With the time at which each began.
    while waiting or running:
        run.incumbent.stage = f"planning days: {total - len(waiting) - len(running)} of {total} done"
        if budget.cancelled:
            farm.hurry()
        ready = [day for day in waiting if day.source is None or day.source.plan]
        free = farm.slots - sum(task.threads for _, task, _ in running.values())
        if ready and free > 0:
            day = max(ready, key=lambda each: each.longest_chain)
            assert day.number is not None
            # The seconds of all slots that are not promised to a running day are shared out by weight.
            promised = sum(
                max(0.0, began + (task.seconds or 0) - budget.elapsed) for _, task, began in running.values()
            )
            even = (
                (farm.slots * budget.remaining - promised) * day.weight / sum(each.weight for each in waiting)
            )
            task = Task(
                name=problem.days[day.number].name,
                problem=problem._problems[day.number],
                seconds=max(0.0, min(even, budget.remaining * day.weight / day.longest_chain))
                if budget.timed
                else None,
                iterations=run.search.stop.iterations,
                seed=run.seed,
                threads=max(1, free // len(ready)) if farm.shares_threads else 1,
                start=day.source.plan if day.source else None,
                change_cost=change_cost,
            )
            farm.start(task)
            waiting.remove(day)
            running[task.name] = day, task, budget.elapsed
        elif ended := farm.collect():
            running.pop(ended[0])[0].plan = ended[1]
