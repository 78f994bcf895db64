"""A user's own travel distances and times, which replace the estimates pair by pair.

`TravelMatrix` is the matrix as the user gives it, by id. `TravelByPlace` arranges it by a problem's own places,
and fills its gaps: first from the roads if there are any, then from the way back, and then from the problem's
estimates.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from runcut.instances.errors import InputError
from runcut.instances.notes import quote, some
from runcut.instances.values import square_matrix

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class TravelMatrix:
    """Your own driving distances and times between stops and depots.

    Rows are origins and columns are destinations. The matrix may be asymmetric, and a direct drive may be slower
    than one by way of a third place. NaN or None marks a pair that is not given: it takes the value of the way
    back, or else is estimated.

    Args:
        ids: The stop ids and depot names of the rows, which are also those of the columns.
        km: A square array of distances in km, or None to estimate them all.
        minutes: A square array of driving times in minutes, or None to estimate them all.
    """

    ids: Sequence[str] = field(repr=False)
    km: ArrayLike | None = field(default=None, repr=False)
    minutes: ArrayLike | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "ids", tuple(map(str, self.ids)))
        for name, count in Counter(self.ids).items():
            if count > 1:
                raise InputError(f"matrix: it has the id {name!r} {count} times")
        for key in ("km", "minutes"):
            if (values := getattr(self, key)) is not None:
                matrix = square_matrix(f"matrix: {key}", values, len(self.ids), "its ids", gaps=True)
                object.__setattr__(self, key, matrix)


class Legs(NamedTuple):
    """Distances and times from each origin (row) to each destination (column), with NaN where they are not known."""

    km: Floats
    seconds: Floats


class TravelBlock(NamedTuple):
    """Some of a problem's travel, by id, as `runcut matrix` writes it.

    `seconds` is infinite for a pair with no road, and None if the problem has no clock.
    """

    origins: Sequence[str]
    destinations: Sequence[str]
    km: Floats
    seconds: NDArray[Any] | None


class TravelByPlace:
    """A travel matrix arranged by a problem's places.

    Args:
        matrix: The user's matrix, if there is one.
        names: The name of each place, for messages.
        index: The place of each id that is in use. Several ids may share a place.
        roads: The travel along roads from place to place, if the config names roads.

    Attributes:
        km: The distances by place that the matrix or the roads give, with NaN for any other pair. None if neither
            has distances.
        minutes: The same for times.
        warnings: How gaps were filled, and what looks doubtful. `distances` adds to them.
    """

    def __init__(
        self,
        matrix: TravelMatrix | None,
        names: Sequence[str],
        index: Mapping[str, int],
        roads: Legs | None = None,
    ) -> None:
        self.warnings: list[str] = []
        self._names, self._matrix = names, matrix
        ids = matrix.ids if matrix else ()
        self._rows = np.array([row for row, name in enumerate(ids) if name in index], dtype=np.intp)
        self._places = np.array([index[ids[row]] for row in self._rows], dtype=np.intp)
        if idle := [name for name in ids if name not in index]:
            self.warnings.append(f"travel matrix: places that are not in use: {len(idle)} ({some(idle)})")
        self.km = self._given(matrix.km if matrix else None, "distance", roads.km if roads else None)
        self.minutes = self._given(
            matrix.minutes if matrix else None, "time", roads.seconds / 60 if roads else None
        )

    def distances(self, estimate: Floats, per_minute: float | None = None) -> Floats:
        """The distance between every two places. A pair for which none can be found is an InputError.

        The matrix's distance comes first, then the `estimate`, and where that is NaN the matrix's time at a speed
        of `per_minute`. The diagonal of `estimate` is set to 0 in place.
        """
        km = estimate
        np.fill_diagonal(km, 0)
        if self._matrix and self._matrix.km is not None and self.km is not None:
            self._warn("pairs with no distance, estimated", np.isnan(self.km))
        if self.km is not None:
            km = np.where(np.isnan(self.km), estimate, self.km)
        if self.minutes is not None and per_minute is not None:
            self._warn("pairs with no distance or coordinates, measured by their time", np.isnan(km))
            km = np.where(np.isnan(km), self.minutes * per_minute, km)
        if (unknown := np.isnan(km)).any():
            here, there = divmod(int(unknown.argmax()), len(km))
            more = f" (and {count - 1:,} more pairs)" if (count := int(unknown.sum()) // 2) > 1 else ""
            raise InputError(
                f"there is no distance between {quote(self._names[here])} and {quote(self._names[there])}"
                f"{more}; give both coordinates, or put the pair in a travel matrix"
            )
        if self._matrix and self._matrix.minutes is not None and self.minutes is not None:
            self._warn("pairs with no time, timed by their distance", np.isnan(self.minutes))
        return km

    def seconds(self, estimate: Floats) -> Floats:
        """The matrix's times, rounded up to whole seconds, with the `estimate` in seconds where it has none."""
        if self.minutes is None:
            return estimate
        return np.where(np.isnan(self.minutes), estimate, np.ceil(self.minutes * 60 - 1e-6))

    def _given(self, values: ArrayLike | None, what: str, by_road: Floats | None) -> Floats | None:
        if values is None:
            return by_road
        given = np.full((len(self._names),) * 2, np.nan)
        used = np.asarray(values, dtype=np.float64)[np.ix_(self._rows, self._rows)]
        pairs = np.ix_(self._places, self._places)
        if len(np.unique(self._places)) == len(self._places):
            given[pairs] = used
        else:  # Of the bays of one place, the farthest counts: a plan then holds for each of them.
            np.fmax.at(given, pairs, used)
        if merged := [self._names[place] for place in np.flatnonzero(given.diagonal() > 0).tolist()]:
            self.warnings.append(
                f"travel matrix: places whose stops are a {what} apart, taken as 0 (see "
                f"travel.merge_radius_m): {len(merged)} ({some(merged)})"
            )
        np.fill_diagonal(given, np.nan)
        self._warn(f"pairs of different places with a {what} of 0, kept", given == 0)
        way_back = given.T
        if by_road is not None:
            given = np.where(np.isnan(given), by_road, given)
        self._warn(f"pairs with no {what}, given that of the way back", np.isnan(given) & ~np.isnan(way_back))
        given = np.where(np.isnan(given), way_back, given)
        np.fill_diagonal(given, 0)
        return given

    def _warn(self, kind: str, pairs: NDArray[np.bool_]) -> None:
        if len(found := np.flatnonzero(pairs)):
            first = (divmod(pair, len(pairs)) for pair in found[:4].tolist())
            named = some(f"{self._names[here]} to {self._names[there]}" for here, there in first)
            self.warnings.append(f"travel matrix: {kind}: {len(found)} ({named})")
