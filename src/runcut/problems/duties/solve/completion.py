"""The general kernel's way to a legal schedule, from one that lacks cars, drivers or a quota.

Where only cars are lacking, shorter duties often give a plan at once. Any faults that are left are then mended:
that is the ordinary search with a penalty on each fault, and it stops at the first legal schedule. If it fails, a dive
in the LP of all the work gives it another start, and last the tree finds a legal schedule or rules it out.
"""

import math
from itertools import pairwise

from runcut.alns.workers import improve
from runcut.exact.model import total_cost
from runcut.instances.config.settings import Stopping
from runcut.problems.duties.construct.drafting import timed_duties
from runcut.problems.duties.construct.matching import match, matched
from runcut.problems.duties.construct.workload import Workload, detailed
from runcut.problems.duties.operators.general_repair import GeneralRepairs
from runcut.problems.duties.operators.memory import Memory
from runcut.problems.duties.operators.operators import duty_operators
from runcut.problems.duties.pricing.cover import Schedule
from runcut.problems.duties.solve import shares
from runcut.problems.duties.solve.general_proof import Warm, prove
from runcut.problems.duties.solve.kernel import completing_nodes
from runcut.problems.duties.solve.whole_lp import WholeLp
from runcut.run.budget import Budget
from runcut.run.incumbent import Incumbent
from runcut.run.run import Run

# The penalty on a leg that has no car, as a share of the dearest duty's cost. It starts low, so that the search can
# pass through plans that lack cars, and ends above what an extra duty would cost.
FIRST_FARE, LAST_FARE = 0.1, 3.0
_IDLE_DIVES = 8  # So many dives in a row that find nothing are the last. It was chosen by trial.
# On up to so many tasks a tree is quick enough for `solve` to try it, and mending need not take all the time.
_TREE_TASKS = 150


def piece_by_piece(workload: Workload, schedule: Schedule, budget: Budget) -> Schedule:
    """Matches cars again, and lets each duty give way to a driver for each of its pieces of work.

    That is dear. But at a relief one driver then comes from the depot and one goes back, so a car is soon home.
    """
    tasks, pieces = workload.context.tasks, list[list[int]]()
    for duty in schedule.duties:
        pieces.append([duty.rows[0]])
        for last, task in pairwise(duty.rows):
            if workload.blocks[task] != workload.blocks[last] or tasks[task].start > tasks[last].end:
                pieces.append([])
            pieces[-1].append(task)
    whole = {duty.rows for duty in schedule.duties}
    parts = timed_duties(workload, (own for own in pieces if tuple(own) not in whole and not budget.expired))
    return match(workload.with_fare(LAST_FARE), (), parts, budget, detailed(schedule)) or schedule


def mend(
    workload: Workload,
    schedule: Schedule,
    memory: Memory,
    run: Run[Schedule],
    insist: bool = False,
    fare: float = FIRST_FARE,
) -> Schedule:
    """Searches in rounds with a rising fare, until the schedule is legal or some rounds have removed no fault.

    Its cars must have been matched; they are matched again whenever the fare rises. To `insist` is to go on for as
    long as there is time, or else for more rounds.
    """
    fewest, idle, has_risen = schedule, 0, False
    # A round takes on a few faults, so a larger schedule gets more of them. The sizes here were chosen by trial.
    patience = 2 + len(schedule.duties) / (4 if insist else 12)
    if insist and run.budget.timed and len(workload.blocks) > _TREE_TASKS:
        patience = math.inf
    while not (schedule.legal or run.budget.expired) and idle < patience:
        with_fare = workload.with_fare(fare)
        priced = None if has_risen else with_fare.schedule(detailed(schedule))
        schedule = priced or matched(with_fare, detailed(schedule), run.budget)
        goal = Incumbent[Schedule](goal=lambda found: found.legal)
        goal.offer(schedule)
        stop = Stopping(iterations=min(3 + len(schedule.duties), 8 + 3 * schedule.faults))
        side = run.aside(goal, run.budget, run.workers, stop=stop, operators=_for_faults(schedule))
        improve(side, duty_operators(GeneralRepairs(with_fare, memory), schedule))
        schedule, has_risen, fare = goal.solution or schedule, fare < LAST_FARE, min(3 * fare, LAST_FARE)
        idle = 0 if schedule.faults < fewest.faults else idle + 1
        fewest = min(schedule, fewest, key=lambda schedule: schedule.faults)
    return fewest


