"""The first plans of `integrated`: a rough one, the sequential one, and the one that `search.start` names.

Each is made in a run of its own, as it may leave other trips out than the rest. A plan that serves every trip counts
for the real run at once. The sequential plan is also the baseline from which the saving is measured.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from runcut.instances.config.settings import Stopping
from runcut.instances.plan import Plan
from runcut.problems.blocks.construct.rebuild import is_assignment
from runcut.problems.blocks.pricing.links import Bus
from runcut.problems.duties.pricing.cover import DutyContext, Schedule
from runcut.problems.duties.solve.choosing import STARTS, Blocks, cheapest_blocks, quick_blocks
from runcut.problems.duties.solve.planner import DutyPlanner
from runcut.problems.integrated.solve import shares
from runcut.problems.integrated.solve.replanning import has_time_to_dive, pair_pieces
from runcut.run.run import Run

_DUTY_REMOVALS = "random_duties", "worst_duties", "related_duties"
_DEARER = 0.001  # Blocks that cost this share more than others are worth planning again.
_FEW_TRIPS = 50  # The cheapest blocks of so few, and duties for them, are found at once.
# On so few tasks a bound, or the tree, may show that the duties are the best, and so end the search early.
_BOUND_TASKS, _TREE_TASKS = 400, 150
_LONG_WAIT = 1.0  # Seconds for the sequential plan, from which a rough one is worth having first.
# A run with a target gap should end early, so its sequential plan gets no more seconds than this for each trip. By
# then the duty search gains less than 0.1% on the benchmark feeds.
_SECONDS_PER_TRIP = 0.04


@dataclass
class Start:
    """A first plan, with the planner that made it and the run that it was made in."""

    planner: DutyPlanner
    run: Run[Any]
    blocks: Blocks | None = None  # As they were chosen, if they are the cheapest.
    is_hurried: bool = False  # Whether time ran out before its first duties could be improved.

    @property
    def best(self) -> Schedule | None:
        best: Schedule | None = self.run.incumbent.solution
        return best

    @property
    def rank(self) -> tuple[bool, int, float]:
        return self.best is None, len(self.planner.unserved), self.run.incumbent.cost


def rough_plan(context: DutyContext, run: Run[Any]) -> Start | None:
    """A complete plan to show and to save while the others are being made, if that is going to take a while."""
    waiting = run.budget.timed and shares.SEQUENTIAL * run.budget.remaining > _LONG_WAIT
    if not waiting or run.start or len(context.links) <= _FEW_TRIPS:
        return None
    start = _aside(context, run, shares.ROUGH_PLAN, run.workers)
    start.planner.staff(partial(quick_blocks, start.run), start.run)
    return start if start.best and not start.planner.unserved else None


def sequential_plan(context: DutyContext, run: Run[Any], share: float) -> Start:
    """The plan of `method: sequential`, in a `share` of the run's time."""
    start = _aside(context, run, share, run.workers)
    start.run.on_iteration = run.on_iteration
    _cheapest_then_duties(start)
    return start


def baseline(context: DutyContext, run: Run[Any], known: Sequence[Bus] = ()) -> Start:
    """The sequential plan. It ignores any start plan, and leaves its time to the real run once it stalls.

    Its search for blocks starts from the `known` ones, if there are any.
    """
    stop, links, share = run.search.stop, context.links, shares.SEQUENTIAL
    if stop.target_gap and run.budget.timed and not any(links.batteries):
        share = min(share, _SECONDS_PER_TRIP * max(len(links), _FEW_TRIPS) / max(run.budget.remaining, 1e-9))
    weights = run.search.operators
    removals = (*_DUTY_REMOVALS, *run.search.own.destroy)
    if not any(map(run.search._weight, removals)):  # The real run is to remove only blocks.
        weights = {**weights, **dict.fromkeys(_DUTY_REMOVALS, 1.0)}
    stall = stop.stall_iterations or (run.search.patience if run.budget.timed else None)
    stop = Stopping(iterations=stop.iterations, stall_iterations=stall)
    # Where no other plan is there or to come, a first legal one may take all the time.
    is_only = context.problem.search.start == "sequential" and not (run.start or run.incumbent.solution)
    start = _aside(context, run, 1.0 if is_only else share, run.workers, stop=stop, operators=weights)
    start.run.start = None
    _cheapest_then_duties(start, share if is_only else 1.0, known)
    return start


