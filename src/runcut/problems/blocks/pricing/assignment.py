"""The cheapest blocks of one diesel fleet, exactly: each trip's end is assigned to a later start, or to the depot.

It is solved as a minimum-cost flow. If the buses are too few, it serves as many trips as it can, where a chain of
linked trips counts as one. Route groups are parts of the flow with no arc between them, which draw on the same
buses. Rules and costs come from `Links`.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from runcut.exact.flow import BudgetExpired, cheapest_flow
from runcut.exact.model import Floats
from runcut.problems.blocks.pricing.links import Bus, Gaps, Ints, Links
from runcut.problems.blocks.pricing.merged import Merged
from runcut.problems.blocks.pricing.window_flow import WindowFlow
from runcut.problems.blocks.pricing.windows import Windows
from runcut.run.budget import Budget

# What a caller adds to the cost of each direct link, given its two trips and their `Gaps`; infinity forbids it.
Surcharge = Callable[[Ints, Ints, Gaps], Floats]

_ROWS_AT_ONCE = 128  # Keeps the working arrays in cache.
# In a busy timetable, ties are broken among so many on either side of a trip's follower.
_TIED_DEPARTURES = 8


@dataclass(frozen=True, slots=True)
class LinkPrices:
    """Costs on top of the buses' own, to steer the blocks."""

    direct: Surcharge | None = None
    depot_deadhead: Callable[[Ints], Floats] = np.zeros_like  # By its seconds.
    slight: bool = False  # They only break ties, and none is below 0.

    @property
    def are_negligible(self) -> bool:
        return self.slight or self == LinkPrices()


@dataclass(frozen=True, slots=True)
class Assigned:
    """Legal blocks for some trips, and what is proven of them.

    `bound` and `least_buses` are set by `best_blocks`. They are lower bounds on the cost, at its prices, and on the
    number of blocks that serve all the trips.
    """

    buses: list[Bus]
    left_out: list[int]  # As few trips as the fleet limit allows.
    proven: bool  # Whether no blocks are cheaper at these prices.
    bound: float = 0.0
    least_buses: int = 0


def assign(
    links: Links,
    trips: Ints,
    prices: LinkPrices,
    most_buses: int | None = None,
    kept: Sequence[Bus] = (),
    budget: Budget | None = None,
) -> Assigned:
    """The cheapest blocks of the first fleet's depot and type. It ignores energy, and the type's `routes`.

    Args:
        links: The timetable.
        trips: The trips to plan.
        prices: What to add to the costs of links.
        most_buses: The limit on blocks, if there is one.
        kept: Other blocks. Trips that are linked to theirs are left out.
        budget: By default there is no limit.

    Raises:
        BudgetExpired: The budget ran out first.
    """
    merged = Merged(links, trips, kept)
    found = _assign(merged.links, merged.trips, prices, most_buses, budget or Budget())
    left_out = [*merged.barred, *merged.members(found.left_out)]
    return Assigned(list(map(merged.expanded, found.buses)), left_out, found.proven)


def _assign(
    links: Links, trips: Ints, prices: LinkPrices, most_buses: int | None, budget: Budget
) -> Assigned:
    trips = links.in_order(trips)
    if len(trips) == 0 or most_buses == 0:
        return Assigned([], trips.tolist(), proven=True)
    pairs = _few_pairs(links, trips, prices, most_buses, budget)
    flow = _BusFlow(links, trips, prices, pairs, budget)
    # Trips of no length at one instant may follow each other in a circle. Only forward links rule that out.
    for forward in (False, True):
        buses, left_out = flow.blocks(len(trips), forward, budget)
        if most_buses is not None and len(buses) > most_buses:
            buses, left_out = flow.blocks(most_buses, forward, budget)
        if sum(len(bus.trips) for bus in buses) + len(left_out) == len(trips):
            break
    return Assigned(buses, left_out, proven=not forward)


