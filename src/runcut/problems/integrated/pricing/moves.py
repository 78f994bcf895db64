"""The time-space network of each fleet: the events at which drivers may change over, and the moves between them."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from runcut.exact.model import Flags, Floats
from runcut.problems.blocks.pricing.links import Ints, Links
from runcut.problems.integrated.pricing.graph import spread
from runcut.problems.integrated.pricing.scope import DEPOT, FREE, Parts, Scope
from runcut.problems.transit.model.rules import seconds

_LONGEST_PARKING = 5400  # For which a driver may keep a bus in its depot.
_ROWS_AT_ONCE = 256
_LATEST = 1 << 32


class Move(IntEnum):
    TRIP = 0  # Or a part of one.
    LINK = 1  # A deadhead, a stand or both, with one driver.
    DEADHEAD = 2  # The same with two drivers ...
    STAND = 3  # ... of whom this is the second.
    OUT = 4
    IN = 5
    PARK = 6  # A driver pulls the same bus out again.


class Event(IntEnum):
    DEPARTURE = 0
    ARRIVAL = 1
    MID_TRIP = 2
    HANDOVER = 3
    LEAVES_DEPOT = 4
    REACHES_DEPOT = 5


class _Ends(NamedTuple):
    """One end of some moves. Those of one kind, fleet and name are one event."""

    kind: Ints | int
    name: Ints
    place: Ints | int
    time: Ints


class Moves:
    """Arrays by move, and by event (`event_*`).

    With `grain` 0 each trip has events of its own. Otherwise the model is a relaxation: trips share those at one
    place and time, and a handover takes in the deadheads that end within `grain` seconds of each other, from
    `event_time` to `event_last`. `before` and `after` then name just one of the trips that a move stands for.
    """

    def __init__(
        self, links: Links, parts: Parts, scope: Scope, grain: int = 0, parking: bool = False
    ) -> None:
        self.links, self.parts, self.scope, self.grain = links, parts, scope, grain
        self._tables: list[Ints] = []
        self._km: list[Floats] = []
        self._departures, self._arrivals = (
            np.unique(np.c_[place, time], axis=0, return_inverse=True)[1] if grain else np.arange(len(links))
            for place, time in ((links.origin, links.start), (links.destination, links.end))
        )
        for fleet in range(len(links.fleets)):
            self._add_trips(fleet)
            self._add_depot_moves(fleet, parking)
            self._add_links(fleet)
        table = np.concatenate(self._tables, axis=1)
        count = table.shape[1]
        ends = np.c_[table[5:9], table[9:13]]
        fleets = np.tile(table[1], 2)
        _, firsts, events = np.unique(
            ((fleets * len(Event) + ends[0]) << 40) + ends[1], return_index=True, return_inverse=True
        )
        self.event_kind, self.event_place, self.event_fleet = ends[0, firsts], ends[2, firsts], fleets[firsts]
        self.event_time, self.event_last = ends[3, firsts], ends[3, firsts]
        np.minimum.at(self.event_time, events, ends[3])
        np.maximum.at(self.event_last, events, ends[3])

        self._every = table[:4], self._key(events[:count], events[count:], table[4])
        _, kept, self._merged, self.copies = np.unique(
            self._every[1], return_index=True, return_inverse=True, return_counts=True
        )
        self.kind, self.fleet, self.before, self.after, self.part = table[:5, kept]
        self.tail, self.head = events[kept], events[count + kept]
        self.km = np.concatenate(self._km)[kept]
        self.start, self.end = self.event_last[self.tail], self.event_time[self.head]
        driving = links.places.bus_seconds[self.event_place[self.tail], self.event_place[self.head]]
        standing = np.isin(self.kind, (Move.LINK, Move.STAND, Move.PARK))
        # The deadhead between two linked trips takes no longer than the timetable leaves for it.
        self.stands_from = np.where(
            standing, np.minimum(self.event_time[self.tail] + driving, self.end), self.end
        )
        del self._tables, self._km

    def __len__(self) -> int:
        return len(self.kind)

    def find(self, kind: Ints | Move, fleet: Ints | int, before: Ints, after: Ints) -> Ints:
        """The moves between these trips, or -1. A trip's part goes in place of `after`; a deadhead's place too."""
        if not hasattr(self, "_names"):
            names = self._name(*self._every[0])
            order = np.argsort(names)
            self._names, self._named = names[order], self._merged[order]
        wanted = self._name(kind, fleet, before, after)
        at = np.minimum(np.searchsorted(self._names, wanted), len(self._names) - 1)
        return np.where(self._names[at] == wanted, self._named[at], -1)

    def _name(self, kind: Ints | int, fleet: Ints | int, before: Ints, after: Ints) -> Ints:
        size = len(self.parts) + len(self.links.places.names) + 1
        return np.asarray(((fleet * len(Move) + kind) * size + before + 1) * size + after + 1)

    def _key(self, tail: Ints, head: Ints, part: Ints) -> Ints:
        count = len(self.event_kind)
        return np.where(part >= 0, count * count + tail * len(self.parts) + part, tail * count + head)

    def _add(
        self,
        move: Move,
        fleet: int,
        trips: tuple[Ints | int, Ints | int],
        tail: _Ends,
        head: _Ends,
        km: Floats | float = 0.0,
    ) -> None:
        part = trips[1] if move == Move.TRIP else -1
        self._tables.append(np.array(np.broadcast_arrays(move, fleet, *trips, part, *tail, *head), np.int64))
        self._km.append(np.broadcast_to(km, len(tail.name)))

    def _departure(self, trips: Ints) -> _Ends:
        links = self.links
        return _Ends(Event.DEPARTURE, self._departures[trips], links.origin[trips], links.start[trips])

    def _arrival(self, trips: Ints) -> _Ends:
        links = self.links
        return _Ends(Event.ARRIVAL, self._arrivals[trips], links.destination[trips], links.end[trips])

    def _add_trips(self, fleet: int) -> None:
        parts, own = self.parts, np.flatnonzero(self.scope.drive[fleet])
        trips = parts.trip[own]
        first, last = parts.first[trips] == own, parts.last[trips] == own
        tail = np.where(first, Event.DEPARTURE, Event.MID_TRIP), np.where(first, self._departures[trips], own)
        head = np.where(last, Event.ARRIVAL, Event.MID_TRIP), np.where(last, self._arrivals[trips], own + 1)
        self._add(
            Move.TRIP,
            fleet,
            (trips, own),
            _Ends(*tail, parts.origin[own], parts.start[own]),
            _Ends(*head, parts.destination[own], parts.end[own]),
        )

    def _add_depot_moves(self, fleet: int, parking: bool) -> None:
        links, scope, depot = self.links, self.scope, self.links.fleets[fleet].depot

        def leaves(trips: Ints) -> _Ends:
            time = links.start[trips] - links.out_seconds[depot, trips]
            return _Ends(Event.LEAVES_DEPOT, time + _LATEST if self.grain else trips, depot, time)

        def reaches(trips: Ints) -> _Ends:
            time = links.end[trips] + links.in_seconds[depot, trips]
            return _Ends(Event.REACHES_DEPOT, time + _LATEST if self.grain else trips, depot, time)

        outs = np.flatnonzero(scope.enter[fleet] & (scope.previous < 0))
        ins = np.flatnonzero(scope.leave[fleet] & (scope.next < 0))
        self._add(
            Move.OUT, fleet, (DEPOT, outs), leaves(outs), self._departure(outs), links.out_km[depot, outs]
        )
        self._add(Move.IN, fleet, (ins, DEPOT), self._arrival(ins), reaches(ins), links.in_km[depot, ins])
        # A bus that turns round in no time keeps its driver's piece of work whole, so that is always a move.
        back, away = reaches(ins).time, leaves(outs).time
        order = np.argsort(away, kind="stable")
        low = np.searchsorted(away[order], back + self.layover)
        high = np.searchsorted(away[order], back + _LONGEST_PARKING * parking, side="right")
        before, after = spread(low, np.maximum(low, high))
        self._add(
            Move.PARK,
            fleet,
            (ins[before], outs[order[after]]),
            reaches(ins[before]),
            leaves(outs[order[after]]),
        )

    def _add_links(self, fleet: int) -> None:
        links, scope = self.links, self.scope
        ends = scope.leave[fleet].copy()
        given = [handover for handover in scope.handovers or () if handover.fleet == fleet]
        ends[[handover.trip for handover in given]] = True
        before, after = self._pairs(np.flatnonzero(ends), np.flatnonzero(scope.enter[fleet]))
        there = links.origin[after]
        km = links.places.km[links.destination[before], there]
        own = scope.leave[fleet, before]
        trips = before[own], after[own]
        self._add(Move.LINK, fleet, trips, self._arrival(trips[0]), self._departure(trips[1]), km[own])

        places = len(links.places.names)
        deadheads = before * places + there
        if scope.handovers is None:
            arrives = links.end[before] + links.places.bus_seconds[links.destination[before], there]
            parted = (links.end[before] < arrives) & (arrives < links.start[after])
            wanted = np.unique(deadheads[parted & links.places.allows_relief[there]])
        else:
            wanted = np.unique(np.array([one.trip * places + one.place for one in given], dtype=np.int64))
        trip, place = np.divmod(wanted, places)
        events = self._handovers(trip, place)
        own = scope.leave[fleet, trip]
        head = _Ends(Event.HANDOVER, events.name[own], place[own], events.time[own])
        km = links.places.km[links.destination[trip], place][own]
        self._add(Move.DEADHEAD, fleet, (trip[own], place[own]), self._arrival(trip[own]), head, km)
        pairs = np.flatnonzero(np.isin(deadheads, wanted))
        at = np.searchsorted(wanted, deadheads[pairs])
        pairs, at = (both[events.time[at] < links.start[after[pairs]]] for both in (pairs, at))
        tail = _Ends(Event.HANDOVER, events.name[at], place[at], events.time[at])
        self._add(Move.STAND, fleet, (before[pairs], after[pairs]), tail, self._departure(after[pairs]))

    def _pairs(self, ends: Ints, starts: Ints) -> tuple[Ints, Ints]:
        """The direct links."""
        links, scope, found = self.links, self.scope, [np.zeros((2, 0), dtype=np.int64)]
        for first in range(0, len(ends), _ROWS_AT_ONCE):
            before, after = ends[first : first + _ROWS_AT_ONCE, None], starts[None, :]
            rows, columns = np.nonzero(links.gaps(before, after, 0).direct & (before != after))
            found.append(np.array([before[rows, 0], starts[columns]]))
        before, after = np.concatenate(found, axis=1)
        allowed = (scope.next[before] == FREE) | (scope.next[before] == after)
        allowed &= (scope.previous[after] == FREE) | (scope.previous[after] == before)
        return before[allowed], after[allowed]

    def _handovers(self, trip: Ints, place: Ints) -> _Ends:
        """No group is as wide as its shortest deadhead, or spans a departure, so every move goes forward in time."""
        links = self.links
        driving = links.places.bus_seconds[links.destination[trip], place]
        time, name = links.end[trip] + driving, np.arange(len(trip))
        if self.grain and len(trip):
            width = 60 << np.log2(np.clip(driving, 60, max(self.grain, 60)) // 60).astype(np.int64)
            width = np.where(np.minimum(driving, self.grain) < 60, 1, width)
            span = 4 * int(np.abs(np.r_[time, links.start]).max()) + 1
            departures = np.searchsorted(
                np.sort(links.origin * span + links.start), place * span + time, "right"
            )
            name = np.unique(np.c_[place, departures, width, time // width], axis=0, return_inverse=True)[1]
        return _Ends(Event.HANDOVER, name, place, time)

    @property
    def instant(self) -> Flags:
        """The moves that are, or begin with, a task of no length."""
        elsewhere = self.event_place[self.tail] != self.event_place[self.head]
        linking = np.isin(self.kind, (Move.LINK, Move.PARK))
        return np.asarray(
            np.where(linking, elsewhere & (self.stands_from == self.start), self.start == self.end)
        )

    @property
    def layover(self) -> int:
        return int(np.ceil(seconds(self.links.problem.vehicles.min_layover_minutes)))
