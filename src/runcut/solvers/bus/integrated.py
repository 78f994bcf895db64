"""`problem: integrated`."""

import numpy as np

from runcut.alns.bus.memory import Memory
from runcut.alns.bus.operators import bus_operators
from runcut.construct.bus.blocks import by_lines
from runcut.construct.bus.duties import priced_duties
from runcut.construct.bus.prices import CrewWeights, crew_aware, tie_break
from runcut.construct.bus.reasons import fleet_reason, overlong_trips
from runcut.construct.bus.staffing import Staffed, second_chance, staff
from runcut.exact.duties.cover import Schedule, Yard
from runcut.exact.duties.independent import independent_model
from runcut.exact.generation import Aim, generate
from runcut.exact.master import Master
from runcut.exact.model import Column
from runcut.instances.plan import Plan
from runcut.instances.problems import IntegratedProblem
from runcut.kernels.budget import Budget
from runcut.solvers.bus.blocks import cheapest_blocks
from runcut.solvers.bus.duties import final_plan, first_duties
from runcut.solvers.bus.reading import read_start
from runcut.solvers.run import Run


def solve_integrated(problem: IntegratedProblem, run: Run[Schedule]) -> Plan:
    yard, incumbent = Yard(problem), run.incumbent
    run.warnings += problem.timetable.warnings
    memory, together = Memory(yard), problem.method != "sequential"
    start = problem.search.start if together else "sequential"
    unserved = overlong_trips(yard)

    staffed = read_start(yard, run)
    if staffed is None and start == "lines" and (schedule := _line_by_line(yard, run, unserved)):
        incumbent.offer(schedule)
    else:
        staffed = staffed or _staff_cheapest(yard, run, unserved, crew_in_mind=start == "crew_aware")
        unserved.update(staffed.unserved)
        first_duties(yard, staffed, memory, run, on_bound=lambda bound: None)

    def prove(budget: Budget) -> None:
        _prove_independent_bound(yard, run, budget)

    assert incumbent.solution is not None
    if incumbent.solution.buses:
        run.improve(
            bus_operators(yard, memory, relink=together), prove if run.proving and not unserved else None
        )
    return final_plan(yard, run, unserved)


def _staff_cheapest(yard: Yard, run: Run[Schedule], unserved: dict[int, str], crew_in_mind: bool) -> Staffed:
    assigned = cheapest_blocks(yard, run, unserved, crew_aware(yard, CrewWeights()) if crew_in_mind else None)
    unserved.update(dict.fromkeys(assigned.left_out, fleet_reason(yard)))
    run.incumbent.stage = "finding first duties"
    return second_chance(yard, staff(yard, assigned.buses, run.budget, may_recut=crew_in_mind), run.budget)


def _line_by_line(yard: Yard, run: Run[Schedule], unserved: dict[int, str]) -> Schedule | None:
    """The sequential method on each route alone; None if that takes too many buses or leaves work over."""
    run.incumbent.stage = "planning line by line"
    trips = np.setdiff1d(np.arange(len(yard.links)), np.array(list(unserved), dtype=np.int64))
    lines = by_lines(yard.links, trips, tie_break(yard))
    fleet = yard.problem.depots[0].buses
    if fleet is not None and sum(map(len, lines)) > fleet:
        return None
    duties: list[Column] = []
    for done, buses in enumerate(lines):
        staffed = staff(yard, buses, run.budget)
        if staffed.unserved:
            return None
        budget = run.budget.part(1 / (len(lines) - done + 1))
        duties += staffed.cover.duties(
            priced_duties(staffed.cover, staffed.columns, yard.problem.exact, budget).columns
        )
    return yard.schedule([bus for buses in lines for bus in buses], duties)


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
