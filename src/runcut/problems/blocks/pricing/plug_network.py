"""A timetable's network in which each arc knows when its bus could charge, so that the chargers' time can be priced.

An arc on which a bus charges in part has that stand, and pricing chooses how much of it to buy. A full recharge has a
price that depends on when it starts, so such a fleet gets a second time line, on which buses wait for a plug. It has a
node for each time at which the cheapest recharge of some visit could start: when a bus arrives, just in time for a
pull-out, or so that it starts or ends with a slot. Pricing on it is therefore exact, though time is continuous.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from runcut.exact.model import Flags, Floats
from runcut.problems.blocks.pricing.battery import Battery
from runcut.problems.blocks.pricing.links import Ints, Links
from runcut.problems.blocks.pricing.network import (
    DIRECT,
    NO_TRIP,
    VIA_DEPOT,
    Arcs,
    Network,
    Nodes,
    arcs,
    concatenated,
)
from runcut.problems.blocks.pricing.slots import Slots
from runcut.problems.transit.model.duty_types import DAY_SECONDS

_NONE = -1


class _Pooled(NamedTuple):
    """Some arcs of one fleet that charge for the pool of a site, or borrow from it, with no choice of how much."""

    fees: Ints  # Their entries in `PlugNetwork.fee`.
    site: int
    seconds: Floats  # By arc and slot, for how long the bus is in its depot.
    most: float  # The seconds that fill a bus.
    load: float
    borrows: bool

    def costs(self, prices: Floats) -> Floats:
        """The bus charges in the cheapest slots that cost less than the pool's price. `prices` are the site's."""
        cheap = np.flatnonzero(prices[:-1] < prices[-1])
        cheap = cheap[np.argsort(prices[cheap], kind="stable")]
        taken = np.diff(np.minimum(self.seconds[:, cheap].cumsum(axis=1), self.most), prepend=0)
        saved = (taken * (prices[-1] - prices[cheap])).sum(axis=1)
        return np.asarray(self.load * (self.borrows * self.most * prices[-1] - saved))


class _Recharges(NamedTuple):
    """The arcs of one fleet that are full recharges."""

    fees: Ints
    site: int
    start: Ints  # In seconds from the first slot.
    length: int
    load: float
    edges: Ints

    def costs(self, prices: Floats) -> Floats:
        edges = self.edges - self.edges[0]
        sums = np.r_[0, (prices[:-1] * np.diff(edges)).cumsum()]

        def until(time: Ints) -> Floats:
            rounds, rest = np.divmod(time, edges[-1])
            return np.asarray(rounds * sums[-1] + np.interp(rest, edges, sums))

        return self.load * (until(self.start + self.length) - until(self.start))


@dataclass(frozen=True, eq=False, kw_only=True)
class PlugNetwork(Network):
    """A network with the stands of its arcs. Only pricing can use it; the other kernels take `plain`.

    Attributes:
        plain: The same blocks, without the lines on which buses wait for a plug.
        links: The timetable whose trips these are.
        stand: By arc, its row in `stands`, or -1. A bus charges in part there.
        stands: As `Stand` in `native/days.hpp`.
        fee: By arc, its number among those whose cost follows from the prices alone, or -1.
    """

    plain: Network
    links: Links
    slots: Slots
    stand: Nodes
    stands: Floats
    fee: Nodes
    fees: tuple[_Pooled | _Recharges, ...]

    @staticmethod
    def priced(network: Network, links: Links, slots: Slots) -> "PlugNetwork":
        """From a `timetable_network` of these `links` in which no charges are booked."""
        builder = _Builder(network, links, slots)
        for fleet, battery in enumerate(links.batteries):
            if battery:
                builder.add_fleet(fleet, battery)
        return builder.finished()

    @cached_property
    def has_partial_charges(self) -> bool:
        return bool((self.stand != _NONE).any())

    def only(self, chosen: Flags | Ints) -> Self:
        return replace(self, arcs=self.arcs.only(chosen), stand=self.stand[chosen], fee=self.fee[chosen])

    def extra(self, prices: Floats) -> Floats:
        """By arc, what it pays at these prices of the rows, but for partial charges."""
        by_site, costs = (
            prices.reshape(-1, len(self.slots.edges)),
            np.zeros(1 + sum(len(f.fees) for f in self.fees)),
        )
        for own in self.fees:
            costs[own.fees] = own.costs(by_site[own.site])
        return costs[self.fee]


class _Builder:
    def __init__(self, network: Network, links: Links, slots: Slots) -> None:
        self._network, self._links, self._slots = network, links, slots
        count = len(network.arcs.tail)
        self._kept, (self._stand, self._fee) = np.ones(count, dtype=bool), np.full((2, count), _NONE)
        self._stands, self._fees = [np.zeros((0, 7))], list[_Pooled | _Recharges]()
        # New nodes are numbered after the others at first. Each belongs just before the node in `_places`.
        self._places, self._new = list[int](), list[tuple[Arcs, Ints]]()
        self._before, self._after = (np.append(network.trips, 0)[rows] for rows in network.ends)

    def add_fleet(self, fleet: int, battery: Battery) -> None:
        """Gives the arcs of an electric fleet their stands and fees."""
        network, links, depot = self._network, self._links, self._links.fleets[fleet].depot
        (before, after), (tail, head, way, *_) = network.ends, network.arcs
        own = network.fleet[tail] == fleet
        between = own & (before != NO_TRIP) & (after != NO_TRIP) & (way == DIRECT)
        for place in (place for place in self._slots.sites if battery.per_second[place]):
            there = np.flatnonzero(between & (links.origin[self._after] == place))
            standing = links.gaps(self._before[there], self._after[there], depot).standing
            there, standing = (x[standing >= max(battery.least_seconds, 1)] for x in (there, standing))
            leaves = links.start[self._after[there]]
            self._add_stands(there, battery, place, leaves - standing, leaves)
        if depot not in self._slots.sites or not (battery.per_second[depot] or battery.recharge_seconds):
            return

        # A node's time: when a bus is in the depot after its trip, or leaves the line for the next.
        times = np.zeros(len(network.row), dtype=np.int64)
        nodes = np.flatnonzero((network.fleet == fleet) & (network.row != NO_TRIP))
        times[nodes] = links.back_in_depot(depot, network.trips[network.row[nodes]])
        line = np.flatnonzero((network.fleet == fleet) & network.on_line)
        trips = network.trips[network.row[nodes]]
        times[line] = np.sort(links.start[trips] - links.out_seconds[depot, trips])
        onto_line = np.flatnonzero(own & network.on_line[head])
        if battery.recharge_seconds:
            self._add_waiting_line(onto_line, battery, depot, line, times)
        else:
            self._add_stands(onto_line, battery, depot, times[tail[onto_line]], times[head[onto_line]])
        if self._slots.daily:
            self._add_nights(fleet, battery, depot)

    def _add_stands(
        self, which: Ints, battery: Battery, place: int, start: Ints, end: Ints, used: float = 0.0
    ) -> None:
        site = self._slots.sites[place]
        load = self._slots.load(site, battery.kw.item(place))
        self._stand[which] = sum(map(len, self._stands)) + np.arange(len(which))
        fields = site, start, end, battery.per_second[place], -1, load, used
        self._stands.append(np.column_stack(np.broadcast_arrays(*fields)))

    def _new_fees(self, count: int) -> Ints:
        return sum(len(own.fees) for own in self._fees) + np.arange(count)

    def _add_nights(self, fleet: int, battery: Battery, depot: int) -> None:
        network, links, slots = self._network, self._links, self._slots
        site, cut = slots.sites[depot], slots.origin + DAY_SECONDS
        load = float(slots.load(site, battery.kw.item(depot)))
        most = battery.recharge_seconds or 1 / battery.per_second.item(depot)

        def pool(which: Ints, start: Ints, end: Ints, borrows: bool) -> None:
            self._fee[which] = fees = self._new_fees(len(which))
            self._fees.append(_Pooled(fees, site, slots.overlaps(start, end), most, load, borrows))

        firsts = np.flatnonzero(network.arcs.tail == network.first[fleet])
        out = links.start[self._after[firsts]] - links.out_seconds[depot, self._after[firsts]]
        pool(firsts, np.full(len(out), slots.origin), out, borrows=False)
        lasts = np.flatnonzero(network.arcs.head == network.first[fleet + 1] - 1)
        # A bus that may have driven nowhere since it was full needs no recharge.
        if battery.recharge_seconds:
            lasts = lasts[links.km[self._before[lasts]] + links.in_km[depot, self._before[lasts]] > 1e-3]
        back = links.back_in_depot(depot, self._before[lasts])
        if battery.recharge_seconds:
            pool(lasts, back, np.full(len(back), cut), borrows=True)
        else:
            self._add_stands(lasts, battery, depot, back, np.maximum(back, cut), used=1.0)

    def _add_waiting_line(
        self, onto_line: Ints, battery: Battery, depot: int, line: Ints, times: Ints
    ) -> None:
        """Replaces the arcs of full recharges. Where the layover outlasts a recharge, its arc stays and is free."""
        links, slots, length = self._links, self._slots, battery.recharge_seconds or 0
        tail, _, _, cost, charge = self._network.arcs
        recharges = onto_line[
            (charge[onto_line, 1] == 1) & (links.layover[self._before[onto_line]] <= length)
        ]
        if not len(recharges):
            return
        self._kept[recharges] = False
        arrivals, last = times[tail[recharges]], int(times[line[-1]])
        edges = np.concatenate(
            [slots.edges + day for day in range(0, last - slots.origin + 1, int(np.ptp(slots.edges)))]
        )
        starts = np.unique(np.r_[arrivals, times[line] - length, edges, edges - length])
        starts = starts[(arrivals.min() <= starts) & (starts + length <= last)]
        nodes = len(self._network.row) + len(self._places) + np.arange(len(starts))
        ends = line[np.searchsorted(times[line], starts + length)]
        self._places += ends.tolist()
        site, fees = slots.sites[depot], self._new_fees(len(starts))
        load = float(slots.load(site, battery.kw.item(depot)))
        self._fees.append(_Recharges(fees, site, starts - slots.origin, length, load, slots.edges))
        joins = nodes[np.searchsorted(starts, arrivals)]
        for made in (
            arcs(tail[recharges], joins, VIA_DEPOT, cost[recharges], (charge[recharges, 0], 1, 1)),
            arcs(nodes[:-1], nodes[1:], VIA_DEPOT, 0, (0, 0, 1)),
        ):
            self._new.append((made, np.full(len(made.tail), _NONE)))
        self._new.append((arcs(nodes, ends, VIA_DEPOT, 0, (0, 0, 1)), fees))

    def finished(self) -> PlugNetwork:
        """The network, with the new nodes in their places."""
        network = self._network
        order = np.argsort(
            np.r_[2 * np.arange(len(network.row)), 2 * np.array(self._places) - 1], kind="stable"
        )
        number = np.argsort(order).astype(np.int32)
        made = concatenated([network.arcs.only(self._kept), *(part for part, _ in self._new)])
        fee = np.concatenate([self._fee[self._kept], *(fees for _, fees in self._new)])
        stand = np.r_[self._stand[self._kept], np.full(len(fee) - self._kept.sum(), _NONE)]
        return PlugNetwork(
            network.trips,
            np.append(number[network.first[:-1]], len(order)).astype(np.int32),
            np.r_[network.row, np.full(len(self._places), NO_TRIP)][order].astype(np.int32),
            made._replace(tail=number[made.tail], head=number[made.head]),
            network.whole,
            plain=network,
            links=self._links,
            slots=self._slots,
            stand=stand.astype(np.int32),
            stands=np.concatenate(self._stands),
            fee=fee.astype(np.int32),
            fees=tuple(self._fees),
        )