def _few_pairs(
    links: Links, trips: Ints, prices: LinkPrices, most_buses: int | None, budget: Budget
) -> tuple[Ints, Ints] | None:
    """In a busy timetable, the links of some cheapest blocks, and others near them for the prices to choose from."""
    lasting = bool((links.start[trips] < links.end[trips]).all())
    windows = Windows.if_many(links, trips) if prices.are_negligible and lasting else None
    if windows is None:
        return None
    follower, _, is_cheapest = WindowFlow(windows).cheapest(budget)
    if not is_cheapest:
        raise BudgetExpired
    return (
        windows.around(follower, _TIED_DEPARTURES)
        if most_buses is None or (follower < 0).sum() <= most_buses
        else None
    )


def _all_pairs(links: Links, trips: Ints) -> Iterator[tuple[Ints, Ints]]:
    start, end = links.start[trips], links.end[trips]
    longest = links.longest_direct_gap
    for rows in np.split(np.argsort(end, kind="stable"), range(_ROWS_AT_ONCE, len(trips), _ROWS_AT_ONCE)):
        yield (
            rows[:, None],
            np.flatnonzero((start >= end[rows[0]]) & (start <= end[rows[-1]] + longest))[None],
        )


class _Arcs(NamedTuple):
    before: NDArray[np.int32]
    after: NDArray[np.int32]
    cost: Floats
    via_depot: NDArray[np.bool_]


