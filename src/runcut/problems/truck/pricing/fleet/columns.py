"""The columns of a fleet's master, and the cuts and branches that tell kinds of truck apart.

A column is a route of one kind, or leaves out one optional customer at its penalty. Its data are its customers.
After the customers' rows, the master has one that counts trucks, and then one for each kind that counts its routes.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from runcut.exact.branching import CLEARLY_FRACTIONAL
from runcut.exact.model import Column, Floats, Split
from runcut.exact.routes.flow import Flow, arc_flags, entering, least_settled
from runcut.exact.routes.graph import Graph, round_trip, stops_of
from runcut.problems.truck.model.network import Stops

LEFT_OUT = -1  # The kind of a column that leaves a customer out.
_WORTH_ADDING = 0.05  # The least violation for which a cut is worth a row.


def route_column(cost: Floats, kind: int, most_routes: int, route: Stops) -> Column:
    """By the `cost` matrix of the `kind`. The route counts as one of the `most_routes` that a truck may run."""
    trucks_row = len(cost) - 1
    return round_trip(cost, route)._replace(
        entries=((trucks_row, 1 / most_routes), (trucks_row + 1 + kind, 1.0))
    )


def left_out_column(customer: int, penalty: float) -> Column:
    """The column that does not serve an optional customer."""
    return Column(penalty, (customer - 1,), (customer,))


def kind_of(column: Column) -> int:
    """Its index in `Fleet.kinds`, or `LEFT_OUT`."""
    return column.entries[1][0] - column.entries[0][0] - 1 if column.entries else LEFT_OUT


def _kinds_of(columns: Sequence[Column]) -> NDArray[np.intp]:
    return np.fromiter(map(kind_of, columns), np.intp, len(columns))


@dataclass(frozen=True)
class KindFlow(Flow):
    """Limits on how often the routes of one kind use some arcs."""

    kind: int = 0

    def coefficients(self, columns: Sequence[Column]) -> Floats:
        return np.where(_kinds_of(columns) == self.kind, super().coefficients(columns), 0.0)


def illegal_routes(
    graph: Graph, is_illegal: Callable[[int, Stops], bool], columns: Sequence[Column], values: Floats
) -> list[KindFlow]:
    """Lazy cuts: a kind cannot use all the arcs of a route that is illegal for it."""
    cuts = []
    for column in columns:
        kind, route = kind_of(column), stops_of(column)
        if kind != LEFT_OUT and len(set(route)) == len(route):
            cut = KindFlow(graph, arc_flags(graph, pairwise((0, *route, 0))), upper=len(route), kind=kind)
            if np.sum(cut.coefficients(columns) * values) > cut.upper + _WORTH_ADDING and is_illegal(
                kind, route
            ):
                cuts.append(cut)
    return cuts


def on_kind_counts(graph: Graph, kinds: int, columns: Sequence[Column], values: Floats) -> list[Split]:
    """Splits on the number of routes of a kind, the most fractional first."""
    counts = np.bincount(_kinds_of(columns) + 1, values, kinds + 1)[1:].tolist()
    returns, splits = entering(graph, [0]), []
    for kind, count in sorted(enumerate(counts), key=lambda pair: abs(pair[1] % 1 - 0.5)):
        if abs(count - round(count)) >= CLEARLY_FRACTIONAL:
            fewer = KindFlow(graph, returns, upper=math.floor(count), kind=kind)
            more = KindFlow(graph, returns, lower=math.ceil(count), kind=kind)
            splits.append(Split((more, fewer) if count % 1 > 0.5 else (fewer, more)))
    return splits


def on_assignments(graph: Graph, kinds: int, columns: Sequence[Column], values: Floats) -> list[Split]:
    """Splits on whether a kind serves a customer. That also settles whether an optional one is served at all."""
    served = np.zeros((kinds, graph.nodes))
    for column, value in zip(columns, values.tolist(), strict=True):
        if kind_of(column) != LEFT_OUT:
            np.add.at(served[kind_of(column)], list(stops_of(column)), value)
    splits = []
    for index in least_settled(served.ravel(), np.ones(served.size)):
        kind, customer = divmod(index, graph.nodes)
        arcs = entering(graph, [customer])
        serves, passes = KindFlow(graph, arcs, lower=1, kind=kind), KindFlow(graph, arcs, upper=0, kind=kind)
        splits.append(Split((serves, passes) if served[kind, customer] > 0.5 else (passes, serves)))
    return splits
