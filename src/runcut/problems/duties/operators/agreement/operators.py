"""The operators for duties and staff cars, by the names that configs use."""

from collections.abc import Callable

from runcut.alns.search import Attempt, Operators
from runcut.exact.model import total_cost
from runcut.problems.duties.construct.agreement.office import Office, Roster
from runcut.problems.duties.operators.agreement.destroy import CrewRemoval
from runcut.problems.duties.operators.agreement.repair import Repairs
from runcut.problems.duties.operators.destroy import Removal, Removed
from runcut.problems.duties.operators.locks import around
from runcut.problems.duties.operators.memory import Memory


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
        blocks = Removal(office.context, memory)
        destroy += [blocks.random_blocks, blocks.worst_blocks, blocks.related_blocks]
    repair = [repairs.branch_and_price, repairs.mip, repairs.car_pricing]
    if office.car_depots:
        repair.append(repairs.car_mip)
    if office.context.has_basic_limits:
        repair.append(repairs.trade)
    operators = Operators(
        destroy={operator.__name__: operator for operator in destroy},
        repair={operator.__name__: operator for operator in repair},
        merge=repairs.merge,
        scale=total_cost(first.duties),  # Temperatures must not grow with the penalties.
    )
    return around(office.context.locked, operators)
