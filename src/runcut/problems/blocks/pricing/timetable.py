"""Builds the network of a timetable: an arc for each direct link between trips, and a time line at each depot.

A visit to the depot joins the line and leaves it later, so visits need a few arcs for each trip and not one for
each pair. Rules and costs come from `Links`.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from runcut.exact.model import Floats
from runcut.problems.blocks.pricing.assignment import LinkPrices
from runcut.problems.blocks.pricing.links import Ints, Links
from runcut.problems.blocks.pricing.network import (
    DIRECT,
    NO_TRIP,
    VIA_DEPOT,
    Arcs,
    Network,
    arcs,
    concatenated,
    forward_order,
    spread_over,
)
from runcut.problems.blocks.pricing.plugs import Plugs
from runcut.problems.transit.model.duty_types import DAY_SECONDS

_ROWS_AT_ONCE = 128  # Trips whose links are listed together, which keeps the working arrays in cache.
_SHORT_VISITS = 4  # On a sample of the links, the visits to the depot without a charge that follow each trip.


class _Direct(NamedTuple):
    before: Ints  # Rows.
    after: Ints
    standing: Ints
    surcharge: Floats


def timetable_network(
    links: Links,
    trips: Ints,
    prices: LinkPrices | None = None,
    plugs: Plugs | None = None,
    pairs: tuple[Ints, Ints] | None = None,
) -> Network:
    """The network of every fleet on some trips.

    Args:
        links: The timetable. Its linked trips must have been `Merged`.
        trips: The trips to plan.
        prices: What to add to the costs of links.
        plugs: If given, a bus charges only when there is room for it, and must be refilled by the earliest pull-out
            of any of these trips. Otherwise its night lasts until the start of its last trip, which is a relaxation.
        pairs: If given, the trips before and after the only direct links to have. Illegal ones are dropped.
    """
    prices = prices or LinkPrices()
    trips, whole = _in_order(links, trips)
    row = np.zeros(len(links), dtype=np.int64)
    row[trips] = np.arange(len(trips))
    batches = _all_pairs(links, trips) if pairs is None else [(row[pairs[0]], row[pairs[1]])]
    parts = (_direct_links(links, trips, prices, *rows) for rows in batches)
    direct, whole = _Direct(*map(np.concatenate, zip(*parts, strict=True))), whole and pairs is None
    fleets = [_FleetArcs(links, trips, fleet, prices, plugs) for fleet in range(len(links.fleets))]
    return Network.of(
        trips, [(fleet.row, concatenated(list(fleet.arcs(direct, pairs is None)))) for fleet in fleets], whole
    )


def _in_order(links: Links, trips: Ints) -> tuple[Ints, bool]:
    """Trips of no length may follow each other at one instant. False if no one order suits them all."""
    trips, whole = links.in_order(trips), True
    instant = links.start[trips] == links.end[trips]
    times, counts = np.unique(links.start[trips[instant]], return_counts=True)
    for time in times[counts > 1]:
        rows = np.flatnonzero(instant & (links.start[trips] == time))
        before, after = trips[rows, None], trips[rows]
        gaps = [links.gaps(before, after, fleet.depot) for fleet in links.fleets]
        # Trips between the same places can take each other's turn.
        alike = (links.origin[before] == links.origin[after]) & (
            links.destination[before] == links.destination[after]
        )
        order, backward = forward_order(np.any([gap.direct | gap.via_depot for gap in gaps], axis=0) & ~alike)
        trips[rows], whole = after[order], whole and not backward.any()
    return trips, whole


def _all_pairs(links: Links, trips: Ints) -> Iterator[tuple[Ints, Ints]]:
    longest = links.longest_direct_gap
    for rows in np.split(np.arange(len(trips)), range(_ROWS_AT_ONCE, len(trips), _ROWS_AT_ONCE)):
        last = np.searchsorted(links.start[trips], links.end[trips[rows]].max(initial=0) + longest, "right")
        yield rows[:, None], np.arange(rows.min(initial=last), last)[None]


def _direct_links(links: Links, trips: Ints, prices: LinkPrices, rows: Ints, later: Ints) -> _Direct:
    before, after = trips[rows], trips[later]
    gaps = links.gaps(before, after, links.fleets[0].depot)
    legal = gaps.direct & (rows < later) & (links.group[before] == links.group[after])
    fields = (
        rows,
        later,
        gaps.standing,
        prices.direct(before, after, gaps) if prices.direct else 0.0,
    )
    return _Direct._make(np.broadcast_to(field, legal.shape)[legal] for field in fields)


class _FleetArcs:
    """The nodes and arcs of one fleet. Its time line has a node for each trip, at the time of that trip's pull-out."""

    def __init__(
        self, links: Links, trips: Ints, fleet: int, prices: LinkPrices, plugs: Plugs | None
    ) -> None:
        self._links, self._prices, self._battery = links, prices, links.batteries[fleet]
        self._plugs, self._is_cautious = plugs or Plugs({}), plugs is not None
        self._fleet, self._depot = fleet, links.fleets[fleet].depot
        self._all, self._rows = trips, np.flatnonzero(links.serves[fleet, trips])
        self._trips = own = trips[self._rows]
        count = len(own)
        self._leaves = links.start[own] - links.out_seconds[self._depot, own]
        times, turns = np.r_[self._leaves, links.start[own]], np.tile(np.arange(count), 2)
        nodes = 1 + np.argsort(np.lexsort((turns, times)))
        self._exit, self._node, self._sink = nodes[:count], nodes[count:], 2 * count + 1
        self.row = np.full(2 * count + 2, NO_TRIP)
        self.row[self._node] = self._rows

    def arcs(self, direct: _Direct, has_all_links: bool) -> Iterator[Arcs]:
        yield self._links_between(direct)
        links, depot, trips, battery = self._links, self._depot, self._trips, self._battery
        out_km, in_km = links.out_km[depot, trips], links.in_km[depot, trips]
        steer = self._prices.depot_deadhead
        out_cost = links.pull_out_cost(self._fleet, trips) + steer(links.out_seconds[depot, trips])
        in_cost = links.pull_in_cost(self._fleet, trips) + steer(links.in_seconds[depot, trips])
        reach = battery.range_km if battery else math.inf
        out_use, in_use = (out_km + links.km[trips]) / reach, in_km / reach
        out_cap, in_cap = 1 - out_use, 1 - in_use
        # The start of the day, its end, and leaving the time line for a trip.
        yield self._arcs(0, self._node, DIRECT, links.fixed_cost(self._fleet) + out_cost, 0, out_cap, out_cap)
        yield self._arcs(self._node, self._sink, DIRECT, in_cost, in_use + self._to_keep(), -in_use, in_cap)
        yield self._arcs(self._exit, self._node, VIA_DEPOT, out_cost, 0, -out_use, out_cap)

        # Waiting along the line, where a battery bus charges.
        order = np.argsort(self._exit)
        line, times = self._exit[order], self._leaves[order]
        yield self._arcs(line[:-1], line[1:], VIA_DEPOT, 0, 0, self._charged(depot, times[:-1], times[1:]), 1)

        arrives, ready = links.back_in_depot(depot, trips), links.ready_to_leave(depot, trips)

        def joining(time: Ints) -> tuple[Ints, Ints]:
            """The trips after which the line goes on from a time, and where."""
            at = np.maximum(np.searchsorted(times, time), np.searchsorted(line, self._node))
            return np.flatnonzero(at < len(line)), at[at < len(line)]

        # Joining the line, and for a bus with a full recharge, joining it once that is over.
        least = battery.least_seconds if battery and battery.per_second[depot] else 0
        who, at = joining(np.maximum(ready, arrives + least))
        gain = self._charged(depot, arrives[who], times[at]) - in_use[who]
        yield self._arcs(self._node[who], line[at], VIA_DEPOT, in_cost[who], in_use[who], gain, 1)
        if battery and (length := battery.recharge_seconds) is not None:
            who, at = joining(np.maximum(ready, self._first_recharge(arrives, length) + length))
            yield self._arcs(self._node[who], line[at], VIA_DEPOT, in_cost[who], in_use[who], 1, 1)

        # A visit that is too short for a charge passes the line by, with an arc for each pair of trips.
        if least:
            who, at = joining(ready)
            count = np.maximum(np.searchsorted(times, arrives[who] + least) - at, 0)
            which, offset = spread_over(count, count if has_all_links else np.minimum(count, _SHORT_VISITS))
            one, other = who[which], order[at[which] + offset]
            cost, use = in_cost[one] + out_cost[other], in_use[one] + out_use[other]
            yield self._arcs(self._node[one], self._node[other], VIA_DEPOT, cost, 0, -use, 1 - use)

    def _to_keep(self) -> Floats | float:
        """By last trip, the energy that a bus must bring home so that its night can fill it."""
        battery, depot = self._battery, self._depot
        if battery is None or not battery.refills or not len(self._trips):
            return 0.0
        back = self._links.back_in_depot(depot, self._trips)
        latest = self._links.start[self._trips]
        out = DAY_SECONDS + (np.full(len(back), self._leaves.min()) if self._is_cautious else latest)
        if (length := battery.recharge_seconds) is not None:
            return np.asarray(self._first_recharge(back, length) + length > out, dtype=np.float64)
        return np.where(out - back >= max(battery.least_seconds, 1), 1 - self._charged(depot, back, out), 1.0)

    def _first_recharge(self, times: Ints, length: int) -> Ints:
        assert self._battery
        return self._plugs.first_chance(self._depot, self._battery.kw.item(self._depot), times, length)

    def _links_between(self, direct: _Direct) -> Arcs:
        links, node = self._links, np.zeros(len(self._all), dtype=np.int64)
        node[self._rows] = self._node
        if len(self._rows) < len(self._all):
            served = (node[direct.before] > 0) & (node[direct.after] > 0)
            direct = _Direct._make(field[served] for field in direct)
        ends = node[direct.before], node[direct.after]
        before, after = self._all[direct.before], self._all[direct.after]
        cost = links.direct_cost(self._fleet, before, after) + direct.surcharge
        if self._battery is None:
            return arcs(*ends, DIRECT, cost)
        reach, least = self._battery.range_km, self._battery.least_seconds
        deadhead, trip = links.direct_km(before, after) / reach, links.km[after] / reach
        gain = -deadhead - trip
        for place in np.flatnonzero(self._battery.per_second).tolist():
            there = np.flatnonzero((links.origin[after] == place) & (direct.standing >= least))
            leaves = links.start[after[there]]
            gain[there] += self._charged(place, leaves - direct.standing[there], leaves)
        return arcs(*ends, DIRECT, cost, (deadhead, gain, 1 - trip))

    def _charged(self, place: int, start: Ints, end: Ints) -> Floats:
        battery = self._battery
        if battery is None or not battery.per_second[place]:
            return np.zeros(len(start))
        seconds = self._plugs.free_seconds(place, battery.kw.item(place), start, end, battery.least_seconds)
        return np.asarray(np.minimum(battery.per_second[place] * seconds, 1.0))

    def _arcs(self, tail: Ints | int, head: Ints | int, way: int, *figures: Floats | float) -> Arcs:
        cost, *charge = figures
        return arcs(tail, head, way, cost, charge if self._battery else ())
