"""`problem: truck`."""

from functools import partial
from random import Random

from runcut.alns.pool import RoutePool
from runcut.alns.routing import Routing
from runcut.construct.serving import Completeness, serve_most, stamped
from runcut.instances.plan import Plan
from runcut.problems.truck.construct.first import first_routing, pressed, with_fewer_trucks
from runcut.problems.truck.construct.reasons import lacks_room, unserved_reason
from runcut.problems.truck.construct.router import Router
from runcut.problems.truck.model.network import Stops
from runcut.problems.truck.model.problem import TruckProblem
from runcut.problems.truck.operators.operators import truck_operators
from runcut.problems.truck.solve.proof import prove
from runcut.problems.truck.solve.writing import read_routes, write_plan
from runcut.run.run import Run

# Of the time that is left.
_INSERTION_SHARE, _PRESSING_SHARE, _FEWER_TRUCKS_SHARE = 0.9, 0.5, 0.25
_MOST_CHEAP_CUSTOMERS = 100


def solve_truck(problem: TruckProblem, run: Run[Routing]) -> Plan:
    run.incumbent.stage = "building routes"
    run.warnings += problem.warnings
    network, router = problem._network, Router(problem._network, problem.search, problem.fleet.fixed_cost)
    run.write = lambda best: write_plan(problem, router.scheduler, best.routes, router.obstacles)
    first = _first(problem, router, run)
    pool = RoutePool(problem.search.repair.pool_routes)
    pool.add(first)

    hopeless = router.obstacles or lacks_room(network, router.customers)
    completeness: Completeness = "hopeless" if hopeless else "open" if first.waiting else "complete"
    operators = truck_operators(problem, router, pool, router.mean_leg(first), run.workers)
    completeness = serve_most(
        run,
        first,
        completeness,
        operators if router.customers and network.trucks else None,
        partial(prove, problem, run, router.checked, pool.routes),
        network.customers <= _MOST_CHEAP_CUSTOMERS,
    )

    assert run.incumbent.solution is not None
    routes = run.incumbent.solution.routes
    waiting = set(router.customers).difference(*routes)
    reasons = {node: unserved_reason(network, router.scheduler, routes, node) for node in waiting}
    plan = write_plan(problem, router.scheduler, routes, reasons | router.obstacles)
    return stamped(run, plan, completeness, "customer")


def _first(problem: TruckProblem, router: Router, run: Run[Routing]) -> Routing:
    random, budget, by_regret = (
        Random(f"{run.seed}/start"),
        run.budget,
        problem.search.construction == "regret",
    )
    first, cut_short = first_routing(
        router, _start(problem, router, run), by_regret, random, budget.part(_INSERTION_SHARE)
    )
    if cut_short:
        run.warnings.append(
            "time ran out while the first plan was being built, so this plan may use more trucks and "
            "distance than it needs; give the run a longer time limit"
        )
    hopeful = not lacks_room(router.network, router.customers)
    first = pressed(router, first, router.network.trucks, random, budget.part(_PRESSING_SHARE), hopeful)
    if problem.fleet.fixed_cost:
        first = with_fewer_trucks(router, first, random, budget.part(_FEWER_TRUCKS_SHARE))
    return first


def _start(problem: TruckProblem, router: Router, run: Run[Routing]) -> list[Stops]:
    given = [] if run.start is None else read_routes(problem, run.start)
    routes = list(filter(router.is_on_time, given))
    if len(routes) < len(given):
        run.warnings.append(
            f"{len(given) - len(routes)} of the start plan's routes were rebuilt: they are legal, but the "
            "scheduler errs on the safe side where a week ends or a cycle rolls over"
        )
    return routes
