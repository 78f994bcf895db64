"""The direct links of a busy timetable, without listing them.

A *board* is the departures of one route group from one place, in order of time. The links from a trip to a board are a
run of it, which is called a *window*, and they all have the same deadhead. If a change of route has a cost, each route
has boards of its own as well; a window on a group's board then stands for links at that cost, and one on a route's
board for the links that stay on the route.

There are trips times places of windows, so only those to near boards are held, and `WindowFlow` prices the others.
Rows are positions in `trips`, times are seconds, and linked trips must have been `Merged`.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from runcut.exact.model import Floats
from runcut.problems.blocks.pricing.links import Ints, Links
from runcut.problems.blocks.pricing.network import spread_over

# These trade time against memory, and bear on no bound. Links are counted over all fleets.
_MANY_LINKS = 600_000  # Fewer are listed in a moment.
LINKS_WORTH_LISTING = 3_000_000  # More are slower to list and to search than windows are to price.
_TRIPS_PER_BOARD = 40  # With fewer, there are about as many windows as links.
_FEW_WINDOWS = 250_000  # So many are all held.
# With more windows, a trip holds those to its nearest boards: at least so many boards, with so many departures.
_NEAR_BOARDS, _NEAR_DEPARTURES = 8, 600
_STANDING, _MOVING = 20, 16  # The links for each trip in a sample, without a deadhead and with one.
_COUNTED_ROWS = 256  # The number of links is estimated from so many trips.
_PAIRS_AT_ONCE = 200_000  # Of a row and a board, which keeps the working arrays small.

_ANY_ROUTE = -1


class Runs(NamedTuple):
    """Windows that are not empty. Each has the departures from `first` up to `end`, which leave from `opens` to
    `closes`, both included.
    """

    row: Ints
    board: Ints
    first: Ints
    end: Ints
    opens: Ints
    closes: Ints

    def only(self, chosen: Ints) -> "Runs":
        """The windows at these positions."""
        return Runs._make(field[chosen] for field in self)

    @staticmethod
    def joined(parts: "list[Runs]") -> "Runs":
        """All these windows, in order."""
        return Runs._make(map(np.concatenate, zip(*parts, strict=True)))


class Windows:
    """The boards of some trips, which are in order of time.

    Attributes:
        departure: The row of each departure, board by board.
        board: The board of each departure. So too its `start`, which counts from the first of the day, as the times of
            windows do.
        widest: The most seconds that a window spans.
        links_in_all: About how many direct links there are, over all fleets.
    """

    def __init__(self, links: Links, trips: Ints) -> None:
        self.links, self.trips, count = links, trips, len(trips)
        rows, routes = np.arange(count), np.full(count, _ANY_ROUTE)
        if links.change_cost:
            rows, routes = np.tile(rows, 2), np.r_[routes, links.route[trips]]
        keys = np.c_[routes, links.group[trips[rows]], links.origin[trips[rows]]]
        keys, board, self._sizes = np.unique(keys, axis=0, return_inverse=True, return_counts=True)
        self._route, self._group, self._place = keys.T
        order = np.argsort(board.ravel(), kind="stable")
        self._first_start = int(links.start[trips].min())
        self.departure, self.board = rows[order], board.ravel()[order]
        self.start = links.start[trips[self.departure]] - self._first_start
        self._day = int(self.start.max()) + 2
        self._keys = self.board * self._day + self.start
        self._longest_wait = min(links.longest_wait, self._day)
        self.widest = max(1, self._longest_wait + 1 - int(links.layover[trips].min()))

        counted = np.unique(np.linspace(0, count - 1, _COUNTED_ROWS).astype(np.int64))
        each = sum(self._links_in(self.runs(*pairs)) for pairs in self.pairs(counted)) / len(counted)
        self.links_in_all = round(each * count) * len(self.fleets)

    @staticmethod
    def if_many(links: Links, trips: Ints) -> "Windows | None":
        """The windows of these trips, which are in order of time; None if their links are better listed."""
        most = min(LINKS_WORTH_LISTING, links.problem.search.blocks.max_links)
        if not len(trips) or len(trips) ** 2 * len(links.fleets) < min(_MANY_LINKS, most):
            return None
        windows = Windows(links, trips)
        is_quicker = windows.holds_all and len(trips) >= _TRIPS_PER_BOARD * windows._boards_in_reach
        return windows if windows.links_in_all > (min(_MANY_LINKS, most) if is_quicker else most) else None

    @property
    def fleets(self) -> list[int]:
        """A fleet of each depot and type. Those of other route groups have the same costs."""
        return [number for number, fleet in enumerate(self.links.fleets) if fleet.group == 0]

    @property
    def holds_all(self) -> bool:
        """Whether `near` gives every window."""
        return (
            self._boards_in_reach <= _NEAR_BOARDS or len(self.trips) * self._boards_in_reach <= _FEW_WINDOWS
        )

    @property
    def _boards_in_reach(self) -> int:
        """The most boards that a route group has."""
        return int(np.bincount(self._group[self._route == _ANY_ROUTE]).max())

    def _links_in(self, runs: Runs) -> int:
        return int((runs.end - runs.first)[self._route[runs.board] == _ANY_ROUTE].sum())

    def pairs(self, rows: Ints) -> Iterator[tuple[Ints, Ints]]:
        """In batches, each of these rows with each board of its group and of its route."""
        links, step = self.links, max(1, _PAIRS_AT_ONCE // len(self._place))
        for batch in np.split(rows, range(step, len(rows), step)):
            trips = self.trips[batch, None]
            on_route = (self._route == _ANY_ROUTE) | (self._route == links.last_route[trips])
            which, boards = np.nonzero(on_route & (self._group == links.group[trips]))
            yield batch[which], boards

    def runs(self, rows: Ints, boards: Ints) -> Runs:
        """The windows of these pairs."""
        links, trips = self.links, self.trips[rows]
        deadhead = links.places.bus_seconds[links.destination[trips], self._place[boards]]
        arrives = links.end[trips] - self._first_start + deadhead
        opens, closes = arrives + links.layover[trips], arrives + self._longest_wait
        first, end = (
            np.searchsorted(self._keys, boards * self._day + np.clip(time, 0, self._day - 1))
            for time in (opens, closes + 1)
        )
        return Runs(rows, boards, first, end, opens, closes).only(np.flatnonzero(first < end))

    def near(self) -> Runs:
        """The windows from each trip to the boards near its end."""
        every = np.arange(len(self.trips))
        if self.holds_all:
            return Runs.joined([self.runs(*pairs) for pairs in self.pairs(every)])
        links, trips = self.links, self.trips
        ends = np.c_[
            links.destination[trips], links.group[trips], links.last_route[trips] * bool(links.change_cost)
        ]
        _, alike, counts = np.unique(ends, axis=0, return_inverse=True, return_counts=True)
        parts = []
        for rows in np.split(np.argsort(alike.ravel(), kind="stable"), np.cumsum(counts)[:-1]):
            boards = self._nearest_boards(rows[:1])
            parts.append(self.runs(np.repeat(rows, len(boards)), np.tile(boards, len(rows))))
        return Runs.joined(parts)

    def _nearest_boards(self, row: Ints) -> Ints:
        ((_, boards),) = self.pairs(row)
        km = self.links.places.km[self.links.destination[self.trips[row]], self._place[boards]]
        boards = boards[np.argsort(km, kind="stable")]
        own, shared = boards[self._route[boards] != _ANY_ROUTE], boards[self._route[boards] == _ANY_ROUTE]
        enough = np.searchsorted(np.cumsum(self._sizes[shared]), _NEAR_DEPARTURES) + 1
        return np.concatenate([own[:_NEAR_BOARDS], shared[: max(_NEAR_BOARDS, enough)]])

    def costs(self, runs: Runs) -> Floats:
        """What the links of each window cost with the cheapest type of bus."""
        links, before, after = self.links, self.trips[runs.row], self.trips[self.departure[runs.first]]
        cheapest = min(self.fleets, key=lambda fleet: links.types[links.fleets[fleet].type].cost_per_empty_km)
        cost = links.direct_cost(cheapest, before, after)
        if links.change_cost:  # The first departure may happen to be of the same route, and the others not.
            cost += links.change_cost * (
                (self._route[runs.board] == _ANY_ROUTE) & ~links.changes_route(before, after)
            )
        return cost

    def sample(self, runs: Runs) -> tuple[Ints, Ints]:
        """The rows before and after a few links of each of these windows. A pair may come twice."""
        size = runs.end - runs.first
        standing = self.links.destination[self.trips[runs.row]] == self._place[runs.board]
        moving = max(2, _MOVING * len(self.trips) // max(len(size), 1))
        window, offset = spread_over(size, np.minimum(size, np.where(standing, _STANDING, moving)))
        return runs.row[window], self.departure[runs.first[window] + offset]

    def around(self, follower: Ints, width: int) -> tuple[Ints, Ints]:
        """Pairs of rows: each with its `follower`, if any, and with `width` departures on either side of that."""
        before, departures = np.flatnonzero(follower >= 0), self.departure[: len(follower)]
        near = np.argsort(departures)[follower[before], None] + np.arange(-width, width + 1)
        inside = (near >= 0) & (near < len(follower))
        return before[np.nonzero(inside)[0]], departures[near[inside]]
