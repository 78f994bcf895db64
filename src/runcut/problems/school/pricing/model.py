"""The model whose columns are routes: set packing, with a row for each stop.

Students are in no column. That they fit the routes is required by seat cuts, which are added as they are broken.
"""

from functools import partial

import numpy as np
from scipy import sparse

from runcut.exact.branching import RyanFoster, mixed, on_count
from runcut.exact.model import ColumnCount, Cut, Model, Rows
from runcut.exact.routes.flow import on_arcs
from runcut.exact.routes.graph import least_costs, most_routes
from runcut.instances.config.settings import Exact
from runcut.problems.school.model.network import Network
from runcut.problems.school.pricing.branching import on_stops
from runcut.problems.school.pricing.cuts import crowded_triples, seat_cuts, underserved, unseated
from runcut.problems.school.pricing.graph import StopGraph
from runcut.problems.school.pricing.pricer import RoutePricer, route_column

__all__ = ["route_column", "school_model"]


def school_model(network: Network, settings: Exact) -> Model:
    """`Column.data` is a route's stops in order. Students with no stop in reach are left out."""
    graph, count, cost = StopGraph(network), network.stops, network.cost
    exclusive = np.ones(count, dtype=bool)
    rows = Rows(np.where(graph.needed[1:], 1.0, 0.0), np.ones(count), exclusive, ~exclusive)
    least = least_costs(cost)
    return Model(
        rows=rows,
        pricer=RoutePricer(graph, settings),
        least_cost=float(least[0]),
        most_cost=3 * float(cost.max()),
        most_columns=partial(most_routes, least, network.most_buses),
        cost_step=graph.cost_step,
        cuts=[
            ColumnCount(lower=graph.fewest_buses),
            ColumnCount(upper=network.most_buses),
            *_first_cuts(graph),
        ],
        lazy=[partial(unseated, graph)],
        separators=[partial(underserved, graph), partial(crowded_triples, graph)],
        branchers=[
            on_count,
            mixed(
                partial(on_stops, graph),
                partial(on_arcs, graph, graph.symmetric),
                RyanFoster(exclusive),
            ),
        ],
        stabilisation="none",
    )


def _first_cuts(graph: StopGraph) -> list[Cut]:
    """The seat cuts to start with: those for all the students, and one for each of some single groups.

    Such a group has several stops, and no other group's reach lies within its own, so nothing else yet forces a route
    to come near it. There are at most as many of these cuts as stops.
    """
    network = graph.network
    cuts: list[Cut] = [*seat_cuts(graph, network.sizes > 0)] if network.members else []
    groups = sparse.csr_array(network.groups, dtype=np.int32)
    shared, widths = sparse.coo_array(groups @ groups.T), network.groups.sum(axis=1)
    within = np.bincount(shared.row[shared.data == widths[shared.col]], minlength=len(widths))
    for group in np.flatnonzero((within == 1) & (widths > 1))[: network.stops]:
        cuts.append(seat_cuts(graph, np.arange(len(widths)) == group)[1])
    return list(dict.fromkeys(cuts))
