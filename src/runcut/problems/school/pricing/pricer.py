"""Finds routes of negative reduced cost."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from runcut.exact.branching import Pairing
from runcut.exact.model import Column, Decision, Duals, Priced
from runcut.exact.routes.flow import arc_prices, avoided
from runcut.exact.routes.graph import round_trip
from runcut.instances.settings import Exact
from runcut.problems.school.model.network import Network
from runcut.problems.school.native._native import MOST_PRICED_STOPS
from runcut.problems.school.pricing.branching import Skip
from runcut.problems.school.pricing.cuts import Seats, Triple
from runcut.problems.school.pricing.district import District
from runcut.run.budget import Budget

_WORK_PER_STEP = 5e-9
_NEW_ROUTES_PER_STOP = 15
_NEIGHBOURS = 6


class _Stage(NamedTuple):
    descend: bool = False
    neighbours: int = 0  # 0 for all.
    labels_per_node: int = 0  # 0 for all.


def route_column(network: Network, stops: Sequence[int]) -> Column:
    return round_trip(network.cost, stops)


class RoutePricer:
    """Local search, then labelling among nearest neighbours, over all arcs with few labels, and in full.

    If full labelling runs out of time, work or labels, the bound is that of its completion bounds, or of the
    last relaxation that it finished.
    """

    def __init__(self, district: District, settings: Exact) -> None:
        self._district, self._settings = district, settings
        few = max(1, settings.quick_labels // 4)
        self._stages = [_Stage(descend=True)]
        if district.network.stops <= MOST_PRICED_STOPS:
            self._stages += [
                _Stage(neighbours=_NEIGHBOURS, labels_per_node=few),
                _Stage(labels_per_node=few),
                _Stage(),
            ]
        self.restrict(())

    @property
    def efforts(self) -> int:
        return len(self._stages)

    def restrict(self, decisions: Sequence[Decision]) -> None:
        self._closed = np.eye(self._district.nodes, dtype=bool) | avoided(self._district, decisions)
        self._pairings = [(d.one + 1, d.other + 1, d.together) for d in decisions if isinstance(d, Pairing)]
        for decision in decisions:
            if isinstance(decision, Skip):
                self._closed[:, decision.stop] = True

    def price(self, duals: Duals, effort: int, cutoff: float, budget: Budget) -> Priced:
        district, settings, stage = self._district, self._settings, self._stages[effort]
        arcs = arc_prices(district, duals) - np.append(duals.per_column, duals.rows)
        arcs[self._closed] = math.inf
        routes, bound, steps = district.kernel.price(
            arcs,
            seats=[(c.members, c.seats, dual / c.seats) for c, dual in duals.cuts if isinstance(c, Seats)],
            tolls=[(cut.stops, -dual) for cut, dual in duals.cuts if isinstance(cut, Triple)],
            pairings=self._pairings,
            cutoff=cutoff,
            descend=stage.descend,
            neighbours=stage.neighbours,
            labels_per_node=stage.labels_per_node,
            max_labels=settings.max_labels // 10,  # These labels carry what they earned from each cut.
            max_work=budget.work_left / _WORK_PER_STEP,
            per_stop=min(settings.new_columns_per_row, _NEW_ROUTES_PER_STOP),
            seconds=budget.remaining,
            stop=budget.flag,
        )
        budget.spend(3e-4 + steps * _WORK_PER_STEP)
        columns = [route_column(district.network, route) for route in routes]
        return Priced(columns, bound if bound > -math.inf else None)
