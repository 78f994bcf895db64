"""Depots for given blocks, chosen for what their drivers will cost.

A depot decides how long a block's pull-outs take, how far its drivers travel to a relief, and which other blocks they
can share their day with. A few assignments are made from an estimate of the first two, and compared by quick duties
under the basic limits, which show the third as well. Nothing here is a bound. Costs are in the config's money.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache, partial

import numpy as np

from runcut.exact.model import total_cost
from runcut.problems.blocks.construct.fleet import runnable
from runcut.problems.blocks.construct.housing import Chain, Losses, fitted, housed
from runcut.problems.blocks.pricing.links import Bus
from runcut.problems.duties.construct.drafting import trial_context
from runcut.problems.duties.construct.greedy import greedy_duties
from runcut.problems.duties.construct.trading import first_annealing, trade
from runcut.problems.duties.pricing.cover import Cover, DutyContext
from runcut.run.budget import Budget
from runcut.run.incumbent import slack

# The bus's own cost is no part of a `duties` plan's, so it only decides between depots that are equal for drivers.
_BUS_COST_WEIGHT = 1e-4
# Sharing drivers saves some part-filled duties at each depot. What seems dearer by more than this many is not staffed.
_POOLING_DUTIES = 2
# With more tasks than this, the error of quick duties is larger than what moving one block can save.
_MOST_TASKS_FOR_MOVES = 300
_MOVES_WORK = 3.0  # In units of `Budget.work`, which are about seconds.
_TRADES_PER_TASK = 1000


def depots_for_drivers(
    context: DutyContext, chains: Sequence[Chain], losses: Losses, budget: Budget
) -> tuple[list[Bus], list[int]]:
    """The blocks, and the trips that no bus is left for. `losses` are those of `housed`."""
    context, links = trial_context(context), context.links
    depots = sorted({fleet.depot for fleet in links.fleets})
    if len(depots) == 1:
        return housed(links, chains)
    pay = cache(partial(estimated_pay, context))
    first = housed(links, chains, pay, losses)
    if all(chain.fleets for chain in chains) or not _has_own_drivers(context, depots):
        return first

    def favouring(depot: int) -> Callable[[Bus], float]:
        return lambda bus: pay(bus) if links.depot(bus) == depot else pay(bus) + penalty

    penalty = max(map(pay, first[0]), default=0.0)
    ceiling = sum(map(pay, first[0])) + _POOLING_DUTIES * len(depots) * context.rules.cost(
        context.rules.longest
    )
    judge, options = _QuickDuties(context, losses, budget), [first]
    for cost in (links.cost, *map(favouring, depots)):
        if not budget.expired:
            other = housed(links, chains, cost, losses)
            if set(other[0]) != set(first[0]) and sum(map(pay, other[0])) <= ceiling:
                options.append(other)
    buses, left_out = first
    if len(options) > 1:
        buses, left_out = min(options, key=lambda option: (len(option[1]), judge.rank(option[0])))
    if len(context.tasks.blocks(buses)) <= _MOST_TASKS_FOR_MOVES:
        buses = _after_single_moves(context, chains, buses, judge, budget)
    return buses, left_out


def estimated_pay(context: DutyContext, bus: Bus) -> float:
    """The pay for the time that a bus is out of its depot, and for its drivers' journeys to and from their reliefs."""
    rules, depot, time = context.rules, context.links.depot(bus), 0.0
    for run in context.tasks.runs([bus]):
        tasks = [context.tasks[number] for number in run]
        length, stops = tasks[-1].end - tasks[0].start, [task.origin for task in tasks[1:]]
        journeys = np.minimum(rules.travel[depot, stops], rules.longest)
        journeys += np.minimum(rules.travel[stops, depot], rules.longest)
        time += length + length // max(rules.longest_drive, 1) * float(journeys.mean())
    per_second = context.pay.full_rate(rules.longest)
    return per_second * time + _BUS_COST_WEIGHT * context.links.cost(bus)


def _has_own_drivers(context: DutyContext, depots: Sequence[int]) -> bool:
    """Whether each depot drives its own buses and no other's, as the quick duties assume."""
    may_work = context.problem._may_work
    return all(may_work[home][depot] == (home == depot) for home in depots for depot in depots)


class _QuickDuties:
    """Ranks assignments by greedy duties and a short round of trading, depot by depot."""

    def __init__(self, context: DutyContext, losses: Losses, budget: Budget) -> None:
        self._context, self._losses, self._budget = context, losses, budget
        self._known: dict[tuple[Bus, ...], float] = {}

    def rank(self, buses: Sequence[Bus]) -> tuple[int, float]:
        """The trips that are known to find no driver, and the drivers' cost; infinity if time has run out."""
        links, by_depot = self._context.links, defaultdict(list)
        for bus in sorted(buses):
            by_depot[links.depot(bus)].append(bus)
        lost = sum(self._losses.get((bus.trips, links.depot(bus)), 0) for bus in buses)
        pay = sum(self._cost(tuple(own)) for own in by_depot.values())
        return lost, pay + _BUS_COST_WEIGHT * sum(map(links.cost, buses))

    def _cost(self, buses: tuple[Bus, ...]) -> float:
        """A task that is left without a driver counts as the dearest duty."""
        if buses not in self._known and not self._budget.expired:
            blocks = self._context.tasks.blocks(buses)
            cover = Cover(self._context, blocks)
            greedy = greedy_duties(cover, (), self._budget)
            annealing = first_annealing(_TRADES_PER_TASK * len(blocks))
            start = [duty.rows for duty in cover.duties(greedy)]
            traded = trade(self._context, blocks, start, annealing, 0, self._budget)
            best = cover.best(greedy, cover.columns(traded.duties))
            self._known[buses] = total_cost(best) + (cover.model.most_cost + 1) * len(cover.uncovered(best))
        return self._known.get(buses, math.inf)


def _after_single_moves(
    context: DutyContext, chains: Sequence[Chain], buses: list[Bus], judge: _QuickDuties, budget: Budget
) -> list[Bus]:
    """Moves one block at a time to another depot, for as long as that pays."""
    links, movable = context.links, {chain.trips: chain for chain in chains if not chain.fleets}
    budget.limit_work(_MOVES_WORK)
    (lost, cost), improved = judge.rank(buses), True
    while improved:
        improved = False
        for block, fleet in np.ndindex(len(buses), len(links.fleets)):
            chain = movable.get(buses[block].trips)
            if budget.expired or chain is None or links.fleets[fleet].depot == links.depot(buses[block]):
                continue
            moved = fitted(links, chain, fleet)
            if moved and runnable(links, others := [*buses[:block], moved, *buses[block + 1 :]]):
                rank = judge.rank(others)
                if rank < (lost, cost - slack(cost)):
                    buses, (lost, cost), improved = others, rank, True
    return buses
