"""Every legal duty on given blocks, and the cheapest way to staff them."""

import math
from functools import cache
from typing import NamedTuple

from runcut.problems.transit.model.rules import seconds
from tests.brute.depots import cheapest_with, crew_depots

# A block's id, and a position among its drives and its stands outside the depot, in time order from 0.
TaskKey = tuple[str, int]


class Task(NamedTuple):
    """Bus work that one driver does whole. `origin` and `destination` are places."""

    key: TaskKey
    stand: bool
    origin: int
    destination: int
    start: int
    end: int


def tasks_of(problem, blocks):
    """Each trip, each deadhead, and each stand outside the depot that lasts a second or more."""
    index, tasks = problem._places.index, []
    for block in blocks:
        work, free_from = [], None
        for move in (move for move in block.activities if move.kind != "charge"):
            origin = index[move.origin]
            if move.origin != block.depot and move.start > free_from:
                work.append((True, origin, origin, free_from, move.start))
            work.append((False, origin, index[move.destination], move.start, move.end))
            free_from = move.end
        tasks += [Task((block.id, position), *fields) for position, fields in enumerate(work)]
    return tasks


def all_duties(problem, blocks):
    """The least cost of a legal duty for each non-empty set of tasks that one driver can do."""
    return _all_duties(problem, blocks, _drivers(problem))


def cheapest_duties(problem, blocks):
    """The least cost of duties that do each task exactly once, or None if there are none."""
    return _cheapest_duties(problem, blocks, _drivers(problem))


def cheapest_integrated(problem):
    """The least cost of buses and drivers together, or None if no plan serves every trip."""
    drivers = _drivers(problem)
    return cheapest_with(problem, lambda blocks: _cheapest_duties(problem, blocks, drivers))


class _Driver:
    """The rules of one duty type. A `stretch` is the time since the duty began or the last break ended."""

    def __init__(self, problem, kind):
        self.places, self.crew = problem._places, problem.crew
        self.max_duration = seconds(kind.max_duration_minutes)
        self.min_break = math.ceil(seconds(kind.min_break_minutes))  # Plans are in whole seconds.
        self.max_stretch = seconds(kind.max_without_break_minutes or math.inf)
        self.max_changes = math.inf if kind.max_vehicle_changes is None else kind.max_vehicle_changes
        self.journeys = cache(self._journeys)

    def _journeys(self, origin, stretch):
        """For each place, the ways to get there with no bus, as `(time taken, stretch, had a break)`.

        They hold no waiting and only the shortest breaks, as `arrive` adds any spare time. A way is dropped
        only if another gets to the same state no later and with no longer a stretch.
        """
        places = range(len(self.places.names))
        seen, queue = {}, [(origin, False, False, 0, stretch)]
        for here, walked, rested, time, since in queue:
            known = seen.setdefault((here, walked, rested), [])
            if since > self.max_stretch or any(t <= time and s <= since for t, s in known):
                continue
            known.append((time, since))
            queue.append((here, walked, True, time + self.min_break, 0))
            for there in places:
                if "shuttle" in self.crew.transport:
                    leg = int(self.places.car_seconds[here, there])
                    queue.append((there, walked, rested, time + leg, since + leg))
                near = self.places.km[here, there] * 1000 <= self.crew.max_walk_m
                if "walk" in self.crew.transport and near and not walked:
                    leg = int(self.places.walk_seconds[here, there])
                    queue.append((there, True, rested, time + leg, since + leg))
        ways = [set() for _ in places]
        for (place, _, rested), known in seen.items():
            ways[place].update((time, since, rested) for time, since in known)
        return ways

    def arrive(self, last, stretch, task):
        """The least stretch on reaching `task` from `last`; infinite if it cannot be reached."""
        gap = task.start - last.end
        # Spare time lengthens the last break if there is one, and is a wait otherwise.
        ways = self.journeys(last.destination, stretch)[task.origin]
        return min(
            (since if rested else stretch + gap for time, since, rested in ways if time <= gap),
            default=math.inf,
        )

    def work(self, stretch, task):
        """The least stretch after a task; None if the driver cannot get through it."""
        if stretch == math.inf or stretch > self.max_stretch:
            return None
        length = task.end - task.start
        if task.stand and length >= self.min_break:
            return 0
        return stretch + length if stretch + length <= self.max_stretch else None

    def duties(self, tasks, depot):
        """Yields the task keys and the length of legal duties, among them the shortest for each set."""
        seen = set()

        def extend(done, last, start, stretch, changes):
            if stretch is None or changes > self.max_changes or last.end - start > self.max_duration:
                return
            if (state := (done, last, start, stretch, changes)) in seen:
                return
            seen.add(state)
            home = min((way[0] for way in self.journeys(last.destination, stretch)[depot]), default=math.inf)
            if last.end + home - start <= self.max_duration:
                yield done, last.end + home - start
            for task in tasks:
                if task.start >= last.end and task.key not in done:
                    after = self.work(self.arrive(last, stretch, task), task)
                    change = task.key[0] != last.key[0]
                    yield from extend(done | {task.key}, task, start, after, changes + change)

        for task in tasks:
            ways = {(time, since) for time, since, _ in self.journeys(depot, 0)[task.origin]}
            for time, since in ways:
                if not any(t <= time and s <= since for t, s in ways - {(time, since)}):
                    yield from extend(
                        frozenset([task.key]), task, task.start - time, self.work(since, task), 0
                    )


def _drivers(problem):
    return [_Driver(problem, kind) for kind in problem.crew.duty_types]


def _pay(problem, length):
    return problem.crew.fixed_cost + problem.crew.cost_per_hour * length / 3600


def _all_duties(problem, blocks, drivers):
    costs = {}
    for depot in range(len(problem.depots)):
        tasks = tasks_of(problem, [block for block in blocks if depot in crew_depots(problem, block.depot)])
        for driver in drivers:
            for keys, length in driver.duties(tasks, depot):
                costs[keys] = min(costs.get(keys, math.inf), _pay(problem, length))
    return costs


def _cheapest_duties(problem, blocks, drivers):
    tasks = tasks_of(problem, blocks)
    # Sets of tasks are bit masks, the earliest task lowest.
    bits = {task.key: 1 << n for n, task in enumerate(sorted(tasks, key=lambda task: task.start))}
    starting_with = {bit: [] for bit in bits.values()}
    for keys, cost in _all_duties(problem, blocks, drivers).items():
        mask = sum(bits[key] for key in keys)
        starting_with[mask & -mask].append((mask, cost))

    @cache
    def cheapest(left):
        if not left:
            return 0.0
        fitting = ((mask, cost) for mask, cost in starting_with[left & -left] if mask & left == mask)
        return min((cost + cheapest(left ^ mask) for mask, cost in fitting), default=math.inf)

    best = cheapest(sum(bits.values()))
    return best if best < math.inf else None
