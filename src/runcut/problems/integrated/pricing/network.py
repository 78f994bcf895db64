"""The outer graph, in which breaks join spans into duties, and the kernel that searches it."""

from collections.abc import Sequence

import numpy as np

from runcut.problems.blocks.pricing.links import Ints
from runcut.problems.integrated.native._native import SpanPricer
from runcut.problems.integrated.pricing.graph import Graph, spread
from runcut.problems.integrated.pricing.marks import Marks
from runcut.problems.integrated.pricing.shapes import Shape
from runcut.problems.integrated.pricing.stage import Base, Stage, Ways

_MARGINS = np.array([0, 600, 1200, 2100, 3600])  # Travel before a break is rounded to one of these.
_RESTED, _OPENS, _CLOSES = 0, 1, 2  # The order of the nodes at one instant.


class Network:
    """The duties of some drivers. `paid` and `marks` are by arc, and `cells` counts a search's tables."""

    def __init__(self, marks: Marks, base: Base, shapes: Sequence[Shape]) -> None:
        stage = Stage(marks, base, shapes)
        joins, self.by_pieces = _Joins(stage), stage.by_pieces
        for shape in shapes:
            joins.lay(shape)
        inner, outer, clocks = stage.graph.sorted(), joins.graph.sorted(), stage.clocks
        begins, ends = np.concatenate(joins.begins, axis=1), np.concatenate(joins.ends, axis=1)
        opened = np.full((joins.layers, len(clocks)), -1)
        for layer, openings, nodes in joins.opened:
            opened[layer, openings] = outer.number[nodes]
        self.paid, self.marks = np.concatenate(
            [inner.arcs[2:4], outer.arcs[2:4], begins[2:], ends[2:]], axis=1
        )
        arrays = {
            "inner_first": inner.first,
            "inner_tails": inner.arcs[0],
            "reach_from": np.searchsorted(clocks, inner.nodes[0] - stage.max_span),
            "reach_to": np.searchsorted(clocks, inner.nodes[0], side="right"),
            "openings": inner.number[stage.openings],
            "outer_first": outer.first,
            "outer_tails": outer.arcs[0],
            "times": outer.nodes[0],
            "shifts": outer.arcs[4],
            "closes": inner.number[outer.nodes[2]],
            "layers": outer.nodes[3],
            "close_from": outer.nodes[4],
            "close_to": outer.nodes[5],
            "opened": opened.ravel(),
            "begin_nodes": outer.number[begins[0]],
            "begin_deadlines": begins[1],
            "end_nodes": outer.number[ends[0]],
            "end_times": ends[1],
            "rows": marks.covers[self.marks],
        }
        self.cells = (
            int(np.sum(arrays["reach_to"] - arrays["reach_from"])) + len(outer.number) * stage.longest // 60
        )
        self.crowd, self.longest = (
            int(np.max(arrays["reach_to"] - arrays["reach_from"], initial=0)),
            stage.longest,
        )
        self.kernel = SpanPricer(
            {key: array.astype(np.int32) for key, array in arrays.items()}, stage.longest
        )


