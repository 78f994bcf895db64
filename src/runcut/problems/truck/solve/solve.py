"""The strategy of a truck run, for both `solve` and `certify`.

1. Build a first plan by insertion, fit any customers who are left into the fleet, and save trucks if they cost.
2. Improve it by ALNS. Beside that, raise a lower bound: in full for `certify`, and for `solve` only if it is cheap.
3. Write each route's schedule, and give a reason for each customer who is left out.
"""

from functools import partial
from random import Random

from runcut.alns.pool import RoutePool
from runcut.alns.routing import Routing
from runcut.construct.serving import Completeness, serve_most, stamped
from runcut.instances.plan import Plan
from runcut.problems.truck.construct.first import first_routing, fitted_into_fleet, with_fewer_trucks
from runcut.problems.truck.construct.fleet_reasons import fleet_obstacles
from runcut.problems.truck.construct.left_out import reason_in_fleet
from runcut.problems.truck.construct.reasons import lacks_room, unserved_reason
from runcut.problems.truck.construct.router import Router
from runcut.problems.truck.model.network import Stops
from runcut.problems.truck.model.problem import TruckProblem
from runcut.problems.truck.operators.operators import truck_operators
from runcut.problems.truck.solve.proof import is_cheap_to_bound, prove
from runcut.problems.truck.solve.writing import read_routes, write_plan
from runcut.run.incumbent import slack
from runcut.run.run import Run

# The most that each step may take of the time that is left when it starts. They are caps: a step that is done
# leaves its time to the search. `serve_most` shares out the rest between the search and the bound.
_INSERTION_SHARE = 0.9  # Without this step there is no plan.
_FITTING_SHARE = 0.5  # To serve everyone matters more than distance.
_FEWER_TRUCKS_SHARE = 0.25


def solve_truck(problem: TruckProblem, run: Run[Routing]) -> Plan:
    """The best plan that is found within the run's limits, with its status and any bound."""
    run.incumbent.stage = "building routes"
    run.warnings += problem.warnings
    known = fleet_obstacles(problem) if problem._network.fleet else None
    router = Router(problem._network, problem.search, problem.fleet.fixed_cost, known)
    run.write = partial(_written, problem, router)

    first = _first_plan(problem, router, run)
    completeness = _search_and_bound(problem, router, run, first)
    return _final_plan(problem, router, run, completeness)


def _first_plan(problem: TruckProblem, router: Router, run: Run[Routing]) -> Routing:
    random, budget = Random(f"{run.seed}/start"), run.budget
    by_regret = problem.search.construction == "regret"
    start = _start_routes(problem, router, run)
    first, cut_short = first_routing(router, start, by_regret, random, budget.part(_INSERTION_SHARE))
    if cut_short:
        run.warnings.append(
            "time ran out while the first plan was being built, so this plan may use more trucks and "
            "distance than it needs; give the run a longer time limit"
        )
    has_room = not lacks_room(router.network, router.customers, router.network.trucks)
    first = fitted_into_fleet(
        router, first, router.network.trucks, random, budget.part(_FITTING_SHARE), has_room
    )
    if router.fixed_costs(first.routes):
        first = with_fewer_trucks(router, first, random, budget.part(_FEWER_TRUCKS_SHARE))
    return first


def _search_and_bound(
    problem: TruckProblem, router: Router, run: Run[Routing], first: Routing
) -> Completeness:
    """Leaves the best plan with the incumbent, and says what is known about serving everyone."""
    network = router.network
    pool = RoutePool(problem.search.repair.pool_routes)
    pool.add(first)

    barred = router.obstacles.keys() - router.optional.keys()
    hopeless = barred or lacks_room(network, router.customers, network.trucks)
    completeness: Completeness = "hopeless" if hopeless else "open" if first.waiting else "complete"
    operators = truck_operators(problem, router, pool, router.mean_leg(first), run.workers)
    return serve_most(
        run,
        first,
        completeness,
        operators if router.customers and network.trucks else None,
        partial(prove, problem, run, router.checked, pool),
        is_cheap_to_bound(network),
    )


def _written(problem: TruckProblem, router: Router, routing: Routing) -> Plan:
    network, routes = router.network, routing.routes
    reasons = {
        node: reason_in_fleet(router, routes, node)
        if network.fleet
        else unserved_reason(network, router.scheduler, routes, node)
        for node in set(router.customers).difference(*routes)
    }
    return write_plan(problem, router.scheduler, routes, reasons | router.obstacles, router.driver_states)


def _final_plan(problem: TruckProblem, router: Router, run: Run[Routing], completeness: Completeness) -> Plan:
    assert run.incumbent.solution is not None
    plan = _written(problem, router, run.incumbent.solution)
    final = stamped(run, plan, completeness, "customer")
    # The written schedules come from more driver states than the search's, so their cost may differ.
    if (
        final.lower_bound is not None
        and plan.cost
        and abs(plan.cost - run.incumbent.cost) > 1e-6 + slack(plan.cost)
    ):
        bound = min(final.lower_bound, plan.cost)
        changes = {"status": "feasible", "lower_bound": bound, "gap": 1 - bound / plan.cost}
        return final.model_copy(update=changes)
    return final


def _start_routes(problem: TruckProblem, router: Router, run: Run[Routing]) -> list[Stops]:
    """The routes of the user's start plan that the scheduler finds on time."""
    given = [] if run.start is None else read_routes(problem, run.start)
    routes = list(filter(router.is_on_time, given))
    if len(routes) < len(given):
        run.warnings.append(
            f"{len(given) - len(routes)} of the start plan's routes were rebuilt: they are legal, but the "
            "scheduler errs on the safe side where a week ends or a cycle rolls over"
        )
    return routes
