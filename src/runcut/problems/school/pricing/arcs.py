"""The model whose columns are single arcs.

Its LP is weaker than that of routes, but takes no labelling: it bounds any problem quickly, and its tree is
the faster where a few long routes make the plan.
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
from runcut.problems.school.pricing.district import District
from runcut.run.budget import Budget

_NEW_ARCS_PER_NODE = 4


def arc_model(network: Network) -> Model:
    """Each stop has a row for leaving it and one for reaching it. An unused stop leads to itself."""
    district, count = District(network, round_trips=False), network.stops
    exclusive = np.ones(2 * count, dtype=bool)
    home = entering(district, [0])
    return Model(
        rows=Rows(np.ones(2 * count), np.ones(2 * count), exclusive, ~exclusive),
        pricer=ArcPricer(district),
        least_cost=0.0,
        most_cost=float(network.cost.max()),
        most_columns=lambda ceiling: count + network.most_buses,
        cost_step=district.cost_step,
        cuts=[
            Flow(district, home, lower=district.fewest_buses),
            Flow(district, home, upper=network.most_buses),
        ],
        lazy=[partial(underentered, district), partial(_overlong, district)],
        branchers=[
            partial(_on_buses, district),
            mixed(partial(_on_stops, district), partial(on_arcs, district, district.symmetric)),
            partial(on_arcs, district, False),
        ],
    )


def arc_column(network: Network, tail: int, head: int) -> Column:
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
    efforts = 1

    def __init__(self, district: District) -> None:
        self._district = district
        self.restrict(())

    def restrict(self, decisions: Sequence[Decision]) -> None:
        self._closed = np.diag(self._district.needed) | avoided(self._district, decisions)
        self._closed[0, 0] = True

    def price(self, duals: Duals, effort: int, cutoff: float, budget: Budget) -> Priced:
        leaving, reaching = (np.append(0.0, half) for half in np.split(duals.rows, 2))
        arcs = arc_prices(self._district, duals) - leaving[:, None] - reaching - duals.per_column
        arcs[self._closed] = math.inf
        budget.spend(3e-4 + 2e-9 * arcs.size * (10 + len(duals.cuts)))
        tails, heads = np.nonzero(arcs < cutoff)
        if len(tails) > _NEW_ARCS_PER_NODE * len(arcs):
            rank = np.minimum(*(arcs.argsort(axis, kind="stable").argsort(axis) for axis in (0, 1)))
            tails, heads = np.nonzero((arcs < cutoff) & (rank < _NEW_ARCS_PER_NODE))
        column = partial(arc_column, self._district.network)
        return Priced(list(map(column, tails.tolist(), heads.tolist())), float(arcs.min()))


def _on_buses(district: District, columns: Sequence[Column], values: Floats) -> list[Split]:
    buses, home = float(district.batch(columns).flow(values)[:, 0].sum()), entering(district, [0])
    if abs(buses - round(buses)) < 0.02:
        return []
    return [
        Split((Flow(district, home, upper=math.floor(buses)), Flow(district, home, lower=math.ceil(buses))))
    ]


def _on_stops(district: District, columns: Sequence[Column], values: Floats) -> list[Split]:
    """Here an unused stop still has an arc, to itself, so `Skip` would rule out too much."""
    used = [
        next(c for c in split.children if isinstance(c, Flow))
        for split in on_stops(district, columns, values)
    ]
    return [Split((cut, Flow(district, cut.flags, upper=0))) for cut in used]


def _overlong(district: District, columns: Sequence[Column], values: Floats) -> list[Flow]:
    """Where a route has too long a ride or too many stops, forbids the shortest end of it that does."""
    network = district.network
    cuts = []
    for route in routes_in([column for column, value in zip(columns, values, strict=True) if value > 0.99]):
        for end in (route[first:] for first in reversed(range(len(route)))):
            if len(end) > network.most_stops or network.ride(end) > network.longest_ride:
                cuts.append(Flow(district, arc_flags(district, pairwise((*end, 0))), upper=len(end) - 1))
                break
    return cuts
