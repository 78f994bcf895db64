"""`problem: duties`."""

from collections.abc import Callable

from runcut.alns.bus.memory import Memory
from runcut.alns.bus.operators import bus_operators
from runcut.construct.bus.duties import Rooted, priced_duties
from runcut.construct.bus.given import agency_buses, saved_buses, without
from runcut.construct.bus.reasons import fleet_reason, overlong_trips
from runcut.construct.bus.staffing import Staffed, second_chance, staff
from runcut.construct.bus.trading import Heat, traded_duties
from runcut.exact.blocks.links import Bus
from runcut.exact.duties.cover import Schedule, Yard
from runcut.exact.generation import Aim, generate
from runcut.exact.master import Master
from runcut.exact.tree import Tree
from runcut.instances.plan import Plan
from runcut.instances.problems import DutiesProblem
from runcut.kernels.budget import Budget
from runcut.solvers.bus.blocks import cheapest_blocks
from runcut.solvers.bus.reading import read_start
from runcut.solvers.bus.writing import write_plan
from runcut.solvers.run import Run

_TRADING_SHARE, _FIRST_PLAN_SHARE = 0.5, 0.9
_CHEAP_BOUND_ROUNDS = 15


def solve_duties(problem: DutiesProblem, run: Run[Schedule]) -> Plan:
    yard, incumbent = Yard(problem), run.incumbent
    run.warnings += problem.timetable.warnings
    unserved: dict[int, str] = {}
    staffed = read_start(yard, run) or staff(yard, _given_blocks(problem, yard, run, unserved), run.budget)
    if problem.blocks == "optimal":
        # Blocks may stray from the cheapest only where some trip is beyond any duty, and the plan is partial.
        retried = second_chance(yard, staffed, run.budget)
        staffed = retried if unserved or retried.unserved else staffed
    unserved.update(staffed.unserved)
    memory = Memory(yard)
    rooted = first_duties(yard, staffed, memory, run, incumbent.prove)

    def prove(budget: Budget) -> None:
        cover = staffed.cover
        aim = Aim(
            proof=True, rounds=_CHEAP_BOUND_ROUNDS, ceiling=lambda: incumbent.cost, on_bound=incumbent.prove
        )
        if rooted and (solved := generate(rooted.master, aim, budget.part(0.3)).solved):
            memory.learn(cover, rooted.master, solved, overwrite=True)
            if run.proving:
                master = Master(cover.model, problem.exact, budget, partition=True)
                master.add(rooted.master.columns)
                master.start_from(rooted.master.row_duals(solved.prices), solved)
                tree = Tree(
                    master, incumbent, lambda plan: yard.schedule(staffed.buses, cover.duties(plan)), budget
                )
                tree.search(run.most_nodes)

    if staffed.buses:
        run.improve(bus_operators(yard, memory, relink=False), None if unserved else prove)
    return final_plan(yard, run, unserved)


def final_plan(yard: Yard, run: Run[Schedule], unserved: dict[int, str]) -> Plan:
    """Heuristic pricing may have timed a duty loosely, so each first gets its cheapest timing."""
    best = run.incumbent.solution
    assert best is not None
    blocks = yard.tasks.blocks(best.buses)
    best = yard.schedule(best.buses, [yard.duty(duty.rows, blocks) or duty for duty in best.duties])
    run.incumbent.offer(best)
    return run.stamp(write_plan(yard, best, unserved))


def first_duties(
    yard: Yard, staffed: Staffed, memory: Memory, run: Run[Schedule], on_bound: Callable[[float], None]
) -> Rooted | None:
    """Offers the staffed blocks as they are, then after trading, then with duties by branch and price."""
    run.incumbent.offer(staffed.schedule(yard))
    if not staffed.buses or run.budget.expired:
        return None
    run.incumbent.stage = "trading work"
    cover, heat = staffed.cover, Heat(yard.problem.search.repair.trade_moves)
    start = [column.rows for column in staffed.columns]
    traded = traded_duties(yard, cover, start, heat, run.seed % 2**64, run.budget.part(_TRADING_SHARE))
    known = cover.best(staffed.columns, traded)
    run.incumbent.offer(yard.schedule(staffed.buses, cover.duties(known)))
    if run.budget.expired:
        return None
    run.incumbent.stage = "pricing duties"
    rooted = priced_duties(cover, known, yard.problem.exact, run.budget.part(_FIRST_PLAN_SHARE), on_bound)
    run.incumbent.offer(yard.schedule(staffed.buses, cover.duties(rooted.columns)))
    if rooted.solved:
        memory.learn(cover, rooted.master, rooted.solved, overwrite=True)
        memory.keep(cover.duties(rooted.master.promising(2 * len(cover.tasks))))
    return rooted


def _given_blocks(
    problem: DutiesProblem, yard: Yard, run: Run[Schedule], unserved: dict[int, str]
) -> list[Bus]:
    """Trips that the agency or the saved plan has in no block get the cheapest blocks of their own."""
    buses: list[Bus] = []
    if isinstance(problem.blocks, Plan):
        buses = saved_buses(yard.links, problem.blocks.blocks)
    elif problem.blocks == "agency":
        buses = agency_buses(yard.links)
        if splits := len(buses) - len({trip.block for trip in problem.timetable.trips if trip.block}):
            run.warnings.append(f"the agency's blocks are split at {splits} places where their trips overlap")
    unserved.update(overlong_trips(yard))
    buses = without(yard.links, buses, unserved)
    placed = {*unserved, *(trip for bus in buses for trip in bus.trips)}
    if problem.blocks != "optimal" and (loose := len(yard.links) - len(placed)):
        run.warnings.append(f"{loose} trips are in none of the given blocks, and get blocks of their own")
    assigned = cheapest_blocks(yard, run, placed, out=len(buses))
    if not assigned.proven and run.budget.expired:
        run.warnings.append(
            "time ran out before the cheapest blocks were found, so first-fit blocks are used"
        )
    unserved.update(dict.fromkeys(assigned.left_out, fleet_reason(yard)))
    run.incumbent.stage = "finding first duties"
    return buses + assigned.buses
