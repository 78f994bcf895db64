"""The ALNS removals for blocks. Each takes whole blocks out, until they have about the number of trips that is
wanted.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from random import Random

import numpy as np

from runcut.alns.picking import pick_ranked
from runcut.alns.search import Attempt
from runcut.problems.blocks.construct.planner import Blocking, Planner
from runcut.problems.blocks.pricing.network import Path
from runcut.problems.transit.model.search import BusSearch


@dataclass(frozen=True, slots=True)
class Hole:
    """The blocks that a removal takes out of the blocking `before`."""

    before: Blocking
    removed: list[Path]
    unserved: list[int]  # Trips that had no bus, and get a chance.

    @property
    def kept(self) -> list[Path]:
        removed = set(self.removed)
        return [path for path in self.before.paths if path not in removed]

    @property
    def trips(self) -> list[int]:
        return [*self.unserved, *(trip for path in self.removed for trip in path.trips)]


class Removals:
    """The removals on one planner's trips. Threads may share it."""

    def __init__(self, planner: Planner, settings: BusSearch) -> None:
        self._planner, self._settings = planner, settings

    def random(self, blocking: Blocking, attempt: Attempt) -> Hole:
        """Blocks chosen at random."""
        return self._hole(blocking, attempt.random.sample(blocking.paths, len(blocking.paths)), attempt)

    def worst(self, blocking: Blocking, attempt: Attempt) -> Hole:
        """Two of the blocks that cost most per trip, and those that could take their trips."""
        ranking = sorted(blocking.paths, key=lambda path: -path.cost / len(path.trips))
        seeds = pick_ranked(ranking, 2, self._settings.destroy.greed, attempt.random)
        return self._hole(blocking, self._around(blocking.paths, seeds, attempt.random), attempt)

    def related(self, blocking: Blocking, attempt: Attempt) -> Hole:
        """A block chosen at random, and those that could take its trips."""
        seeds = attempt.random.sample(blocking.paths, min(1, len(blocking.paths)))
        return self._hole(blocking, self._around(blocking.paths, seeds, attempt.random), attempt)

    @cached_property
    def _neighbours(self) -> dict[int, list[int]]:
        """Each trip, and those that could cheaply come just before or after it."""
        trips = self._planner.network.trips
        near = {trip: [trip] for trip in trips.tolist()}
        for before, after in trips[np.c_[self._planner.cheapest.near()]].tolist():
            near[before].append(after)
            near[after].append(before)
        return near

    def _around(self, paths: Sequence[Path], seeds: list[Path], random: Random) -> Iterator[Path]:
        """The `seeds`, then blocks that a random walk along cheap links reaches, and then all others."""
        taken, block_of = list(seeds), {trip: path for path in paths for trip in path.trips}
        yield from seeds
        for _ in range(20 * len(paths)):
            near = block_of.get(random.choice(self._neighbours[random.choice(random.choice(taken).trips)]))
            if near and near not in taken:
                taken.append(near)
                yield near
        yield from (path for path in random.sample(paths, len(paths)) if path not in taken)

    def _hole(self, blocking: Blocking, order: Iterable[Path], attempt: Attempt) -> Hole:
        """The first blocks of `order`, up to a number of trips drawn at random, and some of the unserved trips."""
        settings = self._settings.blocks
        most = attempt.size.limit(settings.min_trips, settings.max_trips)
        left = attempt.random.randint(max(settings.min_trips, most // 2), most)
        unserved = attempt.random.sample(blocking.left_out, min(len(blocking.left_out), 1 + left // 3))
        return Hole(blocking, _first(order, left), unserved)


def _first(paths: Iterable[Path], trips: int) -> list[Path]:
    """Enough to have so many trips, and two at the least."""
    taken: list[Path] = []
    for path in paths:
        if trips <= 0 and len(taken) > 1:
            break
        taken.append(path)
        trips -= len(path.trips)
    return taken
