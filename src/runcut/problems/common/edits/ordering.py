"""Puts the calls of an edited route in order.

A planner who moves a call to another route seldom changes its `order` too. Such a call has no place of its own,
and goes where it adds the least cost. Nodes are the problem's numbers for its places, with 0 for the route's base.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from runcut.problems.common.edits.lines import Line, columns_of

Stops = tuple[int, ...]


def run_lengths(lines: Sequence[Line]) -> dict[int, int]:
    """By row number, the length of the run of neighbouring rows of one route that the row is in.

    A row that was given another route stands among those of its old one, so a short run marks a moved row.
    """
    runs = [list(run) for _, run in groupby(lines, key=lambda line: line.route)]
    return {line.row: len(run) for run in runs for line in run}


def in_order(
    calls: Mapping[int, Line],
    runs: Mapping[int, int],
    cost: NDArray[np.float64],
    is_legal: Callable[[Stops], bool],
    ends: tuple[int, int | None] = (0, 0),
) -> tuple[Stops, list[int]]:
    """The route's nodes in order, and those among them whose place was chosen here.

    A node has no place of its own if its order is blank, or is also that of a row in a longer run. Nor has the
    last, if it skips a number and its run is shorter than that of the call before. With no column of orders, the
    rows are in order.

    Args:
        calls: Each node's row.
        runs: From `run_lengths`.
        cost: The cost from each node to each other.
        is_legal: Whether a route keeps the rules. If no place does, the cheapest is taken.
        ends: The nodes at which the route starts and ends; None for a route that ends at its last call.
    """
    if "order" not in columns_of(next(iter(calls.values())).sheet):
        return tuple(calls), []
    places: dict[float, int] = {}
    for node, line in sorted(calls.items(), key=lambda call: -runs[call[1].row]):
        if line.order is not None:
            places.setdefault(line.order, node)
    *_, before, last = [math.inf, math.inf, *sorted(places)]
    if last > before + 1 and runs[calls[places[last]].row] < runs[calls[places[before]].row]:
        del places[last]
    route = tuple(places[order] for order in sorted(places))
    loose = [node for node in calls if node not in route]
    for node in loose:
        detours = [
            cost[a, node] + (0 if b is None else cost[node, b] - cost[a, b])
            for a, b in zip((ends[0], *route), (*route, ends[1]), strict=True)
        ]
        options = [(*route[:k], node, *route[k:]) for k in np.argsort(detours, kind="stable").tolist()]
        route = next(filter(is_legal, options), options[0])
    return route, loose


def note_numbering(names: Sequence[str], notes: list[str]) -> None:
    """Notes each route whose name in the table differs from its number in the plan, where routes have no names."""
    if moved := [f"route {name} is route {n}" for n, name in enumerate(names, 1) if name != str(n)]:
        notes.append(f"routes are numbered from 1, so in the plan and its breaches {', '.join(moved)}")
