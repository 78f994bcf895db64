"""States a plan's states of charge anew. They follow from the rest of the plan, and change with the battery."""

from collections.abc import Mapping, Sequence

from runcut.instances.checking.verdict import Findings
from runcut.instances.plan import Plan
from runcut.problems.blocks.check.replay import replay_vehicles
from runcut.problems.transit.model.problem import BusProblem


def with_true_socs(problem: BusProblem, plan: Plan) -> Plan:
    """The plan with the states of charge that its replay gives. A diesel or malformed block has none."""
    plan, found = _with_socs(plan, {}), Findings()
    if any(kind.electric for kind in problem._bus_types):
        replay_vehicles(problem, plan, found)
    return _with_socs(plan, found.socs)


def _with_socs(plan: Plan, socs: Mapping[str, Sequence[float]]) -> Plan:
    blocks = []
    for block in plan.blocks:
        levels = (round(max(soc, 0.0), 6) for soc in socs.get(block.id, ()))
        moves = [
            move if move.soc == (soc := next(levels, None)) else move.model_copy(update={"soc": soc})
            for move in block.activities
        ]
        blocks.append(block.model_copy(update={"activities": tuple(moves)}))
    return plan.model_copy(update={"blocks": tuple(blocks)})
