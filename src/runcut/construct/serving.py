"""The order of steps in a routing problem's run, in which a plan may have to leave some of the work out.

A complete first plan is improved and bounded. Otherwise `certify` first looks for a complete plan by branch and
price, and if none turns up the search serves as much as it can. A plan that leaves work out has no bound.
"""

import math
from collections.abc import Callable
from typing import Any, Literal

from runcut.alns.search import Operators
from runcut.alns.workers import improve
from runcut.instances.plan import Plan
from runcut.run.budget import Budget
from runcut.run.incumbent import S
from runcut.run.run import Run

CHEAP_BOUND_SHARE = 0.1  # Of a run of `solve`, which is for plans above all.
_COMPLETION_SHARE = 0.7  # Of a proving run, for the tree to find a complete plan or rule one out.

# A first plan serves everyone, or does not; or it is proven that no plan does.
Completeness = Literal["complete", "open", "hopeless"]

NOT_RULED_OUT = "none is ruled out"  # A later step that does rule it out finds the warning by these words.


def serve_most(
    run: Run[S],
    first: S,
    completeness: Completeness,
    operators: Operators[S, Any] | None,
    prove: Callable[[Budget], None],
    bound_is_cheap: bool,
    bound_share: float = CHEAP_BOUND_SHARE,
) -> Completeness:
    """Leaves the best plan with the incumbent, and returns what is then known of complete plans.

    Args:
        run: Its limits and its incumbent.
        first: A first plan. The cost of a partial one holds a penalty.
        completeness: What is known of complete plans so far.
        operators: Those of the search, or None if there is nothing to search for.
        prove: Runs branch and price within a budget.
        bound_is_cheap: Whether `solve`, too, should spend a little time on a bound.
        bound_share: How much of one worker's time that is.
    """
    incumbent = run.incumbent

    def bound(budget: Budget) -> None:
        prove(budget.part(1 if run.proving else bound_share))

    if completeness == "complete":
        incumbent.offer(first)
    elif completeness == "open" and run.proving:
        incumbent.stage = "looking for a complete plan"
        bound(run.budget.part(_COMPLETION_SHARE))
        if incumbent.solution is not None:
            completeness = "complete"
        elif incumbent.bound == math.inf:
            completeness = "hopeless"

    if completeness != "complete":
        # From here the search is for the best partial plan, of which a bound on complete ones says nothing.
        incumbent.forget_bound()
        incumbent.offer(first)
    if operators:
        improve(
            run,
            operators,
            bound
            if completeness == "complete" and (run.proving or (bound_is_cheap and run.wants_bound))
            else None,
        )
    return completeness


def stamped(run: Run[S], plan: Plan, completeness: Completeness, who: str) -> Plan:
    """Gives the incumbent's plan its status and bound, and says whether `who` had to be left out."""
    if plan._missing and run.locked_cost is None:
        run.proven_incomplete = completeness == "hopeless"
        run.warnings.append(
            f"it is proven that no plan serves every {who}"
            if run.proven_incomplete
            else f"no plan that serves every {who} was found, but {NOT_RULED_OUT}; {run.way_to_settle}"
        )
    return run.stamp(plan).model_copy(update={"cost": plan.cost})  # The search's cost may hold a penalty.
