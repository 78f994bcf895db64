"""Finds routes of negative reduced cost, by passing the master's duals and the node's branches to the C++ kernel."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from runcut.exact.branching import Pairing
from runcut.exact.model import Column, Decision, Duals, Priced
from runcut.exact.routes.flow import arc_prices, avoided
from runcut.exact.routes.graph import round_trip
from runcut.instances.config.settings import Exact
from runcut.problems.school.model.network import Network
from runcut.problems.school.native._native import MOST_PRICED_STOPS
from runcut.problems.school.pricing.branching import SkipStop
from runcut.problems.school.pricing.cuts import SeatCut, TripleCut
from runcut.problems.school.pricing.graph import StopGraph
from runcut.run.budget import Budget

_WORK_PER_STEP = 5e-9  # Turns the kernel's count of steps into a budget's units of work.
# The most new routes through one stop in a round. More would take fewer rounds, but make each LP slower.
_NEW_ROUTES_PER_STOP = 15
_NEIGHBOURS = 6  # The quickest labelling goes from a stop only to this many of its nearest.


class _Effort(NamedTuple):
    """How hard one round searches. With the defaults it is exhaustive."""

    descend: bool = False
    neighbours: int = 0  # 0 for all.
    labels_per_node: int = 0  # 0 for all.


def route_column(network: Network, stops: Sequence[int]) -> Column:
    """The column of the route through these `stops`, in order."""
    return round_trip(network.cost, stops)


class RoutePricer:
    """Local search, then labelling among nearest neighbours, over all arcs with few labels, and in full.

    If full labelling runs out of time, work or labels, the bound is that of its completion bounds, or of the
    last relaxation that it finished.
    """

    def __init__(self, graph: StopGraph, settings: Exact) -> None:
        self._graph, self._settings = graph, settings
        few = max(1, settings.quick_labels // 4)
        self._efforts = [_Effort(descend=True)]
        if graph.network.stops <= MOST_PRICED_STOPS:
            self._efforts += [
                _Effort(neighbours=_NEIGHBOURS, labels_per_node=few),
                _Effort(labels_per_node=few),
                _Effort(),
            ]
        self.restrict(())

    @property
    def efforts(self) -> int:
        return len(self._efforts)

    def restrict(self, decisions: Sequence[Decision]) -> None:
        self._closed = np.eye(self._graph.nodes, dtype=bool) | avoided(self._graph, decisions)
        self._pairings = [(d.one + 1, d.other + 1, d.together) for d in decisions if isinstance(d, Pairing)]
        for decision in decisions:
            if isinstance(decision, SkipStop):
                self._closed[:, decision.stop] = True

    def price(self, duals: Duals, effort: int, cutoff: float, budget: Budget) -> Priced:
        graph, settings, chosen = self._graph, self._settings, self._efforts[effort]
        arcs = arc_prices(graph, duals) - np.append(duals.per_column, duals.rows)
        arcs[self._closed] = math.inf
        routes, bound, steps = graph.kernel.price(
            arcs,
            seats=[(c.members, c.seats, dual / c.seats) for c, dual in duals.cuts if isinstance(c, SeatCut)],
            penalties=[(cut.stops, -dual) for cut, dual in duals.cuts if isinstance(cut, TripleCut)],
            pairings=self._pairings,
            cutoff=cutoff,
            descend=chosen.descend,
            neighbours=chosen.neighbours,
            labels_per_node=chosen.labels_per_node,
            max_labels=settings.max_labels // 10,  # These labels carry what they earned from each cut.
            max_work=budget.work_left / _WORK_PER_STEP,
            per_stop=min(settings.new_columns_per_row, _NEW_ROUTES_PER_STOP),
            seconds=budget.remaining,
            stop=budget.flag,
        )
        budget.spend(3e-4 + steps * _WORK_PER_STEP)
        columns = [route_column(graph.network, route) for route in routes]
        return Priced(columns, bound if bound > -math.inf else None)
