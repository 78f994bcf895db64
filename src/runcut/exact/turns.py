"""Running trees in turns: two on one problem, of which either may be the faster, or one for as long as it pays."""

import math
from collections.abc import Sequence
from contextlib import nullcontext
from functools import partial
from typing import Any

from runcut.exact.tree import Tree
from runcut.run.budget import Budget
from runcut.run.incumbent import Incumbent, S
from runcut.run.run import Run

# Work is in units of about a second. These values were chosen by trial.
SOLVE_PROOF_WORK = 2.0  # All that `solve` spends on trees. It is enough to close most tiny problems.
_FIRST_TURN, _LONGER_TURN = 0.2, 1.5  # The first turn's work, and the factor from each turn to the next.
_SHORT_RUN = 0.5  # While turns are shorter than this, the first tree has double ones.
_LEAST_TURN = 5.0  # Of a tree that runs for as long as it pays.
_LEAST_GAIN = 0.03  # A turn that closes less than this share of the gap is that tree's last.
_WORK_PER_NODE = 2.0  # Where only an iteration limit ends the run.


def search_while_gaining(
    tree: Tree[Any], incumbent: Incumbent[Any], most_nodes: float, share: float, budget: Budget
) -> None:
    """Stops after a turn that hardly raises the bound, as the worker then does more good in the search.

    Each turn is this `share` of the time that is left now.
    """
    turn, gained = max(_LEAST_TURN, share * budget.remaining), True
    while gained and not (tree.finished or budget.expired) and tree.nodes < most_nodes:
        before = incumbent.bound
        with budget.turn(turn):
            tree.search(most_nodes)
        gained = incumbent.bound - before > _LEAST_GAIN * (incumbent.cost - incumbent.bound)


def take_turns(given: Sequence[Tree[Any]], run: Run[S], budget: Budget) -> None:
    """Gives the trees ever longer turns, and the last one left all the time.

    The first gives a bound soon. It retires once the second, whose LP is stronger but may be out of reach, has
    passed it. While the search can spare its core, they run at once.
    """
    most_work = min(_WORK_PER_NODE * run.most_nodes, math.inf if run.proving else SOLVE_PROOF_WORK)
    trees, turn = list(given), _FIRST_TURN
    while trees and budget.work < most_work and not (budget.expired or run.incumbent.closed):
        with run.spare_core.borrowed() if len(trees) == 2 else nullcontext(False) as at_once:
            if at_once:
                with budget.turn(min(2 * turn, most_work - budget.work)):
                    run.together(*(partial(tree.search, run.most_nodes) for tree in trees))
        for tree in () if at_once else trees:
            # A short run has its bound from the first, so its first turns are longer.
            longer = math.inf if len(trees) == 1 else 2 if tree is given[0] and turn < _SHORT_RUN else 1
            with budget.turn(min(longer * turn, most_work - budget.work)):
                tree.search(run.most_nodes)
        turn *= _LONGER_TURN
        trees = [tree for tree in trees if not tree.finished and tree.nodes < run.most_nodes]
        if len(trees) == 2 and trees[1].bound > trees[0].bound:
            del trees[0]
