"""Between the solvers' tours, which are node numbers, and a plan, in which each route has ids and a schedule."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from runcut.instances.plan import Plan, TruckActivity, TruckRoute, Unserved
from runcut.problems.truck.model.fleet import Fleet
from runcut.problems.truck.model.network import Stops
from runcut.problems.truck.model.problem import TruckProblem
from runcut.problems.truck.model.tours import kind_of, routes_of, stops_of, tour_of
from runcut.problems.truck.native._native import TruckNetwork
from runcut.problems.truck.scheduler import fleet_scheduler_of

_Schedule = Iterable[tuple[str, int, int, int]]  # Each activity's kind, start, end and node.


def write_plan(
    problem: TruckProblem,
    scheduler: TruckNetwork,
    routes: Sequence[Stops],
    reasons: Mapping[int, str],
    driver_states: int = 4,
) -> Plan:
    """Every tour of `routes` must be legal. `reasons` has an entry for each node that is on none of them.

    `driver_states` is as many as the search kept, so that a fleet's schedules are found again.
    """
    network, tours = problem._network, sorted(routes)
    left_out = {node: problem.customers[node - 1] for node in sorted(reasons)}
    if fleet := network.fleet:
        cost, written = _fleet_routes(problem, fleet, tours, driver_states)
        cost += sum(customer.penalty or 0 for customer in left_out.values())
    else:
        cost, written = sum(map(network.length, routes), 0.0), []
        for number, route in enumerate(tours, 1):
            schedule = scheduler.schedule(route) if problem.clock else []
            assert schedule is not None
            written.append(written_route(problem, str(number), 0, route, schedule))
    return Plan(
        problem=problem.name,
        cost=round(cost, 6),
        unserved=tuple(
            Unserved(id=own.id, reason=reasons[node], penalty=own.penalty) for node, own in left_out.items()
        ),
        routes=tuple(written),
    )


def _fleet_routes(
    problem: TruckProblem, fleet: Fleet, tours: Sequence[Stops], driver_states: int
) -> tuple[float, list[TruckRoute]]:
    """The cost of the tours, and their routes truck by truck, in the order in which the fleet lists those."""
    network, cost, by_truck = problem._network, 0.0, {}
    times, names = fleet_scheduler_of(network), [iter(kind.names) for kind in fleet.kinds]
    for tour in tours:
        kind, name, routes = fleet.kinds[kind_of(tour)], next(names[kind_of(tour)]), routes_of(tour)
        scheduled = times.schedule(kind_of(tour), stops_of(tour), driver_states)
        assert scheduled is not None
        time_cost, schedules = scheduled
        distances = [fleet.distance(network.cost, kind, route) for route in routes]
        cost += kind.fixed_cost + kind.distance_cost * sum(distances) + time_cost
        by_truck[name] = [
            written_route(
                problem, name, kind.depot, route, schedule if problem.clock else [], round(distance, 3)
            )
            for route, schedule, distance in zip(routes, schedules, distances, strict=True)
        ]
    return cost, [
        route for group in problem._trucks for name in group.names for route in by_truck.get(name, ())
    ]


def written_route(
    problem: TruckProblem,
    truck: str,
    depot: int,
    route: Stops,
    schedule: _Schedule,
    distance: float | None = None,
) -> TruckRoute:
    """A route of a plan, from its nodes and the scheduler's activities."""
    ids = {node: problem.customers[node - 1].id for node in route}
    activities = (
        TruckActivity(kind=kind, start=start, end=end, customer=ids.get(node) if kind == "service" else None)
        for kind, start, end, node in schedule
    )
    home = problem._places[depot].id
    return TruckRoute(
        truck=truck,
        depot=home,
        distance=distance,
        customers=tuple(ids.values()),
        activities=tuple(activities),
    )


def read_routes(problem: TruckProblem, plan: Plan) -> list[Stops]:
    """The tours of a plan that has passed `check`, less any routes that serve nobody."""
    routes = [
        (route.truck, tuple(problem._nodes[name] for name in route.customers))
        for route in plan._routes(TruckRoute)
        if route.customers
    ]
    if not (fleet := problem._network.fleet):
        return [stops for _, stops in routes]
    kinds = {name: number for number, kind in enumerate(fleet.kinds) for name in kind.names}
    by_truck = defaultdict[str, list[Stops]](list)
    for truck, stops in routes:
        assert truck is not None  # `resume.trimmed` names them all.
        by_truck[truck].append(stops)
    return [tour_of(kinds[truck], own) for truck, own in by_truck.items()]
