"""The operators for duties and staff cars, by the names that configs use."""

from collections.abc import Callable

from runcut.alns.bus.destroy import Removal, Removed
from runcut.alns.bus.locks import around
from runcut.alns.bus.memory import Memory
from runcut.alns.crew.destroy import CrewRemoval
from runcut.alns.crew.repair import Repairs
from runcut.alns.search import Attempt, Operators
from runcut.construct.crew.office import Office, Roster
from runcut.exact.model import total_cost


def crew_operators(
    office: Office, memory: Memory, first: Roster, relink: bool = False
) -> Operators[Roster, Removed]:
    removal, repairs = CrewRemoval(office, memory), Repairs(office, memory, relink)
    destroy: list[Callable[[Roster, Attempt], Removed]] = [
        removal.random_duties,
        removal.worst_duties,
        removal.related_duties,
        removal.car_matches,
    ]
    if relink:
        blocks = Removal(office.yard, memory)
        destroy += [blocks.random_blocks, blocks.worst_blocks, blocks.related_blocks]
    repair = [repairs.branch_and_price, repairs.mip, repairs.car_pricing]
    if office.car_depots:
        repair.append(repairs.car_mip)
    if office.yard.problem._simple_rules:
        repair.append(repairs.trade)
    operators = Operators(
        destroy={operator.__name__: operator for operator in destroy},
        repair={operator.__name__: operator for operator in repair},
        merge=repairs.merge,
        scale=total_cost(first.duties),  # Temperatures must not grow with the penalties.
    )
    return around(office.yard.locked, operators)
