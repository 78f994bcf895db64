"""The direct links of a busy timetable, without listing them: those from a trip to a place are a run of its
departures.

Such a run is a window. Windows give a sample of the links, and a flow that has them all in a few arcs each. The
flow is exact only while all trips have the same layover, and all the links of a window are legal and cost the same;
a rule that tells the departures of a place apart must part the windows too, or make `if_many` return None.
"""

import numpy as np

from runcut.problems.blocks.pricing.flow import Flow
from runcut.problems.blocks.pricing.links import Ints, Links

_TRIPS_PER_PLACE = 40  # With fewer trips for each terminal, there are about as many windows as links.
_MANY_LINKS = 600_000  # Direct links, over all fleets. Fewer are listed in a moment.
_STANDING, _MOVING = 20, 16  # The links for each trip in a sample, without a deadhead and with one.
_NEAR = 8  # Departures on either side of a trip's follower, among which ties are broken.


class Windows:
    """Rows are positions in `trips`, which are in order of time. A window is a row and a place that it can link to."""

    def __init__(self, links: Links, trips: Ints) -> None:
        self._links, self._trips = links, trips
        start, origin = links.start[trips], links.origin[trips]
        self._order = np.argsort(origin, kind="stable")  # The departures, place by place.
        places = np.unique(origin)
        self._start, self._origin = start[self._order], origin[self._order]
        day = int(start.max() - start.min()) + 2
        least, most = int(links.layover[trips].max()), min(links.longest_wait, day)
        arrives = links.end[trips, None] + links.places.bus_seconds[links.destination[trips, None], places]

        def position(times: Ints) -> Ints:
            keys = places * day + np.clip(times - start.min(), 0, day - 1)
            return np.asarray(np.searchsorted(self._origin * day + self._start - start.min(), keys))

        first, end = position(arrives + least), position(arrives + most + 1)
        self._before, self._first, self._end = (
            np.nonzero(first < end)[0],
            first[first < end],
            end[first < end],
        )
        self._opens, self._width = arrives[first < end] + least, most + 1 - least

    @staticmethod
    def if_many(links: Links, trips: Ints, fleets: int) -> "Windows | None":
        """The windows of these trips; None if their links, for so many `fleets`, are better listed."""
        if len(trips) ** 2 * fleets < _MANY_LINKS or np.ptp(links.layover[trips]):
            return None
        if links.change_cost or links.group.any():
            return None
        if len(trips) < _TRIPS_PER_PLACE * len(set(links.origin[trips])):
            return None
        windows = Windows(links, trips)
        return windows if len(windows) * fleets >= _MANY_LINKS else None

    def __len__(self) -> int:
        """The number of links."""
        return int((self._end - self._first).sum())

    def sample(self) -> tuple[Ints, Ints]:
        """The rows before and after some links of each window: its first ones, and as many from all over the rest."""
        links, size = self._links, self._end - self._first
        standing = links.destination[self._trips[self._before]] == self._origin[self._first]
        moving = max(2, _MOVING * len(self._trips) // max(len(size), 1))
        taken = np.minimum(size, np.where(standing, _STANDING, moving))
        window = np.repeat(np.arange(len(size)), taken)
        turn, half = np.arange(len(window)) - (np.cumsum(taken) - taken)[window], taken[window] // 2
        stride = (size[window] - half) / (taken[window] - half)
        # Each window starts its stride at another offset, so that neighbouring trips get different links.
        spread = half + ((turn - half + (0.618 * window) % 0.99) * stride).astype(np.int64)
        return self._before[window], self._order[self._first[window] + np.where(turn < half, turn, spread)]

    def around(self, follower: Ints) -> tuple[Ints, Ints]:
        """Pairs of rows: each with its `follower`, if any, and with the departures just before and after that."""
        before = np.flatnonzero(follower >= 0)
        near = np.argsort(self._order)[follower[before], None] + np.arange(-_NEAR, _NEAR + 1)
        inside = (near >= 0) & (near < len(follower))
        return before[np.nonzero(inside)[0]], self._order[near[inside]]

    def flow(self, fleets: list[int]) -> Flow:
        """A flow that has every block of these fleets, at no more than its cost."""
        links, trips, rows = self._links, self._trips, np.arange(len(self._trips))
        depots = [links.fleets[fleet].depot for fleet in fleets]
        fixed = np.array([[links.fixed_cost(fleet)] for fleet in fleets])
        out = np.array([links.pull_out_cost(fleet, trips) for fleet in fleets])
        home = np.array([links.pull_in_cost(fleet, trips) for fleet in fleets])
        flow = Flow((fixed + out).min(axis=0), home.min(axis=0))
        for depot, out_cost, in_cost in zip(depots, out, home, strict=True):
            leaves = links.start[trips] - links.out_seconds[depot, trips]
            order = np.argsort(leaves, kind="stable")
            at = np.searchsorted(leaves[order], links.ready_to_leave(depot, trips))
            who = at < len(trips)
            flow.wait(0 * rows, (order, out_cost[order]), (rows[who], in_cost[who]), at[who])

        # A time line knows no longest wait. But if the day is cut into spells of that length, a window is the end
        # of one spell and the start of the next, which is the end of a line that runs backwards.
        spell, free = self._start // self._width, np.zeros(len(trips))
        line = np.cumsum(np.r_[0, (np.diff(spell) != 0) | (np.diff(self._origin) != 0)])
        before, after = trips[self._before], trips[self._order[self._first]]
        cost = np.min([links.direct_cost(fleet, before, after) for fleet in fleets], axis=0)
        who = spell[self._first] == self._opens // self._width
        flow.wait(line, (self._order, free), (self._before[who], cost[who]), self._first[who])
        who = spell[self._end - 1] > self._opens // self._width
        flow.wait(
            line[::-1], (self._order[::-1], free), (self._before[who], cost[who]), len(trips) - self._end[who]
        )
        return flow
