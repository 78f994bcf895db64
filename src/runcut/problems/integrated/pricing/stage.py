"""The inner graph of a depot's drivers: what they can do within one span, and where a span can open."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from runcut.exact.model import Flags
from runcut.problems.blocks.pricing.links import Ints
from runcut.problems.duties.native._native import FAR
from runcut.problems.integrated.pricing.graph import Graph, Timelines
from runcut.problems.integrated.pricing.marks import Marks
from runcut.problems.integrated.pricing.moves import Event, Move
from runcut.problems.integrated.pricing.shapes import Shape

_BEFORE, _WAITING, _AFTER = 0, 1, 2  # The order of the nodes at one instant.


@dataclass(frozen=True, slots=True)
class Base:
    """Drivers who share a depot, and the moves that they may make."""

    home: int | None  # None if they may start and end anywhere.
    moves: Flags
    travel: Ints
    reliefs: Flags  # By event.
    cautious: (
        bool  # Whether travel counts towards the stretch before a break; the bounds count it in neither.
    )
    farthest: int = FAR  # Between two pieces, but to or from home.


class Ways(NamedTuple):
    """From the event at which a driver leaves a bus to a place where another may be boarded."""

    event: Ints
    place: Ints
    travel: Ints

    def only(self, kept: Ints | Flags) -> "Ways":
        return Ways(*(field[kept] for field in self))


class Stage:
    """Each event has a node `before` and `after` any change of driver there.

    The shapes are alike in whether they are by pieces, and whether they limit them. A stretch under such a limit
    may hold one gap, and goes on in a second copy of the nodes.

    Openings are what the search spends its time on, so where a relaxation has handovers everywhere, no stretch
    opens or closes at one: they are `light`, and the outer graph leads past them.
    """

    def __init__(self, marks: Marks, base: Base, shapes: Sequence[Shape]) -> None:
        self.marks, self.moves, self.base = marks, marks.moves, base
        self.by_pieces, moves = shapes[0].by_pieces, marks.moves
        self.longest = max(shape.max_duration for shape in shapes)
        self.max_span = max(shape.max_span for shape in shapes)
        self.graph = Graph()

        instant = moves.end == moves.start
        self._instant = np.flatnonzero(base.moves & instant & np.isin(moves.kind, (Move.LINK, Move.PARK)))
        self.lasting = np.flatnonzero(base.moves & ~instant & ~(self.by_pieces & (moves.kind == Move.PARK)))
        has_out, has_in = np.zeros((2, len(moves.event_kind)), dtype=bool)
        has_out[moves.tail[self.lasting]], has_in[moves.head[self.lasting]] = True, True
        if moves.scope.handovers is None:
            # A break on a stand needs a moment of the time lines to end at, even if a trip of no length follows.
            has_out[moves.head[self.lasting[moves.kind[self.lasting] == Move.STAND]]] = True
        self.boards, self.leaves = (
            np.flatnonzero(has_out & base.reliefs),
            np.flatnonzero(has_in & base.reliefs),
        )
        self.lines = Timelines(moves.event_place[self.boards], moves.event_last[self.boards])
        self.ways = self._ways()
        handover = moves.event_kind == Event.HANDOVER
        self.light = handover & (moves.scope.handovers is None) & (not self.by_pieces)

        hops = not self.by_pieces and any(shape.max_pieces != 1 for shape in shapes)
        copies = 2 if hops and shapes[0].max_pieces is not None else 1
        self.before, self.after = np.full((2, copies, len(handover)), -1)
        for copy in range(copies):
            self._lay_moves(np.flatnonzero(has_in | has_out), self.before[copy], self.after[copy])
        if hops:
            self._lay_gaps()
        self.opens_at = np.where(handover | self.by_pieces, self.after[0], self.before[0])
        self.closes_at = np.where(handover | self.by_pieces, self.before, self.after)
        self._lay_openings(shapes)

    def leads(self, shape: Shape) -> tuple[Ints, Ints]:
        """The events at which a duty can take its first bus, and the time that it needs until then."""
        home, places = self.base.home, self.moves.event_place[self.boards]
        lead = shape.sign_on + (0 * places if home is None else self.base.travel[home, places])
        return self.boards[lead < FAR], lead[lead < FAR]

    def trails(self, shape: Shape) -> tuple[Ints, Ints]:
        """The same for its last bus."""
        home, places = self.base.home, self.moves.event_place[self.leaves]
        trail = shape.sign_off + (0 * places if home is None else self.base.travel[places, home])
        return self.leaves[trail < FAR], trail[trail < FAR]

    def opening(self, clocks: Ints, nodes: Ints) -> Ints:
        return np.searchsorted(self._keys, clocks * self._stride + nodes)

    def next_moments(self, ways: Ways, pause: int, most: int) -> tuple[Ways, Ints]:
        """The ways that reach a moment within `most` seconds, with `pause` to spare, and the first such."""
        time = self.moves.event_time[ways.event]
        moment = self.lines.first(ways.place, time + ways.travel + pause)
        reached = moment < self.lines.first(ways.place, time + most + 1)
        return ways.only(reached), moment[reached]

    def _ways(self) -> Ways:
        places, here = np.unique(self.lines.place), self.moves.event_place[self.leaves][:, None]
        travel = self.base.travel[here, places]
        near = (travel <= self.base.farthest) | (here == self.base.home) | (places == self.base.home)
        leave, place = np.nonzero(near & (travel <= self.longest))
        return Ways(self.leaves[leave], places[place], travel[leave, place])

    def _lay_moves(self, events: Ints, before: Ints, after: Ints) -> None:
        moves, graph = self.moves, self.graph
        before[events] = graph.add_nodes(moves.event_time[events], _BEFORE)
        after[events] = graph.add_nodes(moves.event_last[events], _AFTER)
        stays = events[moves.event_kind[events] != Event.HANDOVER]
        graph.add_arcs(before[stays], after[stays])
        own = self.lasting
        graph.add_arcs(after[moves.tail[own]], before[moves.head[own]], (moves.end - moves.start)[own], own)
        graph.add_arcs(before[moves.tail[self._instant]], after[moves.head[self._instant]], 0, self._instant)

    def _lay_gaps(self) -> None:
        lines, graph = self.lines, self.graph
        waiting = graph.add_nodes(lines.time, _WAITING)
        graph.add_arcs(waiting[lines.later - 1], waiting[lines.later], lines.waits)
        graph.add_arcs(waiting[lines.of_event], self.after[-1, self.boards])
        ways, moment = self.next_moments(self.ways, 0, self.max_span)
        paid = lines.time[moment] - self.moves.event_time[ways.event]
        graph.add_arcs(self.before[0, ways.event], waiting[moment], paid, self.marks.relief(ways.event))

    def _lay_openings(self, shapes: Sequence[Shape]) -> None:
        """A span opens as a rested driver is at an event, or with the way there at the start of a duty."""
        moves = self.moves
        stands = self.lasting[(moves.stands_from < moves.end)[self.lasting]]
        fresh = self.boards if self.by_pieces else np.union1d(self.boards, moves.head[stands])
        self.fresh = fresh[~self.light[fresh]]
        openings = [np.c_[moves.event_last[self.fresh], self.opens_at[self.fresh]]]
        for shape in () if self.by_pieces else shapes:
            events, lead = self.leads(shape)
            openings.append(
                np.c_[moves.event_last[events] - lead, self.after[0, events]][~self.light[events]]
            )
        table = np.concatenate(openings)
        self._stride = int(table[:, 1].max(initial=0)) + 1
        self._keys = np.unique(table[:, 0] * self._stride + table[:, 1])
        self.clocks, self.openings = np.divmod(self._keys, self._stride)
