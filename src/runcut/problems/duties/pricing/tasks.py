"""Blocks cut into tasks at every point where drivers may change over."""

import threading
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from runcut.instances.timetable import Trip
from runcut.problems.blocks.pricing.links import Bus, Ints, Links

NO_TRIP = -1


class Task(NamedTuple):
    """A trip or a part of one (`before` and `after` are both that trip), or a deadhead or a stand between two trips."""

    origin: int
    destination: int
    start: int
    end: int
    standing: bool
    before: int
    after: int
    depot: int  # That of its bus.

    @property
    def is_trip(self) -> bool:
        return self.before == self.after

    @property
    def is_pull_out(self) -> bool:
        return self.before == NO_TRIP


class Tasks:
    """Gives each task a number. A task does not know its block, so duties outlive a change of blocks."""

    def __init__(self, links: Links) -> None:
        self.links = links
        self._all: list[Task] = []
        self._numbers: dict[Task, int] = {}
        self._of_bus: dict[Bus, tuple[int, ...]] = {}
        self._lock = threading.Lock()
        reliefs = set(links.problem.crew.mid_trip_reliefs)
        self._stops = [_relief_stops(trip, reliefs) for trip in links.problem.timetable.trips]

    def __getitem__(self, number: int) -> Task:
        return self._all[number]

    def of(self, bus: Bus) -> tuple[int, ...]:
        """The tasks of a block, in order."""
        with self._lock:
            if bus not in self._of_bus:
                self._of_bus[bus] = tuple(map(self._number, self._cut(bus)))
                # Writing a plan asks for these, and saving one midway must not change the numbers that follow.
                for trip in filter(self._stops.__getitem__, bus.trips):
                    self._number(self._trip(trip, self.links.depot(bus)))
            return self._of_bus[bus]

    def of_trip(self, trip: int, depot: int = 0) -> int:
        """The whole trip, which is no task of its block if relief points part it."""
        with self._lock:
            return self._number(self._trip(trip, depot))

    def ends(self, task: Task) -> tuple[str, str]:
        """The names of the stops, or the depot, at which a task starts and ends."""
        trips, depot = self.links.problem.timetable.trips, self.links.problem.depots[task.depot].name
        if task.is_trip:
            trip, stops = trips[task.after], self._stops[task.after]
            return stops.get(task.start, trip.origin), stops.get(task.end, trip.destination)
        origin = depot if task.before == NO_TRIP else trips[task.before].destination
        destination = depot if task.after == NO_TRIP else trips[task.after].origin
        return destination if task.standing else origin, destination

    def blocks(self, buses: Iterable[Bus]) -> dict[int, int]:
        """Each task of these blocks, in order, with the position of its block."""
        return {task: block for block, bus in enumerate(buses) for task in self.of(bus)}

    def runs(self, buses: Iterable[Bus]) -> list[list[int]]:
        """The tasks of these blocks, parted wherever a bus is in its depot."""
        runs: list[list[int]] = []
        for number in self.blocks(buses):
            if self._all[number].before == NO_TRIP:
                runs.append([])
            runs[-1].append(number)
        return runs

    def shared_out(self, drafts: Iterable[Sequence[int]], blocks: Mapping[int, int]) -> list[list[int]]:
        """Drafts of duties without the tasks that these blocks lack, and with no task twice."""
        free, lists = set(blocks), []
        for draft in drafts:
            if own := [task for task in dict.fromkeys(draft) if task in free]:
                free.difference_update(own)
                lists.append(own)
        return lists

    def table(self, tasks: Sequence[int], blocks: Sequence[int]) -> NDArray[np.int32]:
        """Tasks as the kernels take them."""
        rows = [
            (*self._all[task][:4], block, self._all[task].standing)
            for task, block in zip(tasks, blocks, strict=True)
        ]
        return np.array(rows, dtype=np.int32).reshape(-1, 6)

    def by_depot(self, tasks: Sequence[int]) -> dict[int, Ints]:
        """The positions of each depot's tasks among these."""
        depots = np.array([self._all[task].depot for task in tasks], dtype=np.int64)
        return {depot: np.flatnonzero(depots == depot) for depot in np.unique(depots).tolist()}

    def _number(self, task: Task) -> int:
        if task not in self._numbers:
            self._numbers[task] = len(self._all)
            self._all.append(task)
        return self._numbers[task]

    def _trip(self, trip: int, depot: int) -> Task:
        links = self.links
        origin, destination = int(links.origin[trip]), int(links.destination[trip])
        return Task(
            origin, destination, int(links.start[trip]), int(links.end[trip]), False, trip, trip, depot
        )

    def _parts(self, whole: Task) -> Iterable[Task]:
        if not (stops := self._stops[whole.after]):
            return (whole,)
        on_the_way = ((self.links.places.index[stop], time) for time, stop in stops.items())
        points = pairwise([(whole.origin, whole.start), *on_the_way, (whole.destination, whole.end)])
        return (
            Task(here, there, start, end, False, whole.after, whole.after, whole.depot)
            for (here, start), (there, end) in points
        )

    def _cut(self, bus: Bus) -> Iterable[Task]:
        travel, depot = self.links.places.bus_seconds, self.links.depot(bus)
        last = None
        for trip, from_depot, to_depot in zip(
            bus.trips, (True, *bus.via_depot), (*bus.via_depot, True), strict=True
        ):
            this = self._trip(trip, depot)
            if from_depot or last is None:
                leaves = this.start - int(travel[depot, this.origin])
                yield Task(depot, this.origin, leaves, this.start, False, NO_TRIP, trip, depot)
            else:
                # An agency's link may be faster than the travel model allows.
                arrives = min(last.end + int(travel[last.destination, this.origin]), this.start)
                if last.destination != this.origin:
                    yield Task(
                        last.destination, this.origin, last.end, arrives, False, last.after, trip, depot
                    )
                if arrives < this.start:
                    yield Task(this.origin, this.origin, arrives, this.start, True, last.after, trip, depot)
            yield from self._parts(this)
            if to_depot:
                arrives = this.end + int(travel[this.destination, depot])
                yield Task(this.destination, depot, this.end, arrives, False, trip, NO_TRIP, depot)
            last = this


def _relief_stops(trip: Trip, reliefs: set[str]) -> dict[int, str]:
    """The stops that part a trip, by time. Of several in one second, the first does."""
    stops: dict[int, str] = {}
    for stop, time in trip.calls:
        if stop in reliefs and trip.start < time < trip.end:
            stops.setdefault(time, stop)
    return stops
