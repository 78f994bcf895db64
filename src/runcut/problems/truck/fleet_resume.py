"""Start plans and locks for a fleet, in which a route belongs to a truck that may have others.

A lock on one route holds the truck's earlier routes too. With no drivers' hours, the truck is free again from the end
of its last locked route. Under hours, with no clock or with `max_trucks`, all its routes are held: a smaller problem
cannot say that a driver is in the middle of a week's work, or that a truck is counted already.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import groupby
from operator import itemgetter
from typing import Any

from runcut.instances.plan import Plan, TruckRoute
from runcut.problems.common.resume.restoring import restored
from runcut.problems.common.work import accounted, faults_of, longest_part
from runcut.problems.records import Locks
from runcut.problems.truck.construct.router import Router
from runcut.problems.truck.model.fleet import Fleet
from runcut.problems.truck.model.network import Stops
from runcut.problems.truck.model.problem import TruckProblem
from runcut.problems.truck.model.tours import routes_of, tour_of
from runcut.problems.truck.model.trucks import Truck, TruckFleet
from runcut.problems.truck.solve.writing import write_plan

_Call = tuple[int, int]  # A route's place among its truck's, and a customer's node.


def held_routes(problem: TruckProblem, start: Plan, locked: Mapping[int, Any]) -> dict[int, Any]:
    """The `locked` routes, by their places from 1, with those of their trucks' others that must stay and still can."""
    routes, held = dict(enumerate(start._routes(TruckRoute), 1)), dict(locked)
    for truck, last in {route.truck: number for number, route in sorted(locked.items())}.items():
        own = {
            number: route
            for number, route in routes.items()
            if truck is not None and route.truck == truck and (number <= last or not _is_freed(problem))
        }
        if own.keys() - held.keys():
            wider = dict(sorted((own | held).items()))
            plan = accounted(problem, Plan(problem=problem.name, routes=tuple(wider.values())), "not locked")
            held = held if faults_of(problem, plan) else wider
    return held


def _is_freed(problem: TruckProblem) -> bool:
    return problem.clock and not problem.hours.in_force and problem.fleet.max_trucks is None


def spare_fleet(problem: TruckProblem, locked: Sequence[TruckRoute]) -> TruckFleet:
    """The trucks that the `locked` routes leave, under their own names. With none left, `max_trucks` is 0."""
    used = defaultdict[str | None, list[TruckRoute]](list)
    for route in locked:
        if route.customers:
            used[route.truck].append(route)
    most = problem.fleet.max_trucks
    trucks = list(_spare_trucks(problem, used))
    if not trucks:
        return problem.fleet.model_copy(update={"max_trucks": 0})
    return TruckFleet(max_trucks=None if most is None else most - len(used), trucks=tuple(trucks))


def _spare_trucks(problem: TruckProblem, used: Mapping[str | None, list[TruckRoute]]) -> Iterator[Truck]:
    for group in problem._trucks:
        for name in group.names:
            keys: dict[str, Any] = vars(group.keys) | {
                "name": name,
                "count": 1,
                "depot": problem._places[group.depot].id,
            }
            if routes := used.get(name):
                most, last = group.keys.max_routes, routes[-1].activities
                if not (_is_freed(problem) and last) or (most is not None and len(routes) >= most):
                    continue
                left = None if most is None else most - len(routes)
                keys |= {"fixed_cost": 0, "max_routes": left, "opens": last[-1].end / problem.minute}
            yield Truck.model_construct(**keys)


def trimmed_fleet(problem: TruckProblem, fleet: Fleet, start: Plan) -> Plan:
    """The legal part of each truck's work in `start`, with no schedule.

    The routes of a truck that is not in the fleet go each to the spare truck that can keep most of it.
    """
    network, free = problem._network, dict(problem._nodes)
    router, routes, trucks = Router(network, problem.search), list[TruckRoute](), 0
    kind_numbers = {name: number for number, kind in enumerate(fleet.kinds) for name in kind.names}
    spare = [list(kind.names) for kind in fleet.kinds]

    work = defaultdict[str | int, list[TruckRoute]](list)
    for place, route in enumerate(start._routes(TruckRoute)):
        work[route.truck if route.truck in kind_numbers else place].append(route)
    ranking = sorted(
        work, key=lambda truck: (truck not in kind_numbers, -sum(len(r.customers) for r in work[truck]))
    )
    for truck in ranking:
        places = {
            name: at for at, route in enumerate(work[truck]) for name in route.customers if name in free
        }
        calls = sorted(((at, free[name]) for name, at in places.items()), key=itemgetter(0))
        numbers = (
            [kind_numbers[truck]] if isinstance(truck, str) else [k for k, left in enumerate(spare) if left]
        )
        parts = {k: longest_part(calls, partial(_is_legal, router, k)) for k in numbers}
        if trucks == network.trucks or not any(parts.values()):
            continue
        number = min(numbers, key=lambda k: (-len(parts[k]), parts[k] and router.cost(_tour(k, parts[k]))))
        name = truck if isinstance(truck, str) else spare[number][0]
        spare[number].remove(name)
        trucks += 1
        for stops in routes_of(_tour(number, parts[number])):
            names = tuple(problem.customers[node - 1].id for node in stops)
            depot = problem._places[fleet.kinds[number].depot].id
            routes.append(TruckRoute(truck=name, depot=depot, customers=names))
            for served in names:
                del free[served]
    return Plan(problem=problem.name, routes=tuple(routes))


def _tour(kind: int, calls: Sequence[_Call]) -> Stops:
    return tour_of(kind, ([node for _, node in route] for _, route in groupby(calls, itemgetter(0))))


def _is_legal(router: Router, kind: int, calls: Sequence[_Call]) -> bool:
    return router.is_on_time(_tour(kind, calls))


def restored_fleet(locks: Locks, plan: Plan) -> Plan:
    """The locked routes go back to their places, unless that would put one after a later route of its truck."""
    queues = defaultdict[str | None, list[TruckRoute]](list)
    for route in (*(locks.routes[number] for number in sorted(locks.routes)), *plan.routes):
        assert isinstance(route, TruckRoute)
        queues[route.truck].append(route)
    routes = restored(plan, locks)._routes(TruckRoute)
    return plan.model_copy(update={"routes": tuple(queues[route.truck].pop(0) for route in routes)})


def retimed_fleet(problem: TruckProblem, fleet: Fleet, plan: Plan) -> Plan:
    """Each truck that breaks a rule gets new schedules, if its routes as they are have legal ones."""
    faulty, routes = {fault.where for fault in faults_of(problem, plan)}, plan._routes(TruckRoute)
    router = Router(problem._network, problem.search)
    for number, kind in enumerate(fleet.kinds):
        for truck in {route.truck for route in routes}.intersection(kind.names):
            own = [place for place, route in enumerate(routes) if route.truck == truck and route.customers]
            names = [name for place in own for name in routes[place].customers]
            if faulty.isdisjoint([f"truck {truck}", *(f"route {place + 1}" for place in own)]):
                continue
            if not names or len(problem._nodes.keys() & names) < len(names):
                continue
            tour = tour_of(
                number, ([problem._nodes[name] for name in routes[place].customers] for place in own)
            )
            if router.is_on_time(tour):
                written = write_plan(problem, router.scheduler, [tour], {}, router.driver_states)
                for place, route in zip(own, written._routes(TruckRoute), strict=True):
                    routes[place] = route.model_copy(update={"truck": truck})
    return plan.model_copy(update={"routes": tuple(routes)})
