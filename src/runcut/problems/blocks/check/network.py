"""Checks the blocks of an `mdvsp` or `wen` plan against the file's own arrays, and works out their cost."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from runcut.instances.checking.claims import check_service, check_unique
from runcut.instances.checking.verdict import Findings
from runcut.instances.plan import Block, Plan
from runcut.problems.blocks.check.stated import replay_activities, states_its_stations
from runcut.problems.blocks.check.stations import cheapest_visits
from runcut.problems.blocks.model.network import NetworkProblem


def replay_network(problem: NetworkProblem, plan: Plan, found: Findings) -> float:
    """Records the plan's breaches and returns its cost."""
    depots = {problem.ids[node]: node for node in range(problem.depots)}
    trips = {problem.ids[node]: node for node in range(problem.first_trip, len(problem.arcs))}
    runs = Counter(trip for block in plan.blocks for trip in block.trips)
    check_service(plan, "trip", {trip: runs[trip] for trip in trips}, found)
    check_unique("block", (block.id for block in plan.blocks), found)
    used = Counter(block.depot for block in plan.blocks)
    for name, most in zip(depots, problem.limits, strict=True):
        if most is not None and used[name] > most:
            found.breach("buses", f"depot {name}", f"it runs {used[name]} blocks; the most is {most}")
    if plan.duties or plan.cars:
        found.warn("plan", "its duties were not checked, as the problem is blocks")

    cost = problem.fixed_cost * len(plan.blocks)
    for block in plan.blocks:
        where, earlier = f"block {block.id}", len(found.breaches)
        for noun, names, known in (("depot", [block.depot], depots), ("trip", block.trips, trips)):
            for name in names:
                if name not in known:
                    found.breach("unknown_id", where, f"there is no {noun} {name!r}")
        if not block.trips:
            found.breach("empty", where, "it runs no trip")
        if len(found.breaches) == earlier:
            path = [depots[block.depot], *(trips[trip] for trip in block.trips), depots[block.depot]]
            cost += replay_block(problem, block, path, found)
    return cost


def replay_block(problem: NetworkProblem, block: Block, path: Sequence[int], found: Findings) -> float:
    """Records a block's breaches and returns the cost of its arcs. `path` has its nodes, from depot to depot."""
    where = f"block {block.id}"
    if problem.electric is not None:
        if states_its_stations(problem, block):
            return replay_activities(problem, problem.electric, block, path[0], found)
        if block.activities:
            found.warn(where, "its activities name places that are unknown, so it is judged by its trips")
        return cheapest_visits(problem, problem.electric, path, where, found)
    cost = 0.0
    for pair in pairwise(path):
        if math.isfinite(arc := problem.arcs.item(pair)):
            cost += arc
        else:
            first, second = (f"{'depot' if n < problem.depots else 'trip'} {problem.ids[n]}" for n in pair)
            found.breach("link", where, f"there is no arc from {first} to {second}")
    return cost
