"""Column generation: solves a master's LP over all columns, of which the master holds only some.

Each round solves the master, has the stabiliser choose duals, and asks the pricer for columns of negative reduced
cost at them. Pricing starts at a quick, heuristic effort, and tries harder when it finds nothing or progress slows.

The master's value is no bound, as columns are missing. A bound comes only from a round in which the pricer proves a
least reduced cost (see `bounds.py`), and it holds however the run ends. It is for the master's present node.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from runcut.exact.bounds import lower_bound, round_up
from runcut.exact.master import Master, Solved
from runcut.exact.model import Column, Floats, Priced
from runcut.exact.stabilisation import stabiliser
from runcut.run.budget import Budget
from runcut.run.incumbent import slack

Outcome = Literal["solved", "tailed_off", "cut_off", "stopped"]

# All three were chosen by trial. Pricing tries harder once a few rounds change the value by less than this share:
# a larger one saves rounds, and makes them slower.
_RAISE_EFFORT = 2e-3
# The least and the most work of pricing, over that of the LP, where the value does not show progress. Weak pricing
# needs many more LP solves, so it is no saving once it is much quicker than the LP.
_BALANCE = 0.4, 3.0
_MOST_EMPTY_ROUNDS = 50  # In a row. Inexact or stabilised duals might otherwise never converge.


@dataclass(frozen=True, slots=True, kw_only=True)
class Aim:
    """How far to take column generation.

    Attributes:
        proof: Whether to go on to exhaustive pricing, which alone is sure to give a bound.
        easiest: The pricer's effort to start at.
        hardest: Without `proof`, the most effort; by default the last heuristic one.
        tailing: The run tails off once a few rounds change the value by less than this share of it.
        rounds: It also tails off after this many rounds.
        enough: It stops, for now, at a bound this high.
        known_bound: A bound that is proven already.
        ceiling: Gives the best plan's cost. A bound that high cuts the node off.
        on_bound: Is given the best bound so far, after each round that proves one.
    """

    proof: bool = False
    easiest: int = 0
    hardest: int | None = None
    tailing: float = 0.0
    rounds: float = math.inf
    enough: float = math.inf
    known_bound: float = -math.inf
    ceiling: Callable[[], float] = lambda: math.inf
    on_bound: Callable[[float], None] = lambda bound: None


@dataclass(frozen=True, slots=True)
class Relaxed:
    """The result of column generation.

    Attributes:
        solved: The master's last solution; None if the run stopped without one.
        bound: No plan in the master's node costs less.
        outcome: `solved` if it converged, `tailed_off` if progress was slow or the rounds ran out, `cut_off` if the
            bound reached the ceiling, and `stopped` if the budget ran out, the LP failed or the bound was enough.
        rounds: The number of rounds of pricing.
        proof: The last prices at which a least reduced cost was proven, and that cost.
    """

    solved: Solved | None
    bound: float
    outcome: Outcome
    rounds: int
    proof: tuple[Floats, float] | None = None


def generate(master: Master, aim: Aim, budget: Budget) -> Relaxed:
    """Adds columns to the `master` until the `aim` is met or the `budget` runs out."""
    return _Generation(master, aim, budget).run()


class _Generation:
    def __init__(self, master: Master, aim: Aim, budget: Budget) -> None:
        self._master, self._aim, self._budget, self._settings = master, aim, budget, master.settings
        exhaustive = master.model.pricer.efforts - 1
        heuristic = max(0, exhaustive - 1) if aim.hardest is None else aim.hardest
        self._hardest = exhaustive if aim.proof else heuristic
        self._effort = (
            self._hardest if aim.rounds <= self._settings.tailing_rounds else min(aim.easiest, self._hardest)
        )
        self._stabiliser = stabiliser(master)
        self._priced_at = budget.work
        self._bound = aim.known_bound
        self._values: list[float] = []
        self._empty_rounds = 0
        self._proof: tuple[Floats, float] | None = None

    def run(self) -> Relaxed:
        master, aim, budget = self._master, self._aim, self._budget
        stable = self._stabiliser
        stable.begin()
        solved, rounds = None, 0
        outcome: Outcome = "stopped"
        while latest := master.solve(budget):
            solved = latest
            if rounds >= aim.rounds or self._tails_off(solved):
                outcome = "tailed_off"
                break
            rounds += 1
            master.retire_columns()
            prices = stable.prices(solved, budget)
            found = self._price(prices, solved.value)
            held = stable.learn(solved, prices, found)
            if self._bound >= aim.ceiling() - slack(aim.ceiling()):
                outcome = "cut_off"
                break
            if self._bound >= aim.enough:
                break
            if budget.expired or held:
                continue
            if stable.has_converged(solved, self._bound, bool(found), aim.proof):
                outcome = "solved"
                break

        if stable.finish() and solved:
            solved = master.solve(budget)
        outcome = outcome if solved or outcome == "cut_off" else "stopped"
        return Relaxed(solved, self._bound, outcome, rounds, self._proof)

    def _price(self, prices: Floats, value: float) -> list[Column]:
        """Raises the effort until pricing finds new columns or proves that there are none, and returns them."""
        master, budget, stable = self._master, self._budget, self._stabiliser
        # A reduced cost counts as negative only beyond the error of the duals, which is least with simplex.
        cutoff = (-1e-9 if master.lp.method == "simplex" else -1e-7) * min(master.penalty, 1 + abs(value))
        duals, solved_at = master.duals(prices), budget.work
        for tries, effort in enumerate(range(self._effort, self._hardest + 1)):
            priced = master.model.pricer.price(duals, effort, cutoff, budget)
            if stable.value_may_stall and not tries:
                self._balance(solved_at - self._priced_at, budget.work - solved_at)
            self._take_bound(prices, priced)
            found = master.add(priced.columns)
            least = priced.least_reduced_cost
            if found or (least is not None and least >= cutoff):
                break
        self._priced_at = budget.work
        self._empty_rounds = 0 if found else self._empty_rounds + 1
        stable.adapt_accuracy(prices, found, self._aim.proof)
        if stable.needs_full_effort(found):
            self._effort = self._hardest
        return found

    def _take_bound(self, prices: Floats, priced: Priced) -> None:
        """A master with fixed columns is a heuristic's, and gives no bound."""
        master, aim, least = self._master, self._aim, priced.least_reduced_cost
        if least is None or master.taken:
            return
        proven = lower_bound(master, prices, least, aim.ceiling(), priced.others, priced.least_sum)
        self._bound = max(self._bound, round_up(master.model, proven) if master.cost_weight else proven)
        self._proof = prices, least
        aim.on_bound(self._bound)

    def _balance(self, lp_work: float, pricing_work: float) -> None:
        """The next round starts at an effort that takes about as long as the LP."""
        if pricing_work < _BALANCE[0] * lp_work:
            self._effort = min(self._effort + 1, self._hardest)
        elif pricing_work > _BALANCE[1] * lp_work and not self._aim.tailing:
            self._effort = max(self._effort - 1, min(self._aim.easiest, self._hardest))

    def _tails_off(self, solved: Solved) -> bool:
        """Slow progress first raises the effort, and only then ends the run."""
        self._values.append(solved.value)
        recent = self._values[-1 - self._settings.tailing_rounds :]
        if len(recent) <= self._settings.tailing_rounds:
            return False
        aim, stable = self._aim, self._stabiliser
        gain = max(max(recent) - min(recent), stable.pending_gain(solved)) / max(abs(solved.value), 1e-9)
        if self._effort < self._hardest:
            if gain < max(aim.tailing, 0 if stable.value_may_stall else _RAISE_EFFORT):
                self._effort, self._values = self._effort + 1, self._values[-2:]
            return False
        if self._empty_rounds >= _MOST_EMPTY_ROUNDS:
            return True
        lagging = aim.proof and stable.bound_lags(solved.value, self._bound, aim.ceiling())
        return gain < aim.tailing and not lagging


def is_infeasible(master: Master, budget: Budget) -> bool:
    """Whether a feasibility phase proves, within the `budget`, that the `master`'s node holds no plan.

    The phase minimises the artificial columns alone. Any plan would give that LP a value of 0, so a bound clearly
    above 0 is a proof. The master keeps the new columns, and gets its objective back.
    """
    penalty, method = master.penalty, master.lp.method
    master.set_objective(0.0, 1.0)
    master.lp.method = "simplex"
    relaxed = generate(master, Aim(proof=True), budget)
    master.lp.method = method
    master.set_objective(1.0, penalty)
    return relaxed.bound > 1e-5
