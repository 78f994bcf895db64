"""The root LP and the tree where the master has a row for each task and no other: the basic kernel's, and `bdsp`'s.

The root is a covering LP, which converges quickly. Its bounds come from rounds of exhaustive pricing.
"""

from collections.abc import Callable, Sequence
from typing import TypeVar

from runcut.exact.generation import Aim, generate
from runcut.exact.master import Master, Solved, partitioned
from runcut.exact.model import Column
from runcut.exact.tree import Tree
from runcut.exact.turns import SOLVE_PROOF_WORK, search_while_gaining
from runcut.instances.config.section import Section
from runcut.instances.config.settings import Exact
from runcut.problems.duties.construct.duties import Rooted, priced_duties
from runcut.problems.duties.operators.memory import DutyMemory
from runcut.problems.duties.pricing.cover import Schedule, TaskCover
from runcut.problems.duties.pricing.pricer import TaskPricer
from runcut.problems.duties.solve import shares
from runcut.run.budget import Budget
from runcut.run.incumbent import Incumbent
from runcut.run.run import Run

_BOUND_ROUNDS = 15  # Of exhaustive pricing at the root. More gain little; it was chosen by trial.
# Up to so many rows, simplex is quick enough to solve each node to the end.
_SIMPLEX_ROWS = 300
# For each row of such a tree: the new columns in a round, and those taken over from the root.
_SIMPLEX_COLUMNS, _FIRST_COLUMNS = 10, 4
_SOLVE_TREE_ROWS = 100  # With more, a tree seldom ends within the work that `solve` gives it.
_DIVE_SHARE = 0.3  # Its default for `exact.tree.dive_share`.

T = TypeVar("T", bound=Section)


class DutyProof:
    """`build` makes a schedule of the duties. Bounds go to `incumbent`, whose costs are those of duties alone."""

    def __init__(
        self,
        cover: TaskCover,
        memory: DutyMemory,
        build: Callable[[Sequence[Column]], Schedule],
        incumbent: Incumbent[Schedule],
        run: Run[Schedule],
    ) -> None:
        self._cover, self._memory, self._incumbent, self._run = cover, memory, incumbent, run
        self._schedule_of = build

    def root(
        self, known: Sequence[Column], settings: Exact, bounded: bool, warm: Rooted | None = None
    ) -> Rooted:
        """Offers duties by the branch-and-price heuristic, and teaches the memory."""
        cover, memory, run = self._cover, self._memory, self._run
        run.incumbent.stage = "pricing duties"
        on_bound = self._incumbent.prove if bounded else lambda bound: None
        rooted = priced_duties(cover, known, settings, run.budget.part(shares.PRICING), on_bound, warm)
        run.incumbent.offer(self._build(rooted.columns), "dive")
        if rooted.solved:
            memory.learn(cover, rooted.master, rooted.solved, overwrite=True)
            memory.keep(cover.duties(rooted.master.promising(2 * len(cover.tasks))))
        return rooted

    def prove(self, root: Master, budget: Budget) -> None:
        """The root's bound, and then the tree. `solve` has a tree only on a small problem, and only briefly."""
        solved = self.bound(root, budget)
        if solved and self._run.proving:
            self.branch(root, solved, budget, covering=True)
        elif solved and len(root.model.rows) <= _SOLVE_TREE_ROWS:
            brief = budget.part()
            brief.limit_work(SOLVE_PROOF_WORK)
            self.branch(root, solved, brief, covering=True)

    def bound(self, root: Master, budget: Budget, easiest: int = 0) -> Solved | None:
        """Goes on with the root LP for a while, from some effort of pricing."""
        incumbent = self._incumbent
        aim = Aim(
            proof=True,
            easiest=easiest,
            rounds=_BOUND_ROUNDS,
            ceiling=lambda: incumbent.cost,
            on_bound=incumbent.prove,
        )
        solved = generate(root, aim, budget.part(shares.ROOT_BOUND)).solved
        if solved:
            self._memory.learn(self._cover, root, solved, overwrite=True)
        return solved

    def branch(self, root: Master, solved: Solved, budget: Budget, covering: bool = False) -> None:
        """Runs the tree for as long as it raises the bound. Its LP is a partitioning one unless `covering`."""
        tree = Tree(_tree_master(root, solved, budget, covering), self._incumbent, self._build, budget)
        search_while_gaining(tree, self._incumbent, self._run.most_nodes, shares.TREE_TURN, budget)

    def _build(self, columns: Sequence[Column]) -> Schedule:
        return self._schedule_of(self._cover.duties(columns))


def _tree_master(root: Master, solved: Solved, budget: Budget, covering: bool) -> Master:
    """A small tree can be finished, but not on inexact duals, which cannot close a node that ties with the best plan.

    Simplex then wants few columns a round. Dives keep to the quicker first-order method.
    """
    model, settings = root.model, root.settings
    if len(model.rows) > _SIMPLEX_ROWS or settings.stabilisation != "auto":
        return root if covering else partitioned(root, solved, budget)
    assert isinstance(model.pricer, TaskPricer)
    tree = unless_given(settings.tree, branch_early=False, dive_share=_DIVE_SHARE)
    settings = unless_given(settings, new_columns_per_row=_SIMPLEX_COLUMNS).model_copy(update={"tree": tree})
    model.pricer.settings = settings
    master = Master(model, settings, budget, partition=not covering)
    master.add(root.promising(_FIRST_COLUMNS * len(model.rows)))
    master.lp.method = "simplex"
    return master


def unless_given(section: T, **defaults: object) -> T:
    """Other defaults for a section of the config."""
    return section.model_copy(update={k: v for k, v in defaults.items() if k not in section.model_fields_set})
