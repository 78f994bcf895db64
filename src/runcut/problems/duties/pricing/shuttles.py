"""The quickest chain of shuttles between two places."""

from itertools import pairwise

import numpy as np

from runcut.problems.duties.pricing.times import quickest_ways
from runcut.problems.transit.model.places import Places


class Shuttles:
    """In a user's matrix, the way by a third place may be quicker than the direct one, and a driver may take it.

    The kernels and the bounds need `seconds`, which keep the triangle inequality; a plan names each hop.
    """

    def __init__(self, places: Places) -> None:
        self.seconds = self._direct = places.car_seconds
        self._before = None
        if not places.is_metric:
            seconds, self._before = quickest_ways(self._direct)
            self.seconds = seconds.astype(np.int64)

    def hops(self, origin: int, destination: int) -> list[tuple[int, int, int]]:
        """From where, to where, and in how many seconds."""
        way = [destination]
        while way[-1] != origin:
            way.append(origin if self._before is None else int(self._before[origin, way[-1]]))
        return [(here, there, int(self._direct[here, there])) for here, there in pairwise(reversed(way))]
