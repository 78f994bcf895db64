"""`problem: duties` and `problem: integrated` under a full agreement."""

from functools import partial

from runcut.alns.bus.memory import Memory
from runcut.alns.crew.operators import crew_operators
from runcut.check.replay import check_plan
from runcut.construct.crew.drafting import realised
from runcut.construct.crew.office import Office, Roster
from runcut.construct.crew.reasons import impossible
from runcut.exact.duties.cover import Yard
from runcut.exact.incumbent import Incumbent
from runcut.instances.plan import Plan
from runcut.instances.problems import DutiesProblem, IntegratedProblem
from runcut.kernels.budget import Budget
from runcut.solvers.crew.blocks import first_blocks
from runcut.solvers.crew.completion import complete, dive_for_better, first_roster, mend_first, settle
from runcut.solvers.crew.proof import prove
from runcut.solvers.crew.reading import read_duties
from runcut.solvers.crew.retreat import for_a_part, retreat
from runcut.solvers.crew.writing import write_roster
from runcut.solvers.run import Run

_PROBE_SHARE = 0.1  # Of the time that is left.


def solve_crew(problem: DutiesProblem | IntegratedProblem, run: Run[Roster]) -> Plan:
    yard, incumbent = Yard(problem), run.incumbent
    run.warnings += problem.timetable.warnings
    buses, unserved, drafts = first_blocks(problem, yard, run)
    office, memory = Office(for_a_part(yard) if unserved else yard, buses), Memory(yard)
    incumbent.stage = "finding first duties"
    start = run.start if run.start and not run.start.unserved else None
    known = read_duties(office, start, buses) if start else realised(office, (duty.rows for duty in drafts))
    roster = first_roster(office, list(known), run.budget)
    hopeless = bool(impossible(office, roster.uncovered, run.budget.part(_PROBE_SHARE)))
    if not hopeless:
        roster = mend_first(office, roster, memory, run)
    dived = not (hopeless or roster.legal)
    if dived:
        roster = complete(office, roster, memory, run)
    if not (hopeless or roster.legal):
        found, hopeless = settle(office, roster, run)
        roster = found or roster
    if not roster.legal:
        if start:
            return _as_it_is(problem, start, run)
        may_recut = isinstance(problem, IntegratedProblem) or problem.blocks == "optimal"
        office, roster = retreat(office, roster, unserved, may_recut, run)
        memory, dived = Memory(yard), False
        if unserved:
            run.warnings.append(
                "it is proven that no duties cover all of these blocks"
                if hopeless
                else "no duties for all of these blocks were found, but none are ruled out; `certify` can settle it"
            )
    incumbent.offer(roster)

    def bound(budget: Budget) -> None:
        prove(office.agreement, office.blocks, run, office.plan, lambda: _best(run).crew, budget)

    if office.buses and not run.budget.expired:
        # A bound on the duties of some blocks says nothing of other blocks.
        bounded = isinstance(problem, DutiesProblem) and not unserved
        dive = None if dived else partial(dive_for_better, office, roster, memory, run)
        run.improve(crew_operators(office, memory, roster), bound if bounded else None, dive)
    plan = run.stamp(write_roster(office, _best(run), unserved))
    return min(plan, _as_it_is(problem, run.start, run), key=_rank) if run.start else plan


def _best(run: Run[Roster]) -> Roster:
    assert run.incumbent.solution is not None
    return run.incumbent.solution


def _as_it_is(problem: DutiesProblem | IntegratedProblem, start: Plan, run: Run[Roster]) -> Plan:
    """A start plan may do what no search here does, such as pad its duties to just the least average."""
    given = Roster((), (), check_plan(problem, start).cost, (), (), ())
    side = run.aside(Incumbent(Budget()), run.budget, 1)
    side.incumbent.offer(given)
    if not start.unserved:
        side.incumbent.prove(run.incumbent.bound)
    return side.stamp(start)


def _rank(plan: Plan) -> tuple[int, float]:
    return len(plan.unserved), plan.cost or 0.0
