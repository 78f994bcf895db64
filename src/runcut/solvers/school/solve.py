"""`problem: school`."""

import math
from random import Random

from runcut.alns.school.operators import school_operators
from runcut.alns.school.pool import RoutePool
from runcut.construct.school.greedy import first_routing
from runcut.construct.school.router import Router, Routing
from runcut.instances.plan import Plan, SchoolRoute, Unserved
from runcut.instances.school.network import Stops
from runcut.instances.school.problem import SchoolProblem
from runcut.instances.settings import Search
from runcut.kernels.budget import Budget
from runcut.solvers.run import Run
from runcut.solvers.school.proof import prove
from runcut.solvers.school.writing import without_idle_stops, write_plan

_FIRST_PLAN_SHARE = 0.3
_CHEAP_BOUND_SHARE = 0.1
_MOST_CHEAP_STOPS = 200
_COMPLETION_SHARE = 0.7  # Of a proving run, for the tree to find a complete plan or rule one out.


def solve_school(problem: SchoolProblem, run: Run[Routing]) -> Plan:
    router, incumbent = Router(problem._network, problem.search.repair), run.incumbent
    pool = RoutePool(problem.search.repair.pool_routes)
    incumbent.stage = "choosing stops"
    first = first_routing(
        router, _start(problem, run), Random(f"{run.seed}/start"), run.budget.part(_FIRST_PLAN_SHARE)
    )
    if first is None:
        return _no_plan(problem, router, run)
    pool.add(first)

    def bound(budget: Budget) -> None:
        prove(
            problem, run, router.routing, pool.routes(), budget.part(1 if run.proving else _CHEAP_BOUND_SHARE)
        )

    hopeless = router.stranded + router.least_waiting > 0
    if not hopeless and not first.waiting:
        incumbent.offer(first)
    elif not hopeless and run.proving:
        incumbent.stage = "looking for a complete plan"
        bound(run.budget.part(_COMPLETION_SHARE))
        hopeless = incumbent.bound == math.inf

    complete = incumbent.solution is not None
    if not complete:
        # From here the search is for the best partial plan, of which a bound on complete ones says nothing.
        incumbent.bound = -math.inf
        incumbent.offer(first)
        if first.cost > first.length > 0:
            run.search = _cooler(run.search, first.length / first.cost)
    if incumbent.solution is not None and incumbent.solution.routes:
        worth_bounding = run.proving or router.network.stops <= _MOST_CHEAP_STOPS
        run.improve(school_operators(problem, router, pool), bound if complete and worth_bounding else None)

    assert incumbent.solution is not None
    plan = write_plan(problem, router.ways, incumbent.solution.routes)
    if incumbent.offer(router.routing(without_idle_stops(problem, plan))):
        plan = write_plan(problem, router.ways, incumbent.solution.routes)
    if plan.unserved:
        run.warnings.append(
            "it is proven that no plan serves every student"
            if hopeless
            else "no plan that serves every student was found, but none is ruled out; `certify` can settle it"
        )
    return run.stamp(plan).model_copy(update={"cost": plan.cost})  # The search's cost may hold a penalty.


def _cooler(search: Search, factor: float) -> Search:
    """Temperatures are shares of the first plan's cost, and must not grow with a penalty in that."""
    keys = ("start_worse_percent", "end_worse_percent")
    scaled = {key: factor * getattr(search.acceptance, key) for key in keys}
    return search.model_copy(update={"acceptance": search.acceptance.model_copy(update=scaled)})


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
