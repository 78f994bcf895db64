"""Prices duties over the buses' moves, and the columns that need no driver."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from runcut.exact.model import Column, Decision, Duals, Floats, Priced
from runcut.instances.config.settings import Exact
from runcut.problems.blocks.pricing.links import Ints
from runcut.problems.integrated.pricing.branching import Closed, Flow
from runcut.problems.integrated.pricing.marks import Marks
from runcut.problems.integrated.pricing.moves import Move
from runcut.problems.integrated.pricing.network import Network
from runcut.problems.integrated.pricing.tied import TiedBlocks
from runcut.run.budget import Budget

_WORK_PER_STEP = 6e-10
_TICKS = 480, 120, 60  # By effort.
_PIECE_TICKS = 240, 60, 60  # Fine ones cost little here, and a minute can make a duty more or less.
_SPANS = 16, 48, 10**9  # The most that a node closes, of each kind.
_BATCH = 10
_PRECISE_TRIPS = 50  # On so few, the tree may have to close nodes that tie with the best plan.
_CELLS_PER_LABEL = 8


class JointPricer:
    """`networks(exhaustive)` builds those for quick pricing, or those that leave out no duty of the model.

    A move that takes no time needs no driver here, and so is a column by itself, as a bus is.
    """

    efforts = len(_TICKS)

    def __init__(
        self, marks: Marks, networks: Callable[[bool], Sequence[Network]], settings: Exact, proves: bool
    ) -> None:
        self._marks, self._networks, self._settings, self._proves = marks, networks, settings, proves
        moves = marks.moves
        instant = np.flatnonzero((moves.start == moves.end) & (moves.kind != Move.PARK))
        self.blocks = None if marks.tied is None else TiedBlocks(marks, marks.tied, settings)
        self._buses = marks.buses[: 0 if self.blocks else None]
        self._driverless = np.r_[instant, self._buses]
        self._copies = moves.copies[instant]
        self.most_buses = float(len(moves.links))
        self._per_second = moves.links.problem.crew.cost_per_hour / 3600
        self._closed = np.zeros(0, dtype=np.int64)
        self._built: dict[bool, Sequence[Network]] = {}

    def driverless(self) -> list[Column]:
        """Buses also come in batches, as a first-order method moves each column's value at the same slow pace."""
        batches = self._marks.listed(
            [[bus] * _BATCH for bus in self._buses.tolist()], [0.0] * len(self._buses)
        )
        return self._alone(self._driverless) + batches

    def restrict(self, decisions: Sequence[Decision]) -> None:
        closed = frozenset[int]().union(*(one.marks for one in decisions if isinstance(one, Closed)))
        self._closed = np.fromiter(closed, np.int64, len(closed))

    def earnings(self, duals: Duals) -> Floats:
        earned = self._marks.earnings(duals.rows, duals.cost_weight)
        for cut, dual in duals.cuts:
            assert isinstance(cut, Flow)
            earned[list(cut.marks)] += dual
            earned[list(cut.less)] -= dual
        earned[self._closed] = -np.inf
        return earned

    def price(self, duals: Duals, effort: int, cutoff: float, budget: Budget) -> Priced:
        earned, exhaustive = self.earnings(duals), effort == self.efforts - 1
        gains = np.maximum(earned[self._driverless], 0)
        columns = self._alone(self._driverless[gains > -cutoff])
        per_bus: float | None = -float(gains[len(self._copies) :].max(initial=0))
        if self.blocks:
            blocks = self.blocks.price(earned, exhaustive, cutoff, budget)
            columns, per_bus = [*columns, *blocks.columns], blocks.least_reduced_cost
        if exhaustive not in self._built:
            self._built[exhaustive] = self._networks(exhaustive)
        networks, least, paths = self._built[exhaustive], math.inf, []
        for network in networks:
            if network.cells > _CELLS_PER_LABEL * self._settings.max_labels and effort:
                least = -math.inf
                continue
            first, arcs, bound, steps = network.kernel.price(
                duals.cost_weight * self._per_second * network.paid - earned[network.marks],
                cutoff if exhaustive else min(cutoff, -1e-5 * self._marks.costs.max()),
                tick=(_PIECE_TICKS if network.by_pieces else _TICKS)[effort],
                strict=not exhaustive,
                precise=exhaustive and len(self._marks.parts) <= _PRECISE_TRIPS,
                thinning=network.crowd // _SPANS[effort],
                slope=-float(earned[self._marks.duties].max()) / network.longest if effort < 2 else 0.0,
                most_paths=max(20, self._settings.joint.new_duties // len(networks)),
                most_per_row=self._settings.new_columns_per_row,
                seconds=budget.remaining,
                stop=budget.flag,
            )
            own = np.array(arcs, dtype=np.int64)
            paths.append((np.diff(first), network.marks[own], network.paid[own]))
            least = min(least, bound)
            budget.spend(3e-4 + steps * _WORK_PER_STEP)
        columns += self._duties(*map(np.concatenate, zip(*paths, strict=True))) if paths else []
        if per_bus is None or least == -math.inf or not (exhaustive and self._proves):
            return Priced(columns)
        instants = float(np.sum(gains[: len(self._copies)] * self._copies))
        return Priced(columns, least, min(per_bus, 0.0) * self.most_buses - instants)

    def _alone(self, marks: Ints) -> list[Column]:
        return self._marks.columns(np.arange(len(marks) + 1), marks, np.zeros(len(marks)))

    def _duties(self, lengths: Ints, marks: Ints, paid: Ints) -> list[Column]:
        """`marks` and `paid` are by arc, for one duty after another."""
        first = np.r_[0, np.cumsum(lengths)]
        pay = self._per_second * np.add.reduceat(paid, first[:-1])
        return self._marks.columns(np.r_[0, np.cumsum(marks >= 0)][first], marks[marks >= 0], pay)
