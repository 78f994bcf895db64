"""The time-space network of each fleet: the events at which drivers may change over, and the moves between them.

A fleet's buses are a flow in this network. Every move outside the depot needs one driver, so the same arcs are the
work that duties are made of. Times are whole seconds, and no move goes back in time.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from runcut.exact.model import Flags, Floats
from runcut.problems.blocks.pricing.links import Ints, Links
from runcut.problems.integrated.pricing.scope import DEPOT, FREE, Parts, Scope

# The seconds for which a driver may keep a bus in its depot. Longer stays seldom pay, and add many moves.
_LONGEST_PARKING = 5400
# In a denser timetable they would outnumber the links, and another bus is always near.
_MOST_PARKINGS_PER_TRIP = 60
_ROWS_AT_ONCE = 256  # Of the table of all pairs of trips, which would otherwise take too much memory.
_SAMPLED_TRIPS = 200  # Enough to count the links to within a few percent.


class Move(IntEnum):
    """What a bus does between two events."""

    TRIP = 0  # Or a part of one.
    LINK = 1  # A deadhead, a stand or both, with one driver.
    DEADHEAD = 2  # The same with two drivers ...
    STAND = 3  # ... of whom this is the second.
    OUT = 4
    IN = 5
    PARK = 6  # A driver pulls the same bus out again.


class Event(IntEnum):
    """A handover is the end of a deadhead, where one driver may leave the stand to another."""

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
    """The network for the trips and links of a `scope`, as arrays by move and by event.

    Args:
        links: The timetable.
        parts: Its trips, cut at their relief points.
        scope: What is to be decided.
        grain: With 0, each trip has events of its own. Otherwise the model is a smaller relaxation. Trips that are
            alike at one place and time share an event, and a handover takes in the deadheads that end within this
            many seconds of each other.
        parking: Whether a driver may keep a bus in its depot for a while.

    Attributes:
        event_time: When the first of an event's moves arrives; `event_last` is when the last does. The model's
            moves end at the former and start at the latter, so that none is longer than it really is.
        event_layover: At an event in the depot, the seconds before a bus that has come in may leave again.
        before: The trip before a move, or DEPOT; `after` likewise. Under a `grain`, they name just one of the
            `copies` that the move stands for.
        part: The part of a trip that a move is, or -1.
        km: The empty kilometres of a move.
        changes_route: Whether a move ends a direct link between two routes, in all of its copies.
        stands_from: When a move's driving ends, and its stand begins.
    """

    def __init__(
        self, links: Links, parts: Parts, scope: Scope, grain: int = 0, parking: bool = False
    ) -> None:
        self.links, self.parts, self.scope, self.grain = links, parts, scope, grain
        self._tables: list[Ints] = []
        self._km: list[Floats] = []
        # Buses can take each other's place only if they have the same layover and the same cost of going on.
        route = links.route * bool(links.change_cost)
        self._departures = self._event_names(links.origin, links.start, route)
        self._arrivals = self._event_names(links.destination, links.end, route, links.layover)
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
        self.changes_route = np.ones(len(kept), dtype=bool)
        linking = np.isin(table[0], (Move.LINK, Move.STAND))
        changes = np.zeros(count, dtype=bool)
        changes[linking] = links.changes_route(table[2, linking], table[3, linking])
        self.changes_route[self._merged[~changes]] = False
        self.event_layover = np.zeros(len(firsts), dtype=np.int64)
        pull_ins = np.flatnonzero(table[0] == Move.IN)
        self.event_layover[events[count + pull_ins]] = links.layover[table[2, pull_ins]]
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

    def _event_names(self, *fields: Ints) -> Ints:
        """By trip, a number for one of its events. Under a grain, trips with equal `fields` share it."""
        if not self.grain:
            return np.arange(len(self.links))
        return np.asarray(np.unique(np.column_stack(fields), axis=0, return_inverse=True)[1])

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

        leaving, reaching = links.start - links.out_seconds[depot], links.end + links.in_seconds[depot]
        leaving_names, reaching_names = self._event_names(leaving), self._event_names(reaching, links.layover)

        def leaves(trips: Ints) -> _Ends:
            return _Ends(Event.LEAVES_DEPOT, leaving_names[trips], depot, leaving[trips])

        def reaches(trips: Ints) -> _Ends:
            return _Ends(Event.REACHES_DEPOT, reaching_names[trips], depot, reaching[trips])

        outs = np.flatnonzero(scope.enter[fleet] & (scope.previous < 0))
        ins = np.flatnonzero(scope.leave[fleet] & (scope.next < 0))
        self._add(
            Move.OUT, fleet, (DEPOT, outs), leaves(outs), self._departure(outs), links.out_km[depot, outs]
        )
        self._add(Move.IN, fleet, (ins, DEPOT), self._arrival(ins), reaches(ins), links.in_km[depot, ins])
        # A bus that turns round in no time keeps its driver's piece of work whole, so that is always a move.
        back, away = reaches(ins).time, leaves(outs).time
        order = np.argsort(away, kind="stable")
        low = np.searchsorted(away[order], back + links.layover[ins])
        high = np.searchsorted(away[order], back + _LONGEST_PARKING * parking, side="right")
        if np.sum(high - low) > _MOST_PARKINGS_PER_TRIP * len(ins):
            high = np.searchsorted(away[order], back, side="right")
        before, after = _ranges(low, np.maximum(low, high))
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


def count_links(links: Links) -> float:
    """About how many direct links the fleets have between them. The work of the joint model grows with this."""
    total = 0.0
    for serves in links.serves:
        trips = np.flatnonzero(serves)
        if len(sampled := trips[:: len(trips) // _SAMPLED_TRIPS + 1]):
            direct = links.gaps(sampled[:, None], trips[None, :], 0).direct
            total += np.count_nonzero(direct) * len(trips) / len(sampled)
    return total


def _ranges(low: Ints, high: Ints) -> tuple[Ints, Ints]:
    """Every number from each `low` up to its `high`, after the position of that range."""
    counts = high - low
    which = np.repeat(np.arange(len(low)), counts)
    return which, np.arange(len(which)) + (high - counts.cumsum())[which]
