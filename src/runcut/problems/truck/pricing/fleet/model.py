"""The master problem of a mixed fleet, as the exact engine takes it.

Each customer is in exactly one column. Routes are priced on relaxed networks (relaxation.py), and a whole route that
breaks a rule is cut off. So every legal plan is a plan of this model, at no more than its cost.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial

import numpy as np

from runcut.exact.model import Column, Model, Rows
from runcut.exact.routes.flow import on_arcs
from runcut.exact.routes.graph import Graph, nearest_legs
from runcut.problems.truck.model.exact import TruckExact
from runcut.problems.truck.model.fleet import Fleet
from runcut.problems.truck.model.network import Network, Stops
from runcut.problems.truck.pricing.fleet.columns import illegal_routes, on_assignments, on_kind_counts
from runcut.problems.truck.pricing.fleet.pricer import FleetPricer
from runcut.problems.truck.pricing.fleet.relaxation import RouteTest, plain_network
from runcut.problems.truck.pricing.separation import Separation
from runcut.run.cores import SpareCore


def cheapest_arrivals_bound(network: Network, fleet: Fleet) -> float:
    """A quick lower bound: each customer is reached over some arc, or left out at its penalty."""
    least = fleet.penalty[1 : network.customers + 1]
    for kind in fleet.kinds:
        plain, allowed = plain_network(network, fleet, kind)
        np.fill_diagonal(allowed, False)
        least = np.minimum(least, np.where(allowed, plain.cost, np.inf).min(axis=0)[1:])
    return float(least.sum()) * (1 - 1e-12)


def fleet_model(
    network: Network,
    fleet: Fleet,
    settings: TruckExact,
    routes: Iterable[tuple[int, Stops]] = (),
    spare_core: SpareCore | None = None,
    on_routes: Callable[[Sequence[Stops]], None] | None = None,
) -> tuple[Model, list[Column]]:
    """The model, and its first columns: the legal `routes`, each with its kind, and those that leave customers out.

    `on_routes` is as in `truck_model`.
    """
    settings = _for_fleets(settings)
    pricer, count, kinds = (
        FleetPricer(network, fleet, settings, spare_core),
        network.customers,
        len(fleet.kinds),
    )
    graph = Graph(np.min([own.cost for own in pricer.graphs], axis=0))
    limits = [network.trucks, *(kind.count * kind.max_routes for kind in fleet.kinds)]
    is_customer = np.arange(count + len(limits)) < count
    most_columns = min(count, sum(limits[1:]) + len(pricer.left_out))
    dearest = [3 * float(own.cost.max()) for own in pricer.graphs] + [
        column.cost for column in pricer.left_out
    ]
    model = Model(
        rows=Rows(
            is_customer.astype(float), np.r_[np.ones(count), limits], is_customer, np.zeros_like(is_customer)
        ),
        pricer=pricer,
        least_cost=0.0,
        most_cost=max(dearest),
        most_columns=lambda ceiling: most_columns,
        cost_step=network.cost_step,
        lazy=[partial(illegal_routes, graph, cache(RouteTest(network, fleet).is_illegal))],
        separators=[Separation(pricer.graphs[0], pricer.pricers[0], on_routes)],
        reducer=pricer.reduce,
        branchers=[
            partial(on_kind_counts, graph, kinds),
            partial(on_arcs, graph, True),
            partial(on_assignments, graph, kinds),
            partial(on_arcs, graph, False),
        ],
        stabilisation="nearest",
        guess=np.r_[nearest_legs(graph.cost), np.zeros(len(limits))],
    )
    return model, [*(pricer.column(kind, route) for kind, route in routes), *pricer.left_out]


def _for_fleets(settings: TruckExact) -> TruckExact:
    """Turns off what holds for only one kind: every cut but subset rows, and enumeration.

    Enumeration keeps the shortest route for each set of customers, which may here turn out to be illegal.
    """
    cuts = dict.fromkeys(("two_path", "capacity", "strong_degree", "ng_growth"), False)
    labelling = settings.labelling.model_copy(update={"enumeration_labels": 0})
    return settings.model_copy(update={"cuts": settings.cuts.model_copy(update=cuts), "labelling": labelling})
