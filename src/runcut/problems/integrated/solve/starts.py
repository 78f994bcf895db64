"""The first plans of `integrated`: the sequential one, its yardstick, and the one that `search.start` names."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from runcut.alns.workers import improve
from runcut.instances.config.settings import Stopping
from runcut.instances.plan import Plan
from runcut.problems.blocks.construct.rebuild import is_assignment
from runcut.problems.blocks.pricing.links import Bus
from runcut.problems.duties.pricing.cover import DutyContext, Schedule
from runcut.problems.duties.solve.choosing import STARTS, cheapest_blocks, quick_blocks
from runcut.problems.duties.solve.crews import Blocks, Crews
from runcut.problems.duties.solve.staffing import crews_for, write_any
from runcut.problems.integrated.solve.search import dives_on_pieces, pair_pieces
from runcut.run.budget import Budget
from runcut.run.run import Run

_DUTY_REMOVALS = "random_duties", "worst_duties", "related_duties"
_DEARER = 0.001
_FEW_TRIPS = 50  # The cheapest blocks of so few are found in any case.
_BOUND_TASKS, _TREE_TASKS = 400, 150  # On so few, a bound or the tree may show that the duties are the best.
# Of the time that is left, for each start: under `solve` and `certify`, in turn and side by side.
_SHARES = {(False, False): 0.3, (False, True): 0.35, (True, False): 0.15, (True, True): 0.2}
_PAIRING_SHARE, _SPARE_SHARE = 0.85, 0.1  # Of the start's time, and of the whole run's.
_LONG_WAIT, _STOPGAP_SHARE = 1.0, 0.1  # Seconds for a start, and a share of them.
_HURRIED = 0.7  # Of a share, for a start that is only the yardstick.
_PROVING_SECONDS = 0.08  # Under `certify` they get no more than this for each trip.


@dataclass
class Start:
    """A run of its own, as it may serve other trips than the rest. A plan that serves all counts for the real run."""

    crews: Crews[Any]
    run: Run[Any]
    blocks: Blocks | None = None  # As they were chosen; None if they are a start plan's.

    @property
    def best(self) -> Schedule | None:
        best: Schedule | None = self.run.incumbent.solution
        return best

    @property
    def rank(self) -> tuple[bool, int, float]:
        return self.best is None, len(self.crews.unserved), self.run.incumbent.cost


def sequential_plan(context: DutyContext, run: Run[Any], share: float) -> Start:
    """`method: sequential`."""
    start = _aside(context, run, share, run.workers)
    _cheapest_then_duties(start, start.run.budget)
    return start


def first_plans(context: DutyContext, run: Run[Any]) -> tuple[Start, Start]:
    """The start to go on from, and the sequential plan. With several workers they are made side by side."""
    share, abreast = _share(context, run), run.workers > 1
    rough = _stopgap(context, run, share)
    name = context.problem.search.start
    # A dive that pairs the pieces of the whole plan has no use for a good start.
    enough = name == "crew_aware" and rough and dives_on_pieces(context, (1 - share) * run.budget.remaining)
    if (name == "sequential" or enough) and not run.start:
        only = _yardstick(context, run, 1.0, run.workers)
        _cheapest_then_duties(only, run.budget, share * (_HURRIED if enough else 1))
        return min([only, *rough], key=lambda start: start.rank), only
    own, first = _aside(context, run, 1.0, max(1, run.workers - 1)), _yardstick(context, run, share, 1)
    meanwhile = run.budget.part(share)

    def make_sequential() -> None:
        _cheapest_then_duties(first, run.budget)
        meanwhile.cancel()

    make_own = partial(_named_start, own, run.budget, share, meanwhile if abreast else None)
    run.together(make_own, *[make_sequential] * abreast)
    sequential = _fair_yardstick(first, run, share)
    best = min(own, first, sequential, *rough, key=lambda start: start.rank)
    if len(own.crews.unserved) == len(best.crews.unserved):
        best.run.warnings = own.run.warnings  # What became of the cheapest blocks does not matter.
    return best, sequential


def _share(context: DutyContext, run: Run[Any]) -> float:
    """A proof needs the time more than a start does, unless it rests on the bound on electric blocks."""
    share, links = _SHARES[run.proving, run.workers > 1], context.links
    if not (run.proving and run.budget.timed) or any(links.batteries):
        return share
    return min(share, _PROVING_SECONDS * max(len(links), _FEW_TRIPS) / max(run.budget.remaining, 1e-9))


def _named_start(start: Start, whole: Budget, share: float, meanwhile: Budget | None) -> None:
    """Each step gets `share` of the time, but an assignment and a first legal plan may take all that there is."""
    crews, run, links = start.crews, start.run, start.crews.context.links
    name = crews.context.problem.search.start

    def within(budget: Budget) -> Run[Any]:
        return run.aside(run.incumbent, budget, run.workers)

    assigns = name == "crew_aware" and is_assignment(links, np.arange(len(links)))
    crews.staff(partial(STARTS[name], within(whole.part(1 if assigns else share))), run)
    if start.best and start.best.buses:
        crews.deepen(within(whole.part(share)))
        if meanwhile and meanwhile.timed:
            improve(within(meanwhile), crews.operators(relink=True))


def _fair_yardstick(first: Start, run: Run[Any], share: float) -> Start:
    """The sequential plan: `first`, unless that has not been made, or its blocks are dearer than those at hand.

    They can be, with less time than `method: sequential` has, and would flatter the saving.
    """
    context = first.crews.context
    known = run.incumbent.solution if run.budget.timed and len(context.links) > _FEW_TRIPS else None
    if known and run.budget.expired:  # A second plan would only overrun the time limit.
        return first
    if first.best and not (known and _has_dearer_blocks(first, known)):
        return first
    again = _yardstick(context, run, share, run.workers)
    _cheapest_then_duties(again, run.budget, known=known.buses if known else ())
    return again


def _stopgap(context: DutyContext, run: Run[Any], share: float) -> list[Start]:
    """A plan to show and to save while the others are being made, if that is going to take a while."""
    waiting = (
        run.budget.timed and share * run.budget.remaining > _LONG_WAIT and len(context.links) > _FEW_TRIPS
    )
    if not waiting or run.start:
        return []
    start = _aside(context, run, _STOPGAP_SHARE * share, 1)
    start.crews.staff(partial(quick_blocks, start.run), start.run)
    return [start] if start.best and not start.crews.unserved else []


def _has_dearer_blocks(start: Start, other: Schedule) -> bool:
    """Not counting blocks that were cut, as the sequential method would cut them too."""
    cost = start.crews.context.bus_cost
    return start.blocks is not None and cost(start.blocks.buses) > (1 + _DEARER) * cost(other.buses)


def from_plan(context: DutyContext, plan: Plan, run: Run[Any]) -> Start | None:
    """A legal plan that serves every trip, as a start."""
    start = _aside(context, run, 1.0, 1)
    start.run.start = plan
    start.crews.staff(partial(cheapest_blocks, start.run), start.run)
    return start if start.best else None


def _aside(context: DutyContext, run: Run[Any], share: float, workers: int, **changes: Any) -> Start:
    def complete(schedule: Schedule) -> bool:
        return sum(len(bus.trips) for bus in schedule.buses) == len(context.links)

    budget, run.write = run.budget.part(share), partial(write_any, context)
    side = run.aside(run.incumbent.restriction(budget, complete), budget, workers, **changes)
    side.warnings = []
    return Start(crews_for(context), side)


def _yardstick(context: DutyContext, run: Run[Any], share: float, workers: int) -> Start:
    """It ignores any start plan, and leaves its time to the real run once it stalls."""
    stop = run.search.stop
    stall = stop.stall_iterations or (run.search.patience if run.budget.timed else None)
    weights = run.search.operators
    if not any(weights.get(name, 1) for name in _DUTY_REMOVALS):  # The real run is to remove only blocks.
        weights = {**weights, **dict.fromkeys(_DUTY_REMOVALS, 1.0)}
    stop = Stopping(iterations=stop.iterations, stall_iterations=stall)
    start = _aside(context, run, share, workers, stop=stop, operators=weights)
    start.run.start = None
    return start


def _cheapest_then_duties(start: Start, whole: Budget, share: float = 1.0, known: Sequence[Bus] = ()) -> None:
    """Blocks and better duties each get `share` of the start's time.

    Pairing may also draw on the `whole` run's, as without it the duties would be far too many to compare with.
    """
    crews, run = start.crews, start.run

    def choose(context: DutyContext, omitted: dict[int, str]) -> Blocks:
        start.blocks = cheapest_blocks(
            run.aside(run.incumbent, run.budget.part(share), run.workers), context, omitted, known
        )
        return start.blocks

    crews.staff(choose, run)
    if start.best:
        tasks = len(crews.context.tasks.blocks(start.best.buses))
        run.budget.limit_time(share)
        run.proving = tasks <= _TREE_TASKS
        pairing = max(
            run.budget.part(_PAIRING_SHARE), whole.part(_SPARE_SHARE), key=lambda own: own.remaining
        )
        pair_pieces(crews, run, pairing)
        crews.perfect(run, bounded=tasks <= _BOUND_TASKS and not crews.unserved)
