"""`problem: integrated`."""

from functools import partial

import numpy as np

from runcut.alns.bus.memory import Memory
from runcut.alns.bus.operators import bus_operators
from runcut.construct.bus.blocks import by_lines
from runcut.construct.bus.duties import priced_duties
from runcut.construct.bus.prices import CrewWeights, crew_aware, tie_break
from runcut.construct.bus.reasons import overlong_trips
from runcut.construct.bus.staffing import Staffed, staff
from runcut.exact.duties.cover import Cover, Schedule, Yard
from runcut.exact.duties.independent import independent_model
from runcut.exact.generation import Aim, generate
from runcut.exact.master import Master
from runcut.exact.model import Column
from runcut.instances.plan import Plan
from runcut.instances.problems import IntegratedProblem
from runcut.kernels.budget import Budget
from runcut.solvers.bus.blocks import cheapest_blocks
from runcut.solvers.bus.reading import start_or
from runcut.solvers.bus.steps import final_plan, first_duties, staff_cheapest
from runcut.solvers.run import Run


def solve_integrated(problem: IntegratedProblem, run: Run[Schedule]) -> Plan:
    yard = Yard(problem)
    run.warnings += problem.timetable.warnings
    memory, together = Memory(yard), problem.method != "sequential"
    start = problem.search.start if together else "sequential"
    if staffed := _line_by_line(yard, run) if start == "lines" and not run.start else None:
        run.incumbent.offer(staffed.schedule(yard))
    else:
        prices = crew_aware(yard, CrewWeights()) if start == "crew_aware" else None
        staffed = start_or(yard, run, partial(staff_cheapest, yard, run, prices))
        first_duties(yard, staffed, memory, run, on_bound=lambda bound: None)
    if staffed.buses:
        prove = partial(_prove_independent_bound, yard, run) if run.proving and not staffed.unserved else None
        run.improve(bus_operators(yard, memory, relink=together), prove)
    return final_plan(yard, run, staffed.unserved)


def _line_by_line(yard: Yard, run: Run[Schedule]) -> Staffed | None:
    """The sequential method on each route alone; None if that takes too many buses or leaves work over."""
    run.incumbent.stage = "planning line by line"
    overlong = overlong_trips(yard)
    trips = np.setdiff1d(np.arange(len(yard.links)), np.array(list(overlong), dtype=np.int64))
    lines = by_lines(yard.links, trips, tie_break(yard))
    buses, fleet = [bus for line in lines for bus in line], yard.problem.depots[0].buses
    if fleet is not None and len(buses) > fleet:
        return None
    duties: list[Column] = []
    for done, line in enumerate(lines):
        staffed = staff(yard, line, run.budget)
        if staffed.unserved:
            return None
        budget = run.budget.part(1 / (len(lines) - done + 1))
        duties += staffed.cover.duties(
            priced_duties(staffed.cover, staffed.columns, yard.problem.exact, budget).columns
        )
    cover = Cover(yard, yard.tasks.blocks(buses))
    return Staffed(buses, cover, cover.columns(duties), overlong)


def _prove_independent_bound(yard: Yard, run: Run[Schedule], budget: Budget) -> None:
    """The cheapest blocks plus the cheapest duties, each found as if the other did not matter."""
    incumbent, stage = run.incumbent, run.incumbent.stage
    assigned = cheapest_blocks(yard, run)
    incumbent.stage = stage
    buses = yard.bus_cost(assigned.buses) if assigned.proven else 0.0
    aim = Aim(
        proof=True,
        rounds=200 + run.most_nodes,
        ceiling=lambda: incumbent.cost - buses,
        on_bound=lambda duties: incumbent.prove(buses + duties),
    )
    links = yard.links
    incumbent.prove(buses + yard.rules.per_second * float(np.sum(links.end - links.start)))
    generate(Master(independent_model(yard), yard.problem.exact, budget), aim, budget)
