"""The strategy for a `bdsp` file. Costs and temperatures are in minutes.

1. Annealing turns a duty for each leg, or a start plan, into a first plan.
2. Column generation solves the LP of all the legs, first by many rough rounds, and a dive makes a plan of it.
3. The search improves the best plan. Beside it, exhaustive pricing proves a bound, and the tree may follow.
"""

from collections.abc import Sequence
from functools import partial
from itertools import count

from runcut.alns.workers import improve
from runcut.exact.generation import Aim, generate
from runcut.exact.master import Master
from runcut.exact.model import Column
from runcut.instances.plan import Duty, Plan, Unserved
from runcut.problems.bdsp.construct.trading import trade
from runcut.problems.bdsp.construct.warming import warmed_up
from runcut.problems.bdsp.model import BdspProblem
from runcut.problems.bdsp.operators import bdsp_operators
from runcut.problems.bdsp.pricing.legs import LONGEST_LEG, Legs, schedule_of
from runcut.problems.common.work import longest_part
from runcut.problems.duties.operators.memory import DutyMemory
from runcut.problems.duties.pricing.cover import Schedule
from runcut.problems.duties.solve.proving import DutyProof
from runcut.run.budget import Budget
from runcut.run.incumbent import Incumbent
from runcut.run.run import Run

# All these were chosen by trial. Each share is of the time that is left when its step begins.
_TRADING_SHARE = 0.5
_WARMING_SHARE = 0.5
_CHEAP_TREE_SHARE = 0.6  # For the tree of `solve`, whose dives find plans that the search misses.
_FIRST_EFFORT = 2  # The first annealing makes this many times the moves of a repair.
_HEAT, _GENTLE_HEAT = 35.0, 10.0  # First temperatures: from single legs, and from good duties.
# A run has ample time if its limit holds the work of the rough LP this many times over. Its search then comes back
# to every part of the plan often, and gains more from variety than from settling.
_AMPLE_LPS = 200
_UNTIMED_SECONDS = 20.0  # Stands for the limit of a run that has none.
_WARM_END_PERCENT = 0.001  # The `end_worse_percent` of such a search, which is wasted once it is cold.
# `certify` prices the root until its bound is below the LP's value by no more than this share of the gap above it.
_BOUND_LAG = 0.5
# Rounds of heuristic pricing before each exhaustive round. On large files they take a third as long.
_QUICK_ROUNDS = 6
_MOST_EXHAUSTIVE_ROUNDS = 30


def solve_bdsp(problem: BdspProblem, run: Run[Schedule], locked: Sequence[Duty] = ()) -> Plan:
    """The plan holds the `locked` duties, but its cost and bound leave them out."""
    run.warnings += problem.warnings
    legs = Legs(problem, taken={leg for duty in locked for leg in duty.trips})
    run.write = partial(write_duties, legs, locked)
    if legs.names:
        _search(legs, run)
    else:
        run.incumbent.offer(schedule_of(()))
    assert run.incumbent.solution is not None
    return run.stamp(run.write(run.incumbent.solution))


def _search(legs: Legs, run: Run[Schedule]) -> None:
    problem, budget, bounded = legs.problem, run.budget, not legs.overlong
    run.incumbent.stage = "trading work"
    known = _first_duties(legs, run)
    run.incumbent.offer(schedule_of(known))
    if budget.expired:
        return
    run.incumbent.stage = "pricing duties"
    cover, memory = legs.cover(range(len(legs.names))), DutyMemory(problem.search.repair.pool_columns)
    warming = budget.part(_WARMING_SHARE)
    warm = warmed_up(cover.model, known, problem.exact, warming)
    has_ample_time = _AMPLE_LPS * warming.work <= (budget.seconds if budget.timed else _UNTIMED_SECONDS)
    proof = DutyProof(cover, memory, schedule_of, run.incumbent, run)
    root = proof.root(known, problem.exact, bounded, warm)
    if root.dived:  # One that ran out of time has good duties among greedy ones.
        traded = _traded(legs, root.dived, 1, _GENTLE_HEAT, run, budget.part())
        run.incumbent.offer(schedule_of(traded), "dive")
    assert run.incumbent.solution is not None
    operators = bdsp_operators(legs, memory, run.incumbent.solution, recombine=not has_ample_time)
    acceptance = run.search.acceptance
    if has_ample_time and not acceptance.model_fields_set:
        acceptance = acceptance.model_copy(update={"end_worse_percent": _WARM_END_PERCENT})
        run.search = run.search.model_copy(update={"acceptance": acceptance})
    prove = partial(_prove, proof, root.master, run, has_ample_time)
    improve(run, operators, prove if bounded else None)


