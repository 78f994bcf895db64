"""The column generation loop."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from runcut.exact.bounds import lower_bound, round_up
from runcut.exact.incumbent import slack
from runcut.exact.master import Master, Solved
from runcut.exact.stabilisation import stabiliser
from runcut.kernels.budget import Budget

Outcome = Literal["solved", "tailed_off", "cut_off", "stopped"]


@dataclass(frozen=True, slots=True, kw_only=True)
class Aim:
    """How far to take column generation."""

    proof: bool = False  # Go on to exhaustive pricing, which alone gives a bound.
    hardest: int | None = None  # Otherwise, the most effort; by default the last heuristic one.
    tailing: float = 0.0  # Stop once a few rounds gain less than this share of the value.
    rounds: float = math.inf
    known_bound: float = -math.inf
    ceiling: Callable[[], float] = lambda: (
        math.inf
    )  # The cost of the best plan: a bound that high ends the run.
    on_bound: Callable[[float], None] = lambda bound: None


@dataclass(frozen=True, slots=True)
class Relaxed:
    solved: Solved | None  # None if stopped before the first LP was solved.
    bound: float
    outcome: Outcome
    rounds: int


def generate(master: Master, aim: Aim, budget: Budget) -> Relaxed:
    """Solves the master's LP over all columns, raising the pricer's effort whenever progress slows."""
    model, settings = master.model, master.settings
    exhaustive = model.pricer.efforts - 1
    hardest = exhaustive if aim.proof else max(0, exhaustive - 1) if aim.hardest is None else aim.hardest
    stable = stabiliser(master)
    inexact = master.lp.method == "first_order"
    cutoff = -1e-9 * master.penalty if master.lp.method == "simplex" else -1e-7 * master.penalty
    solved, bound, rounds = None, aim.known_bound, 0
    effort = hardest if aim.rounds <= settings.tailing_rounds else 0
    values: list[float] = []
    outcome: Outcome = "stopped"

    while latest := master.solve(budget):
        solved = latest
        values.append(solved.value)
        if rounds >= aim.rounds:
            outcome = "tailed_off"
            break
        rounds += 1
        recent = values[-1 - settings.tailing_rounds :]
        gain = (max(recent) - min(recent)) / max(abs(solved.value), 1e-9)
        if len(recent) > settings.tailing_rounds and gain < max(
            aim.tailing, _RAISE_EFFORT * (effort < hardest)
        ):
            if effort == hardest:
                outcome = "tailed_off"
                break
            effort, values = effort + 1, values[-2:]

        master.retire_columns()
        prices = stable.prices(solved, budget)
        for level in range(effort, hardest + 1):
            priced = model.pricer.price(master.duals(prices), level, cutoff, budget)
            if priced.least_reduced_cost is not None and not master.taken:
                proven = lower_bound(master, prices, priced.least_reduced_cost, aim.ceiling())
                bound = max(bound, round_up(model, proven) if master.cost_weight else proven)
                aim.on_bound(bound)
            found = master.add(priced.columns)
            if found or (priced.least_reduced_cost is not None and priced.least_reduced_cost >= cutoff):
                break
        if not found:
            effort = hardest if inexact else effort
        held = stable.learn(solved, prices, found)

        if bound >= aim.ceiling() - slack(aim.ceiling()):
            outcome = "cut_off"
            break
        if budget.expired:
            break
        if inexact:
            # The duals are only nearly optimal, so the bound says when to stop; pricing may never fall silent.
            near = settings.first_order_tolerance * abs(solved.value) + slack(solved.value)
            done = solved.error <= 10 * near and (bound >= solved.value - near or not (found or aim.proof))
        else:
            done = not held and (not found or (aim.proof and bound >= solved.value - slack(solved.value)))
        if done:
            outcome = "solved"
            break

    if stable.finish() and solved:
        solved = master.solve(budget)
    return Relaxed(solved, bound, outcome if solved or outcome == "cut_off" else "stopped", rounds)


_RAISE_EFFORT = 2e-3


def is_infeasible(master: Master, budget: Budget) -> bool:
    """Runs a phase 1, and says whether it proved that the master's node holds no plan."""
    penalty, method = master.penalty, master.lp.method
    master.set_objective(0.0, 1.0)
    master.lp.method = "simplex"
    relaxed = generate(master, Aim(proof=True), budget)
    master.lp.method = method
    master.set_objective(1.0, penalty)
    return relaxed.bound > 1e-5