def own_start(context: DutyContext, run: Run[Any]) -> Start | None:
    """The run's start plan, or else duties on the blocks that `search.start` names.

    There is none if it would add nothing. A dive for diesel buses starts from crew-aware duals by itself.
    """
    name, links, best = context.problem.search.start, context.links, run.incumbent.solution
    needless = name == "crew_aware" and best and not any(links.batteries) and has_time_to_dive(context, run)
    if not run.start and (name == "sequential" or needless or (best and run.budget.expired)):
        return None
    start = _aside(context, run, 1.0, run.workers)

    def within(share: float) -> Run[Any]:
        return start.run.aside(start.run.incumbent, start.run.budget.part(share), run.workers)

    # An assignment and a first legal plan are of no use until they end, so they may take all the time.
    assigns = name == "crew_aware" and is_assignment(links, np.arange(len(links)))
    start.planner.staff(partial(STARTS[name], within(1 if assigns else shares.OWN_START)), start.run)
    if start.best and start.best.buses:
        start.planner.deepen(within(shares.OWN_START))
    return start


def fairer_baseline(first: Start, run: Run[Any]) -> Start | None:
    """The sequential plan again, if the `first` has dearer blocks than those that are now at hand.

    It can have, with less time than `method: sequential` has, and would then flatter the saving.
    """
    context, known = first.planner.context, run.incumbent.solution
    if not (known and first.blocks and run.budget.timed) or run.budget.expired:
        return None
    if context.bus_cost(first.blocks.buses) <= (1 + _DEARER) * context.bus_cost(known.buses):
        return None
    return baseline(context, run, known.buses)


def best_start(own: Start | None, *others: Start | None) -> Start:
    """The one that serves the most, and then costs the least."""
    best = min(filter(None, (own, *others)), key=lambda start: start.rank)
    if not best.planner.unserved or (own and len(own.planner.unserved) == len(best.planner.unserved)):
        # What became of the cheapest blocks does not matter.
        best.run.warnings = own.run.warnings if own else []
    return best


def from_plan(context: DutyContext, plan: Plan, run: Run[Any]) -> Start | None:
    """A legal plan that serves every trip, as a start."""
    start = _aside(context, run, 1.0, 1)
    start.run.start = plan
    start.planner.staff(partial(cheapest_blocks, start.run), start.run)
    return start if start.best else None


def _aside(context: DutyContext, run: Run[Any], share: float, workers: int, **changes: Any) -> Start:
    budget = run.budget.part(share)
    side = run.aside(run.incumbent.restriction(budget, context.has_every_trip), budget, workers, **changes)
    side.warnings = []
    return Start(DutyPlanner(context), side)


def _cheapest_then_duties(start: Start, share: float = 1.0, known: Sequence[Bus] = ()) -> None:
    """Blocks and better duties each get a `share` of the start's time. A first legal plan may take all of it."""
    planner, run = start.planner, start.run

    def choose(context: DutyContext, omitted: dict[int, str]) -> Blocks:
        side = run.aside(run.incumbent, run.budget.part(share), run.workers)
        start.blocks = cheapest_blocks(side, context, omitted, known)
        return start.blocks

    planner.staff(choose, run)
    start.is_hurried = run.budget.expired and len(planner.context.links) > _FEW_TRIPS
    if start.best:
        tasks = len(planner.context.tasks.blocks(start.best.buses))
        run.budget.limit_time(share)
        run.proving = tasks <= _TREE_TASKS
        pair_pieces(planner, run, run.budget.part(shares.PAIRING))
        planner.perfect(run, bounded=tasks <= _BOUND_TASKS and not planner.unserved)
