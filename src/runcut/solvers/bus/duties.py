"""`problem: duties`."""

import math
from functools import partial

from runcut.alns.bus.memory import Memory
from runcut.alns.bus.operators import bus_operators
from runcut.construct.bus.reasons import overlong_trips
from runcut.construct.bus.staffing import Staffed, staff
from runcut.exact.duties.cover import Schedule, Yard
from runcut.exact.generation import Aim, generate
from runcut.exact.master import Master, partitioned
from runcut.exact.tree import Tree
from runcut.instances.plan import Plan
from runcut.instances.problems import DutiesProblem
from runcut.kernels.budget import Budget
from runcut.solvers.bus.blocks import given_blocks
from runcut.solvers.bus.reading import start_or
from runcut.solvers.bus.steps import final_plan, first_duties, staff_cheapest
from runcut.solvers.run import Run

_BOUND_ROUNDS, _BOUND_SHARE = 15, 0.3  # What `solve` spends on going on with the root LP.
_TURN_SHARE, _LEAST_TURN = (
    0.2,
    5.0,
)  # A turn of the tree: a share of the time left, and at least this much work.
_LEAST_GAIN = 0.03  # Of the gap, per turn.


def solve_duties(problem: DutiesProblem, run: Run[Schedule]) -> Plan:
    yard = Yard(problem)
    run.warnings += problem.timetable.warnings
    staffed = start_or(yard, run, partial(_staff_given, problem, yard, run))
    memory = Memory(yard)
    rooted = first_duties(yard, staffed, memory, run, run.incumbent.prove)
    if staffed.buses:
        prove = partial(_prove, yard, staffed, rooted.master, memory, run) if rooted else None
        run.improve(bus_operators(yard, memory, relink=False), None if staffed.unserved else prove)
    return final_plan(yard, run, staffed.unserved)


def _prove(
    yard: Yard, staffed: Staffed, root: Master, memory: Memory, run: Run[Schedule], budget: Budget
) -> None:
    cover, incumbent = staffed.cover, run.incumbent
    aim = Aim(proof=True, rounds=_BOUND_ROUNDS, ceiling=lambda: incumbent.cost, on_bound=incumbent.prove)
    solved = generate(root, aim, budget.part(_BOUND_SHARE)).solved
    if solved is None:
        return
    memory.learn(cover, root, solved, overwrite=True)
    if run.proving:
        master = partitioned(root, solved, budget)
        tree = Tree(master, incumbent, lambda plan: yard.schedule(staffed.buses, cover.duties(plan)), budget)
        # Where branching has stopped paying, the worker does more good in the search.
        turn = max(_LEAST_TURN, _TURN_SHARE * budget.remaining)
        gained = True
        while gained and not (tree.finished or budget.expired) and tree.nodes < run.most_nodes:
            before, budget.most_work = incumbent.bound, budget.work + turn
            tree.search(run.most_nodes)
            budget.most_work = math.inf
            gained = incumbent.bound - before > _LEAST_GAIN * (incumbent.cost - incumbent.bound)


def _staff_given(problem: DutiesProblem, yard: Yard, run: Run[Schedule]) -> Staffed:
    if problem.blocks == "optimal":
        return staff_cheapest(yard, run)
    buses, unserved = given_blocks(problem, yard, run, overlong_trips(yard))
    run.incumbent.stage = "finding first duties"
    return staff(yard, buses, run.budget).leaving_out(unserved)
