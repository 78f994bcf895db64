"""What column generation, the dive and the tree need to know about a master's duals.

A stabiliser chooses the duals to price at, and it answers every question whose answer depends on how the duals are
made: when the LP has converged, when a node is ready to split, and what one master hands on to the next. The class
here gives the answers for exact duals that are used as they are. `stabilisation.py` has the other methods.

No stabiliser can make a bound wrong, as a Lagrangian bound holds for any duals of the right sign. Values, bounds and
costs are all in the model's unit of cost.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from runcut.exact.master import FirstOrderState, Master, Solved
from runcut.exact.model import Column, Floats
from runcut.run.budget import Budget
from runcut.run.incumbent import slack


class NodeLimits(NamedTuple):
    """Limits on one run of column generation at a node of the tree, with the meanings that they have in `Aim`."""

    easiest: int = 0
    enough: float = math.inf
    rounds: float = math.inf


class Stabiliser:
    """Prices at the master's own duals, which are exact.

    Making one changes nothing in the master. It serves one run of column generation at most, from `begin` to
    `finish`, and the master's rows stay the same in between.

    Attributes:
        value_may_stall: The LP's value can stand still while the duals improve, so it does not show when pricing
            should try harder.
        may_hide_infeasibility: An infeasible LP need not use its artificial columns.
        solves_nodes_in_stages: A run that tails off at a node is only a pause, and the next goes on from it.
    """

    value_may_stall = False
    may_hide_infeasibility = False
    solves_nodes_in_stages = False

    def __init__(self, master: Master) -> None:
        self.master = master

    # For column generation.

    def begin(self) -> None:
        """Prepares the master for a run of column generation."""

    def prices(self, solved: Solved, budget: Budget) -> Floats:
        """The duals to price at, given the master's latest solution. Any further solves use the `budget`."""
        return solved.prices

    def learn(self, solved: Solved, prices: Floats, found: Sequence[Column]) -> bool:
        """Takes the new columns `found` at these `prices`, after the master had been `solved`.

        Returns:
            Whether the prices may differ from optimal duals, so that finding nothing does not end the run.
        """
        return False

    def adapt_accuracy(self, prices: Floats, found: Sequence[Column], proving: bool) -> None:
        """Sets how accurately the LP is solved next, given a round's outcome and whether the run seeks a bound."""

    def needs_full_effort(self, found: Sequence[Column]) -> bool:
        """Whether, after a round that `found` these columns, pricing should skip its quicker levels from now on."""
        return False

    def pending_gain(self, solved: Solved) -> float:
        """A change in the LP's value that is still to be expected, even if the last rounds show none."""
        return 0.0

    def bound_lags(self, value: float, bound: float, ceiling: float) -> bool:
        """Whether more rounds would raise the `bound` though the LP's `value` has settled below the best plan's."""
        return False

    def has_converged(self, solved: Solved, bound: float, found: bool, proving: bool) -> bool:
        """Whether the LP is solved over all columns.

        Args:
            solved: The master's latest solution.
            bound: The best bound so far.
            found: Whether the last round of pricing found new columns.
            proving: Whether the run seeks a bound.
        """
        return not found or (proving and bound >= solved.value - slack(solved.value))

    def finish(self) -> bool:
        """Undoes what the run did to the master, and says whether it must therefore be solved again."""
        return False

    # For the dive.

    def inherit(self, before: Master) -> None:
        """Takes over what is of use from the master of the dive's step `before`, beyond its rows' duals."""

    # For the tree.

    def enter_node(self, state: FirstOrderState | None) -> None:
        """Prepares the master for a node, given what `node_state` returned there or at its parent."""

    def node_state(self) -> FirstOrderState | None:
        """What the present node and its children should go on from."""
        return None

    def node_limits(self, other_bound: float | None, best_cost: float) -> NodeLimits:
        """For the next run at a node. `other_bound` is the least of the other nodes, or None if none is open."""
        return NodeLimits()

    def is_ready_to_split(self, value: float, bound: float, best_cost: float) -> bool:
        """Whether to split a node whose run has tailed off with this LP `value` and this `bound`."""
        return True

    def make_exact(self) -> bool:
        """Turns to the simplex method for a node that has nothing to branch on. False if that is no change."""
        lp = self.master.lp
        changed = lp.method != "simplex"
        lp.method = "simplex"
        return changed
