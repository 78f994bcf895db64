"""Improves a schedule by turns: hand the free plug time to the buses that value it most, then choose all powers by LP.

A bus keeps the times that it uses, so a turn loses nothing. The LP's duals say who values the next turn's free time.
Where all plugs are in use, the moments at which they are handed over are shifted too.
Each piece of the LP has one power and lasts at least the shortest charge, so any solution is a legal set of sessions.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from runcut.problems.blocks.charging.buses import Draws, Stand
from runcut.problems.blocks.charging.lanes import PlugTimes, Span, joined
from runcut.problems.blocks.charging.load import DAY, TINY, Draw, Load, repeated
from runcut.problems.blocks.charging.program import Piece, Program
from runcut.problems.blocks.charging.shifting import shifted
from runcut.problems.blocks.charging.task import USUAL_SHORTEST, Schedule, Task, every
from runcut.run.budget import Budget

_MOST_TURNS = 8
_MOST_PIECES = (
    1500  # The grid on which power may change is the finest of these, in seconds, that gives no more.
)
_GRIDS = (600, 900, 1800, 3600, 7200)
_FIRST_GROWTH = 900  # Seconds at each end of every charge, before any bus may take all that is free.
# In the dearest kWh: the cost of a kWh at a time that the bus did not use before, and of each rise to full power.
_NEW_TIME_COST, _RISE_COST = 1e-4, 0.02
_TIDY_SHARE = 2e-4  # Of the cost: what a simpler plan may add.

Worth = Callable[[int, int], float]  # Of a kWh, by the numbers of a bus and its stand.


def powered(task: Task, fixed: Sequence[Draws], times: PlugTimes, budget: Budget) -> Schedule | None:
    """The best schedule within some times on the plugs, beside the `fixed` draws. None if the budget ran out.

    A time that is too short for a charge grows if there is room beside it, and otherwise goes to its neighbours.
    """
    draws = list(fixed)
    for is_long_enough in (False, True):
        for (number, k), spans in times.items():
            place = task.buses[number].stands[k].place
            draws[number] += tuple(
                Draw(place, start, end, 0.0)
                for start, end in spans
                if not is_long_enough or end - start >= task.shortest
            )
        if not is_long_enough:
            times, draws = _claimed(task, draws, None, (task.shortest,)), list(fixed)
    found = _turn(task, draws, None, 0.0, budget)
    return found and found[0]


def polished(task: Task, start: Schedule, budget: Budget, is_enough: Callable[[Schedule], bool]) -> Schedule:
    """A schedule that is no worse than the `start`. It stops early at one that `is_enough`."""
    best = latest = start
    worth: Worth = lambda number, _: sum(task.buses[number].lacks(start.draws[number]))  # noqa: E731
    for turn in range(_MOST_TURNS):
        if is_enough(best) or (found := _turn(task, latest.draws, worth, 0.0, budget)) is None:
            break
        before, (latest, worth) = _lack_and_cost(task, latest), found
        is_crowded = any(latest.load.peak_plugs(place) >= task.sites[place].plugs for place in task.places)
        if is_crowded and not is_enough(latest) and (times := shifted(task, latest.draws, budget)):
            moved = powered(task, task.fixed(latest.draws), times, budget)
            latest = moved if moved and _lack_and_cost(task, moved) < _lack_and_cost(task, latest) else latest
        best = min(best, latest, key=lambda schedule: schedule.rank)
        lack, cost = _lack_and_cost(task, latest)
        if turn and lack >= 0.99 * before[0] and cost >= before[1] - 1e-4 * abs(cost):
            break
    return best


def steadied(task: Task, start: Schedule, budget: Budget) -> Schedule:
    """The schedule with no very short charges and with fewer changes of power, where that costs next to nothing."""

    def is_as_good(found: Schedule) -> bool:
        return found.rank[:-1] <= start.rank[:-1] and found.cost <= start.cost + _TIDY_SHARE * abs(start.cost)

    best, times = start, _held(task, start.draws)
    if any(end - begin < USUAL_SHORTEST for own in times.values() for begin, end in own):
        stricter = replace(task, shortest=USUAL_SHORTEST)
        if found := powered(stricter, task.fixed(start.draws), times, budget):
            found = polished(stricter, found, budget, is_as_good)
            task, best = (stricter, found) if is_as_good(found) else (task, start)
    steady = _turn(task, best.draws, None, _RISE_COST, budget)
    is_simpler = steady and is_as_good(steady[0]) and len(every(steady[0].draws)) < len(every(best.draws))
    return steady[0] if steady and is_simpler else best


def _lack_and_cost(task: Task, schedule: Schedule) -> tuple[float, float]:
    lacks = (bus.lacks(own) for bus, own in zip(task.buses, schedule.draws, strict=True))
    return round(sum(100 * by_day + at_last for by_day, at_last in lacks), 4), schedule.cost


def _turn(
    task: Task, present: Sequence[Draws], worth: Worth | None, rise_cost: float, budget: Budget
) -> tuple[Schedule, Worth] | None:
    """With no `worth`, charges only grow at their ends. None if the budget ran out."""
    fixed = task.fixed(present)
    pieces = list(_pieces(task, present, _claimed(task, present, worth, (_FIRST_GROWTH, DAY))))
    slots = {place: {0} for place in task.places}
    for draw in (*(piece.draw for piece in pieces), *every(fixed)):
        slots[draw.place] |= {draw.start % DAY, draw.end % DAY}
    ordered = {place: sorted(times) for place, times in slots.items()}
    program = Program(
        task.buses,
        task.free,
        pieces,
        every(fixed),
        task.sites,
        ordered,
        shares_plugs=False,
        rise_cost=rise_cost,
        budget=budget,
    )
    is_new = [not any(d.start <= draw.start < d.end for d in present[bus]) for bus, _, draw in pieces]
    costs = program.costs.copy()
    costs[: len(pieces)] += 0 if rise_cost else _NEW_TIME_COST * program.kwh * np.array(is_new)
    if (values := program.solve(costs)) is None:
        return None
    draws = list(map(list, fixed))
    for (bus, _, draw), share in zip(pieces, values.tolist(), strict=False):
        own, kw = draws[bus], min(round(share * draw.kw, 9), draw.kw)
        if (
            own
            and own[-1].end == draw.start
            and own[-1].place == draw.place
            and abs(own[-1].kw - kw) < TINY / 100
        ):
            own[-1] = own[-1]._replace(end=draw.end)
        elif kw > TINY / 10:
            own.append(draw._replace(kw=kw))
    return task.schedule(map(tuple, draws)), program.worth


def _held(task: Task, draws: Sequence[Draws]) -> dict[tuple[int, int], list[Span]]:
    """By free bus and stand, the times of its draws."""
    return {
        (number, k): joined((draw.start, draw.end) for draw in draws[number] if stand.holds(draw))
        for number in task.free
        for k, stand in enumerate(task.buses[number].stands)
        if stand.kw
    }


def _claimed(task: Task, draws: Sequence[Draws], worth: Worth | None, reaches: Sequence[int]) -> PlugTimes:
    """By bus and stand, the times for which it has a plug: those of its draws, and a share of what is free."""
    load = Load({place: replace(site, max_kw=np.inf) for place, site in task.sites.items()}, every(draws))
    held = _held(task, draws)
    order = sorted(held, key=lambda key: -worth(*key) if worth else 0)
    for reach in reaches:
        for key in order:
            stand, own = task.buses[key[0]].stands[key[1]], held[key]
            takes_any = worth is not None and reach == DAY
            new = list(_free_time(load, stand, own, reach, task.shortest if takes_any else None))
            load.add(Draw(stand.place, start, end, 0.0) for start, end in new)
            held[key] = joined([*own, *new])
    return held


def _free_time(
    load: Load, stand: Stand, own: Sequence[Span], reach: int, least: int | None
) -> Iterator[Span]:
    """Free plug time within `reach` of a bus's `own`, and any spell of `least` seconds if that is given."""
    edges = [stand.start, *(time for span in own for time in span), stand.end]
    starts, ends = {start for start, _ in own}, {end for _, end in own}
    for gap in zip(edges[::2], edges[1::2], strict=True):
        for _, start, end, kw in load.spare_kw(stand.place, *gap, stand.kw):
            if kw < 0:
                continue
            if least is not None and end - start >= least:
                yield start, end
                continue
            if start in ends:
                yield start, (start := min(end, start + reach))
            if end in starts and start < end:
                yield max(start, end - reach), end


