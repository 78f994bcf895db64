"""The cuts of the school models, and the separators that find those which an LP solution breaks.

Seat cuts are Hall's condition for a set of students, and its mixed-integer rounding. Rounded capacity cuts say how
often a set of stops is entered, and subset-row cuts are on three stops. Every plan that seats all the students keeps
them all. A separator takes the LP's columns and their values.
"""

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
from runcut.problems.school.pricing.graph import StopGraph

_MOST_CUTS = 25  # Of one kind in one round. Each cut in force makes labels larger and pricing slower.
_BROKEN = 1e-5  # The shortfall that counts for a cut that a plan needs, which is above the LP's tolerance.
_WORTH_ADDING = 0.02  # The shortfall in buses that counts for a cut that only tightens the LP.
_TRIPLES_PER_STOP = 3  # In one round, which spreads the subset-row cuts over the stops.

C = TypeVar("C", bound=Cut)


@dataclass(frozen=True)
class SeatCut(Cut):
    """Enough routes come within reach of some groups of students.

    A route's coefficient is the number of those students that it reaches, as a share of `seats` and at most 1.
    """

    graph: StopGraph = field(compare=False, repr=False)
    groups: bytes  # A flag for each.
    seats: int
    lower: float = 0.0

    @cached_property
    def members(self) -> NDArray[np.uint8]:
        """For each group, 1 if the cut is on it."""
        return np.frombuffer(self.groups, dtype=np.uint8)

    def coefficients(self, columns: Sequence[Column]) -> Floats:
        reached = self.members @ self.graph.reached(columns)
        return np.asarray(np.minimum(reached, self.seats, dtype=np.float64) / self.seats)


def seat_cuts(graph: StopGraph, groups: Flags) -> tuple[SeatCut, SeatCut]:
    """Hall's condition for the flagged `groups`, and its mixed-integer rounding to whole buses.

    The first says that the routes, each counted for the students of these groups that it reaches and at most a bus
    load, cover them all. The second counts a route for at most the students left for the last bus, and asks for the
    whole number of buses. docs/school-method.md has the formulas.
    """
    students, capacity = int(graph.network.sizes @ groups), graph.network.capacity
    buses, seats = graph.buses_for(groups), min(capacity, students)
    flags = groups.tobytes()
    return (
        SeatCut(graph, flags, seats, students / seats),
        SeatCut(graph, flags, students - (buses - 1) * capacity, buses),
    )


@dataclass(frozen=True)
class TripleCut(Cut):
    """The subset-row cut: at most one route has two of three stops."""

    graph: StopGraph = field(compare=False, repr=False)
    stops: tuple[int, int, int]
    upper: float = 1.0

    def coefficients(self, columns: Sequence[Column]) -> Floats:
        visits = self.graph.batch(columns).visits
        return np.asarray(visits[list(self.stops)].sum(axis=0) >= 2, dtype=np.float64)


def unseated(graph: StopGraph, columns: Sequence[Column], values: Floats) -> list[SeatCut]:
    """Seat cuts from a minimum cut. It is exact: there is none only if every student fits."""
    sets = graph.kernel.unseated([stops_of(column) for column in columns], values)
    return _most_broken(_seat_cuts_of(graph, sets), columns, values, _BROKEN)


def underserved(graph: StopGraph, columns: Sequence[Column], values: Floats) -> list[SeatCut]:
    """Seat cuts from a local search over sets of stops, which looks for those that only rounding breaks."""
    sets = graph.kernel.underserved([stops_of(column) for column in columns], values)
    return _most_broken(_seat_cuts_of(graph, sets), columns, values, _WORTH_ADDING)


def underentered(graph: StopGraph, columns: Sequence[Column], values: Floats) -> list[Flow]:
    """Rounded capacity cuts. Exact if the values are whole."""
    cuts = [
        Flow(graph, entering(graph, stops), graph.buses_for(graph.confined(stops)))
        for stops in graph.kernel.underentered(graph.batch(columns).flow(values))
    ]
    return _most_broken(cuts, columns, values, _BROKEN)


def crowded_triples(graph: StopGraph, columns: Sequence[Column], values: Floats) -> list[TripleCut]:
    """Subset-row cuts. They must be broken by more than the others, as they weaken dominance in pricing."""
    triples = violated_triples(graph, columns, values, 5 * _WORTH_ADDING, _MOST_CUTS, _TRIPLES_PER_STOP)
    return [TripleCut(graph, stops) for stops in triples]


def _seat_cuts_of(graph: StopGraph, sets: Iterable[Sequence[int]]) -> list[SeatCut]:
    cuts: list[SeatCut] = []
    for groups in sets:
        flags = np.zeros(len(graph.network.sizes), dtype=bool)
        flags[groups] = True
        cuts += seat_cuts(graph, flags)
    return list(dict.fromkeys(cuts))


def _most_broken(cuts: Sequence[C], columns: Sequence[Column], values: Floats, least: float) -> list[C]:
    """The deepest of the `cuts` that fall short of their lower limit by more than `least`.

    For the same shortfall, a cut on fewer buses is the deeper.
    """
    short = {cut: cut.lower - float(cut.coefficients(columns) @ values) for cut in cuts}
    broken = [cut for cut in cuts if short[cut] > least]
    return sorted(broken, key=lambda cut: -short[cut] / math.sqrt(cut.lower))[:_MOST_CUTS]
