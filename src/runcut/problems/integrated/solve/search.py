"""The search of `integrated`: ALNS with the duty search's operators and the joint repair.

One worker first plans everything anew, and under `certify` another proves the bound. Each then joins the search.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from random import Random
from typing import Any

from runcut.alns.workers import improve
from runcut.exact.model import total_cost
from runcut.problems.duties.solve.planner import DutyPlanner
from runcut.problems.integrated.operators import JointRepair
from runcut.problems.integrated.pricing.shapes import priced_by_pieces
from runcut.problems.integrated.solve import shares
from runcut.problems.integrated.solve.replanning import has_time_to_dive, replan
from runcut.run.budget import Budget
from runcut.run.run import Run

# The joint repair's weight at the start. It finds the most, and where duties are of a few pieces nearly all.
_JOINT_WEIGHT, _PIECES_WEIGHT = 4, 20
# A gap of more than this share of a duty's mean cost suggests a duty too many. Dives remove that far sooner than
# the tree does.
_WIDE_GAP = 0.67

# It gets what to do instead, once its tree has settled the numbers of buses and duties.
Proof = Callable[[Callable[[], None], Budget], None]


def search(planner: DutyPlanner, run: Run[Any], prove: Proof | None) -> None:
    """Improves the run's incumbent until the run stops, with the proof beside it if one is given."""
    context, operators = planner.context, planner.operators(relink=True)
    settings, by_pieces = context.problem.search, priced_by_pieces(context.problem)
    joint = JointRepair(planner, min(settings.repair.joint_seconds, shares.JOINT_REPAIR * run.budget.seconds))
    weights = {"joint": _PIECES_WEIGHT if by_pieces else _JOINT_WEIGHT, **run.search.operators}
    run.search = run.search.model_copy(update={"operators": weights})

    def join_the_dives() -> None:
        best = run.incumbent.solution
        if not (by_pieces and run.proving and run.workers > 1 and best):
            return
        is_wide = (best.cost - run.incumbent.bound) * len(best.duties) > _WIDE_GAP * total_cost(best.duties)
        if is_wide and has_time_to_dive(context, run):
            replan(planner, run, Random(f"{run.seed}/proof"))

    improve(
        run,
        replace(operators, repair={**operators.repair, "joint": joint}),
        partial(prove, join_the_dives) if prove else None,
        partial(replan, planner, run, Random(run.seed)) if settings.operators.get("joint", 1) > 0 else None,
    )
