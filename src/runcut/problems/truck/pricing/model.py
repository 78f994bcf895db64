"""The master problem of truck routing, as the exact engine takes it.

A column is a route, and costs its length. There is a row for each customer, and two rows bound the number of
routes. Under `master: covering` one more row allows no more visits than customers, so that none is served twice.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from runcut.exact.branching import on_count
from runcut.exact.model import Column, ColumnCount, Cut, Model, Rows
from runcut.exact.routes.flow import Flow, on_arcs
from runcut.exact.routes.graph import least_costs, most_routes, nearest_legs, round_trip
from runcut.problems.truck.model.exact import TruckExact
from runcut.problems.truck.model.network import Network, Stops
from runcut.problems.truck.pricing.graph import PricingGraph
from runcut.problems.truck.pricing.pricer import TruckPricer
from runcut.problems.truck.pricing.separation import Separation, late_routes
from runcut.run.cores import SpareCore


def route_column(network: Network, stops: Stops) -> Column:
    """The column of a route."""
    return round_trip(network.cost, stops)


def truck_model(
    network: Network,
    settings: TruckExact,
    relaxed: bool = False,
    spare_core: SpareCore | None = None,
    on_routes: Callable[[Sequence[Stops]], None] | None = None,
) -> Model:
    """`Column.data` is a route's customers in order. A plan keeps the rules as the loose scheduler has them.

    If `relaxed`, routes are priced under simpler rules, and the true ones are cuts. `on_routes` is given the
    routes of the LP's solution before each round of cuts.
    """
    graph, count, cost = PricingGraph(network, settings, relaxed), network.customers, network.cost
    pricer = TruckPricer(graph, spare_core)
    fewest = -(-int(network.demand.sum()) // max(network.capacity, 1))
    cuts: list[Cut] = [ColumnCount(lower=fewest), ColumnCount(upper=network.trucks)]
    covering = settings.master == "covering"
    if covering:
        to_customers = np.broadcast_to(np.arange(count + 1) > 0, cost.shape)
        cuts.append(Flow(graph, to_customers.tobytes(), upper=count))
    exclusive = np.ones(count, dtype=bool)
    least = least_costs(cost)
    return Model(
        rows=Rows(np.ones(count), np.full(count, np.inf if covering else 1.0), exclusive, ~exclusive),
        pricer=pricer,
        least_cost=float(least[0]),
        most_cost=3 * float(cost.max()),
        most_columns=partial(most_routes, least, network.trucks),
        cost_step=network.cost_step,
        cuts=cuts,
        lazy=[partial(late_routes, graph)] if relaxed else [],
        separators=[Separation(graph, pricer, on_routes)],
        reducer=pricer.reduce,
        branchers=[on_count, partial(on_arcs, graph, True), partial(on_arcs, graph, False)],
        stabilisation="nearest",
        is_slow_to_price=lambda: not pricer.has_list,
        guess=nearest_legs(cost),
    )
