"""The flow of buses between the services of one period, as an integer program that grows by cuts.

A variable counts the routes of one service that have one anchor. A service passes on no more buses than it has routes,
and the objective is the number of routes with no anchor. Routes themselves are not in the program: each cut says of
one service that its routes, each worth no more than its anchor allows, must together be worth some amount.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from runcut.exact.highs import Matrix
from runcut.exact.integer_program import IntegerProgram
from runcut.exact.lp import LinearProgram, Steps
from runcut.exact.model import Floats
from runcut.problems.school.pricing.buses.needs import Need
from runcut.run.budget import Budget

_TOLERANCE = 1e-3  # In buses; well above the errors of the LP solver.
_BROKEN = 2e-3  # The share of its right side by which a cut must be missed to be worth a row.


class Worth(NamedTuple):
    """The cut `by_anchor @ routes >= 1` on the routes of one `service`. Its coefficients are from 0 to 1."""

    service: int
    by_anchor: Floats

    @classmethod
    def of(cls, service: int, worths: Floats, need: float) -> "Worth":
        """From `worths @ routes >= need`, for a positive `need`. Routes are whole, so none counts for more than all."""
        return cls(service, np.clip(worths / need * (1 + 1e-9), 0, 1))


class BusFlow:
    """The program for the `needs` of one period. Cancelling the `budget` interrupts a long solve.

    Attributes:
        spans: For each service, its variables, in the order of its anchors.
        costs: Of each variable.
        matrix: The rows so far, each of which must reach its entry of `lower`.
        routes: The LP's last solution, and `value` its number of buses.
        bound: The most buses that have been proven necessary.
    """

    def __init__(self, needs: Sequence[Need], budget: Budget) -> None:
        self.needs = needs
        ends = np.cumsum([len(need.anchors) for need in needs]).tolist()
        self.spans = [slice(end - len(need.anchors), end) for end, need in zip(ends, needs, strict=True)]
        self._tails = np.concatenate([need.anchors for need in needs])
        self._heads = np.repeat(np.arange(len(needs)), [len(need.anchors) for need in needs])
        self.costs = (self._tails < 0).astype(np.float64)
        self.routes, self.value, self.bound = np.zeros(len(self.costs)), 0.0, 1
        self._cuts: list[list[Worth]] = [[] for _ in needs]

        services = np.arange(len(needs))[:, None]
        own, passed_on = (
            sparse.csr_array(ends == services, dtype=float) for ends in (self._heads, self._tails)
        )
        self.matrix = sparse.vstack([own, own - passed_on, *self._circles()], format="csr")
        self.lower = np.zeros(self.matrix.shape[0])
        self.lower[: len(needs)] = [need.least_routes for need in needs]
        self._lp = LinearProgram(
            self.lower, np.full(len(self.lower), np.inf), "simplex", Steps(0, 1, 1), budget
        )
        self._lp.add_columns(self.costs, Matrix(self.matrix))

    def _circles(self) -> Iterable[sparse.csr_array]:
        """Where services can follow each other in a circle, the flow alone would run their routes with no bus.

        So for each such set, the time between its arrivals must fit its span once for each bus that enters it.
        """
        linked, count = self._tails >= 0, len(self.needs)
        arcs = (np.ones(linked.sum()), (self._tails[linked], self._heads[linked]))
        sets = connected_components(sparse.csr_array(arcs, shape=(count, count)), connection="strong")[1]
        is_inner = linked & (sets[self._tails] == sets[self._heads])
        gaps = np.concatenate([need.gaps for need in self.needs])
        windows = np.array([need.window for need in self.needs])
        for own in np.unique(sets[self._heads[is_inner]]):
            span = 1 + windows[sets == own, 1].max() - windows[sets == own, 0].min()
            yield sparse.csr_array([np.where(is_inner, -gaps / span, 1) * (sets[self._heads] == own)])

    def add(self, cuts: Iterable[Worth]) -> None:
        """Keeps the `cuts` for `tighten`."""
        for cut in cuts:
            self._cuts[cut.service].append(cut)

    def tighten(self, budget: Budget) -> None:
        """Solves the LP, and adds the kept cuts and their roundings until its solution breaks none."""
        while self._lp.solve(budget):
            self.routes = self._lp.primal
            self.value = float(self.costs @ self.routes)
            self.bound = max(self.bound, math.ceil(self.value - _TOLERANCE))
            if not self._add_broken():
                break

    def branch(self, nodes: int, budget: Budget) -> None:
        """Raises the bound by branch and cut, in at most so many `nodes`."""
        program = IntegerProgram()
        for lower in self.lower.tolist():
            program.require(lower=lower)
        columns = Matrix(self.matrix)
        starts, rows, factors = (own.tolist() for own in (columns.indptr, columns.indices, columns.data))
        for cost, first, end in zip(self.costs.tolist(), starts, starts[1:], strict=False):
            program.variable(
                cost, upper=math.inf, entries=dict(zip(rows[first:end], factors[first:end], strict=True))
            )
        bound = program.solve(budget, nodes=nodes, absolute_gap=0.9).bound
        if math.isfinite(bound):
            self.bound = max(self.bound, math.ceil(bound - _TOLERANCE))

    def _add_broken(self) -> bool:
        """Adds a row for each service: the cut, or mixed-integer rounding of one, that is missed by the most."""
        rows = []
        for service, span in enumerate(self.spans):
            used = np.flatnonzero(self.routes[span] > 1e-6)
            if not (self._cuts[service] and len(used)):
                continue
            worths = np.array([cut.by_anchor for cut in self._cuts[service]])
            own = worths[:, used]
            # The divisors are the worths of the anchors in use, the greatest worth, and 1 for the cut as it is.
            divisors = np.column_stack([own, worths.max(axis=1), np.ones(len(worths))]).clip(1e-3)
            reached = _rounded(own[:, None], divisors[:, :, None]) @ self.routes[span][used]
            cut, divisor = np.unravel_index(reached.argmin(), reached.shape)
            if reached[cut, divisor] < 1 - _BROKEN:
                rows.append((span, _rounded(worths[cut], divisors[cut, divisor])))
        if rows:
            columns = np.concatenate([np.arange(span.start, span.stop) for span, _ in rows])
            starts = np.cumsum([0, *(len(row) for _, row in rows)])
            entries = np.concatenate([row for _, row in rows])
            # The solver drops tiny entries, which would make a cut stronger than is proven.
            entries = np.where(entries > 0, entries.clip(1e-6), 0)
            added = sparse.csr_array((entries, columns, starts), shape=(len(rows), len(self.costs)))
            added.eliminate_zeros()
            self._lp.add_rows(np.ones(len(rows)), np.full(len(rows), np.inf), added)
            self.matrix = sparse.vstack([self.matrix, added], format="csr")
            self.lower = np.r_[self.lower, np.ones(len(rows))]
        return bool(rows)


def _rounded(worths: Floats, divisor: Floats) -> Floats:
    """The mixed-integer rounding of `worths @ routes >= 1` after division, scaled to a right side of 1 again."""
    need = 1 / divisor - 1e-7
    rest = np.maximum(need - np.floor(need), 1e-12)
    whole, part = np.divmod(worths / divisor, 1)
    return np.asarray(np.minimum((whole + np.minimum(part / rest, 1)) / np.ceil(need), 1))
