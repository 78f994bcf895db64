"""The pricer of truck routes: turns duals into reduced costs, and calls the pricing kernel (native/pricing).

It finds routes of negative reduced cost, by stages of rising effort, and rules out the arcs and routes that no
better plan can have. Only the last stage, or a look at every enumerated route, reports a bound.
"""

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
from runcut.problems.truck.pricing.graph import PricingGraph
from runcut.run.budget import Budget
from runcut.run.cores import SpareCore

# Estimates that turn a call and the kernel's steps into a budget's units of work, which are about a second.
_WORK_PER_CALL, _WORK_PER_STEP = 3e-4, 1e-8
_NEW_ROUTES = 150  # In a round. More save rounds, but slow the LP.
_FEW_ROUTES = 30  # Once the first stage finds fewer, a search near a sketch finds more in the same time.
# Arc fixing and enumeration each cost an exhaustive search or more. So they are tried again only once the gap
# has shrunk to these shares of what it was at the last try.
_NARROWER, _NARROWER_FOR_A_LIST = 0.85, 0.65
# Enumeration may fail, so it gets only a share of the work so far, at this work for a label; but always a few labels.
_LISTING_SHARE, _WORK_PER_LISTED, _FEW_LISTED = 0.3, 4e-6, 30_000
# On a few of Goel's files of 100 customers, enumeration always failed at a gap above a customer's mean dual. So it
# is not tried at such a gap, unless an exhaustive search takes only a few labels.
_WIDE_GAP, _FEW_LABELS = 1.0, 10_000
# The margins of the two searches near a sketch, in mean duals. On those files, wider ones found few more routes.
_MARGINS = 0.25, 0.35
_WORTH_SKETCHING = 0.35  # The second's most work, as a share of an exhaustive search's.

T = TypeVar("T")
Penalty = tuple[Sequence[int], NDArray[np.uint8], float, bool]  # As `_Penalty` in native/_native.pyi.


class _Stage(NamedTuple):
    """The heuristics of one search; the defaults use none. See `Effort` in native/pricing/context.hpp."""

    by_driver: bool = True  # Labels are compared by cost, time and load, and also by their drivers' states,
    by_memory: bool = True  # and by the neighbours and cuts that they remember.
    per_bucket: int = 0  # 0 for all.
    good_arcs: int = 0  # 0 for all.
    discrepancies: int = 0
    margin: float | None = None  # For a search near a sketch, as a share of a customer's mean dual.

    @property
    def is_thorough(self) -> bool:
        return self.by_memory and not self.per_bucket


def _stages(graph: PricingGraph) -> list[_Stage]:
    labelling, few = graph.settings.labelling, graph.settings.quick_labels
    nearby = _Stage(False, False, good_arcs=labelling.good_arcs, discrepancies=labelling.discrepancies)
    capped = [_Stage(per_bucket=few), _Stage(per_bucket=8 * few)]
    if not graph.network.hours.in_force:
        return [nearby, _Stage(False, False), *capped, _Stage()]
    # Most labels differ only in their drivers, and a sketch shows where those are worth telling apart.
    near_sketch = [
        _Stage(per_bucket=few, good_arcs=labelling.good_arcs + 1, margin=_MARGINS[0]),
        _Stage(per_bucket=8 * few, good_arcs=3 * labelling.good_arcs, margin=_MARGINS[1]),
    ]
    return [nearby, *near_sketch, *([] if graph.is_plain else capped), _Stage()]


@dataclass(frozen=True, eq=False)
class Remaining(Reduction):
    """The arcs, or even the routes, that are left at a node of the tree after arc fixing and enumeration."""

    below: float  # The gap that it was made for: routes of at least this reduced cost were ruled out.
    too_many_below: float  # Enumeration gave up at this reduced cost.
    arcs: Flags
    routes: RouteList | None

    def allows(self, column: Column) -> bool:
        if self.routes is not None:
            return self.routes.may_hold(stops_of(column))
        return all(map(self.arcs.item, pairwise((0, *stops_of(column), 0))))


