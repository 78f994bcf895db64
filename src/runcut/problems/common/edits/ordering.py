"""The order of a route's calls. One that was moved here, and given no place of its own, goes where it costs least."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from runcut.problems.common.edits.lines import Line, columns_of

Stops = tuple[int, ...]


def settledness(lines: Sequence[Line]) -> dict[int, int]:
    """By row number: the length of the run of rows of one route that it is in. A moved row's is short."""
    runs, run = [], 0
    for before, line in pairwise([None, *lines]):
        runs.append(run := run + (before is None or line is None or before.route != line.route))
    sizes = Counter(runs)
    return {line.row: sizes[run] for line, run in zip(lines, runs, strict=True)}


def in_order(
    calls: Mapping[int, Line],
    settled: Mapping[int, int],
    cost: NDArray[np.float64],
    is_legal: Callable[[Stops], bool],
) -> tuple[Stops, list[int]]:
    """The route, and the nodes that were placed in it. `calls` holds each node's row.

    A node has no place of its own if its order is blank, is that of a more settled one, or is a stray's and
    lies beyond the route's end. With no column of orders, the rows are in order.
    """
    if "order" not in columns_of(next(iter(calls.values())).sheet):
        return tuple(calls), []
    places: dict[float, int] = {}
    for node, line in sorted(calls.items(), key=lambda call: -settled[call[1].row]):
        if line.order is not None:
            places.setdefault(line.order, node)
    *_, before, last = [math.inf, math.inf, *sorted(places)]
    if last > before + 1 and settled[calls[places[last]].row] < settled[calls[places[before]].row]:
        del places[last]
    route = tuple(places[order] for order in sorted(places))
    loose = [node for node in calls if node not in route]
    for node in loose:
        detours = [cost[a, node] + cost[node, b] - cost[a, b] for a, b in pairwise((0, *route, 0))]
        options = [(*route[:k], node, *route[k:]) for k in np.argsort(detours, kind="stable").tolist()]
        route = next(filter(is_legal, options), options[0])
    return route, loose


def note_numbering(names: Sequence[str], notes: list[str]) -> None:
    """A plan's routes have no names but their places in it."""
    if moved := [f"route {name} is route {n}" for n, name in enumerate(names, 1) if name != str(n)]:
        notes.append(f"routes are numbered from 1, so in the plan and its breaches {', '.join(moved)}")
