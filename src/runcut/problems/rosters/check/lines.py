"""Replays weekly lines against the rules of docs/rosters.md, and works out their cost.

A driver's weeks are laid end to end and walked through day by day: a fixed line after itself, or the lines of a
rotating type in the plan's order. Times are seconds, and paid time is minutes.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from runcut.instances.checking.claims import check_unique
from runcut.instances.checking.verdict import Findings
from runcut.instances.timetable import DAY, clock
from runcut.problems.rosters.model.plan import WEEKDAYS, Roster, RostersPlan, duty_name
from runcut.problems.rosters.model.problem import RosterDuty, RostersProblem
from runcut.problems.rosters.model.rules import Rosters, RosterType

_TOLERANCE = 1e-6  # Of minutes and seconds, which a config may give as fractions.


class LinePay(NamedTuple):
    """A line's week in minutes: its duties' paid time, what makes that up to the guarantee, and premium time."""

    paid: float
    make_up: float
    premium: float
    cost: float


def duties_of(problem: RostersProblem, line: Roster) -> list[RosterDuty | None]:
    """The duty of each of the seven days, with None for a day off or an unknown id."""
    ids = dict(line._work)
    return [problem._by_day_and_id.get((day, ids[day])) if day in ids else None for day in WEEKDAYS]


def type_of(rules: Rosters, line: Roster) -> RosterType:
    """For an unknown type, one with no limits that costs only its paid time."""
    return next((kind for kind in rules.types if kind.name == line.type), RosterType())


def pay_of(problem: RostersProblem, line: Roster) -> LinePay:
    """What a line is paid, whether or not it is legal."""
    paid = sum(duty.paid_minutes for duty in duties_of(problem, line) if duty)
    return pay_for(problem.rosters, type_of(problem.rosters, line), paid)


def pay_for(rules: Rosters, kind: RosterType, paid: float) -> LinePay:
    """The week of a line of this type whose duties are paid for so many minutes."""
    make_up = max(0.0, kind.guaranteed_minutes - paid)
    premium = sum(tier.premium * max(0.0, paid - tier.after_minutes) for tier in kind.overtime)
    cost = kind.fixed_cost + rules.cost_per_hour * (paid + make_up + premium) / 60
    return LinePay(paid, make_up, premium, cost)


def open_cost(rules: Rosters, duty: RosterDuty) -> float:
    """What a duty costs when it is on no line."""
    return rules.cost_per_hour * duty.paid_minutes / 60 * (1 + (rules.open_duty_premium or 0))


def cycles_of(rules: Rosters, lines: Sequence[Roster]) -> list[list[Roster]]:
    """Each list has the lines that a driver works through, before starting again with the first."""
    if not rules.rotating:
        return [[line] for line in lines]
    names = dict.fromkeys(line.type for line in lines)
    return [[line for line in lines if line.type == name] for name in names]


def replay_lines(problem: RostersProblem, plan: RostersPlan, found: Findings) -> float:
    """Puts the breaches of the lines and the open duties into `found`, and returns their cost."""
    rules, cost = problem.rosters, 0.0
    check_unique("roster", (line.id for line in plan.rosters), found)
    for line in plan.rosters:
        _check_names(problem, line, found)
        _check_limits(problem, line, found)
        cost += pay_of(problem, line).cost
    for cycle in cycles_of(rules, plan.rosters):
        _check_rest(problem, cycle, found)
        _check_days_in_a_row(problem, cycle, found)
    _check_counts(rules, plan.rosters, found)
    for entry in plan.open_duties:
        where = f"duty {duty_name(entry.day, entry.duty)}"
        if (duty := problem._by_day_and_id.get((entry.day, entry.duty))) is None:
            found.breach("unknown_id", where, "it is listed as open, but is not in the problem")
            continue
        if rules.open_duty_premium is None:
            found.breach("open_duty", where, "it is open, and rosters.open_duty_premium allows none to be")
        cost += open_cost(rules, duty)
    return cost


def times_served(problem: RostersProblem, plan: RostersPlan) -> dict[str, int]:
    """How often each of the problem's duties is on a line or open, by its name."""
    held = Counter(work for line in plan.rosters for work in line._work)
    held.update((entry.day, entry.duty) for entry in plan.open_duties)
    return {duty._name: held[duty.day, duty.id] for duty in problem.duties}


def _check_names(problem: RostersProblem, line: Roster, found: Findings) -> None:
    where = f"roster {line.id}"
    if len(line.days) != len(WEEKDAYS):
        found.breach("days", where, f"it lists {len(line.days)} days, and should list seven from Monday")
    if line.type not in {kind.name for kind in problem.rosters.types}:
        found.breach("unknown_id", where, f"it has the unknown type {line.type!r}")
    for day, id in line._work:
        if (day, id) not in problem._by_day_and_id:
            found.breach("unknown_id", where, f"{day} has no duty {id!r}")


