"""From the joint model's solution to a plan: moves become blocks, and columns become lists of tasks.

The moves fix each run, which is what a bus does between leaving its depot and coming back. They do not say which bus
takes which run. A matching does: it uses the fewest buses, and where it can, lets a driver keep the same one.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import pairwise

import numpy as np

from runcut.exact.flow import cheapest_flow
from runcut.exact.model import Column, Floats
from runcut.problems.blocks.pricing.links import Bus, Links
from runcut.problems.duties.pricing.cover import DutyContext
from runcut.problems.duties.pricing.tasks import NO_TRIP
from runcut.problems.integrated.pricing.marks import marks_of
from runcut.problems.integrated.pricing.moves import Move, Moves
from runcut.problems.integrated.pricing.scope import DEPOT
from runcut.run.budget import Budget

Pair = tuple[int, int]


def runs_of(moves: Moves, flows: Floats, before: Sequence[Bus] = ()) -> list[Bus] | None:
    """The runs that follow the `flows` of the moves as far as they can; None if those make no runs.

    A trip gets the fleet with the most flow. Links are then taken in order of flow where both their ends are free,
    and a bus with no link goes to its depot. Outside the model's scope, the blocks `before` hold.
    """
    links = moves.links
    following, fleets = np.full(len(links), DEPOT), np.full(len(links), -1)
    for bus in before:
        fleets[list(bus.trips)] = bus.fleet
        following[list(bus.trips[:-1])] = np.where(bus.via_depot, DEPOT, bus.trips[1:])
    choices = np.isin(moves.kind, (Move.LINK, Move.STAND, Move.IN))
    following[moves.before[choices]] = DEPOT
    used = np.flatnonzero(flows[: len(moves)] > 0)
    used = used[np.argsort(flows[used], kind="stable")]
    trips = used[moves.kind[used] == Move.TRIP]
    fleets[moves.before[trips]] = moves.fleet[trips]  # The last one for a trip holds.
    settled, entered = set[int](), set(following.tolist()) - {DEPOT}
    for move in used[choices[used]][::-1].tolist():
        one, other, fleet = int(moves.before[move]), int(moves.after[move]), moves.fleet[move]
        fits = other == DEPOT or (other not in entered and fleets[other] == fleet)
        if fits and one not in settled and fleets[one] == fleet:
            following[one] = other
            settled.add(one)
            entered.add(other)
    served, onward = np.flatnonzero(fleets >= 0), following[following >= 0]
    parted = any(
        min(fleets[one], fleets[other]) >= 0 and following[one] != other
        for one, other in links.following.items()
    )
    if parted or np.any(fleets[onward] != fleets[following >= 0]):
        return None
    runs, then = [], following.tolist()
    for first in np.setdiff1d(served, onward).tolist():
        chain = [first]
        while then[chain[-1]] != DEPOT:
            chain.append(then[chain[-1]])
        runs.append(Bus(tuple(chain), (False,) * (len(chain) - 1), int(fleets[first])))
    # Trips of no length can form a ring, which no run reaches.
    return runs if sum(len(run.trips) for run in runs) == len(served) else None


def chained(
    links: Links, runs: Sequence[Bus], wished: Collection[Pair], usual: Collection[Pair] = ()
) -> list[Bus]:
    """The fewest buses for these runs, with the most `wished`, then `usual`, links."""
    runs = sorted(runs, key=lambda run: (links.start[run.trips[0]], links.end[run.trips[-1]]))
    first, last, fleet = np.array([(run.trips[0], run.trips[-1], run.fleet) for run in runs]).T
    depots = np.array([one.depot for one in links.fleets])[fleet]
    fits = links.gaps(last[:, None], first[None, :], depots[:, None]).via_depot & (fleet[:, None] == fleet)
    worth = np.triu(fits, 1).astype(np.float64)
    ending, starting = ({trip: k for k, trip in enumerate(ends.tolist())} for ends in (last, first))
    # All the usual links together are worth less than one wished link, and all of those less than a bus.
    for pairs, bonus in ((usual, 0.25 / len(runs) ** 2), (wished, 0.5 / len(runs))):
        for one, other in pairs:
            if one in ending and other in starting:
                worth[ending[one], starting[other]] *= 1 + bonus
    then, buses = _matched(worth), []
    for run in sorted(set(range(len(runs))) - set(then.values())):
        bus = runs[run]
        while run in then:
            run = then[run]
            bus = joined(bus, runs[run])
        buses.append(bus)
    return buses


def _matched(worth: Floats) -> dict[int, int]:
    """The heaviest matching of rows with columns. Those that stay single are joined to one spare node."""
    count, (rows, columns) = len(worth), np.nonzero(worth)
    every, spare = np.arange(count), np.full(count, 2 * count)
    tails, heads = np.r_[rows, every, spare], np.r_[count + columns, spare, count + every]
    supplies, costs = (
        np.repeat([1, -1, 0], [count, count, 1]),
        np.r_[-worth[rows, columns], np.zeros(2 * count)],
    )
    used = cheapest_flow(supplies, tails, heads, costs, Budget())
    return {int(rows[arc]): int(columns[arc]) for arc in used if arc < len(rows)}


def joined(bus: Bus, run: Bus) -> Bus:
    """The block that goes on with the `run` after a visit to its depot."""
    return Bus(bus.trips + run.trips, (*bus.via_depot, True, *run.via_depot), bus.fleet)


def depot_links(buses: Sequence[Bus]) -> set[Pair]:
    """The pairs of trips between which these blocks visit their depot."""
    return {
        pair for bus in buses for pair, via in zip(pairwise(bus.trips), bus.via_depot, strict=True) if via
    }


def kept_buses(moves: Moves, columns: Sequence[Column]) -> set[Pair]:
    """The links through the depot on which one driver brings a bus in and next takes one out."""
    pairs = set()
    for column in columns:
        own = [mark for mark in marks_of(column) if mark < len(moves) and moves.kind[mark] != Move.PARK]
        for one, other in pairwise(own):
            if moves.kind[one] == Move.IN and moves.kind[other] == Move.OUT:
                pairs.add((int(moves.before[one]), int(moves.after[other])))
    return pairs


def drafts_of(
    context: DutyContext, moves: Moves, buses: Sequence[Bus], columns: Sequence[Column]
) -> list[list[int]]:
    """The tasks of each duty on these buses. One of no length that none has goes with the trip beside it."""
    numbers = defaultdict[tuple[int, int], list[int]](list)
    for number in context.tasks.blocks(buses):
        task = context.tasks[number]
        if task.is_trip:
            numbers[Move.TRIP, moves.parts.at(task.after, task.start)].append(number)
        elif task.standing or task.before == NO_TRIP:
            numbers[Move.STAND, task.after].append(number)
        else:
            numbers[Move.DEADHEAD, task.before].append(number)

    drafts = []
    for column in columns:
        draft: list[int] = []
        for move in (mark for mark in marks_of(column) if mark < len(moves)):
            kind, before, after = moves.kind[move], int(moves.before[move]), int(moves.after[move])
            if kind == Move.TRIP:
                draft += numbers[Move.TRIP, after]
            if kind in (Move.LINK, Move.DEADHEAD, Move.IN):
                draft += numbers[Move.DEADHEAD, before]
            if kind in (Move.LINK, Move.STAND, Move.OUT):
                draft += numbers[Move.STAND, after]
        drafts.append(draft)
    return _with_instants(context, buses, [draft for draft in drafts if draft])


def _with_instants(context: DutyContext, buses: Sequence[Bus], drafts: list[list[int]]) -> list[list[int]]:
    owner = {task: draft for draft in drafts for task in draft}
    for bus in buses:
        numbers = context.tasks.of(bus)
        for side, order in ((1, numbers), (0, numbers[::-1])):
            for known, number in pairwise(order):
                task, beside = context.tasks[number], context.tasks[known]
                touches = task.start == (beside.end if side else beside.start)
                if task.start == task.end and touches and number not in owner and known in owner:
                    owner[number] = draft = owner[known]
                    draft.insert(draft.index(known) + side, number)
    return drafts
