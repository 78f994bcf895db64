"""The operators for duties and staff cars, by the names that configs use."""

from runcut.alns.bus.memory import Memory
from runcut.alns.crew.destroy import CrewRemoval, Removed
from runcut.alns.crew.repair import Repairs
from runcut.alns.search import Operators
from runcut.construct.crew.office import Office, Roster
from runcut.exact.model import total_cost


def crew_operators(office: Office, memory: Memory, first: Roster) -> Operators[Roster, Removed]:
    removal, repairs = CrewRemoval(office, memory), Repairs(office, memory)
    destroy = [removal.random_duties, removal.worst_duties, removal.related_duties, removal.car_matches]
    repair = [repairs.branch_and_price, repairs.mip, repairs.car_pricing]
    if office.car_depots:
        repair.append(repairs.car_mip)
    if office.yard.problem._simple_rules:
        repair.append(repairs.trade)
    return Operators(
        destroy={operator.__name__: operator for operator in destroy},
        repair={operator.__name__: operator for operator in repair},
        merge=repairs.merge,
        scale=total_cost(first.duties),  # Temperatures must not grow with the penalties.
    )
