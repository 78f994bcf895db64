"""The steps of a run: greedy lines, annealing, and then the search beside the LP, its dive and the tree."""

from collections.abc import Callable, Collection, Sequence

from runcut.alns.workers import improve
from runcut.instances.errors import InputError
from runcut.instances.plan import Plan
from runcut.problems.rosters.construct.first import annealed, filled_up, steadied
from runcut.problems.rosters.construct.reasons import fitting_no_line, impossible_types, rest_warnings
from runcut.problems.rosters.model.plan import Roster, RostersPlan, as_rosters
from runcut.problems.rosters.model.problem import RostersProblem
from runcut.problems.rosters.operators import DutyPrices, roster_operators
from runcut.problems.rosters.pricing.week import Lineup, Week
from runcut.problems.rosters.solve.proof import RosterProof
from runcut.problems.rosters.solve.writing import legal_parts, written
from runcut.run.budget import Budget
from runcut.run.run import Run

_ANNEALING_SHARE = 0.05  # Of the time.
_STEADYING_SECONDS = 0.5  # It follows the search, within what a run holds back.
_FIRST_MOVES = 3000  # For each duty.
# First temperatures, as shares of a duty's cost; the second is for a start plan. Chosen by trial.
_HEAT, _GENTLE_HEAT = 0.1, 0.005


def solve_rosters(problem: RostersProblem, run: Run[Lineup]) -> Plan:
    """Plans a week, from `run.start` if there is one."""
    return solve_from(problem, run, as_rosters(run.start).rosters if run.start else ())


def solve_from(
    problem: RostersProblem,
    run: Run[Lineup],
    start: Sequence[Roster],
    locked: Collection[str] = (),
    finish: Callable[[RostersPlan], RostersPlan] = lambda plan: plan,
) -> Plan:
    """Goes on from what is legal in the `start` lines. Those with the `locked` ids stay, and count in the cost.

    `finish` adds to each plan what it holds beside its lines.
    """
    week, incumbent = Week(problem), run.incumbent
    week.locked = frozenset(legal_parts(week, (line for line in start if line.id in locked)))
    run.warnings += [*problem.warnings, *rest_warnings(week)]
    unfit: list[int] = []
    run.write = lambda plan: finish(written(week, start, unfit, plan))

    incumbent.stage = "building lines"
    first = first_plan(week, start, locked, run)
    incumbent.offer(first)
    is_hopeless = False
    if len(week):
        heat = _GENTLE_HEAT if start else _HEAT
        first = annealed(week, first, _FIRST_MOVES, heat, run.seed, run.budget.part(_ANNEALING_SHARE))
        incumbent.offer(first)
        if not locked:
            run.warnings += impossible_types(week, first, run.budget.part(_ANNEALING_SHARE))
        if first.is_partial:
            unfit += fitting_no_line(week, week.left_out(first.lines), run.budget.with_grace().part())
        prices = DutyPrices(week)
        proof = RosterProof(week, run, prices, is_hopeless=bool(unfit))
        improve(run, roster_operators(week, prices, scale=float(prices.values.sum())), proof.prove)
        is_hopeless = proof.is_hopeless
    best = incumbent.solution
    assert best is not None
    if not start:  # A start plan's lines are not rearranged for nothing.
        best = steadied(week, best, run.seed, Budget(_STEADYING_SECONDS if run.budget.timed else None))
        incumbent.offer(best)
    return _stamped(run, best, is_hopeless)


def first_plan(week: Week, start: Sequence[Roster], locked: Collection[str], run: Run[Lineup]) -> Lineup:
    """What can stay of the `start` lines, and greedy lines for the other duties."""
    for line in start:
        if line.id in locked and not _stands_whole(week, line):
            raise InputError(f"lock: roster {line.id} cannot be kept, as its duties have changed")
    kept = legal_parts(week, sorted(start, key=lambda line: line.id not in locked))
    if (plan := filled_up(week, kept, run.budget.with_grace().part())) is None:
        raise InputError(
            "lock: no lines were found that keep the shares and the rotation beside the locked ones"
        )
    return plan


def _stands_whole(week: Week, line: Roster) -> bool:
    type, duties = week.numbered(line)
    return len(duties) == len(line._work) and week.line(type, duties) is not None


def _stamped(run: Run[Lineup], best: Lineup, is_hopeless: bool) -> Plan:
    """The search's cost may hold a penalty, so the plan's own is worked out anew."""
    assert run.write is not None
    plan = run.write(best)
    if not best.is_partial:
        return run.stamp(plan)
    run.proven_incomplete = is_hopeless and run.locked_cost is None
    if run.locked_cost is None:
        run.warnings.append(
            "it is proven that no lines hold every duty; rosters.open_duty_premium lets some be open"
            if is_hopeless
            else f"no lines that hold every duty were found, but none are ruled out; {run.way_to_settle}"
        )
    return run.stamp(plan).model_copy(update={"cost": round(sum(line.cost for line in best.lines), 6)})
