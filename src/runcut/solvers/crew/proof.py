"""Lower bounds and proofs of optimality for duties under a full agreement."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from runcut.exact.crew.agreement import Agreement
from runcut.exact.crew.duty import Duty, duty_of
from runcut.exact.crew.legs import every_leg
from runcut.exact.crew.model import Crewing
from runcut.exact.incumbent import S
from runcut.exact.master import Master
from runcut.exact.tree import Tree
from runcut.kernels.budget import Budget
from runcut.solvers.run import Run

_MOST_TASKS = 150


def prove(
    agreement: Agreement,
    blocks: Mapping[int, int],
    run: Run[S],
    build: Callable[[Sequence[Duty]], S],
    duties: Callable[[], Iterable[Duty]],
    budget: Budget,
) -> None:
    """Raises the incumbent's bound, and offers it the plans that turn up. `duties` are a warm start."""
    if run.proving or len(blocks) <= _MOST_TASKS:
        budget = budget.part(1 if run.proving else 0.3)
        crewing = Crewing(agreement, blocks, list(blocks), every_leg(agreement.yard, blocks))
        master = Master(crewing.model, agreement.yard.problem.exact, budget, partition=True)
        master.add(crewing.columns(duties()))
        Tree(master, run.incumbent, lambda plan: build(list(map(duty_of, plan))), budget).search(
            run.most_nodes
        )
