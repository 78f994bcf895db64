"""Among equally cheap blocks, looks for those that divide into the fewest pieces of work for drivers.

It is a short annealing, with a fixed seed, whose only move lets two buses at one terminal swap the rest of their
days. That changes no deadhead, and adds no change of route that has a cost, so the blocks get no dearer.
Times are in seconds.
"""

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

# The swaps that are tried: so many for each link that could be swapped, up to a most that keeps large timetables quick.
_TRIES_PER_LINK, _MOST_TRIES = 20, 20_000
_NEAR = 6  # A link is paired with one of this many that start next after it at the same place.


def swap_tails(links: Links | Any, buses: Sequence[Bus], beside: Sequence[Bus] = ()) -> list[Bus]:
    """The `buses` after swaps within each fleet. They keep their charge, and share the plugs with those `beside`.

    A block a little over a whole number of pieces needs one more driver for the rest; these swaps even that out.
    """
    links = getattr(links, "links", links)
    blocks = _Blocks(links, buses)
    random = Random(0)
    groups = [group for group in blocks.meetings() if len(group) > 1]
    choices = [(group, k) for group in groups for k in range(len(group) - 1)]
    tries = min(_MOST_TRIES, _TRIES_PER_LINK * len(choices))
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
        crew = links.problem.crew
        self._start, self._end = links.start.tolist(), links.end.tolist()
        self._origin, self._destination = links.origin.tolist(), links.destination.tolist()
        self._out, self._in = links.out_seconds.tolist(), links.in_seconds.tolist()
        self._travel = links.places.bus_seconds
        self._layover, self._route = links.layover.tolist(), links.route.tolist()
        limits = [_driving_limits(kind) for kind in crew.duty_types]
        # In seconds: the longest duty, the longest stretch with no break, and the shortest break, of any duty type.
        self._piece = max(duty for duty, _ in limits)
        self._stretch = max(1, *(stretch for _, stretch in limits))
        self._pause = shortest_break(crew)
        self._chains = [list(bus.trips) for bus in buses]
        self._via = {
            trip: via for bus in buses for trip, via in zip(bus.trips, (*bus.via_depot, True), strict=True)
        }
        self._block = {trip: block for block, bus in enumerate(buses) for trip in bus.trips}
        self._links, self._fleets = links, [bus.fleet for bus in buses]
        self._scores = [self._score(chain, block) for block, chain in enumerate(self._chains)]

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
        """Swaps what follows these two trips, if that is legal and raises the score by at most `allowance`."""
        a, b = self._block[one], self._block[other]
        first, second = self._chains[a], self._chains[b]
        i, j = first.index(one) + 1, second.index(other) + 1
        if a == b or not (self._may_link(one, second[j]) and self._may_link(other, first[i])):
            return
        if self._links.change_cost and self._adds_route_change(one, first[i], other, second[j]):
            return
        first, second = first[:i] + second[j:], second[:j] + first[i:]
        scores = self._score(first, a), self._score(second, b)
        if sum(scores) - self._scores[a] - self._scores[b] <= allowance and self._keep_charge(
            a, first, second
        ):
            for block, chain, score in ((a, first, scores[0]), (b, second, scores[1])):
                self._chains[block], self._scores[block] = chain, score
                self._block.update(dict.fromkeys(chain, block))

    def _adds_route_change(self, one: int, after_one: int, other: int, after_other: int) -> bool:
        route = self._route
        now = (route[one] != route[after_one]) + (route[other] != route[after_other])
        return bool((route[one] != route[after_other]) + (route[other] != route[after_one]) > now)

    def _bus(self, chain: Sequence[int], block: int) -> Bus:
        return Bus(tuple(chain), tuple(self._via[trip] for trip in chain[:-1]), self._fleets[block])

    def _keep_charge(self, block: int, *chains: Sequence[int]) -> bool:
        return all(keeps_charge(self._links, self._bus(chain, block)) for chain in chains)

    def _standing(self, before: int, after: int) -> int:
        gap: int = self._start[after] - self._end[before]
        here, there = self._destination[before], self._origin[after]
        return gap if here == there else gap - int(self._travel[here, there])

    def _may_link(self, before: int, after: int) -> bool:
        return self._layover[before] <= self._standing(before, after) <= self._links.longest_wait

    def _score(self, chain: Sequence[int], block: int) -> float:
        """An estimate of the drivers that a block needs; lower is better.

        Each relief that a limit forces counts 1, and each layover that can be a break takes off 0.3. The last piece
        before each pull-in counts from 0.6 to 1 by its length, which rewards steps towards losing it. The weights are
        rules of thumb.
        """
        start, end, via, stretch, piece = self._start, self._end, self._via, self._stretch, self._piece
        depot = self._links.fleets[self._fleets[block]].depot
        score, last = 0.0, -1
        rested = boarded = 0
        for trip in chain:
            leaves = start[trip]
            if last < 0:
                rested = boarded = leaves - self._out[depot][trip]
            elif leaves - end[last] >= self._pause and self._standing(last, trip) >= self._pause:
                rested, score = leaves, score - 0.3
            arrives = end[trip] + (self._in[depot][trip] if via[trip] else 0)
            if arrives - rested > stretch or arrives - boarded > piece:
                rested = boarded = (
                    min(leaves, rested + stretch) if leaves - rested <= stretch or last < 0 else end[last]
                )
                score += 1
            last = trip
            if via[trip]:
                score, last = score + 0.6 + 0.4 * math.sqrt(min(1, (arrives - boarded) / stretch)), -1
        return score
