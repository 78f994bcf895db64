"""Between the solvers' routes, which are node numbers, and a plan, in which each route has ids and a schedule."""

from collections.abc import Mapping, Sequence

from runcut.instances.plan import Plan, TruckActivity, TruckRoute, Unserved
from runcut.problems.truck.model.network import Stops
from runcut.problems.truck.model.problem import TruckProblem
from runcut.problems.truck.native._native import TruckNetwork


def write_plan(
    problem: TruckProblem, scheduler: TruckNetwork, routes: Sequence[Stops], reasons: Mapping[int, str]
) -> Plan:
    """Every route must be on time. `reasons` has an entry for each node that is on none of them."""
    network, ids = problem._network, [None, *(customer.id for customer in problem.customers)]

    def written(route: Stops) -> TruckRoute:
        schedule = scheduler.schedule(route) if problem.clock else []
        assert schedule is not None
        activities = (
            TruckActivity(kind=kind, start=start, end=end, customer=ids[node] if kind == "service" else None)
            for kind, start, end, node in schedule
        )
        customers = (problem.customers[node - 1].id for node in route)
        return TruckRoute(customers=tuple(customers), activities=tuple(activities))

    return Plan(
        problem=problem.name,
        cost=round(sum(map(network.length, routes), 0.0), 6),
        unserved=tuple(Unserved(id=problem.customers[k - 1].id, reason=reasons[k]) for k in sorted(reasons)),
        routes=tuple(map(written, sorted(routes))),
    )


def read_routes(problem: TruckProblem, plan: Plan) -> list[Stops]:
    """The routes of a plan that has passed `check`, less any that serve nobody."""
    routes = (route.customers for route in plan._routes(TruckRoute))
    return [tuple(problem._nodes[name] for name in route) for route in routes if route]
