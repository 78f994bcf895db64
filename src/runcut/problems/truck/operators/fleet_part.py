"""The parts of a fleet's plan that the exact repairs work on. `Part` in part.py documents their methods."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from runcut.alns.routes import Removed
from runcut.exact.model import Column, Decision, Duals, Model, Priced, Rows
from runcut.exact.routes.graph import round_trip
from runcut.exact.routes.graph import stops_of as stops_of_column
from runcut.problems.truck.construct.router import Router
from runcut.problems.truck.model.exact import TruckExact
from runcut.problems.truck.model.fleet import LATEST, OPEN, TruckType
from runcut.problems.truck.model.network import Network, Stops
from runcut.problems.truck.model.tours import customers_of, kind_of, stops_of, tour_of
from runcut.problems.truck.operators.part import (
    PooledRoutes,
    freed_and_kept,
    nearest_tours,
    pooled_round_trips,
)
from runcut.problems.truck.pricing.model import truck_model
from runcut.run.budget import Budget


class FleetPart:
    """For set partitioning: the tours that pass nearest to the first removed customer, and the declined ones nearby.

    A column is a whole tour at its true cost. There is a row for each customer, one for each kind's trucks that the
    other tours leave, and one for all trucks.
    """

    def __init__(self, router: Router, removed: Removed, most: int) -> None:
        network, tours, centre = router.network, removed.routing.routes, removed.stops[0]
        assert network.fleet
        self.freed, self._kept = freed_and_kept(nearest_tours(network, tours, centre), most)
        self._router, routed, used = router, set[int]().union(*tours), Counter(map(kind_of, self._kept))
        self._declined = [
            node for node in router.near(centre) if node in router.optional and node not in routed
        ]
        nodes = sorted(chain(self._declined, *map(customers_of, self.freed)))
        self._rows, self.customers = {node: row for row, node in enumerate(nodes)}, len(nodes)
        self._spare = [kind.count - used[number] for number, kind in enumerate(network.fleet.kinds)]
        self._allowed = frozenset((*nodes, *range(1 - len(self._spare), 1)))

    def model(self, settings: TruckExact) -> Model:
        upper = np.r_[np.ones(self.customers), self._spare, self._router.network.trucks - len(self._kept)]
        is_customer = np.arange(len(upper)) < self.customers
        return Model(
            rows=Rows(is_customer.astype(np.float64), upper, is_customer, np.zeros_like(is_customer)),
            pricer=_NoPricer(),
            least_cost=0,
            most_cost=3 * max(column.cost for column in self.start()),
            most_columns=lambda cost: self.customers,
        )

    def start(self) -> list[Column]:
        return [*self.columns(self.freed), *map(self._decline, self._declined)]

    def declines(self) -> list[Column]:
        return [self._decline(node) for node in self._rows if node in self._router.optional]

    def columns(self, routes: Iterable[Stops]) -> list[Column]:
        return [Column(self._router.cost(tour), self._rows_of(tour), tour) for tour in routes]

    def known(self, routes: Iterable[Stops], most: int) -> PooledRoutes:
        tours = list(islice(filter(self._allowed.issuperset, routes), most))
        rows = list(map(self._rows_of, tours))
        starts = np.cumsum([0, *map(len, rows[:-1])])
        costs = np.array(list(map(self._router.cost, tours)))
        return PooledRoutes(tours, np.fromiter(chain.from_iterable(rows), np.intp), starts, costs)

    def routes(self, columns: Iterable[Column]) -> list[Stops]:
        return [*self._kept, *(column.data for column in columns if isinstance(column.data, tuple))]

    def _rows_of(self, tour: Stops) -> tuple[int, ...]:
        trucks = self.customers + kind_of(tour), self.customers + len(self._spare)
        return (*map(self._rows.__getitem__, customers_of(tour)), *trucks)

    def _decline(self, node: int) -> Column:
        return Column(self._router.optional[node], (self._rows[node],))


class _NoPricer:
    """Set partitioning takes all its columns from the pool."""

    efforts = 1

    def restrict(self, decisions: Sequence[Decision]) -> None:
        """It has no columns to restrict."""

    def price(self, duals: Duals, effort: int, cutoff: float, budget: Budget) -> Priced:
        return Priced(())


class KindPart:
    """For pricing: the nearest single routes of one kind of truck, as a plain problem from that kind's depot.

    That problem has the first capacity, the span of each customer's windows, the driver's hours, and the cost of
    distance and of work. So a plan of it may break other limits, or cost more; the caller tests that.
    """

    def __init__(self, whole: Network, removed: Removed, most: int) -> None:
        assert whole.fleet
        tours = removed.routing.routes
        ranking = [tour for tour in nearest_tours(whole, tours, removed.stops[0]) if 0 not in tour]
        self._kind = kind_of(ranking[0]) if ranking else 0
        self.freed, _ = freed_and_kept((tour for tour in ranking if kind_of(tour) == self._kind), most)
        self._kept = [tour for tour in tours if tour not in self.freed]
        self._nodes = [0, *sorted(chain(*map(customers_of, self.freed)))]
        self._numbers = {node: number for number, node in enumerate(self._nodes)}
        self.customers = len(self._nodes) - 1
        kind = whole.fleet.kinds[self._kind]
        spare = kind.count - sum(kind_of(tour) == self._kind for tour in self._kept)
        trucks = min(spare, whole.trucks - len(self._kept), self.customers)
        self._network = _as_plain(whole, kind, self._nodes[1:], trucks)

    def model(self, settings: TruckExact) -> Model:
        return truck_model(self._network, settings)

    def start(self) -> list[Column]:
        return self.columns(self.freed)

    def declines(self) -> list[Column]:
        return []

    def columns(self, routes: Iterable[Stops]) -> list[Column]:
        cost = self._network.cost
        return [round_trip(cost, [self._numbers[stop] for stop in stops_of(tour)]) for tour in routes]

    def known(self, routes: Iterable[Stops], most: int) -> PooledRoutes:
        allowed = frozenset((*self._nodes[1:], *((-self._kind,) if self._kind else ())))
        inside = (tour for tour in filter(allowed.issuperset, routes) if kind_of(tour) == self._kind)
        tours = list(islice(inside, most))
        return pooled_round_trips(tours, list(map(stops_of, tours)), self._network.cost, self._nodes)

    def routes(self, columns: Iterable[Column]) -> list[Stops]:
        routes = ([self._nodes[stop] for stop in stops_of_column(column)] for column in columns)
        return [*self._kept, *(tour_of(self._kind, [route]) for route in routes)]


def _as_plain(whole: Network, kind: TruckType, customers: list[int], trucks: int) -> Network:
    """Node 0 is the kind's depot when a route leaves it, and its end when a route comes to it."""
    assert whole.fleet
    starts = [kind.depot, *customers]
    ends = [kind.depot if kind.end_depot == OPEN else kind.end_depot, *customers]
    time, distance = whole.time[np.ix_(starts, ends)], whole.cost[np.ix_(starts, ends)]
    opens, closes, service = whole.opens[starts], whole.closes[ends], whole.service[starts]
    if kind.end_depot == OPEN:
        time[:, 0], distance[:, 0], closes[0] = 0, 0, kind.closes
    loading = int(whole.fleet.loading[kind.depot])
    opens[0], closes[0] = min(max(opens[0], kind.opens) + loading, LATEST), min(closes[0], kind.closes)
    cost = kind.distance_cost * distance + kind.time_cost * (np.where(time < LATEST, time, 0) + service)
    cost[0] += kind.fixed_cost + kind.time_cost * loading
    np.fill_diagonal(cost, 0)
    np.fill_diagonal(time, 0)
    return replace(
        whole,
        time=time,
        cost=cost,
        opens=opens,
        closes=closes,
        service=service,
        demand=whole.demand[starts],
        capacity=kind.capacity[0],
        trucks=trucks,
        hours=kind.hours,
        cost_step=0.0,
        loading=loading,
        driver_since=kind.driver_since,
        fleet=None,
    )
