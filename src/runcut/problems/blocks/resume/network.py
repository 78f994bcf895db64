"""Start plans and locks for the blocks of an `mdvsp` or `wen` file.

Locked blocks are taken out of the problem, and what is left of the start plan is cut down until it is legal.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from runcut.instances.checking.verdict import Findings
from runcut.instances.plan import Block, Plan
from runcut.problems.blocks.check.network import replay_block
from runcut.problems.blocks.model.network import NetworkProblem
from runcut.problems.common.work import longest_part, served_by


def without(problem: NetworkProblem, locked: Plan) -> NetworkProblem | None:
    """The problem that is left beside the `locked` blocks; None if they run every trip."""
    served, used = served_by(locked), Counter(block.depot for block in locked.blocks)
    nodes = [n for n, name in enumerate(problem.ids) if n < problem.first_trip or name not in served]
    if len(nodes) == problem.first_trip:
        return None
    bus = problem.electric
    rest = replace(
        problem,
        limits=tuple(most and most - used[problem.ids[depot]] for depot, most in enumerate(problem.limits)),
        arcs=problem.arcs[np.ix_(nodes, nodes)],
        electric=bus and replace(bus, start=bus.start[nodes], end=bus.end[nodes], energy=bus.energy[nodes]),
    )
    vars(rest)["ids"] = tuple(problem.ids[node] for node in nodes)  # Its trips keep their numbers.
    return rest


def trimmed(problem: NetworkProblem, start: Plan) -> Plan:
    """The longest legal part of each block, with no activities. If buses are short, the shortest blocks go."""
    free = {problem.ids[node]: node for node in range(problem.first_trip, len(problem.arcs))}
    spare = {problem.ids[d]: math.inf if most is None else most for d, most in enumerate(problem.limits)}
    blocks = []

    def is_legal(block: Block, trips: Sequence[str]) -> bool:
        depot, found = problem.nodes[block.depot], Findings()
        replay_block(problem, block, [depot, *map(free.__getitem__, trips), depot], found)
        return not found.breaches

    for block in sorted(start.blocks, key=lambda block: -len(block.trips)):
        bare = block.model_copy(update={"activities": ()})
        known = [trip for trip in dict.fromkeys(block.trips) if trip in free]
        if spare.get(block.depot) and (trips := longest_part(known, partial(is_legal, bare))):
            blocks.append(bare.model_copy(update={"trips": tuple(trips)}))
            spare[block.depot] -= 1
            for trip in trips:
                del free[trip]
    return Plan(problem=problem.name, blocks=tuple(blocks))
