"""The master's further rows: limits on the numbers of lines, and what it takes for a rotation to exist.

Each cut can add its dual to the tables that the pricing kernel takes, so none of them makes pricing harder.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from runcut.exact.model import Column, Cut, Floats
from runcut.problems.rosters.pricing.cycles import LEADING, TRAILING, NoCycle, in_order
from runcut.problems.rosters.pricing.week import Week, type_of

_VIOLATED = 0.02  # Lines. The first-order method's solutions miss rows by nearly this much.


class Earnings(NamedTuple):
    """What a line earns, with a row for each type: by duty, by its first and its last duty, and by pattern."""

    duties: Floats
    firsts: Floats
    lasts: Floats
    patterns: Floats


class LineCut(Cut):
    def credit(self, earnings: Earnings, dual: float) -> None:
        """Adds `dual` times a line's coefficient to what it earns."""
        raise NotImplementedError


@dataclass(frozen=True)
class LineCount(LineCut):
    """Limits on a sum over the lines, in which each counts with its type's weight. Open duties do not count."""

    weights: tuple[float, ...]
    lower: float = -math.inf
    upper: float = math.inf

    def coefficients(self, columns: Sequence[Column]) -> Floats:
        return np.array([*self.weights, 0.0])[[column.data for column in columns]]  # type: ignore[index]

    def credit(self, earnings: Earnings, dual: float) -> None:
        earnings.patterns[:] += dual * np.array(self.weights)[:, None]


def weights_of(week: Week, type: int | None) -> tuple[float, ...]:
    """Those that count the lines of one type, or with None all lines."""
    return tuple(float(type in (None, each)) for each in range(len(week.types)))


def limits_on_counts(week: Week) -> Iterator[LineCount]:
    """`max_lines` and the shares."""
    for type, kind in enumerate(week.types):
        own = weights_of(week, type)
        if kind.max_lines is not None:
            yield LineCount(own, upper=kind.max_lines)
        if kind.min_percent:
            yield LineCount(tuple(weight - kind.min_percent / 100 for weight in own), lower=0)
        if kind.max_percent is not None and kind.max_percent < 100:
            yield LineCount(tuple(weight - kind.max_percent / 100 for weight in own), upper=0)


@dataclass(frozen=True)
class LateFinishes(LineCut):
    """A line whose driver is rested only after `time` in the next week needs a successor that begins after it."""

    week: Week = field(compare=False)
    type: int
    time: int
    upper: float = 0

    def coefficients(self, columns: Sequence[Column]) -> Floats:
        ready, begins = self.week.ready_and_begins(columns)
        late, room = ready > self.time, begins > self.time
        return np.asarray(_of_type(columns, self.type) * (late.astype(np.float64) - room))

    def credit(self, earnings: Earnings, dual: float) -> None:
        earnings.lasts[self.type] += dual * (self.week.ready > self.time)
        earnings.firsts[self.type] -= dual * (self.week.begins > self.time)


@dataclass(frozen=True)
class LongFinishes(LineCut):
    """A line that ends with `days` or more of work needs a successor that begins with few enough."""

    week: Week = field(compare=False)
    type: int
    days: int
    upper: float = 0

    @property
    def _by_pattern(self) -> Floats:
        most = self.week.types[self.type].max_days_in_a_row
        assert most is not None
        return np.asarray((self.days <= TRAILING).astype(np.float64) - (LEADING + self.days <= most))

    def coefficients(self, columns: Sequence[Column]) -> Floats:
        return np.asarray(
            _of_type(columns, self.type) * self._by_pattern[list(map(self.week.pattern, columns))]
        )

    def credit(self, earnings: Earnings, dual: float) -> None:
        earnings.patterns[self.type] += dual * self._by_pattern


@dataclass(frozen=True)
class NotJustThese(LineCut):
    """A type does not have just these `lines`, as they form no cycle. The pricer prices them one by one."""

    type: int
    lines: frozenset[Column]
    upper: float

    def coefficients(self, columns: Sequence[Column]) -> Floats:
        return np.array([1.0 if line in self.lines else -float(line.data == self.type) for line in columns])

    def credit(self, earnings: Earnings, dual: float) -> None:
        earnings.patterns[self.type] -= dual


class RotationCuts:
    """The lazy separator of a rotating week.

    It calls `on_doubt` before it rules out lines of which it has not proven that they form no cycle.
    """

    def __init__(self, week: Week, on_doubt: Callable[[], None]) -> None:
        self._week, self._on_doubt = week, on_doubt

    def __call__(self, columns: Sequence[Column], values: Floats) -> list[Cut]:
        cuts: list[Cut] = []
        for type in range(len(self._week.types)):
            own = [at for at, column in enumerate(columns) if type_of(column) == type]
            lines = [columns[at] for at in own]
            found = list(self._on_handovers(type, lines, values[own])) if lines else []
            cuts += found or self._on_whole_lines(type, lines, values[own])
        return cuts

    def _on_handovers(self, type: int, lines: Sequence[Column], values: Floats) -> Iterator[Cut]:
        """The most violated of each family."""
        week = self._week
        ready, begins = week.ready_and_begins(lines)
        times = np.unique(ready[ready > begins.min()]) - 1
        excess = (ready > times[:, None]) @ values - (begins > times[:, None]) @ values
        if excess.max(initial=0) > _VIOLATED:
            yield LateFinishes(week, type, int(times[excess.argmax()]))
        if week.types[type].max_days_in_a_row is not None:
            runs = {
                cut: float(cut.coefficients(lines) @ values)
                for cut in (LongFinishes(week, type, days) for days in range(1, 8))
            }
            if max(runs.values()) > _VIOLATED:
                yield max(runs, key=runs.__getitem__)

    def _on_whole_lines(self, type: int, lines: Sequence[Column], values: Floats) -> list[Cut]:
        if np.any(np.minimum(values, np.abs(1 - values)) > _VIOLATED):
            return []
        whole = [line for line, value in zip(lines, values.tolist(), strict=True) if value > 0.5]
        if not isinstance(failure := in_order(self._week, whole), NoCycle):
            return []
        if not failure.is_proven:
            self._on_doubt()
        return [NotJustThese(type, frozenset(whole), len(whole) - 1)]


def _of_type(columns: Sequence[Column], type: int) -> Floats:
    return np.array([column.data == type for column in columns], dtype=np.float64)
