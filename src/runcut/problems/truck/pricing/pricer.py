"""Finds routes of negative reduced cost, and rules out those that no better plan can have."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from runcut.exact.model import Column, Decision, Duals, Flags, Floats, Priced, Reduction
from runcut.exact.routes.flow import arc_prices, avoided
from runcut.exact.routes.graph import round_trip, stops_of
from runcut.problems.truck.native._native import RouteList
from runcut.problems.truck.pricing.cuts import StrongDegree, SubsetRow
from runcut.problems.truck.pricing.territory import Territory
from runcut.run.budget import Budget
from runcut.run.cores import SpareCore

_WORK_PER_STEP = 1e-8
_NEW_ROUTES = 150
_NARROWER = 0.85  # How far the gap must close before arcs are fixed again,
_NARROWER_FOR_A_LIST = 0.65  # and before enumeration is tried again.
_LISTING_SHARE, _WORK_PER_LISTED, _FEW_LISTED = 0.3, 4e-6, 30_000  # It may take a share of the work so far.

T = TypeVar("T")
Toll = tuple[Sequence[int], NDArray[np.uint8], float, bool]


class _Stage(NamedTuple):
    by_driver: bool = True  # Labels are compared by cost, time and load, and also by their drivers' states,
    by_memory: bool = True  # and by the neighbours and cuts that they remember.
    per_bucket: int = 0  # 0 for all.
    good_arcs: int = 0  # 0 for all.
    discrepancies: int = 0

    @property
    def is_thorough(self) -> bool:
        return self.by_memory and not self.per_bucket


def _stages(territory: Territory) -> list[_Stage]:
    labelling, few = territory.settings.labelling, territory.settings.quick_labels
    nearby = _Stage(False, False, good_arcs=labelling.good_arcs, discrepancies=labelling.discrepancies)
    capped = [_Stage(per_bucket=few), _Stage(per_bucket=8 * few)]
    if not territory.network.hours.in_force:
        return [nearby, _Stage(False, False), *capped, _Stage()]
    # Most labels differ only in their drivers, and most routes are found without those.
    return [nearby, _Stage(by_driver=False), *([] if territory.is_plain else capped), _Stage()]


@dataclass(frozen=True, eq=False)
class Shortlist(Reduction):
    """The arcs, or even the routes, that are left."""

    below: float
    too_many_below: float  # Enumeration gave up at this reduced cost.
    arcs: Flags
    routes: RouteList | None

    def allows(self, column: Column) -> bool:
        if self.routes is not None:
            return self.routes.may_hold(stops_of(column))
        return all(map(self.arcs.item, pairwise((0, *stops_of(column), 0))))


class TruckPricer:
    """Limited discrepancy search, heuristic dominance, few labels, and then all; or a look at each listed route."""

    def __init__(self, territory: Territory, spare_core: SpareCore | None = None) -> None:
        self._territory, self._settings = territory, territory.settings
        self._spare_core = spare_core or SpareCore()
        self._stages = _stages(territory)
        self._weighs_load = False  # Until it is seen to matter: without it, more labels are dominated.
        self._full = False  # Whether the last routes left no room, so that heuristics should weigh it too.
        self.labels = 0  # Of the last exhaustive search.
        self.tolls_by_node = np.zeros(territory.nodes)  # Of the last duals.
        self.restrict(())

    @property
    def efforts(self) -> int:
        return len(self._stages)

    @property
    def has_list(self) -> bool:
        return self._shortlist.routes is not None

    def restrict(self, decisions: Sequence[Decision]) -> None:
        everything = Shortlist(math.inf, math.inf, self._territory.open, None)
        self._shortlist = next((d for d in decisions if isinstance(d, Shortlist)), everything)
        self._closed = ~self._shortlist.arcs | avoided(self._territory, decisions)

    def price(self, duals: Duals, effort: int, cutoff: float, budget: Budget) -> Priced:
        kernel, (arcs, tolls) = self._territory.kernel, self._prices(duals)
        wanted = cutoff, _NEW_ROUTES, self._settings.new_columns_per_row
        if self._shortlist.routes is not None:
            found = kernel.price_listed(self._shortlist.routes, arcs, tolls, wanted)
        else:
            stage = self._stages[effort]
            found = self._label(
                kernel.price,
                budget,
                arcs,
                tolls=tolls,
                stage=stage,
                direction=self._settings.labelling.direction,
                wanted=wanted,
                weighs_load=self._weighs_load if stage.is_thorough else effort > 0 and self._full,
            )
        routes, least, overloaded, labels, steps = found
        if self.has_list or effort == self.efforts - 1:
            self.labels = labels
        budget.spend(3e-4 + steps * _WORK_PER_STEP)
        if overloaded and not self._weighs_load:
            self._weighs_load = True
            return self.price(duals, effort, cutoff, budget)
        if routes:
            network = self._territory.network
            heaviest = max(int(network.demand[route].sum()) for route in routes[:10])
            self._full = heaviest + float(network.demand.mean()) > network.capacity
        return Priced([round_trip(self._territory.cost, route) for route in routes], least)

    def reduce(self, duals: Duals, below: float, budget: Budget) -> Shortlist | None:
        """Arc fixing by reduced cost, and route enumeration."""
        kernel, last, labelling = self._territory.kernel, self._shortlist, self._settings.labelling
        if not labelling.arc_fixing or below <= 0 or below > _NARROWER * last.below:
            return None
        arcs, tolls = self._prices(duals)
        if last.routes is not None:
            budget.spend(20 * len(last.routes) * _WORK_PER_STEP)
            return Shortlist(below, 0, last.arcs, kernel.shorten(last.routes, arcs, tolls, below))
        listing = below <= _NARROWER_FOR_A_LIST * last.too_many_below
        affordable = max(_FEW_LISTED, int(_LISTING_SHARE * budget.work / _WORK_PER_LISTED))
        most = min(labelling.enumeration_labels, affordable) if listing else 0
        used, routes, steps = self._label(
            kernel.reduce,
            budget,
            arcs,
            tolls=tolls,
            below=below,
            most_listed=most,
            weighs_load=self._weighs_load,
        )
        budget.spend(steps * _WORK_PER_STEP)
        left = last.arcs & np.array(used, dtype=bool).reshape(arcs.shape)
        return Shortlist(below, below if listing else last.too_many_below, left, routes)

    def _label(self, search: Callable[..., T], budget: Budget, arcs: Floats, **arguments: Any) -> T:
        with self._spare_core.borrowed() as two_cores:
            return search(
                arcs,
                neighbours=self._territory.neighbours,
                max_labels=self._settings.max_labels // 2,  # These labels are twice the size of a duty's.
                max_work=budget.work_left / _WORK_PER_STEP,
                two_cores=two_cores,
                seconds=budget.remaining,
                stop=budget.flag,
                **arguments,
            )

    def _prices(self, duals: Duals) -> tuple[Floats, list[Toll]]:
        """Half of a customer's dual goes on each of its arcs, so that arcs rank alike in both directions."""
        territory, earned = self._territory, np.append(duals.per_column, duals.rows)
        tolls: list[Toll] = []
        for cut, dual in duals.cuts:
            if isinstance(cut, SubsetRow):
                tolls.append((cut.members, cut.remembered, -dual, False))
            elif isinstance(cut, StrongDegree):
                earned[cut.customer] += dual
                tolls.append(((cut.customer,), np.ones(territory.nodes, dtype=np.uint8), dual, True))
        self.tolls_by_node = np.sum([np.zeros(territory.nodes), *(toll[1] > 0 for toll in tolls)], axis=0)
        arcs = arc_prices(territory, duals) - earned / 2 - earned[:, None] / 2
        arcs[self._closed] = math.inf
        return arcs, tolls
