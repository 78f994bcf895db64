"""Hands the kernel the network of one depot's drivers: their moves, the events at the ends, and their journeys.

The kernel's events and places are only those that the moves touch, numbered afresh. Times are whole seconds.
`native/network.hpp` says what each column of the tables means.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from runcut.exact.model import Flags
from runcut.problems.blocks.pricing.links import Ints
from runcut.problems.integrated.native._native import UNLIMITED, DutyPricer
from runcut.problems.integrated.pricing.marks import Marks
from runcut.problems.integrated.pricing.moves import Event, Move
from runcut.problems.integrated.pricing.shapes import GapKind, Shape

Table = NDArray[np.int32]


@dataclass(frozen=True, slots=True)
class Drivers:
    """What the drivers of a joint model can do.

    Attributes:
        shapes: One for each duty type.
        travel: The seconds from each place to each other; UNLIMITED where there is no way.
        reliefs: By event, whether drivers may change over there.
        cautious: Whether duties are to be legal. Otherwise travel next to a break counts towards no stretch, and
            a break at either end of a duty may be anywhere.
        stopovers: Whether a driver may take a break at a third place between two journeys.
    """

    shapes: Sequence[Shape]
    travel: Ints
    reliefs: Flags
    cautious: bool
    stopovers: bool = True


class Journeys(NamedTuple):
    """By the place left and the place reached: the travel in a gap, and its parts before and after the break."""

    travel: Table
    before: Table
    after: Table


class Kernels:
    """The kernels of one joint model, one for each depot's drivers, built when they are first needed.

    Handovers everywhere seldom pay, so quick pricing goes without them, unless duties are `by_pieces`.
    """

    def __init__(self, marks: Marks, drivers: Drivers, by_pieces: bool) -> None:
        self._marks, self._drivers = marks, drivers
        self._is_complete = by_pieces or marks.moves.scope.handovers is not None
        self._built: dict[bool, list[DutyPricer]] = {}

    def __call__(self, exhaustive: bool) -> Sequence[DutyPricer]:
        moves, problem = self._marks.moves, self._marks.moves.links.problem
        if exhaustive and moves.grain and not self._is_complete:
            self._is_complete = True  # A large model seldom goes back to quick pricing, and needs the memory.
            self._built.clear()
        complete = exhaustive or self._is_complete
        if complete not in self._built:
            usable = complete | ~np.isin(moves.kind, (Move.DEADHEAD, Move.STAND))
            depots = np.array([fleet.depot for fleet in moves.links.fleets])[moves.fleet]
            at_home, homes = problem.crew.start_at_depot, enumerate(problem._may_work)
            self._built[complete] = [
                _duty_pricer(self._marks, self._drivers, home, np.flatnonzero(own))
                for home, works in dict.fromkeys((home if at_home else None, works) for home, works in homes)
                if np.any((own := usable & np.array(works)[depots]) & (moves.start < moves.end))
            ]
        return self._built[complete]


def _duty_pricer(marks: Marks, drivers: Drivers, home: int | None, own: Ints) -> DutyPricer:
    """The kernel for drivers who may make the `own` moves, from the depot `home`, or from anywhere if that is None."""
    moves, allows_break = marks.moves, marks.moves.links.places.allows_break
    events = np.unique(np.r_[moves.tail[own], moves.head[own]])
    events = events[np.argsort(moves.event_last[events], kind="stable")]
    number = np.zeros(len(moves.event_kind), dtype=np.int64)
    number[events] = np.arange(len(events))
    places, place = np.unique(moves.event_place[events], return_inverse=True)
    kinds = moves.event_kind[events]
    event_table = _table(
        moves.event_time[events],
        moves.event_last[events],
        place,
        np.where(drivers.reliefs[events], marks.relief(events), -1),
        kinds != Event.HANDOVER,  # A driver who stays makes the whole link, which is a move of its own.
        kinds == Event.LEAVES_DEPOT,
    )
    # Of the moves that take no time, a driver makes only those that keep a piece of work whole.
    own = own[(moves.start < moves.end)[own] | np.isin(moves.kind[own], (Move.LINK, Move.PARK))]
    own = own[np.lexsort((moves.end[own], number[moves.tail[own]]))]
    move_table = _table(
        own,
        number[moves.tail[own]],
        number[moves.head[own]],
        moves.stands_from[own],
        marks.covers[own],
        moves.kind[own] == Move.PARK,
        allows_break[moves.event_place[moves.head[own]]],
    )
    place_table = _table(
        0 if home is None else drivers.travel[home, places],
        0 if home is None else drivers.travel[places, home],
        allows_break[places] | (not drivers.cautious),
    )
    types = [
        (marks.duty(shape.type), shape, [_journeys(drivers, gap, places) for gap in shape.gaps])
        for shape in drivers.shapes
    ]
    return DutyPricer(event_table, move_table, place_table, types)


def _journeys(drivers: Drivers, gap: GapKind, places: Ints) -> Journeys:
    """The quickest by way of a place for the gap's break. Of equal ones, that with the break at its end is taken."""
    travel = drivers.travel
    direct = travel[np.ix_(places, places)]
    before, after = direct.copy(), np.zeros_like(direct)
    if gap.places is not None and not gap.places[places].all():
        before[:, ~gap.places[places]] = UNLIMITED
        for stop in np.flatnonzero(gap.places).tolist():
            there, onward = np.broadcast_arrays(travel[places, stop][:, None], travel[stop, places])
            better = (there + onward < before + after) & (drivers.stopovers | (places == stop)[:, None])
            before[better], after[better] = there[better], onward[better]
    parts = (before + after, before * drivers.cautious, after * drivers.cautious)
    return Journeys(*(np.ascontiguousarray(np.minimum(part, UNLIMITED), dtype=np.int32) for part in parts))


def _table(*columns: Ints | Flags | int) -> Table:
    return np.ascontiguousarray(np.column_stack(np.broadcast_arrays(*columns)), dtype=np.int32)
