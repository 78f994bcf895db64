"""The model whose columns are routes. It has a row for each stop, and students appear only in its cuts."""

from functools import partial

import numpy as np
from scipy import sparse

from runcut.exact.branching import RyanFoster, mixed, on_count
from runcut.exact.model import ColumnCount, Cut, Model, Rows
from runcut.exact.routes.flow import on_arcs
from runcut.exact.routes.graph import least_costs, most_routes
from runcut.instances.settings import Exact
from runcut.problems.school.model.network import Network
from runcut.problems.school.pricing.branching import on_stops
from runcut.problems.school.pricing.cuts import crowded_triples, seat_cuts, underserved, unseated
from runcut.problems.school.pricing.district import District
from runcut.problems.school.pricing.pricer import RoutePricer, route_column

__all__ = ["route_column", "school_model"]


def school_model(network: Network, settings: Exact) -> Model:
    """`Column.data` is a route's stops in order. Students with no stop in reach are left out."""
    district, count, cost = District(network), network.stops, network.cost
    exclusive = np.ones(count, dtype=bool)
    rows = Rows(np.where(district.needed[1:], 1.0, 0.0), np.ones(count), exclusive, ~exclusive)
    least = least_costs(cost)
    return Model(
        rows=rows,
        pricer=RoutePricer(district, settings),
        least_cost=float(least[0]),
        most_cost=3 * float(cost.max()),
        most_columns=partial(most_routes, least, network.most_buses),
        cost_step=district.cost_step,
        cuts=[
            ColumnCount(lower=district.fewest_buses),
            ColumnCount(upper=network.most_buses),
            *_first_cuts(district),
        ],
        lazy=[partial(unseated, district)],
        separators=[partial(underserved, district), partial(crowded_triples, district)],
        branchers=[
            on_count,
            mixed(
                partial(on_stops, district),
                partial(on_arcs, district, district.symmetric),
                RyanFoster(exclusive),
            ),
        ],
        stabilisation="none",
    )


def _first_cuts(district: District) -> list[Cut]:
    """Seats for all, and a bus for each group that no other group's bus is sure to reach."""
    network = district.network
    cuts: list[Cut] = [*seat_cuts(district, network.sizes > 0)] if network.members else []
    groups = sparse.csr_array(network.groups, dtype=np.int32)
    shared, widths = sparse.coo_array(groups @ groups.T), network.groups.sum(axis=1)
    within = np.bincount(shared.row[shared.data == widths[shared.col]], minlength=len(widths))
    for group in np.flatnonzero((within == 1) & (widths > 1))[: network.stops]:
        cuts.append(seat_cuts(district, np.arange(len(widths)) == group)[1])
    return list(dict.fromkeys(cuts))
