"""The operators of school bus routing, by the names that configs use."""

from runcut.alns.pool import RoutePool
from runcut.alns.routes import Removed
from runcut.alns.school.destroy import Removal
from runcut.alns.school.repair import Repairs
from runcut.alns.search import Operators
from runcut.construct.routes import Routing
from runcut.construct.school.router import Router
from runcut.instances.school.problem import SchoolProblem


def school_operators(problem: SchoolProblem, router: Router, pool: RoutePool) -> Operators[Routing, Removed]:
    removal, repairs = Removal(router.network, problem.search.destroy), Repairs(problem, router, pool)
    destroy = (removal.random_stops, removal.worst_stops, removal.related_stops, removal.related_routes)
    repair = (repairs.insertion, repairs.mip, repairs.branch_and_price)
    return Operators(
        destroy={operator.__name__: operator for operator in destroy},
        repair={operator.__name__: operator for operator in repair},
        merge=repairs.merge,
    )
