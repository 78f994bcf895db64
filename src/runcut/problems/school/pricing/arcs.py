"""The model whose columns are single arcs: an assignment of each stop's successor, with rounded capacity cuts.

Its LP is weaker than that of routes, but takes no labelling: it bounds any problem quickly, and its tree is
the faster where a few long routes make the plan. Seats and the limits on a route are lazy cuts, so a whole solution
is a legal plan once none of them is broken. `Column.data` is an arc's tail and head.
"""

import math
from collections.abc import Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from runcut.exact.branching import mixed
from runcut.exact.model import Column, Decision, Duals, Floats, Model, Priced, Rows, Split
from runcut.exact.routes.flow import Flow, arc_flags, arc_prices, avoided, entering, on_arcs
from runcut.exact.routes.graph import stops_of
from runcut.problems.school.model.network import Network, Stops
from runcut.problems.school.pricing.branching import on_stops
from runcut.problems.school.pricing.cuts import underentered
from runcut.problems.school.pricing.graph import StopGraph
from runcut.problems.school.pricing.sweeps import Sweeps
from runcut.run.budget import Budget

# A round with many arcs to add keeps to this many of the cheapest out of and into each node, so the LP stays sparse.
_NEW_ARCS_PER_NODE = 4
# Above this many stops the LP is slow enough to be kept smaller still, and to need the cuts of `Sweeps`. With those, a
# few minimum cuts a round are enough. All three were chosen by trial.
MANY_STOPS = 100
_NEW_ARCS_AMONG_MANY, _MINIMUM_CUTS_AMONG_MANY = 1, 5


def arc_model(network: Network) -> Model:
    """Each stop has a row for leaving it and one for reaching it. An unused stop leads to itself."""
    graph, count = StopGraph(network, round_trips=False), network.stops
    exclusive = np.ones(2 * count, dtype=bool)
    home = entering(graph, [0])
    is_large = count > MANY_STOPS and bool(network.members)
    return Model(
        rows=Rows(np.ones(2 * count), np.ones(2 * count), exclusive, ~exclusive),
        pricer=ArcPricer(graph, _NEW_ARCS_AMONG_MANY if is_large else _NEW_ARCS_PER_NODE),
        least_cost=0.0,
        most_cost=float(network.cost.max()),
        most_columns=lambda ceiling: count + network.most_buses,
        cost_step=graph.cost_step,
        cuts=[
            Flow(graph, home, lower=graph.fewest_buses),
            Flow(graph, home, upper=network.most_buses),
        ],
        lazy=[partial(_few_underentered if is_large else underentered, graph), partial(_overlong, graph)],
        separators=[Sweeps(graph)] if is_large else [],
        branchers=[
            partial(_on_buses, graph),
            mixed(partial(_on_stops, graph), partial(on_arcs, graph, graph.symmetric)),
            partial(on_arcs, graph, False),
        ],
    )


def arc_column(network: Network, tail: int, head: int) -> Column:
    """The column of the arc from node `tail` to node `head`. The school has no rows."""
    rows = (*([tail - 1] if tail else ()), *([network.stops + head - 1] if head else ()))
    return Column(float(network.cost[tail, head]), rows, (tail, head))


def routes_in(arcs: Sequence[Column]) -> list[Stops]:
    """The routes that whole arcs make. A cycle that misses the school carries no one, and is left out."""
    pairs = sorted(map(stops_of, arcs))
    following = {tail: head for tail, head in pairs if tail}
    routes = []
    for route in ([head] for tail, head in pairs if not tail):
        while stop := following.pop(route[-1], 0):
            route.append(stop)
        routes.append(tuple(route))
    return routes


class ArcPricer:
    """Prices every arc at once, so each round is exhaustive and gives a bound."""

    efforts = 1

    def __init__(self, graph: StopGraph, per_node: int = _NEW_ARCS_PER_NODE) -> None:
        self._graph, self._per_node = graph, per_node
        self.restrict(())

    def restrict(self, decisions: Sequence[Decision]) -> None:
        self._closed = np.diag(self._graph.needed) | avoided(self._graph, decisions)
        self._closed[0, 0] = True

    def price(self, duals: Duals, effort: int, cutoff: float, budget: Budget) -> Priced:
        leaving, reaching = (np.append(0.0, half) for half in np.split(duals.rows, 2))
        arcs = arc_prices(self._graph, duals) - leaving[:, None] - reaching - duals.per_column
        arcs[self._closed] = math.inf
        budget.spend(3e-4 + 2e-9 * arcs.size * (10 + len(duals.cuts)))
        tails, heads = np.nonzero(arcs < cutoff)
        if len(tails) > self._per_node * len(arcs):
            rank = np.minimum(*(arcs.argsort(axis, kind="stable").argsort(axis) for axis in (0, 1)))
            tails, heads = np.nonzero((arcs < cutoff) & (rank < self._per_node))
        column = partial(arc_column, self._graph.network)
        return Priced(list(map(column, tails.tolist(), heads.tolist())), float(arcs.min()))


def _few_underentered(graph: StopGraph, columns: Sequence[Column], values: Floats) -> list[Flow]:
    return underentered(graph, columns, values)[:_MINIMUM_CUTS_AMONG_MANY]


def _on_buses(graph: StopGraph, columns: Sequence[Column], values: Floats) -> list[Split]:
    """Branches on the number of buses, which is the flow into the school."""
    buses, home = float(graph.batch(columns).flow(values)[:, 0].sum()), entering(graph, [0])
    if abs(buses - round(buses)) < 0.02:
        return []
    return [Split((Flow(graph, home, upper=math.floor(buses)), Flow(graph, home, lower=math.ceil(buses))))]


def _on_stops(graph: StopGraph, columns: Sequence[Column], values: Floats) -> list[Split]:
    """Branches on the use of a stop. An unused stop still has an arc, to itself, which `SkipStop` would rule out."""
    used = [
        next(c for c in split.children if isinstance(c, Flow)) for split in on_stops(graph, columns, values)
    ]
    return [Split((cut, Flow(graph, cut.flags, upper=0))) for cut in used]


def _overlong(graph: StopGraph, columns: Sequence[Column], values: Floats) -> list[Flow]:
    """Where a route has too long a ride or too many stops, forbids the shortest end of it that does."""
    network = graph.network
    cuts = []
    for route in routes_in([column for column, value in zip(columns, values, strict=True) if value > 0.99]):
        for end in (route[first:] for first in reversed(range(len(route)))):
            if len(end) > network.most_stops or network.ride(end) > network.longest_ride:
                cuts.append(Flow(graph, arc_flags(graph, pairwise((*end, 0))), upper=len(end) - 1))
                break
    return cuts
