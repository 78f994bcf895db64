"""Solves `problem: blocks` on an `mdvsp` or `wen` file, and writes its plan.

The search is that of timetables. The file's times are minutes, and the plan's are whole seconds. Only the blocks of
a `wen` file have activities, as an `mdvsp` file has no clock.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from runcut.instances.plan import Block, BlockActivity, Plan, Unserved
from runcut.problems.blocks.construct.planner import Blocking, Planner
from runcut.problems.blocks.construct.quick import concurrent
from runcut.problems.blocks.model.network import Electric, NetworkProblem
from runcut.problems.blocks.pricing.matrix import Matrix
from runcut.problems.blocks.pricing.network import NO_EXTRA, NO_TRIP, Network, Path
from runcut.problems.blocks.solve.search import search_blocks, stamp_blocks
from runcut.run.budget import Budget
from runcut.run.run import Run


def solve_matrix(problem: NetworkProblem, run: Run[Blocking]) -> Plan:
    """The best plan that the run's limits allow, with its status and bound."""
    run.warnings += problem.warnings
    chains = (
        [problem.nodes[f"T{trip}"] for trip in block.trips]
        for block in (run.start.blocks if run.start else ())
    )
    matrix = Matrix(problem, run.budget, dict(link for chain in chains for link in pairwise(chain)))
    planner = Planner(lambda trips, _: matrix.network(trips), matrix.trips, matrix.quotas)
    run.write = lambda best: write_paths(matrix, best.paths)
    start = _start(problem, planner.network, run.start) if run.start else []
    start = start and concurrent(planner.network, planner.quotas, start)
    search_blocks(planner, run, problem.exact, start, problem)
    best = run.incumbent.solution
    assert best is not None
    reasons = {trip: _too_far(problem, trip) for trip in planner.stranded}
    reasons |= dict.fromkeys(best.left_out, "there are too few buses to run it as well")
    unserved = tuple(Unserved(id=problem.ids[trip], reason=reasons[trip]) for trip in sorted(reasons))
    return stamp_blocks(
        planner, run, write_paths(matrix, best.paths).model_copy(update={"unserved": unserved})
    )


def write_paths(matrix: Matrix, paths: Sequence[Path]) -> Plan:
    """A plan with these blocks, and with no cost or status yet."""
    problem = matrix.problem
    blocks = tuple(
        Block(
            id=str(number),
            depot=problem.ids[path.fleet],
            trips=tuple(problem.ids[trip] for trip in path.trips),
            activities=tuple(_activities(matrix, problem.electric, path)) if problem.electric else (),
        )
        for number, path in enumerate(paths, 1)
    )
    return Plan(problem=problem.name, blocks=blocks)


def _start(problem: NetworkProblem, network: Network, plan: Plan) -> list[Path]:
    """The blocks of a plan as paths, each by the cheapest ways between its trips."""
    fleet, follower = np.full((2, len(network) + 1), NO_TRIP)
    for block in plan.blocks:
        rows = [network.rows[problem.nodes[f"T{trip}"]] for trip in block.trips]
        fleet[rows], follower[rows[:-1]] = problem.nodes[block.depot], rows[1:]
    before, after = network.ends
    run = np.where(before == NO_TRIP, ~np.isin(after, follower), follower[before] == after)
    own = network.only(run & (network.fleet[network.arcs.tail] == fleet[np.maximum(before, after)]))
    blocks, _, _ = own.kernel.price(
        np.zeros(len(own.row)), 1.0, NO_EXTRA, math.inf, 0, 2**31, 1, len(own), math.inf, Budget().flag
    )
    return own.paths(blocks)


def _too_far(problem: NetworkProblem, trip: int) -> str:
    if (bus := problem.electric) is None:
        return "no chain of arcs leads to it from a depot and back"
    sites = slice(problem.first_trip)
    needed = problem.arcs[sites, trip].min() + bus.energy[trip] + problem.arcs[trip, sites].min()
    return (
        "no bus can reach it, run it and return: even between the nearest depots or stations that needs a battery "
        f"of {needed:.1f}, and a bus has {bus.battery:g}"
    )


def _activities(matrix: Matrix, bus: Electric, path: Path) -> Iterator[BlockActivity]:
    """A bus takes all that it can at each station in turn. It leaves its depot just in time."""
    problem, level, ended = matrix.problem, bus.battery, -math.inf
    assert matrix.stations is not None
    for (first, second), way in zip(pairwise((path.fleet, *path.trips, path.fleet)), path.ways, strict=True):
        legs = list(pairwise((first, *matrix.stations.visits(way), second)))
        at_depot = min(first, second) < problem.depots
        spare = math.inf if at_depot else bus.start[second] - bus.end[first]
        spare -= sum(problem.arcs[leg] for leg in legs)
        steps = []
        for here, there in legs:
            level -= problem.arcs[here, there]
            steps.append(("deadhead", here, there, problem.arcs[here, there], level))
            if there != second:
                minutes = max(0.0, min(spare, (bus.battery - level) * bus.minutes_per_unit))
                level, spare = level + minutes / bus.minutes_per_unit, spare - minutes
                steps.append(("charge", there, there, minutes, level))
        now = bus.start[second] - sum(step[3] for step in steps) if first < problem.depots else bus.end[first]
        timed = []
        for kind, here, there, minutes, left in steps:
            timed.append((kind, here, there, now, now := now + minutes, left))
        if second >= problem.depots:
            level -= bus.energy[second]
            timed.append(("trip", second, second, bus.start[second], bus.end[second], level))
        for kind, here, there, start, end, left in timed:
            start = max(ended, round(60 * start))
            ended = max(start, round(60 * end))
            yield BlockActivity.model_validate(
                {
                    "kind": kind,
                    "from": problem.place(here),
                    "to": problem.place(there),
                    "start": start,
                    "end": ended,
                    "trip": problem.ids[there] if kind == "trip" else None,
                    "soc": round(max(float(left), 0.0) / bus.battery, 6),
                }
            )
