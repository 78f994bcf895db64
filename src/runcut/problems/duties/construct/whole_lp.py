"""The LP of all the work at once, with every car counted."""

from collections.abc import Sequence

from runcut.exact.generation import Aim
from runcut.problems.duties.construct.hubs import minor_reliefs
from runcut.problems.duties.construct.subproblem import Subproblem
from runcut.problems.duties.construct.workload import Workload
from runcut.problems.duties.pricing.agreement.duty import Duty
from runcut.problems.duties.pricing.agreement.model import seed
from runcut.problems.duties.pricing.agreement.network import Network
from runcut.problems.duties.pricing.leg import Leg
from runcut.run.budget import Budget

_SLOWER = 2
_MOST_ROUNDS = 50  # Inexact duals may wander for long, and a dive gains nothing by it.
_MOST_FINE_TASKS = 300  # With more, the minor reliefs add next to nothing.


def whole_lp(workload: Workload, known: Sequence[Duty], budget: Budget) -> Subproblem:
    """Nobody has a seat in another's car, as rows for those would slow it down. `known` are unmatched."""
    tasks, settings = list(workload.blocks), workload.context.problem.exact
    coarse = workload.has_many_contracts and len(tasks) > _MOST_FINE_TASKS
    whole = Subproblem(workload, tasks, _legs(workload, tasks, coarse), (), budget, whole=True)
    whole.start_from((), known)
    aim = Aim(tailing=settings.tailing_percent / 100, hardest=1, rounds=_MOST_ROUNDS)
    if workload.has_many_contracts:
        whole.coarsen(workload.hubs, on_arrival=True)
    seed(whole.master, budget)
    whole.relax(aim, budget)
    if workload.has_many_contracts and not coarse and budget.remaining > _SLOWER * budget.elapsed:
        whole.refine()
        whole.relax(aim, budget)
    return whole


def _legs(workload: Workload, tasks: Sequence[int], coarse: bool) -> list[Leg]:
    """If `coarse`, only the cars that take a driver to a main relief point or away from one."""
    legs = workload.plain_legs(tasks, counted=True)
    if not coarse:
        return legs
    network = Network(workload.agreement, workload.blocks, tasks, ())
    minor = minor_reliefs(workload.agreement, network, workload.hubs, on_arrival=True).barred

    def serves(leg: Leg) -> bool:
        place = leg.origin if leg.outward else leg.destination
        return place != leg.depot and network.rows[leg.task] + leg.outward not in minor

    return [leg for leg in legs if leg.kind == "ride" or serves(leg)]
