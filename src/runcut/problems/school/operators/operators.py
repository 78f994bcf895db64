"""The operators of school bus routing, by the names that configs use."""

from functools import partial

from runcut.alns.pool import RoutePool
from runcut.alns.routes import Removed
from runcut.alns.routing import Routing
from runcut.alns.search import Operators
from runcut.problems.school.construct.router import Router
from runcut.problems.school.model.problem import SchoolProblem
from runcut.problems.school.operators.destroy import Removal
from runcut.problems.school.operators.groups import StopGroups
from runcut.problems.school.operators.repair import Repairs


def school_operators(problem: SchoolProblem, router: Router, pool: RoutePool) -> Operators[Routing, Removed]:
    """The removals and repairs for the `problem`. The repairs share the routes that they find through the `pool`."""
    removal, repairs = Removal(router.network, problem.search.destroy), Repairs(problem, router, pool)
    destroy = (removal.random_stops, removal.worst_stops, removal.related_stops, removal.related_routes)
    repair = (repairs.insertion, repairs.mip, repairs.branch_and_price)
    return Operators(
        destroy={operator.__name__: operator for operator in destroy},
        repair={operator.__name__: operator for operator in repair},
        merge=repairs.merge,
        groups=partial(StopGroups, problem, router),
    )