class _Joins:
    """Each shape has a layer of nodes for each number of pieces that it has done."""

    def __init__(self, stage: Stage) -> None:
        self._stage, self._moves, self._lines = stage, stage.moves, stage.lines
        self.graph, self.layers = Graph(fields=4), 0
        self.opened: list[tuple[int, Ints, Ints]] = []
        self.begins, self.ends = [np.zeros((4, 0), dtype=np.int64)], [np.zeros((4, 0), dtype=np.int64)]

    def lay(self, shape: Shape) -> None:
        stage, moves, self._shape = self._stage, self._moves, shape
        levels, first, counted = shape.max_pieces or 1, self.layers, shape.max_pieces is not None
        self.layers += levels
        self._rests = shape.by_pieces or shape.unpaid or shape.max_span < shape.max_duration
        opens = [self._lay_opens(first + level) for level in range(levels)]
        rested = [self._lay_rested(opens[level]) if level or not counted else None for level in range(levels)]

        events, lead = stage.leads(shape)
        light = stage.light[events]
        self._begin(opens[0][events], events, lead + shape.min_break * (not shape.by_pieces) * ~light)
        if not shape.by_pieces:
            events, lead = events[~light], lead[~light]
            self._begin(
                self._open(first, moves.event_last[events] - lead, stage.after[0, events]), events, lead
            )
        for level in range(levels):
            for copy in range(min(len(stage.closes_at), levels - level)):
                now = level + copy
                onward = rested[now + counted] if now + counted < levels else None
                self._close(first + level, copy, now + 1, opens[now], onward)

    def _open(self, layer: int, clocks: Ints, nodes: Ints) -> Ints:
        opened = self.graph.add_nodes(clocks, _OPENS)
        self.opened.append((layer, self._stage.opening(clocks, nodes), opened))
        return opened

    def _lay_opens(self, layer: int) -> Ints:
        """By event, the node of a rested driver there. From a light one, the next stretch opens after the stand."""
        stage, moves = self._stage, self._moves
        opens = np.full(len(moves.event_kind), -1)
        opens[stage.fresh] = self._open(layer, moves.event_last[stage.fresh], stage.opens_at[stage.fresh])
        light = stage.boards[stage.light[stage.boards]]
        opens[light] = self.graph.add_nodes(moves.event_last[light], _OPENS)
        self._add_moves(opens[moves.tail], opens, stage.lasting[stage.light[moves.tail[stage.lasting]]])
        return opens

    def _add_moves(self, tails: Ints, heads: Ints, own: Ints) -> None:
        """`tails` are by move, and `heads` by event."""
        moves = self._moves
        self.graph.add_arcs(tails[own], heads[moves.head[own]], (moves.end - moves.start)[own], own)

    def _lay_rested(self, opens: Ints) -> Ints:
        """By moment, the node of a driver who waits there after a break."""
        stage, moves, lines, shape = self._stage, self._moves, self._lines, self._shape
        rested = self.graph.add_nodes(lines.time, _RESTED)
        self.graph.add_arcs(rested[lines.later - 1], rested[lines.later], lines.waits * (not shape.unpaid))
        self.graph.add_arcs(rested[lines.of_event], opens[stage.boards])
        # A break on a bus taken over at a light handover is like one beside it.
        own = self._breaks()
        own = own[stage.light[moves.tail[own]]]
        rested_by = np.minimum(moves.start[own] + shape.min_gap, moves.end[own])
        moment = lines.first(moves.event_place[moves.tail[own]], rested_by)
        self.graph.add_arcs(rested[moment], opens[moves.head[own]], moves.end[own] - lines.time[moment], own)
        return rested

    def _breaks(self) -> Ints:
        """The moves whose stand can be a break between two stretches."""
        moves, shape = self._moves, self._shape
        own = self._stage.lasting if self._rests and not shape.by_pieces else self._stage.lasting[:0]
        allowed = moves.links.places.allows_break[moves.event_place[moves.head[own]]]
        return np.asarray(own[allowed & ((moves.end - moves.stands_from)[own] >= shape.min_break)])

    def _begin(self, nodes: Ints, events: Ints, lead: Ints) -> None:
        shape, boards = self._shape, self._moves.event_last[events]
        start = np.minimum(boards - lead, shape.starts[1]).astype(np.int64)
        mark = self._stage.marks.duty(shape.type)
        table = np.array(np.broadcast_arrays(nodes, start + shape.max_effective, boards - start, mark))
        self.begins.append(table[:, start >= shape.starts[0]])

    def _end(self, nodes: Ints, events: Ints, trail: Ints) -> None:
        shape, leaves = self._shape, self._moves.event_time[events]
        end = np.maximum(leaves + trail, shape.ends[0]).astype(np.int64)
        table = np.array([nodes, end, end - leaves, self._stage.marks.relief(events)])
        self.ends.append(table[:, end <= shape.ends[1]])

    def _close(self, layer: int, copy: int, pieces: int, opens: Ints, onward: Ints | None) -> None:
        """The ways on from the end of a span: home, a gap, a break on the bus, and a light handover."""
        stage, moves, shape = self._stage, self._moves, self._shape
        counts, at = not shape.by_pieces, stage.closes_at[copy]  # Travel and signing are part of a stretch.
        ends, trail = (field[: len(field) * (pieces >= shape.min_pieces)] for field in stage.trails(shape))
        ways, moment = (
            self._gaps() if onward is not None and self._rests else (stage.ways.only(ends[:0]), ends[:0])
        )
        own = np.r_[self._breaks(), stage.lasting[stage.light[moves.head[stage.lasting]]]]
        own = own[~stage.light[moves.tail[own]]]
        if stage.base.cautious:
            own = own[(moves.stands_from - moves.start)[own] <= _MARGINS[-1]]

        light = np.full(len(at), -1)
        handovers = np.flatnonzero(stage.light & (at >= 0))
        light[handovers] = self.graph.add_nodes(moves.event_time[handovers], _CLOSES)
        wanted = (
            (ends, at[ends], trail * counts),
            (ends, at[ends], 0 * trail),
            (ways.event, at[ways.event], self._margins(ways.travel * (counts and stage.base.cautious))),
            (
                moves.tail[own],
                stage.after[copy, moves.tail[own]],
                self._margins((moves.stands_from - moves.start)[own]),
            ),
        )
        events, nodes, margins = (np.concatenate(field) for field in zip(*wanted, strict=True))
        closers, heavy = light[events], light[events] < 0
        closers[heavy] = self._closers(layer, nodes[heavy], moves.event_time[events[heavy]], margins[heavy])
        direct, rested, gaps, driven = np.split(closers, np.cumsum([len(one[0]) for one in wanted])[:-1])

        self._end(direct, ends, trail)
        if counts and self._rests:
            self._end(rested, ends, trail + shape.min_break)
        tails = np.full(len(moves), -1)
        tails[own] = driven
        self._add_moves(tails, np.where(stage.light, light, opens), own)
        if onward is not None:
            waited = self._lines.time[moment] - moves.event_time[ways.event]
            shift = np.minimum(waited - ways.travel, shape.max_duration - shape.max_effective)
            paid = ways.travel if shape.unpaid else waited
            self.graph.add_arcs(gaps, onward[moment], paid, stage.marks.relief(ways.event), shift)

    def _margins(self, times: Ints) -> Ints:
        if self._stage.base.cautious:
            return _MARGINS[np.searchsorted(_MARGINS, times)]
        return _MARGINS[np.searchsorted(_MARGINS, times, side="right") - 1]

    def _gaps(self) -> tuple[Ways, Ints]:
        """An unpaid break puts the deadline off by its length, so each length that matters needs its own arc."""
        stage, lines, shape, ways = self._stage, self._lines, self._shape, self._stage.ways
        if stage.base.cautious:
            allowed = self._moves.links.places.allows_break[ways.place]
            ways = ways.only(allowed & (shape.by_pieces | (ways.travel <= _MARGINS[-1])))
        ways, moment = stage.next_moments(ways, shape.min_gap, shape.max_duration)
        spare = shape.max_duration - shape.max_effective
        if spare <= shape.min_gap:
            return ways, moment
        time = self._moves.event_time[ways.event]
        enough = lines.first(ways.place, time + ways.travel + spare) + 1
        way, moment = spread(
            moment, np.minimum(enough, lines.first(ways.place, time + shape.max_duration + 1))
        )
        return ways.only(way), moment

    def _closers(self, layer: int, nodes: Ints, times: Ints, margins: Ints) -> Ints:
        """For the spans that end at inner nodes with a margin to spare. Each builds on that of the next margin."""
        clocks, shape = self._stage.clocks, self._shape
        keys = nodes * (int(margins.max(initial=0)) + 1) - margins
        _, firsts, closer = np.unique(keys, return_index=True, return_inverse=True)
        nodes, times, margins = nodes[firsts], times[firsts], margins[firsts]
        oldest = np.searchsorted(clocks, times + margins - shape.max_span)
        newest = np.searchsorted(clocks, times - shape.min_span, side="right")
        later = np.flatnonzero(nodes[1:] == nodes[:-1]) + 1
        newest[later] = np.minimum(oldest[later - 1], newest[later])
        closers = self.graph.add_nodes(times, _CLOSES, nodes, layer, np.minimum(oldest, newest), newest)
        self.graph.add_arcs(closers[later - 1], closers[later])
        return np.asarray(closers[closer])
