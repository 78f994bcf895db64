"""The pricer of a mixed fleet: runs a plain pricer for each kind of truck, and prices leaving customers out.

It reports a least reduced cost only if every kind's pricer does.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from runcut.exact.model import Column, Decision, Duals, Priced, Reduction
from runcut.exact.routes.graph import stops_of
from runcut.problems.truck.model.exact import TruckExact
from runcut.problems.truck.model.fleet import Fleet
from runcut.problems.truck.model.network import Network, Stops
from runcut.problems.truck.pricing.fleet.columns import (
    LEFT_OUT,
    KindFlow,
    kind_of,
    left_out_column,
    route_column,
)
from runcut.problems.truck.pricing.fleet.relaxation import plain_network
from runcut.problems.truck.pricing.graph import PricingGraph
from runcut.problems.truck.pricing.pricer import Remaining, TruckPricer
from runcut.run.budget import Budget
from runcut.run.cores import SpareCore


@dataclass(frozen=True, eq=False)
class RemainingByKind(Reduction):
    """What arc fixing has left for each kind; None where it has not been tried."""

    kinds: tuple[Remaining | None, ...]

    def allows(self, column: Column) -> bool:
        remaining = None if kind_of(column) == LEFT_OUT else self.kinds[kind_of(column)]
        return remaining is None or remaining.allows(column)


class FleetPricer:
    """The exact engine's `Pricer` for a `network` with a `fleet`. The `settings` must not allow enumeration.

    Attributes:
        graphs: By kind, its relaxed network as it is priced.
        pricers: By kind.
    """

    def __init__(
        self, network: Network, fleet: Fleet, settings: TruckExact, spare_core: SpareCore | None
    ) -> None:
        self._fleet, self._customers = fleet, network.customers
        self.graphs: list[PricingGraph] = []
        for kind in fleet.kinds:
            plain, allowed = plain_network(network, fleet, kind)
            self.graphs.append(PricingGraph(plain, settings, relaxed=True))
            self.graphs[-1].open &= allowed
        self.pricers = [TruckPricer(graph, spare_core) for graph in self.graphs]
        optional = np.flatnonzero(np.isfinite(fleet.penalty[1 : network.customers + 1])) + 1
        self.left_out = [left_out_column(node, float(fleet.penalty[node])) for node in optional.tolist()]
        self.restrict(())

    @property
    def efforts(self) -> int:
        return self.pricers[0].efforts  # All kinds have the same rules on hours, and so the same stages.

    def column(self, kind: int, route: Stops) -> Column:
        """The column of a route, at its relaxed cost."""
        return route_column(self.graphs[kind].cost, kind, self._fleet.kinds[kind].max_routes, route)

    def restrict(self, decisions: Sequence[Decision]) -> None:
        everything = RemainingByKind((None,) * len(self.pricers))
        self._remaining = next((d for d in decisions if isinstance(d, RemainingByKind)), everything)
        for pricer, remaining in zip(self.pricers, self._remaining.kinds, strict=True):
            pricer.restrict([*decisions, remaining] if remaining else decisions)

    def price(self, duals: Duals, effort: int, cutoff: float, budget: Budget) -> Priced:
        # A column that leaves a customer out is in no cut but those on the number of columns.
        costs = [
            duals.cost_weight * column.cost - duals.rows.item(column.rows[0]) - duals.per_column
            for column in self.left_out
        ]
        columns = [column for column, cost in zip(self.left_out, costs, strict=True) if cost < cutoff]
        least: float | None = min([cutoff, *costs])
        for kind, pricer in enumerate(self.pricers):
            priced = pricer.price(self._duals_for(kind, duals), effort, cutoff, budget)
            columns += [self.column(kind, stops_of(column)) for column in priced.columns]
            own = priced.least_reduced_cost
            least = None if least is None or own is None else min(least, own)
        return Priced(columns, least)

    def reduce(self, duals: Duals, below: float, budget: Budget) -> RemainingByKind | None:
        """Arc fixing by reduced cost, for each kind."""
        found = [
            pricer.reduce(self._duals_for(kind, duals), below, budget)
            for kind, pricer in enumerate(self.pricers)
        ]
        pairs = zip(found, self._remaining.kinds, strict=True)
        return RemainingByKind(tuple(new or old for new, old in pairs)) if any(found) else None

    def _duals_for(self, kind: int, duals: Duals) -> Duals:
        """As a plain pricer takes them: the rows that count trucks and routes pay for each column of the kind."""
        customers, counts = np.split(duals.rows, [self._customers])
        per_column = duals.per_column + counts[0] / self._fleet.kinds[kind].max_routes + counts[1 + kind]
        cuts = [(cut, dual) for cut, dual in duals.cuts if not isinstance(cut, KindFlow) or cut.kind == kind]
        return Duals(customers, float(per_column), cuts, duals.cost_weight)
