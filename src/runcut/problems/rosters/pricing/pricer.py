"""Prices lines with the kernel `native/pricing.cpp`, and open duties and a few named lines by themselves.

Every round proves a bound: at the first effort that of the kernel's relaxation, and at the second the true least
reduced cost, as far as `exact.max_labels` steps reach.
"""

import math
from collections.abc import Sequence

import numpy as np

from runcut.exact.branching import Pairing
from runcut.exact.model import Column, Decision, Duals, Floats, Priced
from runcut.problems.rosters.pricing.branching import Placement
from runcut.problems.rosters.pricing.cuts import Earnings, LineCut, NotJustThese
from runcut.problems.rosters.pricing.week import OPEN, Week, type_of
from runcut.run.budget import Budget

_WORK_PER_STEP = 6e-9
LINES_PER_DUTY = 3  # New ones in a round. More make the LP slower, and save few rounds.


def plain_earnings(week: Week, prices: Floats) -> Earnings:
    """With these `prices` of the duties, and no cuts."""
    duties = np.tile(prices, (len(week.types), 1))
    return Earnings(duties, np.zeros_like(duties), np.zeros_like(duties), np.zeros(week.patterns.shape))


def best_lines(
    week: Week,
    earnings: Earnings,
    budget: Budget,
    *,
    cost_weight: float = 1.0,
    pairings: Sequence[tuple[int, int, bool]] = (),
    skipped: Sequence[Column] = (),
    cutoff: float = -1e-6,
    lines_per_duty: int = LINES_PER_DUTY,
    proof_steps: int = 0,
) -> tuple[list[Column], float]:
    """Lines of negative reduced cost, and a bound on any line's reduced cost for each of its duties.

    native/pricing.hpp describes the arguments.
    """
    found, costs, least, steps = week.kernel.price(
        *earnings,
        cost_weight=cost_weight,
        pairings=pairings,
        skipped=[(type_of(line), line.rows) for line in skipped],
        cutoff=cutoff,
        lines_per_duty=lines_per_duty,
        proof_steps=proof_steps,
        seconds=budget.remaining,
        stop=budget.flag,
    )
    budget.spend(2e-4 + steps * _WORK_PER_STEP)
    return [
        Column(cost, tuple(duties), type) for (type, duties), cost in zip(found, costs, strict=True)
    ], least


class LinePricer:
    """`may_open` says whether the model has a column for each duty as an open one."""

    efforts = 2

    def __init__(self, week: Week, may_open: bool) -> None:
        self._week, self._may_open = week, may_open
        self.restrict(())

    def restrict(self, decisions: Sequence[Decision]) -> None:
        week = self._week
        self._decisions = decisions
        self._pairings = [
            (each.one, each.other, each.together) for each in decisions if isinstance(each, Pairing)
        ]
        # A row for each type, and a last one for open duties.
        barred = np.zeros((len(week.types) + 1, len(week)), dtype=bool)
        barred[OPEN] = not self._may_open
        barred[:, [duty for line in week.locked for duty in line.rows]] = True
        barred[OPEN, [duty for *pair, together in self._pairings if together for duty in pair]] = True
        for each in decisions:
            if isinstance(each, Placement):
                is_named = np.arange(len(barred)) == each.type % len(barred)
                barred[:, each.duty] |= is_named != each.holds
        self._barred = barred

    def price(self, duals: Duals, effort: int, cutoff: float, budget: Budget) -> Priced:
        week = self._week
        earnings = plain_earnings(week, duals.rows)
        earnings.duties[self._barred[:OPEN]] = -np.inf
        earnings.patterns[:] += duals.per_column
        named = [*week.familiar, *sorted(week.locked)]
        for cut, dual in duals.cuts:
            assert isinstance(cut, LineCut)
            cut.credit(earnings, dual)
            named += sorted(cut.lines) if isinstance(cut, NotJustThese) else ()
        lines, per_duty = best_lines(
            week,
            earnings,
            budget,
            cost_weight=duals.cost_weight,
            pairings=self._pairings,
            skipped=named,
            cutoff=cutoff,
            proof_steps=effort * week.problem.exact.max_labels,
        )
        for line, reduced in self._reduced_costs(named, duals):
            per_duty = min(per_duty, reduced / len(line.rows))
            lines += [line] * (reduced < cutoff)
        as_open = duals.cost_weight * week.open_costs - duals.rows - duals.per_column
        as_open[self._barred[OPEN]] = 0
        lines += [week.open_columns[duty] for duty in np.flatnonzero(as_open < cutoff).tolist()]
        if per_duty == -math.inf:
            return Priced(lines)
        # A plan's lines hold each duty once at most.
        return Priced(
            lines, 7 * per_duty, float(np.minimum(as_open, 0).sum()), lambda cost: len(week) * per_duty
        )

    def _reduced_costs(self, lines: Sequence[Column], duals: Duals) -> list[tuple[Column, float]]:
        """Of those lines that the decisions allow."""
        lines = [line for line in lines if all(each.allows(line) for each in self._decisions)]
        if not lines:
            return []
        prices = duals.rows.tolist()
        own = [duals.cost_weight * line.cost - sum(prices[duty] for duty in line.rows) for line in lines]
        reduced = (
            np.array(own) - duals.per_column - sum(dual * cut.coefficients(lines) for cut, dual in duals.cuts)
        )
        return list(zip(lines, reduced.tolist(), strict=True))
