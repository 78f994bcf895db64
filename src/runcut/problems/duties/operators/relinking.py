"""New blocks for the removed ones, whichever way their duties are then found."""

import numpy as np

from runcut.alns.search import Attempt
from runcut.problems.blocks.construct.fleet import runnable
from runcut.problems.blocks.construct.rebuild import reblock
from runcut.problems.blocks.pricing.links import Bus
from runcut.problems.duties.construct.link_prices import CrewWeights, crew_aware
from runcut.problems.duties.operators.destroy import Removed
from runcut.problems.duties.pricing.cover import DutyContext, Schedule

_TRIES = 5  # Draws of link prices. If so many all give the old blocks, there is seldom another good choice.


def relinked(context: DutyContext, removed: Removed, attempt: Attempt) -> list[Bus]:
    """All the blocks. The new ones, of any fleet, are cheap at a random estimate of what drivers cost, and differ
    from the removed ones if possible."""
    links, random = context.links, attempt.random
    kept = [bus for bus in removed.schedule.buses if bus not in removed.buses]
    trips = np.array([trip for bus in removed.buses for trip in bus.trips])
    drivers_next = np.full(len(links), -1)
    for duty in removed.duties:
        driven = [task.after for task in map(context.tasks.__getitem__, duty.rows) if task.is_trip]
        drivers_next[driven[:-1]] = driven[1:]
    for _ in range(_TRIES):
        weights = CrewWeights(
            standing=random.uniform(0.3, 1.2),
            depot_deadhead=random.uniform(0.3, 1.2),
            break_credit=random.uniform(0, 1.2),
            following=random.random(),
            noise=context.problem.search.repair.link_noise * random.random(),
        )
        seed = random.getrandbits(32)
        assigned = reblock(
            links, trips, crew_aware(context, weights, seed, drivers_next), kept, attempt.budget, seed
        )
        if not assigned.left_out and set(assigned.buses) != set(removed.buses):
            return kept + assigned.buses
    return list(removed.schedule.buses)


def merged_buses(
    context: DutyContext, before: Schedule, after: Schedule, current: Schedule
) -> list[Bus] | None:
    """The current blocks with another thread's change made to them; None if the two clash, even over a plug."""
    old, new = set(before.buses) - set(after.buses), set(after.buses) - set(before.buses)
    buses = [*(set(current.buses) - old), *new]
    return buses if old <= set(current.buses) and (not new or runnable(context.links, buses)) else None
