"""Start plans and locks for truck routes: the problem that locked routes leave, and what is legal of an old plan."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from runcut.instances.plan import Plan, TruckRoute
from runcut.problems.common.work import longest_part, served_by
from runcut.problems.truck.model.problem import TruckProblem
from runcut.problems.truck.scheduler import scheduler_of


def without(problem: TruckProblem, locked: Plan) -> TruckProblem | None:
    """The problem of the customers and trucks that the `locked` routes do not use; None if no customer is left."""
    served, fleet = served_by(locked), problem.fleet
    nodes = [node for name, node in problem._nodes.items() if name not in served]
    if not nodes:
        return None
    trucks = sum(bool(route.customers) for route in locked._routes(TruckRoute))
    matrices: dict[str, Any] = {
        key: np.asarray(matrix)[np.ix_([0, *nodes], [0, *nodes])]
        for key in ("distances", "durations")
        if (matrix := getattr(problem, key)) is not None
    }
    most = None if fleet.max_trucks is None else fleet.max_trucks - trucks
    customers = [problem.customers[node - 1] for node in nodes]
    return replace(
        problem, customers=customers, fleet=fleet.model_copy(update={"max_trucks": most}), **matrices
    )


def trimmed(problem: TruckProblem, start: Plan) -> Plan:
    """The legal part of each of `start`'s routes, with no schedule. If trucks are short, the shortest routes go."""
    network, free = problem._network, dict(problem._nodes)
    scheduler, routes = scheduler_of(network), list[TruckRoute]()

    def is_legal(names: Sequence[str]) -> bool:
        stops = [free[name] for name in names]
        return network.demand[stops].sum() <= network.capacity and scheduler.is_on_time(stops)

    for route in sorted(start._routes(TruckRoute), key=lambda route: -len(route.customers)):
        names = longest_part([name for name in dict.fromkeys(route.customers) if name in free], is_legal)
        if names and len(routes) < network.trucks:
            routes.append(TruckRoute(customers=tuple(names)))
            for name in names:
                del free[name]
    return Plan(problem=problem.name, routes=tuple(routes))
