"""Among equally cheap blocks, those that divide into the fewest pieces of work."""

import math
from collections import defaultdict
from collections.abc import Sequence
from random import Random
from typing import Any

from runcut.problems.blocks.construct.tie_break import shortest_break
from runcut.problems.blocks.pricing.charging import keeps_charge, shares_plugs
from runcut.problems.blocks.pricing.links import Bus, Links
from runcut.problems.transit.model.duty_types import DutyType
from runcut.problems.transit.model.rules import seconds

_TRIES_PER_TRIP, _MOST_TRIES = 20, 20_000
_NEAR = 6  # Links are paired with those that start this few places before or after them in time.


def swap_tails(links: Links | Any, buses: Sequence[Bus], beside: Sequence[Bus] = ()) -> list[Bus]:
    """Two buses that stand at one place at one time may go on with each other's trips, at no cost.

    They are of one fleet, and both keep their charge. The buses `beside` share their plugs.

    A block a little over a whole number of pieces needs one more driver for the rest; these swaps even that out.
    """
    links = getattr(links, "links", links)
    blocks = _Blocks(links, buses)
    random = Random(0)
    groups = [group for group in blocks.meetings() if len(group) > 1]
    choices = [(group, k) for group in groups for k in range(len(group) - 1)]
    tries = min(_MOST_TRIES, _TRIES_PER_TRIP * len(choices))
    for done in range(tries):
        group, k = random.choice(choices)
        other = group[random.randint(k + 1, min(k + _NEAR, len(group) - 1))]
        blocks.try_swap(group[k], other, allowance=0.1 * (1 - done / tries) * random.expovariate(1))
    swapped = blocks.buses()
    return swapped if shares_plugs(links, [*beside, *swapped]) else list(buses)


def _driving_limits(kind: DutyType) -> tuple[int, int]:
    """The longest duty of a type, and its longest time without a break, in whole seconds."""
    duty = math.floor(seconds(kind.max_duration_minutes))
    return duty, min(duty, math.floor(seconds(kind.max_without_break_minutes or kind.max_duration_minutes)))


class _Blocks:
    def __init__(self, links: Links, buses: Sequence[Bus]) -> None:
        vehicles, crew = links.problem.vehicles, links.problem.crew
        self._start, self._end = links.start.tolist(), links.end.tolist()
        self._origin, self._destination = links.origin.tolist(), links.destination.tolist()
        self._out, self._in = links.out_seconds.tolist(), links.in_seconds.tolist()
        self._travel = links.places.bus_seconds
        self._waits = seconds(vehicles.min_layover_minutes), seconds(vehicles.max_wait_minutes)
        limits = [_driving_limits(kind) for kind in crew.duty_types]
        self._piece = max(duty for duty, _ in limits)
        self._stretch = max(1, *(stretch for _, stretch in limits))
        self._pause = shortest_break(crew)
        self._chains = [list(bus.trips) for bus in buses]
        self._via = {
            trip: via for bus in buses for trip, via in zip(bus.trips, (*bus.via_depot, True), strict=True)
        }
        self._block = {trip: block for block, bus in enumerate(buses) for trip in bus.trips}
        self._links, self._fleets = links, [bus.fleet for bus in buses]
        self._burdens = [self._burden(chain, block) for block, chain in enumerate(self._chains)]

    def buses(self) -> list[Bus]:
        return [self._bus(chain, block) for block, chain in enumerate(self._chains)]

    def meetings(self) -> list[list[int]]:
        """By place and fleet, in order of time, the trips after which a bus goes on with no visit to the depot.

        Linked trips are left out, as their bus has no choice of the next trip.
        """
        at = defaultdict(list)
        for trip in sorted(self._via, key=self._end.__getitem__):
            if not self._via[trip] and trip not in self._links.following:
                at[self._destination[trip], self._fleets[self._block[trip]]].append(trip)
        return list(at.values())

    def try_swap(self, one: int, other: int, allowance: float) -> None:
        a, b = self._block[one], self._block[other]
        first, second = self._chains[a], self._chains[b]
        i, j = first.index(one) + 1, second.index(other) + 1
        if a == b or not (self._may_link(one, second[j]) and self._may_link(other, first[i])):
            return
        first, second = first[:i] + second[j:], second[:j] + first[i:]
        burdens = self._burden(first, a), self._burden(second, b)
        if sum(burdens) - self._burdens[a] - self._burdens[b] <= allowance and self._keep_charge(
            a, first, second
        ):
            for block, chain, burden in ((a, first, burdens[0]), (b, second, burdens[1])):
                self._chains[block], self._burdens[block] = chain, burden
                self._block.update(dict.fromkeys(chain, block))

    def _bus(self, chain: Sequence[int], block: int) -> Bus:
        return Bus(tuple(chain), tuple(self._via[trip] for trip in chain[:-1]), self._fleets[block])

    def _keep_charge(self, block: int, *chains: Sequence[int]) -> bool:
        return all(keeps_charge(self._links, self._bus(chain, block)) for chain in chains)

    def _standing(self, before: int, after: int) -> int:
        gap: int = self._start[after] - self._end[before]
        here, there = self._destination[before], self._origin[after]
        return gap if here == there else gap - int(self._travel[here, there])

    def _may_link(self, before: int, after: int) -> bool:
        return self._waits[0] <= self._standing(before, after) <= self._waits[1]

    def _burden(self, chain: Sequence[int], block: int) -> float:
        """The pieces that a block needs, less a little for each layover that can be a break.

        The last piece of each run counts in part, which rewards steps towards losing it.
        """
        start, end, via, stretch, piece = self._start, self._end, self._via, self._stretch, self._piece
        depot = self._links.fleets[self._fleets[block]].depot
        burden, last = 0.0, -1
        rested = boarded = 0
        for trip in chain:
            leaves = start[trip]
            if last < 0:
                rested = boarded = leaves - self._out[depot][trip]
            elif leaves - end[last] >= self._pause and self._standing(last, trip) >= self._pause:
                rested, burden = leaves, burden - 0.3
            arrives = end[trip] + (self._in[depot][trip] if via[trip] else 0)
            if arrives - rested > stretch or arrives - boarded > piece:
                rested = boarded = (
                    min(leaves, rested + stretch) if leaves - rested <= stretch or last < 0 else end[last]
                )
                burden += 1
            last = trip
            if via[trip]:
                burden, last = burden + 0.6 + 0.4 * math.sqrt(min(1, (arrives - boarded) / stretch)), -1
        return burden
