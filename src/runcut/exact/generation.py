"""The column generation loop."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from runcut.exact.bounds import lower_bound, round_up
from runcut.exact.incumbent import slack
from runcut.exact.master import Master, Solved
from runcut.exact.model import Column, Floats
from runcut.exact.stabilisation import stabiliser
from runcut.kernels.budget import Budget

Outcome = Literal["solved", "tailed_off", "cut_off", "stopped"]

_RAISE_EFFORT = 2e-3  # The gain over a few rounds below which pricing tries harder.
_BALANCE = 0.4, 3.0  # The least and most work of pricing, over that of the LP.
_MOST_EMPTY_ROUNDS = 50


@dataclass(frozen=True, slots=True, kw_only=True)
class Aim:
    """How far to take column generation."""

    proof: bool = False  # Go on to exhaustive pricing, which alone gives a bound.
    easiest: int = 0
    hardest: int | None = None  # Otherwise, the most effort; by default the last heuristic one.
    tailing: float = 0.0  # Stop once a few rounds gain less than this share of the value.
    rounds: float = math.inf
    enough: float = math.inf  # A bound at which to stop for now.
    known_bound: float = -math.inf
    ceiling: Callable[[], float] = lambda: math.inf  # The best plan's cost: a bound that high ends the run.
    on_bound: Callable[[float], None] = lambda bound: None


@dataclass(frozen=True, slots=True)
class Relaxed:
    solved: Solved | None  # None if stopped before the first LP was solved.
    bound: float
    outcome: Outcome
    rounds: int
    proof: tuple[Floats, float] | None = None  # The last prices with a proven least reduced cost, and that.


def generate(master: Master, aim: Aim, budget: Budget) -> Relaxed:
    """Solves the master's LP over all columns, raising the pricer's effort whenever progress slows."""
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
        self._inexact = master.lp.method == "first_order"
        self._proximal = master.is_proximal
        # The nearest duals cross a face on which the value stands still, so it cannot tell when to try harder.
        self._by_work = master.stabilisation == "nearest"
        self._priced_at = budget.work
        self._bound = aim.known_bound
        self._values: list[float] = []
        self._empty_rounds = 0
        self._proof: tuple[Floats, float] | None = None

    def run(self) -> Relaxed:
        master, aim, budget = self._master, self._aim, self._budget
        stable = stabiliser(master)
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
            if not (budget.expired or held) and self._converged(solved, bool(found)):
                outcome = "solved"
                break

        if stable.finish() and solved:
            solved = master.solve(budget)
        outcome = outcome if solved or outcome == "cut_off" else "stopped"
        return Relaxed(solved, self._bound, outcome, rounds, self._proof)

    def _price(self, prices: Floats, value: float) -> list[Column]:
        """Tries harder until it finds new columns, and takes any bound that comes with them."""
        master, aim = self._master, self._aim
        cutoff = (-1e-9 if master.lp.method == "simplex" else -1e-7) * min(master.penalty, 1 + abs(value))
        duals, solved_at = master.duals(prices), self._budget.work
        for tries, effort in enumerate(range(self._effort, self._hardest + 1)):
            priced = master.model.pricer.price(duals, effort, cutoff, self._budget)
            if self._by_work and not tries:
                self._balance(solved_at - self._priced_at, self._budget.work - solved_at)
            least = priced.least_reduced_cost
            if least is not None and not master.taken:
                proven = lower_bound(master, prices, least, aim.ceiling(), priced.others, priced.least_sum)
                self._bound = max(
                    self._bound, round_up(master.model, proven) if master.cost_weight else proven
                )
                self._proof = prices, least
                aim.on_bound(self._bound)
            found = master.add(priced.columns)
            if found or (least is not None and least >= cutoff):
                break
        self._priced_at = self._budget.work
        self._empty_rounds = 0 if found else self._empty_rounds + 1
        if self._inexact:
            # Once pricing has little to add, the time is better spent on the LP's accuracy.
            scarce = len(found) < 0.1 * len(prices) and self._aim.proof and not self._proximal
            master.lp.steps.iterations = self._settings.first_order_iterations * (4 if scarce else 1)
            self._effort = self._effort if found else self._hardest
        return found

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
        # A proximal value may pause on its way, but its error then shows that it is not there yet.
        gain = max(max(recent) - min(recent), 0.1 * solved.error * self._proximal) / max(
            abs(solved.value), 1e-9
        )
        if self._effort < self._hardest:
            if gain < max(self._aim.tailing, 0 if self._by_work else _RAISE_EFFORT):
                self._effort, self._values = self._effort + 1, self._values[-2:]
            return False
        if self._empty_rounds >= _MOST_EMPTY_ROUNDS:
            return True
        # First-order duals settle in value well before they give a bound that is worth having.
        lag, gap = solved.value - self._bound, self._aim.ceiling() - solved.value
        lagging = self._inexact and self._aim.proof and 0 < 0.2 * gap < lag < math.inf
        return gain < self._aim.tailing and not lagging

    def _converged(self, solved: Solved, found: bool) -> bool:
        value, proof = solved.value, self._aim.proof
        if not self._inexact:
            return not found or (proof and self._bound >= value - slack(value))
        # The duals are only nearly optimal, so the bound says when to stop; pricing may never fall silent.
        near = self._settings.first_order_tolerance * abs(value) + slack(value)
        return solved.error <= 10 * near and (self._bound >= value - near or not (found or proof))


def is_infeasible(master: Master, budget: Budget) -> bool:
    """Runs a phase 1, and says whether it proved that the master's node holds no plan."""
    penalty, method = master.penalty, master.lp.method
    master.set_objective(0.0, 1.0)
    master.lp.method = "simplex"
    relaxed = generate(master, Aim(proof=True), budget)
    master.lp.method = method
    master.set_objective(1.0, penalty)
    return relaxed.bound > 1e-5
