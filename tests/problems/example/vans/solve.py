"""First-fit decreasing, with the total weight as its bound."""

import math
from functools import partial
from itertools import count
from typing import NamedTuple

from runcut.problems.common.work import accounted

from .model import Van, VansPlan


class Loading(NamedTuple):
    loads: list[list[str]]
    cost: float


def solve_vans(problem, run, locked=()):
    """The plan holds the `locked` vans, but its cost and bound leave them out."""
    run.warnings += problem.warnings
    run.write = partial(_written, problem, locked)
    taken = {parcel for van in locked for parcel in van.parcels}
    weights = {
        name: kg for name, kg in problem.parcels.items() if name not in taken and kg <= problem.capacity
    }
    loads = []
    for parcel in sorted(weights, key=weights.get, reverse=True):
        room = (load for load in loads if sum(map(weights.get, [*load, parcel])) <= problem.capacity)
        if (load := next(room, None)) is None:
            loads.append(load := [])
        load.append(parcel)
    run.incumbent.offer(Loading(loads, len(loads)))
    run.incumbent.prove(math.ceil(sum(weights.values()) / problem.capacity - 1e-9))
    return run.stamp(run.write(run.incumbent.solution))


def resumed(problem, run, start, locks):
    """It keeps only the locked vans. A real solver would go on from all that is legal in the start plan."""
    locked = tuple(van for van in start.vans if van.id in locks.others.get("van", ()))
    if locks:
        run.locked_cost = len(locked)
        run.restore = lambda plan: plan  # The solver writes them itself.
    return VansPlan(problem=problem.name, vans=locked), partial(solve_vans, problem, run, locked)


def _written(problem, locked, loading):
    ids = (id for id in map(str, count(1)) if id not in {van.id for van in locked})
    vans = (*locked, *(Van(id=next(ids), parcels=load) for load in loading.loads))
    return accounted(problem, VansPlan(problem=problem.name, vans=vans), "it is too heavy for a van")
