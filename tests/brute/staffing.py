"""The cheapest duties under any agreement with no staff cars and no limits on averages, and with them blocks."""

import math
from functools import cache

from tests.brute.agreements import all_duties, tasks_of
from tests.brute.depots import cheapest_with
from tests.brute.ways import Ways


def cheapest_duties(problem, blocks, ways=None):
    """The least cost of duties that do each task exactly once, or None if there are none."""
    crew = problem.crew
    assert "car" not in crew.transport
    assert not any(
        group.min_average_effective_minutes or group.max_average_effective_minutes
        for group in (crew, *crew.duty_types)
    )
    tasks = sorted(tasks_of(problem, blocks), key=lambda task: task.start)
    bits, counted = {task.key: 1 << n for n, task in enumerate(tasks)}, _counted(crew)
    starting_with = {bit: {} for bit in bits.values()}
    for (keys, kind, _), duty in all_duties(problem, blocks, ways=ways).items():
        mask = sum(map(bits.get, keys))
        option = mask, tuple(group is crew or group.name == kind for group in counted)
        costs = starting_with[mask & -mask]
        costs[option] = min(duty.cost, costs.get(option, math.inf))

    @cache
    def cheapest(left, counts):
        if any(g.max_duties is not None and n > g.max_duties for g, n in zip(counted, counts, strict=True)):
            return math.inf
        if not left:
            return 0.0 if _enough(crew, counted, counts) else math.inf
        return min(
            (
                cost + cheapest(left ^ mask, tuple(map(sum, zip(counts, adds, strict=True))))
                for (mask, adds), cost in starting_with[left & -left].items()
                if mask & left == mask
            ),
            default=math.inf,
        )

    best = cheapest(sum(bits.values()), (0,) * len(counted))
    return best if best < math.inf else None


def cheapest_integrated(problem):
    """The least cost of buses and drivers together, or None if no plan serves every trip."""
    rides = "ride" in problem.crew.transport
    ways = None if rides else Ways(problem, (), (), None)
    apart = not rides and not _counted(problem.crew)
    return cheapest_with(problem, lambda blocks: cheapest_duties(problem, blocks, ways), apart)


def _enough(crew, counted, counts):
    """Whether a whole plan with these counts has its least numbers, and its shares."""
    for group, count in zip(counted, counts, strict=True):
        if count < group.min_duties:
            return False
        if group is not crew and _has_share(group):
            most = 100 if group.max_percent is None else group.max_percent
            if not group.min_percent * counts[0] <= 100 * count <= most * counts[0]:
                return False
    return True


def _has_share(kind):
    return kind.min_percent or kind.max_percent is not None


def _counted(crew):
    if any(map(_has_share, crew.duty_types)):
        return [crew, *crew.duty_types]
    return [group for group in (crew, *crew.duty_types) if group.min_duties or group.max_duties is not None]
