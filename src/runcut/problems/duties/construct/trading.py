"""Better duties by annealing on trades of work between two drivers, and on swaps between two buses."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from runcut.exact.model import Column
from runcut.problems.blocks.pricing.links import Bus
from runcut.problems.duties.construct.energy import energy_flows
from runcut.problems.duties.construct.greedy import greedy_duties
from runcut.problems.duties.native._native import trade_duties
from runcut.problems.duties.pricing.cover import Cover, DutyContext
from runcut.problems.duties.pricing.tasks import NO_TRIP
from runcut.run.budget import Budget

_WORK_PER_MOVE = 2e-7  # The kernel makes about five million moves a second.


@dataclass(frozen=True, slots=True)
class Annealing:
    """Temperatures, and fines for an hour over a limit, first and last, as shares of the dearest duty's cost."""

    moves: int
    temperatures: tuple[float, float] = (0.05, 0.002)
    fines: tuple[float, float] = (0.16, 5.0)
    duty_weight: float = 1.0  # Above 1, each duty seems dearer than it is, so fewer come out.


def first_annealing(moves: int) -> Annealing:
    """For greedy duties, which are far too many."""
    return Annealing(moves, (0.025, 0.003), duty_weight=2.0)


@dataclass(frozen=True, slots=True)
class Traded:
    buses: list[Bus]  # In place of those that could swap.
    duties: list[Column]  # Legal, and no task is in two.
    complete: bool  # With tight rules some tasks may be left over.


def trade(
    context: DutyContext,
    blocks: Mapping[int, int],
    start: Sequence[Sequence[int]],
    annealing: Annealing,
    seed: int,
    budget: Budget,
    swapping: Sequence[Bus] = (),
) -> Traded:
    """New duties for the tasks in `blocks`, from lists of tasks that need not be legal or complete.

    The buses in `swapping`, all of whose tasks are there, may swap tails wherever that costs nothing and keeps
    their charge; plugs are not counted. Each depot's drivers trade among themselves.
    """
    tasks, left, parts = list(blocks), len(blocks), []
    for depot, rows in context.tasks.by_depot(tasks).items():
        own = {tasks[row]: blocks[tasks[row]] for row in rows.tolist()}
        share = replace(annealing, moves=annealing.moves * len(own) // len(blocks))
        buses = [bus for bus in swapping if context.links.depot(bus) == depot]
        parts.append(_trade_at(context, depot, own, start, share, seed, budget.part(len(own) / left), buses))
        left -= len(own)
    budget.spend(annealing.moves * _WORK_PER_MOVE)
    return Traded(
        [bus for part in parts for bus in part.buses],
        [duty for part in parts for duty in part.duties],
        all(part.complete for part in parts),
    )


def _trade_at(
    context: DutyContext,
    depot: int,
    blocks: Mapping[int, int],
    start: Sequence[Sequence[int]],
    annealing: Annealing,
    seed: int,
    budget: Budget,
    swapping: Sequence[Bus],
) -> Traded:
    rules, cover = context.rules, Cover(context, blocks)
    scale = cover.model.most_cost + 1e-9
    listed = [cover.rows(task for task in tasks if task in blocks) for tasks in start]
    loose = set(range(len(blocks))).difference(*listed)
    flows = {task: flow for bus in swapping for task, flow in energy_flows(context.tasks, bus).items()}
    order, found = trade_duties(
        rules.at(depot),
        cover.table,
        cover.model.rows.chained,
        [(cover.rows(tasks), after) for tasks, after in junctions(context, swapping)],
        [flows.get(task, (0.0, 0.0)) for task in cover.tasks] if flows else [],
        [*filter(None, listed), *([row] for row in sorted(loose))],
        per_duty=annealing.duty_weight * rules.pay.per_duty,
        per_second=rules.pay.per_second,
        moves=annealing.moves,
        temperatures=(annealing.temperatures[0] * scale, annealing.temperatures[1] * scale),
        fines=(annealing.fines[0] * scale / 3600, annealing.fines[1] * scale / 3600),
        seed=seed,
        seconds=budget.remaining,
        stop=budget.flag,
    )
    buses = list(swapping)
    if order != sorted(order):
        buses, blocks = _relinked(context, blocks, [cover.tasks[row] for row in order], swapping)
        cover = Cover(context, blocks)
    timed = ((rows, rules.timing(cover.table[rows], depot)) for rows in found)
    legal = [Column(rules.cost(timing.end - timing.start), tuple(rows)) for rows, timing in timed if timing]
    columns = greedy_duties(cover, legal, budget)
    return Traded(buses, cover.duties(columns), not cover.uncovered(columns))


def junctions(context: DutyContext, buses: Sequence[Bus]) -> list[tuple[list[int], bool]]:
    """Trips of one fleet that leave (False) or reach (True) one place at one time; once for each trip but the first.

    A swap must stay legal and cost nothing. So trips that arrive have the same least layover, trips are of one route
    if a change of route has a cost, and the ends between two linked trips are left out.
    """
    links = context.links
    meeting, following = defaultdict(list), links.following
    followers = set(following.values())
    for number, block in context.tasks.blocks(buses).items():
        task, fleet = context.tasks[number], buses[block].fleet
        if task.is_trip and task.start < task.end:
            route = links.route.item(task.after) if links.change_cost else 0
            if task.after not in followers:
                meeting[fleet, route, 0, task.origin, task.start, False].append(number)
            if task.after not in following:
                layover = links.layover.item(task.after)
                meeting[fleet, route, layover, task.destination, task.end, True].append(number)
    return [(tasks, after) for (*_, after), tasks in meeting.items() for _ in tasks[1:]]


def _relinked(
    context: DutyContext, blocks: Mapping[int, int], order: Sequence[int], swapping: Sequence[Bus]
) -> tuple[list[Bus], dict[int, int]]:
    """The buses, and the tasks by block, that a new order of the tasks stands for."""
    firsts = {block: task for task, block in reversed(list(blocks.items()))}
    cuts = np.flatnonzero(np.isin(order, list(firsts.values()))).tolist()
    fleets = {context.tasks.of(bus)[0]: bus.fleet for bus in swapping}
    buses: list[Bus] = []
    relinked: dict[int, int] = {}
    for begin, end in pairwise([*cuts, len(order)]):
        numbers = order[begin:end]
        if numbers[0] in fleets:
            tasks = [context.tasks[number] for number in numbers]
            trips = [(task.after, then.after == NO_TRIP) for task, then in pairwise(tasks) if task.is_trip]
            via_depot = tuple(via for _, via in trips[:-1])
            buses.append(Bus(tuple(trip for trip, _ in trips), via_depot, fleets[numbers[0]]))
            numbers = context.tasks.of(buses[-1])
        relinked.update(dict.fromkeys(numbers, blocks[order[begin]]))
    return buses, relinked
