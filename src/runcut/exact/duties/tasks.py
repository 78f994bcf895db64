"""Blocks cut into tasks at every point where drivers may change over."""

import threading
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from runcut.exact.blocks.links import DEPOT, Bus, Links

NO_TRIP = -1


class Task(NamedTuple):
    """A trip (`before` and `after` are both that trip), or a deadhead or a stand between two trips."""

    origin: int
    destination: int
    start: int
    end: int
    standing: bool
    before: int
    after: int

    @property
    def is_trip(self) -> bool:
        return self.before == self.after


class Tasks:
    """Gives each task a number. A task does not know its block, so duties outlive a change of blocks."""

    def __init__(self, links: Links) -> None:
        self.links = links
        self._all: list[Task] = []
        self._numbers: dict[Task, int] = {}
        self._of_bus: dict[Bus, tuple[int, ...]] = {}
        self._lock = threading.Lock()

    def __getitem__(self, number: int) -> Task:
        return self._all[number]

    def of(self, bus: Bus) -> tuple[int, ...]:
        """The tasks of a block, in order."""
        with self._lock:
            if bus not in self._of_bus:
                self._of_bus[bus] = tuple(map(self._number, self._cut(bus)))
            return self._of_bus[bus]

    def of_trip(self, trip: int) -> int:
        with self._lock:
            return self._number(self._trip(trip))

    def blocks(self, buses: Iterable[Bus]) -> dict[int, int]:
        """Each task of these blocks, in order, with the position of its block."""
        return {task: block for block, bus in enumerate(buses) for task in self.of(bus)}

    def table(self, tasks: Sequence[int], blocks: Sequence[int]) -> NDArray[np.int32]:
        """Tasks as the kernels take them."""
        rows = [
            (*self._all[task][:4], block, self._all[task].standing)
            for task, block in zip(tasks, blocks, strict=True)
        ]
        return np.array(rows, dtype=np.int32).reshape(-1, 6)

    def _number(self, task: Task) -> int:
        if task not in self._numbers:
            self._numbers[task] = len(self._all)
            self._all.append(task)
        return self._numbers[task]

    def _trip(self, trip: int) -> Task:
        links = self.links
        origin, destination = int(links.origin[trip]), int(links.destination[trip])
        return Task(origin, destination, int(links.start[trip]), int(links.end[trip]), False, trip, trip)

    def _cut(self, bus: Bus) -> Iterable[Task]:
        travel = self.links.places.bus_seconds
        last = None
        for trip, from_depot, to_depot in zip(
            bus.trips, (True, *bus.via_depot), (*bus.via_depot, True), strict=True
        ):
            this = self._trip(trip)
            if from_depot or last is None:
                leaves = this.start - int(travel[DEPOT, this.origin])
                yield Task(DEPOT, this.origin, leaves, this.start, False, NO_TRIP, trip)
            else:
                # An agency's link may be faster than the travel model allows.
                arrives = min(last.end + int(travel[last.destination, this.origin]), this.start)
                if last.destination != this.origin:
                    yield Task(last.destination, this.origin, last.end, arrives, False, last.after, trip)
                if arrives < this.start:
                    yield Task(this.origin, this.origin, arrives, this.start, True, last.after, trip)
            yield this
            if to_depot:
                arrives = this.end + int(travel[this.destination, DEPOT])
                yield Task(this.destination, DEPOT, this.end, arrives, False, trip, NO_TRIP)
            last = this