def _check_limits(problem: RostersProblem, line: Roster, found: Findings) -> None:
    """The limits on one line's own week, which rotation does not change."""
    where, kind, week = f"roster {line.id}", type_of(problem.rosters, line), duties_of(problem, line)
    duties = [duty for duty in week if duty]
    if len(duties) < (least := max(1, kind.min_days)):
        found.breach("min_days", where, f"it works {len(duties)} days, and the least is {least}")
    if len(duties) > kind.max_days:
        found.breach("max_days", where, f"it works {len(duties)} days, and the most is {kind.max_days}")
    fortnight = "".join("w" if duty else "-" for duty in week) * 2
    if "-" * kind.days_off_in_a_row not in fortnight:
        found.breach("days_off_in_a_row", where, f"it has no {kind.days_off_in_a_row} days off in a row")
    paid, most = pay_of(problem, line).paid, kind.max_paid_minutes
    if most is not None and paid > most + _TOLERANCE:
        found.breach("max_paid_minutes", where, f"it is paid {paid:g} min, and the most is {most:g}")
    starts, most = [duty.start for duty in duties], kind.max_start_range_minutes
    if starts and most is not None and max(starts) - min(starts) > 60 * most + _TOLERANCE:
        span = f"from {clock(min(starts))} to {clock(max(starts))}"
        found.breach("max_start_range_minutes", where, f"its starts run {span}, over {most:g} min apart")
    for duty in duties:
        if kind.duty_types is not None and duty.type not in kind.duty_types:
            own = f"the type {duty.type}" if duty.type else "no type"
            found.breach(
                "duty_types", where, f"duty {duty._name} has {own}, which a {kind.name} line may not hold"
            )


def _check_rest(problem: RostersProblem, cycle: Sequence[Roster], found: Findings) -> None:
    days = [(line, duty) for line in cycle for duty in duties_of(problem, line)]
    worked = [(number, line, duty) for number, (line, duty) in enumerate(days) if duty]
    again = [(number + len(days), line, duty) for number, line, duty in worked[:1]]
    least = problem.rosters.min_rest_minutes
    for (day, line, duty), (next_day, next_line, after) in zip(worked, [*worked[1:], *again], strict=True):
        rest = (next_day - day) * DAY + after.start - duty.end
        if rest < 60 * least - _TOLERANCE:
            other = "" if next_line is line else f" of roster {next_line.id}"
            between = f"between duty {duty._name} and duty {after._name}{other}"
            cause = f"it has {rest / 60:g} min of rest {between}, and the least is {least:g}"
            found.breach("min_rest_minutes", f"roster {line.id}", cause)


def _check_days_in_a_row(problem: RostersProblem, cycle: Sequence[Roster], found: Findings) -> None:
    most = type_of(problem.rosters, cycle[0]).max_days_in_a_row
    if most is None:
        return
    days = [(line, duty) for line in cycle for duty in duties_of(problem, line)]
    off = [number for number, (_, duty) in enumerate(days) if duty is None]
    if not off:
        found.breach("max_days_in_a_row", f"roster {cycle[0].id}", "its driver never has a day off")
        return
    for before, after in zip(off, [*off[1:], off[0] + len(days)], strict=True):
        if (run := after - before - 1) > most:
            first = (before + 1) % len(days)
            cause = f"its driver works {run} days in a row from {WEEKDAYS[first % 7]}, and the most is {most}"
            found.breach("max_days_in_a_row", f"roster {days[first][0].id}", cause)


def _check_counts(rules: Rosters, lines: Sequence[Roster], found: Findings) -> None:
    """Shares hold exactly: 15% of six lines allows none."""
    counts = Counter(line.type for line in lines)
    for kind in rules.types:
        count, where = counts[kind.name], f"type {kind.name}"
        share = f"it has {count} of the {len(lines)} lines"
        if kind.max_lines is not None and count > kind.max_lines:
            found.breach("max_lines", where, f"it has {count} lines, and the most is {kind.max_lines}")
        if 100 * count < kind.min_percent * len(lines) - 1e-9:
            found.breach("min_percent", where, f"{share}, and the least is {kind.min_percent:g}%")
        if kind.max_percent is not None and 100 * count > kind.max_percent * len(lines) + 1e-9:
            found.breach("max_percent", where, f"{share}, and the most is {kind.max_percent:g}%")