class TruckPricer:
    """The exact engine's `Pricer` for truck routes. With a `spare_core`, it labels both directions at once."""

    def __init__(self, graph: PricingGraph, spare_core: SpareCore | None = None) -> None:
        self._graph, self._settings = graph, graph.settings
        self._spare_core = spare_core or SpareCore()
        self._stages = _stages(graph)
        self._weighs_load = False  # Until it is seen to matter: without it, more labels are dominated.
        self._full = False  # Whether the last routes left no room, so that heuristics should weigh it too.
        self.labels = 0  # Of the last exhaustive search.
        self._skips_first_stage = False  # For good, once it has found few routes.
        self._steps = [0] * len(self._stages)  # Of the last search at each stage.
        self.penalties_by_node = np.zeros(graph.nodes)  # Of the last duals.
        self.restrict(())

    @property
    def efforts(self) -> int:
        return len(self._stages)

    @property
    def has_list(self) -> bool:
        """Whether the routes of the current node are enumerated, so that pricing needs no labels."""
        return self._remaining.routes is not None

    def restrict(self, decisions: Sequence[Decision]) -> None:
        everything = Remaining(math.inf, math.inf, self._graph.open, None)
        self._remaining = next((d for d in decisions if isinstance(d, Remaining)), everything)
        # The duals and stage of the last search, if it found and proved nothing. A stand-in must not repeat it.
        self._fruitless: tuple[Duals | None, int] = None, 0
        self._closed = ~self._remaining.arcs | avoided(self._graph, decisions)

    def price(self, duals: Duals, effort: int, cutoff: float, budget: Budget) -> Priced:
        effort = self._stand_in(effort)
        if self._fruitless[0] is duals and self._fruitless[1] == effort:
            return Priced([])
        kernel, (arcs, penalties) = self._graph.kernel, self._prices(duals)
        quota = cutoff, _NEW_ROUTES, self._settings.new_columns_per_row
        if self._remaining.routes is not None:
            found = kernel.price_listed(self._remaining.routes, arcs, penalties, quota)
        else:
            stage = self._stages[effort]
            if stage.margin is not None:
                stage = stage._replace(margin=stage.margin * _mean_dual(duals))
            found = self._label(
                kernel.price,
                budget,
                arcs,
                penalties=penalties,
                stage=stage,
                direction=self._settings.labelling.direction,
                quota=quota,
                weighs_load=self._weighs_load if stage.is_thorough else effort > 0 and self._full,
            )
        routes, least, overloaded, labels, steps = found
        if self.has_list or effort == self.efforts - 1:
            self.labels = labels
        if not self.has_list:
            self._steps[effort] = steps
        budget.spend(_WORK_PER_CALL + steps * _WORK_PER_STEP)
        if overloaded and not self._weighs_load:
            self._weighs_load = True
            return self.price(duals, effort, cutoff, budget)
        if effort == 0 and len(routes) < _FEW_ROUTES and self._stages[1].margin is not None:
            self._skips_first_stage = True
        self._fruitless = (duals if not routes and least is None else None), effort
        if routes:
            network = self._graph.network
            heaviest = max(int(network.demand[route].sum()) for route in routes[:10])
            self._full = heaviest + float(network.demand.mean()) > network.capacity
        return Priced([round_trip(self._graph.cost, route) for route in routes], least)

    def reduce(self, duals: Duals, below: float, budget: Budget) -> Remaining | None:
        """Arc fixing by reduced cost, and route enumeration."""
        kernel, last, labelling = self._graph.kernel, self._remaining, self._settings.labelling
        if not labelling.arc_fixing or below <= 0 or below > _NARROWER * last.below:
            return None
        arcs, penalties = self._prices(duals)
        if last.routes is not None:
            budget.spend(20 * len(last.routes) * _WORK_PER_STEP)
            return Remaining(below, 0, last.arcs, kernel.shorten(last.routes, arcs, penalties, below))
        is_wide = below > _WIDE_GAP * _mean_dual(duals) and self.labels > _FEW_LABELS
        listing = not is_wide and below <= _NARROWER_FOR_A_LIST * last.too_many_below
        affordable = max(_FEW_LISTED, int(_LISTING_SHARE * budget.work / _WORK_PER_LISTED))
        most = min(labelling.enumeration_labels, affordable) if listing else 0
        used, routes, steps = self._label(
            kernel.reduce,
            budget,
            arcs,
            penalties=penalties,
            below=below,
            most_listed=most,
            weighs_load=self._weighs_load,
        )
        budget.spend(steps * _WORK_PER_STEP)
        left = last.arcs & np.array(used, dtype=bool).reshape(arcs.shape)
        # Labels shrink about as the arcs do. Cuts that wait for fewer labels need not wait for the next proof.
        self.labels = int(self.labels * left.sum() / max(1, last.arcs.sum()))
        return Remaining(below, below if listing else last.too_many_below, left, routes)

    def _stand_in(self, effort: int) -> int:
        """The stage to run at this `effort`: the first search near a sketch replaces those that do not pay."""
        if effort == 0 and self._skips_first_stage:
            return 1
        is_second = self._stages[effort].margin == _MARGINS[1]
        return 1 if is_second and self._steps[effort] > _WORTH_SKETCHING * self._steps[-1] > 0 else effort

    def _label(self, search: Callable[..., T], budget: Budget, arcs: Floats, **arguments: Any) -> T:
        with self._spare_core.borrowed() as two_cores:
            return search(
                arcs,
                neighbours=self._graph.neighbours,
                max_labels=self._settings.max_labels // 2,  # These labels are twice the size of a duty's.
                max_work=budget.work_left / _WORK_PER_STEP,
                two_cores=two_cores,
                seconds=budget.remaining,
                stop=budget.flag,
                **arguments,
            )

    def _prices(self, duals: Duals) -> tuple[Floats, list[Penalty]]:
        """Half of a customer's dual goes on each of its arcs, so that arcs rank alike in both directions."""
        graph, earned = self._graph, np.append(duals.per_column, duals.rows)
        penalties: list[Penalty] = []
        for cut, dual in duals.cuts:
            if isinstance(cut, SubsetRow):
                penalties.append((cut.members, cut.remembered, -dual, False))
            elif isinstance(cut, StrongDegree):
                earned[cut.customer] += dual
                penalties.append(((cut.customer,), np.ones(graph.nodes, dtype=np.uint8), dual, True))
        self.penalties_by_node = np.sum(
            [np.zeros(graph.nodes), *(penalty[1] > 0 for penalty in penalties)], axis=0
        )
        arcs = arc_prices(graph, duals) - earned / 2 - earned[:, None] / 2
        arcs[self._closed] = math.inf
        return arcs, penalties


def _mean_dual(duals: Duals) -> float:
    """What it earns to visit a customer: the scale of differences in reduced cost. Closed rows count as 0."""
    return float(np.mean(np.maximum(duals.rows, 0)))
