"""Cuts on seats, on the flow over arcs and on triples of stops, and how to find those that are broken."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from runcut.exact.model import Column, Cut, Flags, Floats
from runcut.exact.routes.flow import Flow, entering
from runcut.exact.routes.graph import stops_of
from runcut.exact.routes.triples import violated_triples
from runcut.problems.school.pricing.district import District

_MOST_CUTS = 25  # Of one kind, in one round.
_BROKEN = 1e-5
_WORTH_ADDING = 0.02  # In buses, for a cut that only tightens the LP.
_TRIPLES_PER_STOP = 3

C = TypeVar("C", bound=Cut)


@dataclass(frozen=True)
class Seats(Cut):
    """Enough routes come within reach of some groups. A route counts by their students that it reaches,
    in full from `seats` of them."""

    district: District = field(compare=False, repr=False)
    groups: bytes  # A flag for each.
    seats: int
    lower: float = 0.0

    @cached_property
    def members(self) -> NDArray[np.uint8]:
        return np.frombuffer(self.groups, dtype=np.uint8)

    def coefficients(self, columns: Sequence[Column]) -> Floats:
        reached = self.members @ self.district.reached(columns)
        return np.asarray(np.minimum(reached, self.seats, dtype=np.float64) / self.seats)


def seat_cuts(district: District, groups: Flags) -> tuple[Seats, Seats]:
    """Hall's condition for these groups, and its mixed-integer rounding to whole buses."""
    students, capacity = int(district.network.sizes @ groups), district.network.capacity
    buses, seats = district.buses_for(groups), min(capacity, students)
    flags = groups.tobytes()
    return (
        Seats(district, flags, seats, students / seats),
        Seats(district, flags, students - (buses - 1) * capacity, buses),
    )


@dataclass(frozen=True)
class Triple(Cut):
    """The subset-row cut: at most one route has two of three stops."""

    district: District = field(compare=False, repr=False)
    stops: tuple[int, int, int]
    upper: float = 1.0

    def coefficients(self, columns: Sequence[Column]) -> Floats:
        visits = self.district.batch(columns).visits
        return np.asarray(visits[list(self.stops)].sum(axis=0) >= 2, dtype=np.float64)


def unseated(district: District, columns: Sequence[Column], values: Floats) -> list[Seats]:
    """Exact: there is none only if every student fits."""
    sets = district.kernel.unseated([stops_of(column) for column in columns], values)
    return _most_broken(_seat_cuts_of(district, sets), columns, values, _BROKEN)


def underserved(district: District, columns: Sequence[Column], values: Floats) -> list[Seats]:
    sets = district.kernel.underserved([stops_of(column) for column in columns], values)
    return _most_broken(_seat_cuts_of(district, sets), columns, values, _WORTH_ADDING)


def underentered(district: District, columns: Sequence[Column], values: Floats) -> list[Flow]:
    """Rounded capacity cuts. Exact if the values are whole."""
    cuts = [
        Flow(district, entering(district, stops), district.buses_for(district.confined(stops)))
        for stops in district.kernel.underentered(district.batch(columns).flow(values))
    ]
    return _most_broken(cuts, columns, values, _BROKEN)


def crowded_triples(district: District, columns: Sequence[Column], values: Floats) -> list[Triple]:
    triples = violated_triples(district, columns, values, 5 * _WORTH_ADDING, _MOST_CUTS, _TRIPLES_PER_STOP)
    return [Triple(district, stops) for stops in triples]


def _seat_cuts_of(district: District, sets: Iterable[Sequence[int]]) -> list[Seats]:
    cuts: list[Seats] = []
    for groups in sets:
        flags = np.zeros(len(district.network.sizes), dtype=bool)
        flags[groups] = True
        cuts += seat_cuts(district, flags)
    return list(dict.fromkeys(cuts))


def _most_broken(cuts: Sequence[C], columns: Sequence[Column], values: Floats, least: float) -> list[C]:
    """Of cuts with a lower limit. For the same shortfall, a cut on fewer buses is the deeper."""
    short = {cut: cut.lower - float(cut.coefficients(columns) @ values) for cut in cuts}
    broken = [cut for cut in cuts if short[cut] > least]
    return sorted(broken, key=lambda cut: -short[cut] / math.sqrt(cut.lower))[:_MOST_CUTS]
