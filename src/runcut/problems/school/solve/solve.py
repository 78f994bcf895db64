"""The strategy for `problem: school`: a greedy plan, a bound that takes no LP, and then search and proof together.

`serve_most` divides the time between the last two, as it does for every routing problem.
"""

import math
from dataclasses import replace
from random import Random
from typing import Any

from runcut.alns.pool import RoutePool
from runcut.alns.routing import Routing
from runcut.construct.serving import Completeness, serve_most, stamped
from runcut.instances.plan import Plan, SchoolRoute, Unserved
from runcut.problems.school.construct.greedy import first_routing
from runcut.problems.school.construct.router import Router
from runcut.problems.school.model.network import Stops
from runcut.problems.school.model.problem import SchoolProblem
from runcut.problems.school.operators.operators import school_operators
from runcut.problems.school.solve.district import solve_district
from runcut.problems.school.solve.proof import bound_share, prove, radial_lower_bound
from runcut.problems.school.solve.writing import without_idle_stops, write_plan
from runcut.run.run import Run

# The most that the first plan takes of the time. It needs that much only where seating everyone is hard.
_FIRST_PLAN_SHARE = 0.3

# About the most stops that one repair bears on. On a larger problem, temperatures scale with the share of the plan's
# length that so many stops account for.
_STOPS_OF_A_REPAIR = 200


def solve_school(problem: SchoolProblem, run: Run[Any]) -> Plan:
    """The best plan for the `problem` that the `run`'s limits allow, with its status and bound."""
    if problem._is_district:
        return solve_district(problem, run)
    router, incumbent = Router(problem._network, problem.search.repair), run.incumbent
    pool = RoutePool(problem.search.repair.pool_routes)
    run.warnings += problem.warnings
    run.write = lambda best: write_plan(problem, router.minimal_routes, best.routes)

    # 1. Build a plan, or complete the start plan.
    incumbent.stage = "choosing stops"
    random, budget = Random(f"{run.seed}/start"), run.budget.part(_FIRST_PLAN_SHARE)
    first = first_routing(router, _start(problem, run), random, budget, incumbent.offer)
    if first is None:
        return _no_plan(problem, router, run)
    pool.add(first)

    # 2. If it seats everyone, give it a bound at once.
    completeness = _completeness(router, first)
    if completeness == "complete":
        incumbent.prove(radial_lower_bound(router.network))

    # 3. Search, with the trees beside the search or in turn with it.
    operators = replace(school_operators(problem, router, pool), scale=_temperature_scale(router, first))
    share = bound_share(router.network, run)
    completeness = serve_most(
        run,
        first,
        completeness,
        operators if first.routes or completeness == "open" else None,
        lambda budget: prove(router.network, problem.exact, run, router.routing, pool.routes(), budget),
        share > 0,
        share,
    )

    # 4. Give each student a stop, and drop the stops where nobody then boards.
    return stamped(run, _final_plan(problem, router, run), completeness, "student")


def _completeness(router: Router, first: Routing) -> Completeness:
    if router.stranded + router.least_waiting > 0:
        return "hopeless"
    return "open" if first.waiting else "complete"


def _temperature_scale(router: Router, first: Routing) -> float:
    """The cost of which the search's temperatures are shares.

    It is the first plan's length and not its cost, which may hold a penalty. A large problem gets only a part of it.
    """
    return (first.length or first.cost) * min(1, _STOPS_OF_A_REPAIR / router.network.stops)


def _final_plan(problem: SchoolProblem, router: Router, run: Run[Routing]) -> Plan:
    incumbent = run.incumbent
    assert incumbent.solution is not None
    plan = write_plan(problem, router.minimal_routes, incumbent.solution.routes)
    if incumbent.offer(router.routing(without_idle_stops(problem, plan))):
        plan = write_plan(problem, router.minimal_routes, incumbent.solution.routes)
    return plan


def _start(problem: SchoolProblem, run: Run[Routing]) -> list[Stops] | None:
    """The routes of the run's start plan, which has already been made legal."""
    if run.start is None:
        return None
    return [
        tuple(problem._nodes[call.stop] for call in route.stops) for route in run.start._routes(SchoolRoute)
    ]


def _no_plan(problem: SchoolProblem, router: Router, run: Run[Routing]) -> Plan:
    """The plan that says why there cannot be `min_buses` routes."""
    ends = sum(len(route) == 1 for route in router.minimal_routes)
    reason = (
        f"no legal plan: min_buses is {problem.fleet.min_buses}, each bus needs a last stop of its own, "
        f"and there are only {ends} that the rules allow"
    )
    run.incumbent.prove(math.inf)
    unserved = tuple(Unserved(id=student.id, reason=reason) for student in problem.students)
    return run.stamp(Plan(problem=problem.name, unserved=unserved))
