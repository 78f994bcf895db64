"""A rosters problem in numbers, as the kernels and the engines take it.

Duties are numbered in order of day and start, and each is a row. A line is a `Column` whose `rows` are its duties in
order and whose `data` is the number of its type. An open duty is a column too, whose `data` is `OPEN`.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from runcut.exact.model import Column
from runcut.instances.timetable import DAY
from runcut.problems.rosters.model.plan import WEEKDAYS, Roster
from runcut.problems.rosters.model.problem import EARLIEST, LATEST, RostersProblem
from runcut.problems.rosters.model.rules import RosterType
from runcut.problems.rosters.native._native import LineRules, WeekKernel

OPEN = -1
PATTERNS = range(128)  # A pattern has a bit for each day of work, from Monday's upward.

# Where none may be open, the LP and the annealing charge this many of the dearest lines for a duty that is left out.
# More would spoil the LP's accuracy. Plans are compared under a penalty that no saving can outweigh.
_LINES_FOR_A_DUTY = 2


class Lineup(NamedTuple):
    """A legal plan: its lines, under rotation in the order of their cycles. All other duties are open or unserved."""

    lines: tuple[Column, ...]
    cost: float
    is_partial: bool


def type_of(line: Column) -> int:
    return cast(int, line.data)


def days_in_a_row(pattern: int, step: int = 1) -> int:
    """The days of work with which a week begins; with a `step` of -1, those with which it ends."""
    return len(f"{pattern:07b}"[::-step].split("0")[0])


class Week:
    """The duties and the types of line.

    Args:
        problem: The problem.
        familiar: A start plan's lines. Each other line costs `change_cost` more.
        change_cost: See `familiar`.

    Attributes:
        open_columns: Each duty as an open one. Where none may be open, its cost is a penalty.
        locked: The lines that every plan must have.
    """

    def __init__(
        self, problem: RostersProblem, familiar: Sequence[Roster] = (), change_cost: float = 0
    ) -> None:
        self.problem, self.rules, self.types = problem, problem.rosters, problem.rosters.types
        self.duties = sorted(
            problem.duties, key=lambda duty: (WEEKDAYS.index(duty.day), duty.start, duty.end)
        )
        self._numbers = {(duty.day, duty.id): number for number, duty in enumerate(self.duties)}
        times = [(WEEKDAYS.index(duty.day), duty.start, duty.end) for duty in self.duties]
        table = np.array(times, dtype=np.int32).reshape(-1, 3)
        self.days, self.starts, self.ends = table.T.astype(np.int64)
        self.paid = np.array([duty.paid_minutes for duty in self.duties], dtype=np.float64)
        self.rest = math.ceil(60 * self.rules.min_rest_minutes - 1e-6)
        self.rate = self.rules.cost_per_hour / 60
        self.must_serve = self.rules.open_duty_premium is None
        # From the start of the week: when each duty begins, and when its driver can begin again in the next week.
        self.begins = self.days * DAY + self.starts
        self.ready = (self.days - 7) * DAY + self.ends + self.rest
        self._bits: list[int] = (1 << self.days).tolist()

        self.patterns = np.array([[self._allows(kind, days) for days in PATTERNS] for kind in self.types])
        rules = [
            self._kernel_rules(kind, own.tolist())
            for kind, own in zip(self.types, self.patterns, strict=True)
        ]
        longest = float(self.paid.max(initial=0))
        self.most_cost = change_cost + max(
            own.cost(min(kind.max_days * longest, kind.max_paid_minutes or math.inf))
            for kind, own in zip(self.types, rules, strict=True)
        )
        if self.must_serve:
            self.open_costs = np.full(len(self), _LINES_FOR_A_DUTY * self.most_cost + 1)
        else:
            self.open_costs = self.rate * self.paid * (1 + (self.rules.open_duty_premium or 0))
        self.open_columns = [
            Column(cost, (duty,), OPEN) for duty, cost in enumerate(self.open_costs.tolist())
        ]

        numbered = ((self.numbered(line), len(line._work)) for line in familiar)
        known = [(type, duties) for (type, duties), size in numbered if type != OPEN and len(duties) == size]
        pay = np.column_stack([self.paid, self.open_costs])
        self.kernel = WeekKernel(table, pay, rules, self.rest, self.rules.rotating, change_cost, known)
        self.familiar = [line for work in known if (line := self.line(*work))]
        self.locked: frozenset[Column] = frozenset()

    def __len__(self) -> int:
        return len(self.duties)

    def line(self, type: int, duties: Sequence[int]) -> Column | None:
        """None unless it is legal by itself."""
        cost = self.kernel.cost(type, duties)
        return None if cost == math.inf else Column(cost, tuple(duties), type)

    def numbered(self, line: Roster) -> tuple[int, list[int]]:
        """The type of a plan's line, or `OPEN` for an unknown one, and those of its duties that are known."""
        names = [kind.name for kind in self.types]
        duties = [self._numbers[work] for work in line._work if work in self._numbers]
        return names.index(line.type) if line.type in names else OPEN, duties

    def pattern(self, line: Column) -> int:
        return sum(self._bits[duty] for duty in line.rows)

    def ready_and_begins(self, lines: Sequence[Column]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """In seconds from Monday 00:00: when each line's driver is rested in the next week, and when it begins."""
        return self.ready[[line.rows[-1] for line in lines]], self.begins[[line.rows[0] for line in lines]]

    def left_out(self, lines: Iterable[Column]) -> list[int]:
        """The duties that are on none of the lines."""
        is_free = np.ones(len(self), dtype=bool)
        is_free[[duty for line in lines for duty in line.rows]] = False
        return list(np.flatnonzero(is_free).tolist())

    def lineup(self, lines: Sequence[Column]) -> Lineup:
        """Costs some lines that are legal together, and are in the order of their cycles."""
        left = self.left_out(lines)
        penalty = len(self) * self.most_cost + 1
        others = len(left) * penalty if self.must_serve else math.fsum(self.open_costs[left].tolist())
        cost = math.fsum(line.cost for line in lines) + others
        ordered = sorted(lines, key=type_of if self.rules.rotating else lambda line: line.rows[0])
        return Lineup(tuple(ordered), cost, self.must_serve and bool(left))

    def counts(self, lines: Iterable[Column]) -> list[int]:
        """The number of lines of each type."""
        return list(np.bincount([type_of(line) for line in lines], minlength=len(self.types)).tolist())

    def _allows(self, kind: RosterType, pattern: int) -> bool:
        """Whether a line of this type may work just these days. Under rotation a run ends with the week here."""
        week = f"{pattern:07b}"
        if kind.max_lines == 0 or kind.max_percent == 0 or "0" * kind.days_off_in_a_row not in week * 2:
            return False
        if kind.max_days_in_a_row is not None:
            longest = max(map(len, (week if self.rules.rotating else week * 2).split("0")))
            if longest > kind.max_days_in_a_row or longest == 14:
                return False
        return max(1, kind.min_days) <= pattern.bit_count() <= kind.max_days

    def _kernel_rules(self, kind: RosterType, patterns: Sequence[bool]) -> LineRules:
        spread = kind.max_start_range_minutes
        return LineRules(
            fixed_cost=kind.fixed_cost,
            cost_per_minute=self.rate,
            guaranteed=kind.guaranteed_minutes,
            most_paid=kind.max_paid_minutes or math.inf,
            overtime=[(tier.after_minutes, tier.premium) for tier in kind.overtime],
            start_range=LATEST - EARLIEST if spread is None else math.floor(60 * spread + 1e-6),
            most_in_a_row=kind.max_days_in_a_row or -1,
            least_share=kind.min_percent / 100,
            most_share=1 if kind.max_percent is None else kind.max_percent / 100,
            most_lines=len(self) if kind.max_lines is None else kind.max_lines,
            patterns=list(map(int, patterns)),
            holds=[int(kind.duty_types is None or duty.type in kind.duty_types) for duty in self.duties],
        )