def _for_faults(schedule: Schedule) -> dict[str, float]:
    """Only pricing with every car counted sees why a leg has none."""
    return {"car_mip": 0, "trade": 0, "mip": 0, "branch_and_price": 1 if schedule.uncovered else 0.2}


def dive_for_better(workload: Workload, lp: WholeLp, memory: Memory, run: Run[Schedule]) -> None:
    """Offers the incumbent the schedules of dives from the solved `lp`, if they can be mended. It takes one worker."""
    incumbent = run.incumbent

    def dive(budget: Budget) -> bool:
        schedule = lp.dive(budget, incumbent.cost)
        if (
            not schedule
            or workload.context.bus_cost(schedule.buses) + total_cost(schedule.duties) >= incumbent.cost
        ):
            return False
        # A dive often strands a task at its very end. Mending that costs far less than its penalty.
        mended = mend(workload, schedule, memory, run.aside(incumbent, run.budget.part(shares.MENDING), 1))
        return mended.legal and incumbent.offer(mended, "dive")

    first = run.budget.part(shares.DIVE)
    if not lp.dives:
        dive(first)
    more = run.budget.part(shares.MORE_DIVES / (2 if run.workers == 1 and run.proving else 1))
    seconds, idle = first.elapsed, 0
    while more.timed and more.remaining > seconds and idle < _IDLE_DIVES:
        idle = 0 if dive(more) else idle + 1


def dive_and_mend(
    workload: Workload, first: Schedule, lp: WholeLp, memory: Memory, run: Run[Schedule]
) -> Schedule:
    """For when `first` is hard to mend: the best that it or a dive leads to. Other workers mend during the dive."""
    incumbent, found, meanwhile = run.incumbent, [first], run.budget.part()
    dived: list[Schedule] = []

    def from_first() -> None:
        found.append(mend(workload, first, memory, run.aside(incumbent, meanwhile, run.workers - 1), True))

    def from_lp() -> None:
        if lp.relax(detailed(first), run.seed, 1, run.budget.part(shares.ROOT_LP)):
            dived.extend(filter(None, [lp.dive(run.budget.part(shares.DIVE))]))
        meanwhile.cancel()

    incumbent.stage = "pricing duties"
    run.together(from_lp, *[from_first] * (run.workers > 1))
    incumbent.stage = "fitting cars and duties"
    with_fare = workload.with_fare(FIRST_FARE)
    found += dived
    starts = [with_fare.schedule(detailed(schedule)) or schedule for schedule in found]
    start = min(starts, key=lambda schedule: schedule.cost)
    side = run.aside(incumbent, run.budget.part(shares.MENDING), run.workers)
    found.append(mend(workload, start, memory, side, insist=not any(schedule.legal for schedule in found)))
    best = min(found, key=lambda schedule: (schedule.faults, schedule.cost))
    if best.legal and dived and (best is dived[0] or (best is found[-1] and start is starts[-1])):
        incumbent.next_step = "dive"
    return best


def search_tree(workload: Workload, nearest: Schedule, run: Run[Schedule]) -> tuple[Schedule, bool]:
    """Lets the tree look for a legal schedule. Failing that, it gives `nearest`, and whether none can exist."""
    if run.budget.expired or not (run.proving or len(workload.blocks) <= _TREE_TASKS):
        return nearest, False
    run.incumbent.stage = "looking for a complete plan"
    budget = run.budget.part(shares.COMPLETING_TREE)
    goal = Incumbent[Schedule](budget, goal=lambda found: True)
    side = run.aside(goal, budget, 1, stop=Stopping(iterations=completing_nodes(run)))
    side.proving = True
    prove(workload.agreement, workload.blocks, side, workload.plan, Warm(detailed(nearest)), budget)
    if goal.solution:
        run.incumbent.next_step = goal.step
    return goal.solution or nearest, goal.solution is None and goal.bound == math.inf
