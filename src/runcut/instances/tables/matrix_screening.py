"""Applies the tests of `plausibility` to a travel matrix as it is read, while its cells are still known.

A whole column in the wrong unit is an error if its header names none, since the unit was then a guess.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from runcut.instances.notes import quote
from runcut.instances.plausibility.labels import warning_of
from runcut.instances.plausibility.speeds import (
    look_like_metres,
    odd_pairs,
    rounding_errors,
    speed_in_wrong_unit,
)
from runcut.instances.tables.cells import Column

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]

_NAME_THE_UNIT = "end the header, or the corner cell, with the unit"


@dataclass(frozen=True)
class MatrixCells:
    """The `cells` of a column that are in use, and the `pairs` that they fill, as positions in a flat matrix."""

    is_time: bool
    column: Column
    cells: Ints
    pairs: Ints

    @cached_property
    def _order(self) -> Ints:
        return np.argsort(self.pairs, kind="stable")

    def cell_of(self, pair: int) -> int | None:
        """The position in the column of the first cell that fills a pair; None if none does."""
        at = int(np.searchsorted(self.pairs, pair, sorter=self._order))
        found = at < len(self.pairs) and self.pairs[self._order[at]] == pair
        return int(self.cells[self._order[at]]) if found else None


def screen_matrix(
    given: Sequence[MatrixCells],
    ids: Sequence[str],
    km: Floats | None,
    minutes: Floats | None,
    straight: Floats,
    in_km: bool,
    time_unit: str | None,
) -> list[str]:
    """Returns the warnings. Negative values that can only mean 0 are set to 0 in `km` and `minutes`.

    These and `straight` are square, in the order of `ids`. `in_km` says that `straight` is known to be km.
    `time_unit` is the config's unit for bare times.
    """

    def label(pair: int) -> str:
        origin, destination = divmod(pair, len(ids))
        column, cell = next((each.column, at) for each in given if (at := each.cell_of(pair)) is not None)
        return f"{quote(ids[origin])} to {quote(ids[destination])} ({column.sheet.label}, row {column.place(cell)[0]})"

    zeroed = []
    for each in given:
        matrix = minutes if each.is_time else km
        assert matrix is not None
        zeroed += _zero_negatives(each, matrix, straight)
    warnings = warning_of(
        "travel matrix: small negative values, taken as 0", map(label, dict.fromkeys(zeroed))
    )

    for each in given:
        if km is not None and not each.is_time and not each.column.unit:
            _require_km(each, km.take(each.pairs), straight.take(each.pairs))
    if not (in_km or any(each.column.unit for each in given if not each.is_time)):
        return warnings  # Distances are in the user's own unit, so they imply no speed.

    def take(matrix: Floats | None, pairs: Ints) -> Floats:
        return np.full(len(pairs), np.nan) if matrix is None else matrix.take(pairs)

    lines = straight if in_km else None
    for each in given:
        if each.is_time and not (each.column.unit or time_unit):
            lengths = np.fmax(take(km, each.pairs), take(lines, each.pairs))
            _require_minutes(each, lengths, take(minutes, each.pairs))
    is_given = np.zeros(straight.size, dtype=bool)
    for each in given:
        is_given[each.pairs] = True
    pairs = np.flatnonzero(is_given)
    values = take(km, pairs), take(minutes, pairs), take(lines, pairs)
    return warnings + odd_pairs(*values, lambda at: label(int(pairs[at])))


def _zero_negatives(given: MatrixCells, matrix: Floats, straight: Floats) -> list[int]:
    """Returns the pairs that were set to 0. Any other negative value is an error."""
    negative = np.flatnonzero(matrix.take(given.pairs) < 0)
    pairs = given.pairs[negative]
    ends = np.divmod(pairs, len(matrix))
    harmless = rounding_errors(matrix[ends], matrix.T[ends], straight[ends], given.is_time)
    if not harmless.all():
        cell = int(given.cells[negative[harmless.argmin()]])
        cause = "should be from 0 up; leave the cell blank if the value is not known"
        raise given.column.error(cell, f"{quote(given.column.cells[cell])} {cause}")
    matrix[ends] = 0
    return [int(pair) for pair in pairs]


def _require_km(given: MatrixCells, values: Floats, straight: Floats) -> None:
    """Refuses distances with no unit that look like metres, which routing programs give without saying so."""
    if look_like_metres(values, straight):
        cell = int(given.cells[((values > 0) & (straight > 0)).argmax()])
        cause = "is far more than the coordinates suggest, as most values here are"
        raise given.column.error(
            cell, f"{quote(given.column.cells[cell])} {cause}; {_NAME_THE_UNIT}: (m) or (km)"
        )


def _require_minutes(given: MatrixCells, km: Floats, minutes: Floats) -> None:
    """Refuses times with no unit that imply an impossible speed, as seconds or hours do when read as minutes."""
    if (kmh := speed_in_wrong_unit(km, minutes)) is not None:
        cell = int(given.cells[((km > 0) & (minutes > 0)).argmax()])
        size, unit = ("less", "(h)") if kmh > 60 else ("more", "(s)")
        raise given.column.error(
            cell,
            f"{quote(given.column.cells[cell])} is far {size} than the distance suggests, as most values here are: "
            f"as minutes they imply a speed of {round(kmh, 1):,g} km/h; {_NAME_THE_UNIT}: {unit} or (min)",
        )
