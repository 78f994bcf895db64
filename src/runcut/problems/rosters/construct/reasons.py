"""What a user is told about a week: which duties fit no line, and where rest between days needs more drivers."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from runcut.instances.notes import listed
from runcut.instances.timetable import DAY, clock
from runcut.problems.rosters.model.plan import WEEKDAYS
from runcut.problems.rosters.model.problem import RosterDuty
from runcut.problems.rosters.model.rules import RosterType
from runcut.problems.rosters.pricing.pricer import best_lines, plain_earnings
from runcut.problems.rosters.pricing.week import Lineup, Week
from runcut.run.budget import Budget


def fitting_no_line(week: Week, duties: Sequence[int], budget: Budget) -> list[int]:
    """Those of the `duties` of which it is proven that no legal line holds them.

    It prices with a prize of 1 on each that no line has held so far, until no line earns anything.
    """
    prizes = np.zeros(len(week))
    prizes[list(duties)] = 1
    while prizes.any():
        earnings, steps = plain_earnings(week, prizes), week.problem.exact.max_labels
        lines, least = best_lines(week, earnings, budget, cost_weight=0, proof_steps=steps)
        if not lines:
            return list(np.flatnonzero(prizes).tolist()) if least > -1e-6 else []
        prizes[[duty for line in lines for duty in line.rows]] = 0
    return []


def impossible_types(week: Week, plan: Lineup, budget: Budget) -> Iterator[str]:
    """A warning for each type of which it is proven that no line can be made. The `plan` has shown the others."""
    for type, count in enumerate(week.counts(plan.lines)):
        if count == 0 and week.patterns[type].any():
            earnings, kind = plain_earnings(week, np.ones(len(week))), week.types[type]
            earnings.patterns[np.arange(len(week.types)) != type] = -np.inf
            steps = week.problem.exact.max_labels
            lines, least = best_lines(
                week, earnings, budget, cost_weight=0, lines_per_duty=1, proof_steps=steps
            )
            if not lines and least > -1e-6:
                yield (
                    f"no {kind.name} line can be made of these duties under min_days, {_limits_of(kind)}; "
                    "that also limits any type that has a max_percent"
                )


def why_it_fits_no_line(week: Week, duty: RosterDuty) -> str:
    causes = "; ".join(f"{kind.name}: {_obstacle(kind, duty)}" for kind in week.types)
    return f"it runs from {clock(duty.start)} to {clock(duty.end)} and fits no line, and none may be open ({causes})"


def _obstacle(kind: RosterType, duty: RosterDuty) -> str:
    if kind.max_lines == 0 or kind.max_percent == 0:
        return "it may have no lines"
    if kind.duty_types is not None and duty.type not in kind.duty_types:
        return f"duty_types lacks {duty.type}" if duty.type else "duty_types is set, and the duty has no type"
    if duty.paid_minutes > (kind.max_paid_minutes or math.inf):
        return f"its {duty.paid_minutes:g} paid minutes are over max_paid_minutes"
    if kind.min_days <= 1:
        return "min_rest_minutes leaves no room to work it each week"
    return f"no other duties make up min_days {kind.min_days} with it under {_limits_of(kind)}"


def _limits_of(kind: RosterType) -> str:
    keys = (
        "max_start_range_minutes",
        "max_paid_minutes",
        "days_off_in_a_row",
        "max_days_in_a_row",
        "duty_types",
    )
    return ", ".join(
        [
            "min_rest_minutes",
            *(key for key in keys if getattr(kind, key) != RosterType.model_fields[key].default),
        ]
    )


def rest_warnings(week: Week) -> Iterator[str]:
    """Says where two neighbouring days need more drivers than the week would if rest were no rule.

    The duties that end at or after some time, and the next day's that start too soon after that time, all need
    different drivers. By König's theorem the largest such group is just the number that the two days need.
    """
    per_day = np.bincount(week.days, minlength=7)
    otherwise = max(int(per_day.max()), math.ceil(len(week) / max(kind.max_days for kind in week.types)))
    clashes = []
    for day in range(7):
        late, early = np.flatnonzero(week.days == day), np.flatnonzero(week.days == (day + 1) % 7)
        late = late[np.argsort(-week.ends[late], kind="stable")]
        too_soon = np.searchsorted(week.starts[early], week.ends[late] + week.rest - DAY)
        needed = np.arange(1, len(late) + 1) + too_soon
        if len(late) and needed.max() > otherwise:
            at = int(needed.argmax())
            ending = [week.duties[duty] for duty in late[: at + 1]]
            clashes.append((day, ending, [week.duties[duty] for duty in early[: too_soon[at]]]))
    if clashes:
        day, ending, starting = max(clashes, key=lambda clash: len(clash[1]) + len(clash[2]))
        others = ", ".join(WEEKDAYS[other] for other, *_ in clashes if other != day)
        yield (
            f"rest between days forces extra drivers: {WEEKDAYS[day]} and {WEEKDAYS[(day + 1) % 7]} need "
            f"{len(ending) + len(starting)}, where the number of duties calls for {otherwise}. No one can work one "
            f"of the {len(ending)} duties that end at {clock(ending[-1].end)} or later ({_ids(ending)}) and then "
            f"one of the {len(starting)} that start by {clock(starting[-1].start)} ({_ids(starting)})"
            + f". The night after {others} needs extra drivers too"
            * bool(others)
        )


def _ids(duties: Sequence[RosterDuty]) -> str:
    return listed([duty.id for duty in duties], 5)
