"""Checks a plan for a week or a period: that it covers every date, each day by its own rules, and then the lines.

The lines hold the duties of the usual week, in which each weekday has its commonest timetable.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from runcut.instances.checking.claims import check_service
from runcut.instances.checking.verdict import Findings
from runcut.instances.notes import listed
from runcut.instances.plan import Plan, Unserved
from runcut.problems.duties.check.pay import pay_of
from runcut.problems.duties.check.replay import replay_buses
from runcut.problems.rosters.check.lines import replay_lines, times_served
from runcut.problems.rosters.model.plan import WEEKDAYS, PlannedDay, Weekday, as_rosters, trip_name
from runcut.problems.rosters.model.problem import EARLIEST, LATEST, RosterDuty, RostersProblem
from runcut.problems.rosters.model.sign_up import SignUpProblem
from runcut.problems.transit.model.problem import BusProblem

_MOST_NAMED = 5


def entries_by_day(problem: SignUpProblem, entries: Sequence[PlannedDay]) -> dict[int, PlannedDay]:
    """For each of the problem's days, by number, the first of a plan's entries that has one of its dates."""
    found: dict[int, PlannedDay] = {}
    for entry in entries:
        if numbers := Counter(problem._day_of[date] for date in entry.dates if date in problem._day_of):
            found.setdefault(numbers.most_common(1)[0][0], entry)
    return dict(sorted(found.items()))


def day_plan(problem: BusProblem, entry: PlannedDay, unserved: Sequence[Unserved] = ()) -> Plan:
    """An entry as a plan for its day's own problem. `unserved` is the whole plan's list."""
    prefix = trip_name(entry.dates, "")
    own = [
        Unserved(id=each.id.removeprefix(prefix), reason=each.reason)
        for each in unserved
        if each.id.startswith(prefix)
    ]
    parts = {"blocks": entry.blocks, "duties": entry.duties, "cars": entry.cars, "unserved": tuple(own)}
    return Plan(problem=problem.name, status="incomplete" if own else "feasible").model_copy(update=parts)


def roster_duties(problem: BusProblem, entry: PlannedDay, day: Weekday) -> list[RosterDuty]:
    """A day's duties as lines see them. Paid time has the daily guarantee, but no daily premium.

    A duty with a repeated id or impossible times is a breach of its day already, and is left out.
    """
    duties: dict[str, RosterDuty] = {}
    for duty in entry.duties:
        if (
            duty.activities
            and EARLIEST <= (start := duty.activities[0].start) <= (end := duty.activities[-1].end) <= LATEST
        ):
            paid = min(pay_of(problem, duty).paid, LATEST) / 60
            duties.setdefault(duty.id, RosterDuty(day, duty.id, start, end, paid, duty.type))
    return list(duties.values())


def week_of(problem: SignUpProblem, entries: Sequence[PlannedDay]) -> RostersProblem:
    """The problem of the lines, once the days are planned."""
    planned = entries_by_day(problem, entries)
    usual = {number for number in problem._usual if number in planned}
    by_number: dict[int | None, list[RosterDuty]] = {
        number: roster_duties(problem._problems[number], planned[number], "monday") for number in usual
    }
    duties = tuple(
        replace(duty, day=day)
        for day, number in zip(WEEKDAYS, problem._usual, strict=True)
        for duty in by_number.get(number, ())
    )
    return RostersProblem(duties, problem.rosters, problem.search, problem.exact)


def replay_sign_up(problem: SignUpProblem, given: Plan, found: Findings) -> float:
    """Records each breach in `found`, and returns the cost of a week's lines."""
    plan = as_rosters(given)
    _check_dates(problem, plan.days, found)
    planned = entries_by_day(problem, plan.days)
    for number, entry in planned.items():
        _replay_day(problem._problems[number], entry, problem.days[number].name, given.unserved, found)
    week = week_of(problem, plan.days)
    cost = replay_lines(week, plan, found)

    served = times_served(week, plan)
    for number, day in enumerate(problem.days):
        blocks = planned[number].blocks if number in planned else ()
        trips = Counter(trip for block in blocks for trip in block.trips)
        dates = planned[number].dates if number in planned else day.dates
        served |= {trip_name(dates, trip.id): trips[trip.id] for trip in day.timetable.trips}
    whole = Findings()
    check_service(given, "work", served, whole, "trips and duties")
    for breach in whole.breaches:
        noun = "duty" if breach.where.removeprefix("work ").startswith(WEEKDAYS) else "trip"
        found.breach(breach.rule, breach.where.replace("work ", f"{noun} ", 1), breach.message)
    return cost


def _check_dates(problem: SignUpProblem, entries: Sequence[PlannedDay], found: Findings) -> None:
    """Each date with trips is in one entry, with just the other dates that have its timetable."""
    counts = Counter(date for entry in entries for date in entry.dates)
    faults = {
        "no day of the plan covers": [date for date in problem._day_of if not counts[date]],
        "it has several plans for": [date for date, count in counts.items() if count > 1],
        "the problem has no trips on": [date for date in counts if date not in problem._day_of],
    }
    for cause, dates in faults.items():
        if dates:
            found.breach(
                "dates", "plan", f"{cause} {listed([str(date) for date in sorted(dates)], _MOST_NAMED)}"
            )
    seen: set[int] = set()
    for entry in entries:
        numbers = {problem._day_of[date] for date in entry.dates if date in problem._day_of}
        if len(numbers) > 1:
            names = listed([problem.days[number].name for number in sorted(numbers)], _MOST_NAMED)
            found.breach("dates", f"day {entry.dates[0]}", f"its dates have different timetables: {names}")
        elif numbers & seen:
            found.breach(
                "dates", f"day {entry.dates[0]}", "an earlier day of the plan has the same timetable"
            )
        seen |= numbers


def _replay_day(
    problem: BusProblem, entry: PlannedDay, name: str, unserved: Sequence[Unserved], found: Findings
) -> None:
    """Whether each trip is served once is checked for the whole plan, and so is not reported here."""
    own, plan = Findings(), day_plan(problem, entry, unserved)
    cost = replay_buses(problem, plan, own)
    tolerance = 0.01 + 1e-6 * cost
    if entry.cost is not None and abs(entry.cost - cost) > tolerance:
        own.breach("cost", "plan", f"it states a cost of {entry.cost:.2f}, but costs {cost:.2f}")
    if entry.lower_bound is not None and entry.lower_bound > cost + tolerance:
        own.breach(
            "lower_bound",
            "plan",
            f"its lower bound of {entry.lower_bound:.2f} is above its cost of {cost:.2f}",
        )
    for breach in own.breaches:
        is_of_service = breach.rule in (
            "unserved",
            "unserved_list",
            "served_twice",
        ) and breach.where.startswith("trip ")
        if not is_of_service and breach.rule != "status":
            found.breach(breach.rule, f"{name}, {breach.where}", breach.message)
    for kind, cases in own.warnings.items():
        for where, message in cases:
            found.warn(f"{name}, {where}", message, kind)
