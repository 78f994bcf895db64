"""`problem: school`."""

import math
from dataclasses import replace
from random import Random

from runcut.alns.pool import RoutePool
from runcut.alns.routing import Routing
from runcut.construct.serving import Completeness, serve_most, stamped
from runcut.instances.plan import Plan, SchoolRoute, Unserved
from runcut.problems.school.construct.greedy import first_routing
from runcut.problems.school.construct.router import Router
from runcut.problems.school.model.network import Stops
from runcut.problems.school.model.problem import SchoolProblem
from runcut.problems.school.operators.operators import school_operators
from runcut.problems.school.solve.proof import prove, quick_bound
from runcut.problems.school.solve.writing import without_idle_stops, write_plan
from runcut.run.budget import Budget
from runcut.run.run import Run

_FIRST_PLAN_SHARE = 0.3
_MOST_CHEAP_STOPS = _STOPS_OF_A_REPAIR = 200


def solve_school(problem: SchoolProblem, run: Run[Routing]) -> Plan:
    router, incumbent = Router(problem._network, problem.search.repair), run.incumbent
    pool = RoutePool(problem.search.repair.pool_routes)
    incumbent.stage = "choosing stops"
    run.warnings += problem.warnings
    run.write = lambda best: write_plan(problem, router.ways, best.routes)
    first = first_routing(
        router,
        _start(problem, run),
        Random(f"{run.seed}/start"),
        run.budget.part(_FIRST_PLAN_SHARE),
        incumbent.offer,
    )
    if first is None:
        return _no_plan(problem, router, run)
    pool.add(first)

    def bound(budget: Budget) -> None:
        prove(problem, run, router.routing, pool.routes(), budget)

    hopeless = router.stranded + router.least_waiting > 0
    completeness: Completeness = "hopeless" if hopeless else "open" if first.waiting else "complete"
    if completeness == "complete":
        incumbent.prove(quick_bound(router.network))
    # Temperatures must not grow with a penalty in the first plan's cost, nor with stops that no repair comes near.
    scale = (first.length or first.cost) * min(1, _STOPS_OF_A_REPAIR / router.network.stops)
    operators = replace(school_operators(problem, router, pool), scale=scale)
    cheap = router.network.stops <= _MOST_CHEAP_STOPS
    completeness = serve_most(
        run, first, completeness, operators if first.routes or completeness == "open" else None, bound, cheap
    )

    assert incumbent.solution is not None
    plan = write_plan(problem, router.ways, incumbent.solution.routes)
    if incumbent.offer(router.routing(without_idle_stops(problem, plan))):
        plan = write_plan(problem, router.ways, incumbent.solution.routes)
    return stamped(run, plan, completeness, "student")


def _start(problem: SchoolProblem, run: Run[Routing]) -> list[Stops] | None:
    if run.start is None:
        return None
    return [
        tuple(problem._nodes[call.stop] for call in route.stops) for route in run.start._routes(SchoolRoute)
    ]


def _no_plan(problem: SchoolProblem, router: Router, run: Run[Routing]) -> Plan:
    ends = sum(len(way) == 1 for way in router.ways)
    reason = (
        f"no legal plan: min_buses is {problem.fleet.min_buses}, each bus needs a last stop of its own, "
        f"and there are only {ends} that the rules allow"
    )
    run.incumbent.prove(math.inf)
    unserved = tuple(Unserved(id=student.id, reason=reason) for student in problem.students)
    return run.stamp(Plan(problem=problem.name, unserved=unserved))
