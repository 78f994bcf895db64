"""The operators of each bus problem, by the names that configs use."""

from runcut.alns.search import Operators
from runcut.problems.duties.operators.destroy import Removal, Removed
from runcut.problems.duties.operators.locks import around
from runcut.problems.duties.operators.memory import Memory
from runcut.problems.duties.operators.repair import Repairs
from runcut.problems.duties.pricing.cover import DutyContext, Schedule


def bus_operators(context: DutyContext, memory: Memory, relink: bool) -> Operators[Schedule, Removed]:
    removal, repairs = Removal(context, memory), Repairs(context, memory, relink)
    destroy = [removal.random_duties, removal.worst_duties, removal.related_duties]
    if relink:
        destroy += [removal.random_blocks, removal.worst_blocks, removal.related_blocks]
    operators = Operators(
        destroy={operator.__name__: operator for operator in destroy},
        repair={
            operator.__name__: operator for operator in (repairs.branch_and_price, repairs.mip, repairs.trade)
        },
        merge=repairs.merge,
    )
    return around(context.locked, operators)