class _BusFlow:
    """A flow of buses, whose nodes are each trip's end, each trip's start, and a time line of the depot for each
    route group.

    Visits to the depot go along that line, so only direct links need an arc for a pair of trips, and the rare
    visit that leads back to an earlier trip of the same instant.
    """

    def __init__(
        self,
        links: Links,
        trips: Ints,
        prices: LinkPrices,
        pairs: tuple[Ints, Ints] | None,
        budget: Budget,
    ) -> None:
        self._trips, self._fixed_cost = trips, links.fixed_cost(0)
        self._group = links.group[trips]  # By row. It is also the number of the row's fleet.
        depot, count = links.fleets[0].depot, len(trips)
        inward, outward = links.in_seconds[depot, trips], links.out_seconds[depot, trips]
        self._pull_in = links.pull_in_cost(0, trips) + prices.depot_deadhead(inward)
        self._pull_out = links.pull_out_cost(0, trips) + prices.depot_deadhead(outward)
        # Times on the line are multiplied by the number of rows, so that the row can break ties. A bus that is ready at
        # the very second may then leave again, but only for a later row.
        self._ready = links.ready_to_leave(depot, trips) * count + np.arange(count) + 1
        self._leaves = (links.start[trips] - outward) * count + np.arange(count)

        parts = []
        for rows, later in [pairs] if pairs else _all_pairs(links, trips):
            # Listing millions of links takes seconds, and the flow kernel can watch the time only after it.
            if budget.expired:
                raise BudgetExpired
            parts.append(self._arcs_between(links, prices, rows, later))
        self._links = _Arcs(*map(np.concatenate, zip(*parts, strict=True)))

    def _arcs_between(self, links: Links, prices: LinkPrices, rows: Ints, later: Ints) -> _Arcs:
        """The arcs among these pairs of rows that the time line does not stand for at the same cost or less."""
        before, after = self._trips[rows], self._trips[later]
        gaps = links.gaps(before, after, links.fleets[0].depot)
        costs = links.direct_cost(0, before, after)
        if prices.direct:
            costs = costs + prices.direct(before, after, gaps)
        by_depot = self._pull_in[rows] + self._pull_out[later]
        via = gaps.via_depot & (~gaps.direct | (costs > by_depot))
        wanted = np.where(via, later < rows, gaps.direct & np.isfinite(costs) & (before != after))
        wanted &= self._group[rows] == self._group[later]
        tails, heads = (np.broadcast_to(own.astype(np.int32), via.shape)[wanted] for own in (rows, later))
        return _Arcs(tails, heads, np.where(via, by_depot, costs)[wanted], via[wanted])

    def blocks(self, buses: int, forward: bool, budget: Budget) -> tuple[list[Bus], list[int]]:
        """The cheapest blocks with at most so many `buses`, and the trips left out.

        If `forward`, links lead only to later rows. Otherwise trips of no length may follow each other in a circle, and
        those are in neither list.
        """
        count, every, links = len(self._trips), np.arange(len(self._trips)), self._links
        if forward:
            links = _Arcs._make(part[links.before < links.after] for part in links)
        entries, exits, waits, sink = self._time_lines()
        arcs: list[tuple[NDArray[np.integer], NDArray[np.integer], Floats]] = [
            (links.before, count + links.after, links.cost),
            (every, entries, self._pull_in),
            (exits, count + every, self._pull_out),
            (waits[0], waits[1], np.zeros(waits.shape[1])),
            (
                np.array([2 * count]),
                np.array([sink]),
                np.array([-self._fixed_cost]),
            ),  # A bus that stays at home.
        ]
        if buses < count:  # A trip that follows itself is left out, which costs more than any blocks.
            dearest = max(np.abs(arc[2]).max(initial=0) for arc in arcs[:3])
            penalty = 4 * count * dearest + buses * self._fixed_cost + 1
            arcs.append((every, count + every, np.full(count, penalty)))
        *ends, costs = zip(*arcs, strict=True)
        tails, heads = (np.concatenate(nodes, dtype=np.int32) for nodes in ends)
        supplies = np.repeat([1, -1, buses, 0, -buses], [count, count, 1, sink - 2 * count - 1, 1])
        used = np.array(cheapest_flow(supplies.astype(np.int32), tails, heads, np.concatenate(costs), budget))

        used = used[(tails[used] < count) & (heads[used] < 2 * count)]
        follower = dict(zip(tails[used].tolist(), (heads[used] - count).tolist(), strict=True))
        left_out = sorted(trip for trip, after in follower.items() if trip == after)
        used = used[used < len(links.via_depot)]
        direct = set(links.before[used][~links.via_depot[used]].tolist())
        return [
            Bus(
                tuple(self._trips[chain].tolist()),
                tuple(k not in direct for k in chain[:-1]),
                self._group.item(chain[0]),
            )
            for chain in self._chains(follower)
        ], self._trips[left_out].tolist()

    def _time_lines(self) -> tuple[Ints, Ints, Ints, int]:
        """By row, the node at which its bus joins its group's line, and the node from which it leaves for the row;
        the tails and heads of the arcs along the lines; and the node at which all lines end.

        All lines start at the first node after those of the rows. Buses that can take the same next trip join at one
        node.
        """
        count = len(self._trips)
        entries, exits, lines = np.empty(count, dtype=np.int64), np.empty(count, dtype=np.int64), []
        free = 2 * count + 1
        for group in np.unique(self._group):
            rows = np.flatnonzero(self._group == group)
            order = np.argsort(self._leaves[rows])
            reached = np.searchsorted(self._leaves[rows[order]], self._ready[rows])
            firsts, entered = np.unique(reached, return_inverse=True)
            line = np.r_[2 * count, free + np.arange(len(firsts))]
            entries[rows] = line[entered + 1]
            exits[rows] = line[np.searchsorted(firsts, np.argsort(order), "right")]
            lines.append(line)
            free += len(firsts)
        waits = np.hstack([[line, np.r_[line[1:], free]] for line in lines])
        return entries, exits, waits, free

    def _chains(self, follower: dict[int, int]) -> list[list[int]]:
        """Joins runs of direct links at the depot, where the bus of a group that came in first leaves first."""
        count, linked, chains = len(self._trips), set(follower.values()), []
        parked_by_group = defaultdict[int, deque[int]](deque)
        for event in np.argsort(np.r_[self._ready, self._leaves], kind="stable").tolist():
            parked = parked_by_group[self._group.item(event % count)]
            if event < count and event not in follower:
                parked.append(event)
            elif event >= count and (trip := event - count) not in linked:
                if parked:
                    follower[parked.popleft()] = trip
                else:
                    chains.append([trip])
        for chain in chains:
            while chain[-1] in follower:
                chain.append(follower[chain[-1]])
        return sorted(chains)
