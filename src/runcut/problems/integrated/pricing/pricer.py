"""Prices the joint model's columns: duties over the buses' moves, and those that need no driver.

Duals are first turned into what each mark earns. A kernel for each depot's drivers then finds duties; see
`native/pricer.hpp`. Only the last effort searches every move and every journey, and so only it proves a bound.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from runcut.exact.model import Column, Decision, Duals, Floats, Priced
from runcut.instances.config.settings import Exact
from runcut.problems.blocks.pricing.links import Ints
from runcut.problems.duties.pricing.pay import Pay
from runcut.problems.integrated.native._native import UNLIMITED, DutyPricer, Mode
from runcut.problems.integrated.pricing.branching import Flow, closed_marks
from runcut.problems.integrated.pricing.marks import Marks
from runcut.problems.integrated.pricing.moves import Move
from runcut.problems.integrated.pricing.tied import TiedBlocks
from runcut.run.budget import Budget


class _Effort(NamedTuple):
    """The limits on one round of pricing. They grow with the trips, as the time for a round's LP does."""

    cells_per_trip: float  # Of completion bounds.
    labels_per_trip: int  # Of the best-first search.
    farthest: int  # Seconds of travel between two pieces, except to or from home.


# Chosen by trial, so that quick pricing takes less time than the LP, and the last effort about twice as much.
_EFFORTS = _Effort(5e4, 0, 1200), _Effort(2e5, 0, 1200), _Effort(1.5e6, 100, UNLIMITED)
_LEAST_LABELS = 200_000  # For a proof. They take a twentieth of a second, and settle most small problems.
# A round's new duties are spread over the trips: about this many trips in all, and at least so many duties each.
_NEW_TRIPS, _LEAST_PER_TRIP = 4000, 4
_BUS_BATCH = 10


class JointPricer:
    """The pricer of one joint model.

    A move that takes no time needs no driver here, and so is a column by itself, as a bus is.

    Args:
        marks: The model's.
        kernels: Builds those for quick pricing, or, given True, those that leave out no move.
        settings: The config's section `exact`.
        proves: Whether the model is a relaxation, whose least reduced cost gives a bound.
        by_pieces: Whether duties are of a few pieces. Quick pricing then allows any travel between them too.

    Attributes:
        most_buses: In any plan that matters. It limits what a bus of negative reduced cost takes off a bound.
        penalties: By mark, a further cost in pricing alone. Only a heuristic may set any.
    """

    efforts = len(_EFFORTS)

    def __init__(
        self,
        marks: Marks,
        kernels: Callable[[bool], Sequence[DutyPricer]],
        settings: Exact,
        proves: bool,
        by_pieces: bool,
    ) -> None:
        self._marks, self._kernels, self._settings = marks, kernels, settings
        self._proves, self._by_pieces = proves, by_pieces
        moves = marks.moves
        instant = np.flatnonzero((moves.start == moves.end) & (moves.kind != Move.PARK))
        self.blocks = None if marks.tied is None else TiedBlocks(marks, marks.tied, settings)
        self._buses = marks.buses[: 0 if self.blocks else None]
        self._driverless = np.r_[instant, self._buses]
        self._copies = moves.copies[instant]
        self.most_buses = float(len(moves.links))
        self._closed = closed_marks(marks, ())
        pay = Pay(moves.links.problem.crew)
        self._least_costs = np.array([pay.of(type, 0) for type in range(len(pay.types))])
        self.penalties = np.zeros(marks.count + 1)
        self._rounds = 0
        # Once the exact rules have proved too hard to search, the bound keeps to the looser ones.
        self._proof_mode = Mode.LOOSE if moves.grain else Mode.EXACT

    def driverless(self) -> list[Column]:
        """Buses also come in batches, as a first-order method moves each column's value at the same slow pace."""
        batches = [[bus] * _BUS_BATCH for bus in self._buses.tolist()]
        return self._alone(self._driverless) + self._marks.listed(batches, [0.0] * len(batches))

    def restrict(self, decisions: Sequence[Decision]) -> None:
        self._closed = closed_marks(self._marks, decisions)

    def earnings(self, duals: Duals) -> Floats:
        """By mark: its duals less its own cost, and minus infinity if it is closed."""
        earned = self._marks.earnings(duals.rows, duals.cost_weight) - self.penalties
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
        if not exhaustive and cutoff < 0:
            # Duties that gain next to nothing would keep quick pricing going for ever.
            cutoff = min(cutoff, -1e-5 * self._marks.costs.max())
        duties, least = self._duties(earned, duals.cost_weight, effort, cutoff, budget)
        if per_bus is None or least.min() == -math.inf or not (exhaustive and self._proves):
            return Priced(columns + duties)
        instants = float(np.sum(gains[: len(self._copies)] * self._copies))
        others = min(per_bus, 0.0) * self.most_buses - instants
        return Priced(columns + duties, float(least.min()), others, partial(self._least_sum, least))

    def _least_sum(self, least: Floats, cost: float) -> float:
        """Of the duties' reduced costs in a plan of this `cost`. It can have only few of a type that is dear."""
        if cost == math.inf or not self._least_costs.all():
            return -math.inf
        return float(np.min(least / self._least_costs, initial=0)) * max(
            0.0, cost - self._marks.least_bus_cost
        )

    def _duties(
        self, earned: Floats, cost_weight: float, effort: int, cutoff: float, budget: Budget
    ) -> tuple[list[Column], Floats]:
        """Duties below the `cutoff`, and for each type a reduced cost that none is below."""
        settings, limits, exhaustive = self._settings, _EFFORTS[effort], effort == self.efforts - 1
        kernels, trips = self._kernels(exhaustive), max(1, len(self._marks.parts))
        labels = max(limits.labels_per_trip * trips, _LEAST_LABELS * exhaustive)
        duties, least = [], np.full(len(self._marks.duties), math.inf)
        self._rounds += 1
        for kernel in kernels:
            first, marks, pay, bound, ran_out, work = kernel.price(
                earned,
                self._proof_mode if exhaustive else Mode.QUICK,
                self._rounds,
                cutoff,
                cost_weight,
                most_cells=limits.cells_per_trip * trips / len(kernels),
                most_labels=min(labels, settings.max_labels),
                farthest=UNLIMITED if self._by_pieces else limits.farthest,
                most_duties=max(20, settings.joint.new_duties // len(kernels)),
                most_per_row=min(settings.new_columns_per_row, max(_LEAST_PER_TRIP, _NEW_TRIPS // trips)),
                seconds=budget.remaining,
                stop=budget.flag,
            )
            duties += self._marks.columns(np.array(first), np.array(marks, dtype=np.int64), np.array(pay))
            least = np.minimum(least, bound)
            if ran_out and self._proves:
                self._proof_mode = Mode.LOOSE
            budget.spend(3e-4 + work)
        return duties, least

    def _alone(self, marks: Ints) -> list[Column]:
        return self._marks.columns(np.arange(len(marks) + 1), marks, np.zeros(len(marks)))