def _prove(proof: DutyProof, root: Master, run: Run[Schedule], has_ample_time: bool, budget: Budget) -> None:
    """`solve` spends only a share of its time on the root's bound, and branches only with ample time."""
    if run.proving:
        _raise_bound_to_lp(root, run.incumbent, budget)
    solved = proof.bound(root, budget, easiest=root.model.pricer.efforts - 1)
    if solved and (run.proving or has_ample_time):
        proof.branch(root, solved, budget if run.proving else budget.part(_CHEAP_TREE_SHARE))


def _raise_bound_to_lp(root: Master, incumbent: Incumbent[Schedule], budget: Budget) -> None:
    """The bound is the LP's value plus the least reduced cost for every duty, so it lags until that cost is near 0.

    Branching gains nothing before then, so this may take all the time. Heuristic pricing never runs out of slightly
    negative duties, so it alternates with exhaustive pricing, which alone gives a bound.
    """
    exhaustive = root.model.pricer.efforts - 1
    quick = Aim(easiest=exhaustive - 1, rounds=_QUICK_ROUNDS)
    proof = Aim(
        proof=True, easiest=exhaustive, rounds=1, ceiling=lambda: incumbent.cost, on_bound=incumbent.prove
    )
    for _ in range(_MOST_EXHAUSTIVE_ROUNDS):
        generate(root, quick, budget)
        relaxed = generate(root, proof, budget)
        if not relaxed.solved or relaxed.outcome != "tailed_off":
            return
        value = relaxed.solved.value
        if value - incumbent.bound <= _BOUND_LAG * (incumbent.cost - value):
            return


def _first_duties(legs: Legs, run: Run[Schedule]) -> list[Column]:
    """Annealed from the start plan's, with a duty for each leg that is left over."""
    kept = legal_parts(legs, run.start.duties) if run.start else []
    driven = {task for duty in kept for task in duty.rows}
    duties = kept + legs.duties([task] for task in range(len(legs.names)) if task not in driven)
    run.incumbent.offer(schedule_of(duties))
    heat = _GENTLE_HEAT if kept else _HEAT
    return _traded(legs, duties, _FIRST_EFFORT, heat, run, run.budget.part(_TRADING_SHARE))


def _traded(
    legs: Legs, duties: Sequence[Column], effort: int, heat: float, run: Run[Schedule], budget: Budget
) -> list[Column]:
    """`effort` is in the moves of a repair."""
    return trade(
        legs, duties, effort * legs.problem.search.repair.trade_moves, heat, run.seed % 2**64, budget
    )


def legal_parts(legs: Legs, duties: Sequence[Duty]) -> list[Column]:
    """What can stay of a start plan's duties. A leg stays with the first that has room for it."""
    free, parts = dict(legs.tasks), []
    for duty in duties:
        names = legs.problem.in_order(name for name in dict.fromkeys(duty.trips) if name in free)
        if (tasks := longest_part([free[name] for name in names], legs.duty)) and (part := legs.duty(tasks)):
            parts.append(part)
            for task in tasks:
                del free[legs.names[task]]
    return parts


def write_duties(legs: Legs, locked: Sequence[Duty], schedule: Schedule) -> Plan:
    """The duties are numbered in order of start, around the ids of the locked ones."""
    problem, taken = legs.problem, {duty.id for duty in locked}
    ids = (name for name in map(str, count(1)) if name not in taken)
    work = sorted(
        ([legs.names[task] for task in duty.rows] for duty in schedule.duties),
        key=lambda names: problem.legs[names[0]].start,
    )
    duties = sorted([*locked, *map(problem.duty, ids, work)], key=lambda duty: (len(duty.id), duty.id))
    reason = f"it takes over {LONGEST_LEG} minutes, the most that anyone may drive with no break"
    return Plan(
        problem=problem.name,
        unserved=tuple(Unserved(id=name, reason=reason) for name in legs.overlong),
        blocks=problem.blocks(duties),
        duties=tuple(duties),
    )
