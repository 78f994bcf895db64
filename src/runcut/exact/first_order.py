"""The stabilisers of a master that is solved by the first-order method, whose duals are only nearly optimal.

Each solve takes a fixed number of iterations from the last solution, so the duals change gradually. Pricing may never
run out of columns at such duals; the run ends when the bound has come close to the LP's value instead.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from runcut.exact.master import FirstOrderState, Master, Solved
from runcut.exact.model import Column, Floats
from runcut.exact.stabiliser import NodeLimits, Stabiliser
from runcut.run.incumbent import slack

# All these were chosen by trial.
# With fewer new columns than this for each row, time is better spent on the LP, which gets this many times the
# iterations.
_FEW_COLUMNS_PER_ROW, _MORE_ITERATIONS = 0.1, 4
# A run goes on while its bound lies further below the LP's value than this share of the gap above that value.
_BOUND_LAG = 0.2
# Proximal steps grow while the new columns' total reduced cost, over the LP's error, is below the first ratio, and
# shrink above the second. Long steps save rounds, but lead to duals that the known columns say little about.
_VIOLATION_RATIOS = 0.3, 3.0
_STEP_GROWTH, _STEP_SHRINKING = 1.2, 0.9
_MOST_REACH = 300  # Times the first reach.
# A node is put back once its bound passes the other nodes' by this share of the gap. A larger share means fewer
# changes of node, and more work that does not raise the tree's bound.
_NODE_LEAD = 0.3
# A node is split once its bound is within this share of the gap of its LP's value. A larger share splits sooner, and
# leaves both children to make up the difference.
_SPLIT_LAG = 0.15
_ROUNDS_PER_STAGE = 40  # Between two decisions on whether to split a node.
_SIMPLEX_ROWS = 300  # A tree with no more rows uses the simplex method, which is slower but exact.


class FirstOrder(Stabiliser):
    """Prices at the first-order method's duals as they are."""

    def adapt_accuracy(self, prices: Floats, found: Sequence[Column], proving: bool) -> None:
        few = proving and len(found) < _FEW_COLUMNS_PER_ROW * len(prices)
        usual = self.master.settings.first_order_iterations
        self.master.lp.steps.iterations = usual * (_MORE_ITERATIONS if few else 1)

    def needs_full_effort(self, found: Sequence[Column]) -> bool:
        return not found

    def bound_lags(self, value: float, bound: float, ceiling: float) -> bool:
        """These duals settle in value well before they give a useful bound."""
        return 0 < _BOUND_LAG * (ceiling - value) < value - bound < math.inf

    def has_converged(self, solved: Solved, bound: float, found: bool, proving: bool) -> bool:
        value = solved.value
        tolerance = self.master.settings.first_order_tolerance * abs(value) + slack(value)
        return solved.error <= 10 * tolerance and (bound >= value - tolerance or not (found or proving))

    def inherit(self, before: Master) -> None:
        self.master.lp.steps = replace(before.lp.steps)


class Proximal(FirstOrder):
    """A proximal bundle method: each solve charges the duals the square of their step, so they improve steadily.

    The primal solution may then violate its rows, by less with each round. The duals can take many rounds to
    converge, so a tree works on a node in stages, and keeps the method's state with the node.
    """

    may_hide_infeasibility = True  # It violates its rows before it turns to artificial columns.
    solves_nodes_in_stages = True

    def learn(self, solved: Solved, prices: Floats, found: Sequence[Column]) -> bool:
        _adapt_reach(self.master, solved, found)
        return False

    def adapt_accuracy(self, prices: Floats, found: Sequence[Column], proving: bool) -> None:
        """Every solve takes the usual number of iterations."""
        self.master.lp.steps.iterations = self.master.settings.first_order_iterations

    def pending_gain(self, solved: Solved) -> float:
        """The value may pause on its way, but its error then shows that it has further to go."""
        return 0.1 * solved.error

    def inherit(self, before: Master) -> None:
        super().inherit(before)
        if cuts := self.master.cuts:
            duals = before.first_order_state.cuts
            self.master.lp.dual[-len(cuts) :] = [duals.get(cut, 0.0) for cut in cuts]

    def enter_node(self, state: FirstOrderState | None) -> None:
        if state:
            self.master.first_order_state = state
        if len(self.master.model.rows) <= _SIMPLEX_ROWS:
            # Inexact duals cannot close a node that ties with the best plan.
            self.master.lp.method = "simplex"

    def node_state(self) -> FirstOrderState:
        return self.master.first_order_state

    def node_limits(self, other_bound: float | None, best_cost: float) -> NodeLimits:
        """Every round prices exhaustively, so that the node's bound keeps up with its duals."""
        enough = math.inf if other_bound is None else other_bound + _NODE_LEAD * (best_cost - other_bound)
        return NodeLimits(self.master.model.pricer.efforts - 1, enough, _ROUNDS_PER_STAGE)

    def is_ready_to_split(self, value: float, bound: float, best_cost: float) -> bool:
        # With no plan or no bound yet, the product is infinite or undefined, and the node is split.
        return not value - bound > _SPLIT_LAG * (best_cost - bound)

    def make_exact(self) -> bool:
        """A master that is still proximal in a tree is too large for the simplex method."""
        return False


class SuspendedProximal(Stabiliser):
    """For a proximal master that has turned to the simplex method. It goes on adapting the steps, for the dives."""

    def learn(self, solved: Solved, prices: Floats, found: Sequence[Column]) -> bool:
        _adapt_reach(self.master, solved, found)
        return False


def _adapt_reach(master: Master, solved: Solved, found: Sequence[Column]) -> None:
    """Lengthens the proximal steps while the new columns are only slightly negative, and otherwise shortens them."""
    steps = master.lp.steps
    columns_in_use = float(solved.values[[bool(column.rows) for column in solved.columns]].sum())
    violation = -max(1.0, columns_in_use) * master.lp.least_reduced_cost(len(found))
    reach = steps.reach
    if violation < _VIOLATION_RATIOS[0] * solved.error:
        reach *= _STEP_GROWTH
    elif violation > _VIOLATION_RATIOS[1] * solved.error:
        reach *= _STEP_SHRINKING
    steps.set_reach(min(max(reach, steps.first_reach / 2), _MOST_REACH * steps.first_reach))
