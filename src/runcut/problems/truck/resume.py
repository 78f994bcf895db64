"""Start plans and locks for truck routes: an old plan under today's ids, what is legal of it, and what locks leave."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any, cast

import numpy as np

from runcut.instances.plan import Plan, TruckRoute
from runcut.problems.common.resume.matching import by_place, new_names, renaming_note
from runcut.problems.common.resume.restoring import restored
from runcut.problems.common.resume.vehicles import resume_without_locked_vehicles
from runcut.problems.common.work import faults_of, longest_part, served_by
from runcut.problems.records import Locks, Resumed
from runcut.problems.truck.fleet_resume import (
    held_routes,
    restored_fleet,
    retimed_fleet,
    spare_fleet,
    trimmed_fleet,
)
from runcut.problems.truck.model.problem import TruckProblem
from runcut.problems.truck.scheduler import scheduler_of
from runcut.problems.truck.solve.writing import write_plan
from runcut.run.run import Run


def resume_trucks(problem: TruckProblem, run: Run[Any], start: Plan, locks: Locks) -> Resumed:
    """`Kind.resume` for trucks."""
    if problem._network.fleet and locks:
        held = held_routes(problem, start, locks.routes)
        if others := sorted(held.keys() - locks.routes.keys()):
            run.warnings.append(
                f"these routes stay too, as their trucks have locked ones: {', '.join(map(str, others))}"
            )
        locks = replace(locks, routes=held)
    if locks:
        run.restore = partial(restored_fleet if problem._network.fleet else _renumbered, locks)
    return resume_without_locked_vehicles(problem, run, start, locks, without, trimmed)


def _renumbered(locks: Locks, plan: Plan) -> Plan:
    """The plan of a plain problem with its locked routes, whose trucks' numbers no other route takes."""
    taken = {route.truck for route in locks.routes.values() if isinstance(route, TruckRoute)}
    free = (name for name in map(str, count(1)) if name not in taken)
    routes = tuple(route.model_copy(update={"truck": next(free)}) for route in plan._routes(TruckRoute))
    return restored(plan.model_copy(update={"routes": routes}), locks)


def without(problem: TruckProblem, locked: Plan) -> TruckProblem | None:
    """The problem of the customers and trucks that the `locked` routes do not use; None if no customer is left."""
    served, fleet = served_by(locked), problem.fleet
    nodes = [node for name, node in problem._nodes.items() if name not in served]
    if not nodes:
        return None
    kept = [0, *nodes, *range(len(problem.customers) + 1, len(problem._places))]
    matrices: dict[str, Any] = {
        key: np.asarray(matrix)[np.ix_(kept, kept)]
        for key in ("distances", "durations")
        if (matrix := getattr(problem, key)) is not None
    }
    if problem._network.fleet:
        fleet = spare_fleet(problem, locked._routes(TruckRoute))
    elif fleet.max_trucks is not None or fleet.count is not None:
        limit = min(most for most in (fleet.max_trucks, fleet.count) if most is not None)
        trucks = sum(bool(route.customers) for route in locked._routes(TruckRoute))
        fleet = fleet.model_copy(update={"max_trucks": limit - trucks})
    customers = [problem.customers[node - 1] for node in nodes]
    return replace(problem, customers=customers, fleet=fleet, **matrices)


def trimmed(problem: TruckProblem, start: Plan) -> Plan:
    """The legal part of each of `start`'s routes, with no schedule. If trucks are short, the shortest routes go."""
    network, free = problem._network, dict(problem._nodes)
    if network.fleet:
        return trimmed_fleet(problem, network.fleet, start)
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


def places(problem: TruckProblem) -> dict[str, tuple[float, float]]:
    """The coordinates of each customer who has them."""
    return {own.id: (own.x, own.y) for own in problem.customers if own.x is not None and own.y is not None}


def carried_over(problem: TruckProblem, plan: Plan) -> Plan:
    """The plan with today's id for each customer, who is found by place, or else by the plan's own schedules."""
    routes, today = plan._routes(TruckRoute), places(problem)
    old = dict.fromkeys(name for route in routes for name in route.customers)
    if plan.places and today:
        pairs, how = by_place((place for place in plan.places if place.id in old), today), "their places"
        unplaced = old.keys() - {place.id for place in plan.places}
    else:
        pairs, how = _by_schedule(problem, routes), "their driving and service times"
        unplaced = old.keys() - pairs.keys()
    taken = set(pairs.values())
    pairs |= {name: name for name in unplaced if name in problem._nodes and name not in taken}
    names = new_names(old, problem._nodes, pairs)
    if all(name == own for name, own in names.items()):
        return plan

    def renamed(route: TruckRoute) -> TruckRoute:
        steps = (
            step.model_copy(update={"customer": names.get(step.customer or "")}) for step in route.activities
        )
        return route.model_copy(
            update={"customers": tuple(map(names.get, route.customers)), "activities": tuple(steps)}
        )

    plan = plan.model_copy(update={"routes": tuple(map(renamed, routes)), "places": ()})
    plan._derived += tuple(renaming_note("customers", pairs, how))
    return plan


def _by_schedule(problem: TruckProblem, routes: Sequence[TruckRoute]) -> dict[str, str]:
    """For a plan with no places. A customer fits who is as far from the last, takes as long, and is open then.

    That is weak evidence, so where most ids prove to be right, it only pairs ids that one side lacks.
    """
    network, nodes, pairs = problem._network, problem._nodes, dict[str, str]()
    free = np.isin(np.arange(len(network.time)), list(nodes.values()))
    for route in routes:
        here, driven = cast(int | None, problem._depot_nodes.get(route.depot or "", 0)), 0
        for step in route.activities:
            driven += (step.end - step.start) * (step.kind == "drive")
            if step.kind != "service" or step.customer is None:
                continue
            fits = free & (network.service == step.end - step.start)
            fits &= (network.opens <= step.start) & (step.start <= network.closes)
            found = np.flatnonzero(fits if here is None else fits & (network.time[here] == driven)).tolist()
            here, driven = nodes.get(step.customer), 0
            if here in found or len(found) == 1:
                here = here if here in found else found[0]
                pairs[step.customer], free[here] = problem.customers[here - 1].id, False
    old = {name for route in routes for name in route.customers}
    if 2 * sum(name != own for name, own in pairs.items()) > len(old):
        return pairs
    return {name: own for name, own in pairs.items() if name not in nodes and own not in old}


def retimed(problem: TruckProblem, plan: Plan) -> Plan:
    """Each route that breaks a rule gets a new schedule, if its customers in their order have a legal one."""
    if fleet := problem._network.fleet:
        return retimed_fleet(problem, fleet, plan)
    faulty, scheduler = {fault.where for fault in faults_of(problem, plan)}, scheduler_of(problem._network)
    routes = plan._routes(TruckRoute)
    for place, route in enumerate(routes):
        if (
            f"route {place + 1}" in faulty
            and route.customers
            and problem._nodes.keys() >= set(route.customers)
        ):
            stops = tuple(problem._nodes[name] for name in route.customers)
            if len(set(stops)) == len(stops) and scheduler.is_on_time(stops):
                written = write_plan(problem, scheduler, [stops], {})._routes(TruckRoute)[0]
                routes[place] = route.model_copy(update={"activities": written.activities})
    return plan.model_copy(update={"routes": tuple(routes)})
