"""The way to a first legal roster: starts that may lack cars or drivers, and a search that penalises that."""

import math
from collections.abc import Sequence

from runcut.alns.workers import improve
from runcut.exact.model import total_cost
from runcut.instances.settings import Stopping
from runcut.problems.duties.construct.agreement.greedy import greedy_roster
from runcut.problems.duties.construct.agreement.matching import matched
from runcut.problems.duties.construct.agreement.office import Office, Roster
from runcut.problems.duties.operators.agreement.operators import crew_operators
from runcut.problems.duties.operators.memory import Memory
from runcut.problems.duties.pricing.agreement.duty import Duty
from runcut.problems.duties.solve.agreement.dives import Dives
from runcut.problems.duties.solve.agreement.proof import Warm, prove
from runcut.run.budget import Budget
from runcut.run.incumbent import Incumbent
from runcut.run.run import Run

# Fares, as shares of the dearest duty's cost.
FIRST_FARE, LAST_FARE = 0.1, 3.0
# Of the time that is left.
_QUICK_SHARE, _ROOT_SHARE, _DIVE_SHARE, _MENDING_SHARE, _TREE_SHARE = 0.15, 0.4, 0.6, 0.5, 0.6
_IDLE_DIVES = 8  # So many in a row that find nothing are the last.
_TREE_TASKS, _TREE_NODES = 150, 200  # `solve` tries the tree on so few tasks, for so many nodes.


def badness(roster: Roster) -> tuple[int, float]:
    return len(roster.uncovered) + len(roster.carless) + len(roster.unmet), roster.cost


def mend(
    office: Office,
    roster: Roster,
    memory: Memory,
    run: Run[Roster],
    insist: bool = False,
    fare: float = FIRST_FARE,
) -> Roster:
    """Searches in rounds with a rising fare, until the roster is legal or some rounds have removed no fault.

    To `insist` is to go on for as long as there is time, or else for more rounds.
    """
    fewest, idle = roster, 0
    patience = 2 + len(roster.duties) / (4 if insist else 12)
    if insist and run.budget.timed and len(office.blocks) > _TREE_TASKS:
        patience = math.inf
    while not (roster.legal or run.budget.expired) and idle < patience:
        charging = office.charging(fare)
        roster = matched(charging, roster.crew, run.budget)
        goal = Incumbent[Roster](goal=lambda found: found.legal)
        goal.offer(roster)
        stop = Stopping(iterations=min(3 + len(roster.duties), 8 + 3 * badness(roster)[0]))
        side = run.aside(goal, run.budget, run.workers, stop=stop, operators=_for_faults(roster))
        improve(side, crew_operators(charging, memory, roster))
        roster, fare = goal.solution or roster, min(3 * fare, LAST_FARE)
        idle = 0 if badness(roster)[0] < badness(fewest)[0] else idle + 1
        fewest = min(roster, fewest, key=lambda roster: badness(roster)[0])
    return fewest


def _for_faults(roster: Roster) -> dict[str, float]:
    """Only pricing with every car counted sees why a leg has none."""
    return {"car_mip": 0, "trade": 0, "mip": 0, "branch_and_price": 1 if roster.uncovered else 0.2}


def mend_first(office: Office, first: Roster, memory: Memory, run: Run[Roster]) -> Roster:
    """A quick try at a legal roster, so that there is a plan to show and to bound while the LP is solved."""
    run.incumbent.stage = "fitting cars and duties"
    return mend(office, first, memory, run.aside(run.incumbent, run.budget.part(_QUICK_SHARE), run.workers))


def dive_for_better(office: Office, known: Roster, dives: Dives, memory: Memory, run: Run[Roster]) -> None:
    """Offers the incumbent the dives' rosters, if they can be mended. It takes one worker."""
    share, idle = _ROOT_SHARE / (1 + (run.workers == 1 and run.proving)), 0
    if not dives.relax(known.crew, run.budget.part(share)):
        return
    again = run.budget.part(share)
    while not dives.count or (again.timed and not again.expired and idle < _IDLE_DIVES):
        budget, idle = again if dives.count else run.budget.part(_DIVE_SHARE), idle + 1
        roster = dives.dive(budget, run.incumbent.cost)
        # A dive often strands a task at its very end. Mending that costs far less than its penalty.
        if roster and office.context.bus_cost(roster.buses) + total_cost(roster.duties) < run.incumbent.cost:
            mended = mend(office, roster, memory, run.aside(run.incumbent, run.budget.part(2 * share), 1))
            if mended.legal and run.incumbent.offer(mended):
                idle = 0
        if budget is not again and budget.elapsed > again.remaining:  # Another would not end in time.
            return


def complete(office: Office, first: Roster, dives: Dives, memory: Memory, run: Run[Roster]) -> Roster:
    """For when `first` is hard to mend: the best that it or a dive leads to. Other workers mend during the dive."""
    incumbent, found, meanwhile = run.incumbent, [first], run.budget.part()

    def from_first() -> None:
        found.append(mend(office, first, memory, run.aside(incumbent, meanwhile, run.workers - 1), True))

    def from_lp() -> None:
        if dives.relax(first.crew, run.budget.part(_ROOT_SHARE)):
            found.extend(filter(None, [dives.dive(run.budget.part(_DIVE_SHARE))]))
        meanwhile.cancel()

    incumbent.stage = "pricing duties"
    run.together(from_lp, *[from_first] * (run.workers > 1))
    incumbent.stage = "fitting cars and duties"
    charging = office.charging(FIRST_FARE)
    start = min((charging.roster(roster.crew) or roster for roster in found), key=lambda roster: roster.cost)
    side = run.aside(incumbent, run.budget.part(_MENDING_SHARE), run.workers)
    found.append(mend(office, start, memory, side, insist=not any(roster.legal for roster in found)))
    return min(found, key=badness)


def settle(office: Office, nearest: Roster, run: Run[Roster]) -> tuple[Roster | None, bool]:
    """Lets the tree look for a legal roster. Without one, it also says whether there is proven to be none."""
    if run.budget.expired or not (run.proving or len(office.blocks) <= _TREE_TASKS):
        return None, False
    run.incumbent.stage = "looking for a complete plan"
    budget = run.budget.part(_TREE_SHARE)
    goal = Incumbent[Roster](budget, goal=lambda found: True)
    nodes = run.search.stop.iterations if run.proving else _TREE_NODES
    side = run.aside(goal, budget, 1, stop=Stopping(iterations=nodes and max(nodes, _TREE_NODES)))
    side.proving = True
    prove(office.agreement, office.blocks, side, office.plan, Warm(nearest.crew), budget)
    return goal.solution, goal.solution is None and goal.bound == math.inf


def first_roster(office: Office, kept: Sequence[Duty], budget: Budget) -> Roster:
    return greedy_roster(office.charging(FIRST_FARE), kept, budget)
