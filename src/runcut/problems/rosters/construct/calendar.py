"""Who works which run on each date of a period, and what each week then costs.

On a date with its weekday's usual timetable, drivers work their lines. On any other, the drivers who are due at work
are matched to that date's runs by a linear assignment: to the run with their own number where it is much the same
work, and else to the one that starts nearest to theirs. A match keeps the rest before and after it, and the line's
limits on pay, starts and types of duty. No one loses a day off. A run that is left over is open.
"""

import datetime
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from runcut.instances.timetable import DAY
from runcut.problems.rosters.check.lines import cycles_of, duties_of, open_cost, pay_for, type_of
from runcut.problems.rosters.check.sign_up import entries_by_day, roster_duties, week_of
from runcut.problems.rosters.model.plan import RostersPlan
from runcut.problems.rosters.model.problem import RosterDuty
from runcut.problems.rosters.model.sign_up import SignUpProblem

_OWN_NUMBER = 10 * DAY  # What it is worth to keep a run's number, in seconds of a changed start.
_UNMATCHED = 1e12  # It outweighs all other costs, so that as many runs as possible are worked.


class Work(NamedTuple):
    """One run on one date. A `driver` goes by the line of their first week, and works `line` in this one."""

    date: datetime.date
    duty: RosterDuty
    driver: str | None
    line: str | None
    is_usual: bool


class WeekTotal(NamedTuple):
    """The part of a calendar week that lies in the period. Times are minutes."""

    first: datetime.date
    last: datetime.date
    runs: int
    open_runs: int
    paid: float
    make_up: float
    premium: float
    cost: float


class Calendar:
    """`work` has every run of every date, in order of date. The plan may be illegal."""

    def __init__(self, problem: SignUpProblem, plan: RostersPlan) -> None:
        self._problem, self._rules, week = problem, problem.rosters, week_of(problem, plan.days)
        self._monday = problem.first - datetime.timedelta(problem.first.weekday())
        self._weeks = (problem.last - self._monday).days // 7 + 1
        # By driver: the line of each week, and the duty of each day from the first Monday. A spare week follows.
        self._lines = [
            [cycle[(place + later) % len(cycle)] for later in range(self._weeks + 1)]
            for cycle in cycles_of(self._rules, plan.rosters)
            for place in range(len(cycle))
        ]
        usual = {line: duties_of(week, line) for line in plan.rosters}
        self._duties = [[duty for line in lines for duty in usual[line]] for lines in self._lines]
        self._planned = entries_by_day(problem, plan.days)
        self._runs = {
            number: roster_duties(problem._problems[number], entry, "monday")
            for number, entry in self._planned.items()
        }
        self.work = [work for date in problem._dates for work in self._work_on(date)]

    def totals(self) -> Iterator[WeekTotal]:
        """A week that lies partly outside the period has its usual duties there, and counts by its paid time within."""
        problem = self._problem
        for week in range(self._weeks):
            monday = self._monday + datetime.timedelta(7 * week)
            first, last = max(monday, problem.first), min(monday + datetime.timedelta(6), problem.last)
            work = [each for each in self.work if first <= each.date <= last]
            left = [each.duty for each in work if each.driver is None]
            open_paid = sum(duty.paid_minutes for duty in left)
            premium = open_paid * (self._rules.open_duty_premium or 0)
            sums = np.array([open_paid, 0.0, premium, sum(open_cost(self._rules, duty) for duty in left)])
            for lines, duties in zip(self._lines, self._duties, strict=True):
                paid = [duty.paid_minutes if duty else 0.0 for duty in duties[7 * week : 7 * week + 7]]
                within = paid[first.weekday() : last.weekday() + 1]
                share = sum(within) / sum(paid) if sum(paid) else len(within) / 7
                sums += share * np.array(pay_for(self._rules, type_of(self._rules, lines[week]), sum(paid)))
            yield WeekTotal(first, last, len(work), len(left), *sums.tolist())

    def _work_on(self, date: datetime.date) -> list[Work]:
        day, number = (date - self._monday).days, self._problem._day_of.get(date)
        runs = [] if number is None else self._runs.get(number, [])
        if not (is_usual := self._is_usual(day)):
            self._match(day, runs, number)
        drivers = {
            duty.id: lines for lines, own in zip(self._lines, self._duties, strict=True) if (duty := own[day])
        }
        return [
            Work(date, run, lines[0].id, lines[day // 7].id, is_usual)
            if (lines := drivers.get(run.id))
            else Work(date, run, None, None, is_usual)
            for run in runs
        ]

    def _is_usual(self, day: int) -> bool:
        """The days outside the period count as usual ones."""
        problem, date = self._problem, self._monday + datetime.timedelta(day)
        return (
            not problem.first <= date <= problem.last or problem._day_of.get(date) == problem._usual[day % 7]
        )

    def _match(self, day: int, runs: Sequence[RosterDuty], number: int | None) -> None:
        """Replaces the day's duty of each driver who is due at work."""
        due = [driver for driver, duties in enumerate(self._duties) if duties[day]]
        is_akin = self._first_source(number) == self._first_source(self._problem._usual[day % 7])
        costs = np.array([self._costs(driver, day, runs, is_akin) for driver in due]).reshape(
            len(due), len(runs)
        )
        for driver in due:
            self._duties[driver][day] = None
        for row, column in zip(*linear_sum_assignment(costs), strict=True):
            if costs[row, column] < _UNMATCHED:
                self._duties[due[row]][day] = runs[int(column)]

    def _first_source(self, number: int | None) -> int | None:
        """The timetable from which this one was derived in the end. Only within such a family do numbers agree."""
        for _ in self._planned:
            entry = None if number is None else self._planned.get(number)
            if entry and entry.derived_from and entry.derived_from in self._problem._day_of:
                number = self._problem._day_of[entry.derived_from]
        return number

    def _costs(self, driver: int, day: int, runs: Sequence[RosterDuty], is_akin: bool) -> list[float]:
        """Of each run for one driver. Later unusual days count with their usual duties, until their own turn."""
        duties, monday, rest = self._duties[driver], day - day % 7, 60 * self._rules.min_rest_minutes
        kind, own = type_of(self._rules, self._lines[driver][day // 7]), duties[day]
        assert own is not None
        near = [(other - day, duty) for other in range(max(0, day - 7), day + 8) if (duty := duties[other])]
        earliest = max((away * DAY + duty.end + rest for away, duty in near if away < 0), default=-math.inf)
        latest = min((away * DAY + duty.start - rest for away, duty in near if away > 0), default=math.inf)
        others = [duty for away, duty in near if away and monday <= day + away < monday + 7]
        most_paid = (kind.max_paid_minutes or math.inf) - sum(duty.paid_minutes for duty in others)
        spread = math.inf if kind.max_start_range_minutes is None else 60 * kind.max_start_range_minutes
        earliest = max([earliest, *(duty.start - spread for duty in others)])
        last_start = min([math.inf, *(duty.start + spread for duty in others)])

        def cost(run: RosterDuty) -> float:
            fits = (
                earliest <= run.start <= last_start
                and run.end <= latest
                and run.paid_minutes <= most_paid + 1e-6
            )
            if not fits or (kind.duty_types is not None and run.type not in kind.duty_types):
                return _UNMATCHED
            return (
                abs(run.start - own.start)
                + abs(run.end - own.end)
                + _OWN_NUMBER * (not is_akin or run.id != own.id)
            )

        return list(map(cost, runs))
