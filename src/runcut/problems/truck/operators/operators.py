"""The operators of truck routing, by the names that configs use."""

import math
from functools import partial

from runcut.alns.pool import RoutePool
from runcut.alns.routes import Removed
from runcut.alns.routing import Routing
from runcut.alns.search import Operators
from runcut.problems.truck.construct.router import Router
from runcut.problems.truck.model.problem import TruckProblem
from runcut.problems.truck.operators.claims import Claims
from runcut.problems.truck.operators.destroy import Removal
from runcut.problems.truck.operators.groups import TourGroups
from runcut.problems.truck.operators.merge import merge
from runcut.problems.truck.operators.repair import Repairs

# Workers share one plan if it has so many times `repair.nearby_customers`. With fewer, their changes would clash,
# so each anneals a plan of its own.
_AREAS_TO_SHARE = 2.5
_SMALL = 50  # Cycles of cooling go with the square of the customers, but get no shorter than for so many.


def truck_operators(
    problem: TruckProblem, router: Router, pool: RoutePool, leg: float, workers: int
) -> Operators[Routing, Removed]:
    """The operators for a run with so many `workers`. `leg`, the cost of a typical leg, scales the temperatures."""
    is_large = len(router.customers) >= _AREAS_TO_SHARE * problem.search.repair.nearby_customers
    shared = is_large and not router.optional  # A customer who is on no route cannot be claimed with one.
    claims = Claims(router.network, workers if shared else 1)
    removal, repairs = Removal(router, problem.search.destroy, claims), Repairs(problem, router, pool, claims)
    destroy = (removal.random_customers, removal.worst_customers, removal.related_customers, removal.strings)
    repair = (repairs.greedy, repairs.regret, repairs.mip, repairs.branch_and_price)
    cycle = problem.search.acceptance.cycle_iterations or math.inf
    return Operators(
        destroy={operator.__name__: operator for operator in destroy},
        repair={operator.__name__: operator for operator in repair},
        merge=partial(merge, router) if shared else None,
        scale=leg,
        self_annealing=True,
        cycle_iterations=cycle * (max(len(router.customers), _SMALL) / 100) ** 2,
        late=("mip", "branch_and_price"),
        groups=partial(TourGroups, problem, router),
    )
