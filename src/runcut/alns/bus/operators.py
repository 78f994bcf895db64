"""The operators of each bus problem, by the names that configs use."""

from runcut.alns.bus.destroy import Removal, Removed
from runcut.alns.bus.locks import around
from runcut.alns.bus.memory import Memory
from runcut.alns.bus.repair import Repairs
from runcut.alns.search import Operators
from runcut.exact.duties.cover import Schedule, Yard


def bus_operators(yard: Yard, memory: Memory, relink: bool) -> Operators[Schedule, Removed]:
    removal, repairs = Removal(yard, memory), Repairs(yard, memory, relink)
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
    return around(yard.locked, operators)
