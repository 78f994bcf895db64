"""Leads the joint LP towards whole links by a rising penalty, before a dive fixes any.

A duty has a dozen links, so fixing even a few of them removes most of the LP's columns, and a large LP takes many
rounds to recover. A penalty removes none. In each round, a way to go on from a trip is charged for having less flow
than the others there, which is the gradient of a concave penalty on fractional flows. The LP stays feasible, and can
still change its mind. It proves nothing.
"""

import math
from itertools import chain

import numpy as np
from scipy import sparse

from runcut.exact.highs import costs_of
from runcut.exact.master import Master, Solved
from runcut.exact.model import Floats
from runcut.problems.integrated.pricing.marks import marks_of
from runcut.problems.integrated.pricing.model import Joint
from runcut.run.budget import Budget

# All these were chosen by trial.
# The penalty on a link with no flow beside one with all, at first and at last, as shares of a duty's cost.
_FIRST_PENALTY, _LAST_PENALTY = 0.001, 0.1
# Likewise: how far a dual moves in a round for each unit by which its row is missed. The first LP needs short steps
# to find its duals, but with those its flows miss the rows by too much to be rounded.
_REACH = 0.02
_CUTOFF = 0.003  # Likewise: duties that cost so little more than they earn help the flows to meet the rows.
# The share of the earlier flows that still counts in a round, as a first-order LP's flows swing.
_MEMORY = 0.7
_WHOLE_ENOUGH = 0.995  # The mean flow of the links in use at which it stops.
_WORK_PER_MARK = 1e-7


def penalise_fractional_links(
    joint: Joint, master: Master, solved: Solved, rounds: int, budget: Budget
) -> Solved:
    """The master's solution once its links are nearly whole. Its costs are then the true ones again.

    Args:
        joint: The model, in which each trip has events of its own.
        master: Its LP.
        solved: The solution to start from.
        rounds: Of pricing, over which the penalty rises. It rises faster if the time would run out first.
        budget: It is charged the work.
    """
    marks, pricer, choices = joint.marks, joint.pricer, joint.branching.choices
    trips, steps = joint.moves.before[choices], master.lp.steps
    steps.set_reach(_REACH * joint.duty_cost)
    steps.first_reach, steps.iterations = 2 * steps.reach, 2 * joint.settings.first_order_iterations
    flows, seconds = marks.flows(solved.columns, solved.values)[choices], budget.remaining
    for done in range(rounds):
        total = np.maximum(np.bincount(trips, flows), 1e-9)
        share = flows / total[trips]
        usual = np.bincount(trips, share * share)  # By trip: the mean share of the way that a bus takes.
        progress = max(done / rounds, 1 - budget.remaining / seconds if budget.timed and seconds else 0)
        if progress >= 1 or usual[trips].mean() > _WHOLE_ENOUGH:
            break
        weight = joint.duty_cost * _FIRST_PENALTY * math.pow(_LAST_PENALTY / _FIRST_PENALTY, progress)
        pricer.penalties[choices] = weight * (usual[trips] - share)
        duals = master.duals(solved.prices)
        master.add(pricer.price(duals, done % 2, _CUTOFF * joint.duty_cost, budget).columns)
        _charge(master, pricer.penalties, budget)
        solved = master.solve(budget) or solved
        master.retire_columns()
        flows = _MEMORY * flows + (1 - _MEMORY) * marks.flows(solved.columns, solved.values)[choices]
    pricer.penalties[:] = 0
    _charge(master, pricer.penalties, budget)
    return solved


def _charge(master: Master, penalties: Floats, budget: Budget) -> None:
    """Sets each column's cost in the LP to its own plus the penalties on its marks."""
    lists = list(map(marks_of, master.columns))
    first = np.cumsum([0, *map(len, lists)])
    marks = np.fromiter(chain.from_iterable(lists), np.int64, first[-1])
    has = sparse.csr_array((np.ones(len(marks)), marks, first), shape=(len(lists), len(penalties)))
    costs = master.lp.costs.copy()
    costs[len(costs) - len(lists) :] = costs_of(master.columns) + has @ penalties
    master.lp.set_costs(costs)
    budget.spend(_WORK_PER_MARK * len(marks))
