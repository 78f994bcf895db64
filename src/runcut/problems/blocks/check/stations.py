"""Checks a `wen` block that lists only its trips, by finding the cheapest station visits that make it legal.

It is labelling along the block's trips, on cost and charge, and is written apart from the solver's.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from runcut.instances.checking.verdict import Findings
from runcut.problems.blocks.model.network import Electric, Floats, NetworkProblem

SLACK = 1e-6  # In the file's minutes and units of energy, for the rounding of sums.


def time_between(problem: NetworkProblem, bus: Electric, first: int, second: int) -> float:
    """The minutes between two nodes. A bus may leave its depot as early, and come back as late, as it likes."""
    if min(first, second) < problem.depots:
        return math.inf
    return float(bus.start[second] - bus.end[first])


def cheapest_visits(
    problem: NetworkProblem, bus: Electric, path: Sequence[int], where: str, found: Findings
) -> float:
    """The least cost of a block's deadheads, over all visits to stations that keep it on time and charged.

    `path` has its nodes from depot to depot, and `where` names it in a breach. If no visits do, it records that in
    `found` and returns the cost of the direct deadheads.
    """
    arcs, stations = problem.arcs, slice(problem.depots, problem.first_trip)
    # However many stations a bus calls at in a row, only the first, the last and the way between them count.
    across = np.where(arcs[stations, stations] <= bus.battery + SLACK, arcs[stations, stations], np.inf)
    np.fill_diagonal(across, 0)
    for via in range(bus.stations):
        across = np.minimum(across, across[:, via, None] + across[via])

    cost, level = np.zeros(1), np.array([bus.battery])
    for first, second in pairwise(path):
        gap, direct = time_between(problem, bus, first, second), arcs[first, second]
        into, out = arcs[first, stations], arcs[stations, second]
        reached = into <= level[:, None] + SLACK
        way = np.where(reached[:, :, None], into[:, None] + across, np.inf).min(axis=1, initial=np.inf) + out
        label, last = np.nonzero(np.isfinite(way) & (way <= gap + SLACK))
        way = way[label, last]
        charged = level[label] - way + np.maximum(gap - way, 0) / bus.minutes_per_unit
        straight = slice(None if direct <= gap + SLACK else 0)
        cost = np.concatenate([(cost + direct)[straight], cost[label] + way])
        level = np.concatenate([(level - direct)[straight], np.minimum(charged, bus.battery - out[last])])
        in_time = len(cost) > 0
        cost, level = _worth_keeping(cost, level - (bus.energy[second] if second >= problem.depots else 0))
        if not len(cost):
            goal = f"run trip {problem.ids[second]}" if second >= problem.depots else "return to its depot"
            if in_time:
                found.breach("battery", where, f"no station visits leave it the charge to {goal}")
            else:
                found.breach("link", where, f"it cannot be in time to {goal} after trip {problem.ids[first]}")
            return float(sum(arcs[pair] for pair in pairwise(path)))
    return float(cost[0])


def _worth_keeping(cost: Floats, level: Floats) -> tuple[Floats, Floats]:
    """The labels that have not run out of charge and are not dominated in cost and charge, the cheapest first."""
    order = np.lexsort((-level, cost))
    order = order[level[order] >= -SLACK]
    cost, level = cost[order], level[order]
    better = level > np.maximum.accumulate(np.append(-np.inf, level))[:-1]
    return cost[better], level[better]
