"""`problem: integrated`."""

from functools import partial
from typing import Any

import numpy as np

from runcut.exact.duties.cover import Yard
from runcut.exact.duties.independent import independent_model
from runcut.exact.generation import Aim, generate
from runcut.exact.master import Master
from runcut.instances.plan import Plan, Sequential
from runcut.instances.problems import IntegratedProblem
from runcut.kernels.budget import Budget
from runcut.solvers.bus.choosing import cheapest_blocks
from runcut.solvers.bus.duties import final_plan
from runcut.solvers.bus.starts import Start, first_plans, sequential_plan
from runcut.solvers.run import Run

_SEQUENTIAL_SHARE = 0.5  # Of the time, where `certify` also bounds the sequential plan.


def solve_integrated(problem: IntegratedProblem, run: Run[Any]) -> Plan:
    yard = Yard(problem)
    run.warnings += problem.timetable.warnings
    if problem.method == "sequential":
        return _solve_in_sequence(problem, yard, run)
    start, sequential = first_plans(yard, run)
    crews = start.crews
    _go_on_from(start, run)
    if start.best and start.best.buses and not run.budget.expired:
        # Further start plans are offered to the incumbent by `construct`; `prove` has a worker for the bound.
        construct = None
        prove = (
            partial(_prove_independent_bound, sequential, run) if run.proving and not crews.unserved else None
        )
        run.improve(crews.operators(relink=True), prove, construct)
    return _compared(final_plan(problem, crews, run), sequential)


def _solve_in_sequence(problem: IntegratedProblem, yard: Yard, run: Run[Any]) -> Plan:
    start = sequential_plan(yard, run, _SEQUENTIAL_SHARE if run.proving else 1.0)
    _go_on_from(start, run)
    run.stats = start.run.stats
    if run.proving and start.best and not start.crews.unserved:
        run.incumbent.stage = "proving"
        _prove_independent_bound(start, run, run.budget.part())
    return final_plan(problem, start.crews, run)


def _go_on_from(start: Start, run: Run[Any]) -> None:
    run.warnings += start.run.warnings
    if start.best:
        run.incumbent.offer(start.best)


def _compared(plan: Plan, sequential: Start) -> Plan:
    """Plans that leave trips out cannot be compared by their cost."""
    best = sequential.best
    if best is None or plan.unserved or sequential.crews.unserved:
        return plan
    figures = Sequential(cost=round(best.cost, 6), buses=len(best.buses), duties=len(best.duties))
    return plan.model_copy(update={"sequential": figures})


def _prove_independent_bound(sequential: Start, run: Run[Any], budget: Budget) -> None:
    """The cheapest blocks plus the cheapest duties, each found as if the other did not matter."""
    yard, incumbent, stage = sequential.crews.yard, run.incumbent, run.incumbent.stage
    buses = (sequential.blocks or cheapest_blocks(run.aside(incumbent, budget, 1), yard, {})).bound
    incumbent.stage = stage

    def prove(duties: float) -> None:
        incumbent.prove(buses + duties, "independent")

    prove(yard.rules.per_second * float(np.sum(yard.links.end - yard.links.start)))
    if yard.problem._simple:
        aim = Aim(
            proof=True, rounds=200 + run.most_nodes, ceiling=lambda: incumbent.cost - buses, on_bound=prove
        )
        generate(Master(independent_model(yard), yard.problem.exact, budget), aim, budget)