def _pieces(task: Task, draws: Sequence[Draws], held: PlugTimes) -> Iterator[Piece]:
    """Cuts the held times where the bus's power changes now, where the price does, where others come and go if they
    are few, and on a grid."""
    total = sum(end - start for spans in held.values() for start, end in spans)
    grid = next((length for length in _GRIDS if total / length <= _MOST_PIECES), _GRIDS[-1])
    events = {time % DAY for spans in held.values() for span in spans for time in span}
    others = sorted(events) if len(events) * total / DAY <= _MOST_PIECES else []
    usual = max(task.shortest, USUAL_SHORTEST)
    for (number, k), spans in held.items():
        place, _, _, kw, _ = task.buses[number].stands[k]
        for start, end in spans:
            cuts = [start, end]
            for times, least in (
                ([time for draw in draws[number] for time in (draw.start, draw.end)], task.shortest),
                (task.sites[place].price_changes(start, end), task.shortest),
                (repeated(others, start, end), usual),
                (range(start // grid * grid, end, grid), usual),
            ):
                for time in times:
                    at = bisect_left(cuts, time)
                    if start < time < end and cuts[at - 1] + least <= time <= cuts[at] - least:
                        cuts.insert(at, time)
            yield from (Piece(number, k, Draw(place, *times, kw)) for times in pairwise(cuts))
