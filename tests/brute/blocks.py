"""Every legal way to put trips into blocks, under the strict rules."""

import heapq
import math
from collections import Counter
from functools import cache
from itertools import count, pairwise

from runcut.instances.plan import Block, BlockActivity
from runcut.problems.transit.model.rules import seconds
from tests.brute.charging import Day, with_charges


def all_blockings(problem, charging=with_charges):
    """Yields `(blocks, cost)` once for each legal set of blocks that serves every trip, the cheapest first.

    Electric blocks come with one way to charge them within the plugs, and no `soc`. `charging` finds it.
    """
    days = [(frozenset(day.trips), day) for day in all_days(problem)]
    options = cache(lambda left: [(own, day) for own, day in days if min(left) in own and own <= left])

    @cache
    def least(left):
        costs = (day.cost + least(left - own) for own, day in options(left)) if left else [0.0]
        return min(costs, default=math.inf)

    tie = count()
    queue = [(0.0, next(tie), 0.0, frozenset(trip.id for trip in problem.timetable.trips), ())]
    while queue:
        _, _, cost, left, chosen = heapq.heappop(queue)
        if not left and (charged := charging(problem, chosen)) is not None:
            yield tuple(map(_block, count(1), chosen, charged)), cost
        for own, day in options(left) if left else ():
            if least(left - own) < math.inf and _within_caps(problem, (*chosen, day)):
                spent = cost + day.cost
                heapq.heappush(
                    queue, (spent + least(left - own), next(tie), spent, left - own, (*chosen, day))
                )


def cheapest_blocks(problem, charging=with_charges):
    """The least cost of the buses, or None if no legal blocks serve every trip."""
    return next((cost for _, cost in all_blockings(problem, charging)), None)


def all_days(problem):
    """Yields each `Day` that a bus could run if it had the plugs to itself."""
    routes = {trip.id: trip.route for trip in problem.timetable.trips}
    for number, depot in enumerate(problem.depots):
        for trips, moves in _chains(problem, depot.name) if depot.buses != 0 else ():
            mixed = {routes[trip] for trip in trips}
            empty_km = sum(move.km for move in moves if move.kind == "deadhead")
            if any(0 < len(mixed & set(group)) < len(mixed) for group in problem.vehicles.route_groups):
                continue
            extra = problem.vehicles.cost_per_route_change * _route_changes(routes, depot.name, moves)
            for kind in problem._bus_types:
                if number in kind.depots and (
                    kind.routes is None or {routes[t] for t in trips} <= kind.routes
                ):
                    day = Day(
                        depot.name,
                        kind,
                        trips,
                        moves,
                        kind.fixed_cost + kind.cost_per_empty_km * empty_km + extra,
                    )
                    if kind.buses != 0 and with_charges(problem, [day]) is not None:
                        yield day


def _route_changes(routes, depot, moves):
    stops = [routes[move.trip] if move.trip else None for move in moves if move.trip or move.origin == depot]
    return sum(None not in pair and pair[0] != pair[1] for pair in pairwise(stops))


def _least_layover(problem, trip):
    """In seconds. It knows places and routes by their ids only."""
    vehicles, index = problem.vehicles, problem._places.index
    matching = [
        ((entry.place is not None) + (entry.route is not None), seconds(entry.minutes))
        for entry in vehicles.layovers
        if entry.route in (None, trip.route)
        and index[entry.place or trip.destination] == index[trip.destination]
    ]
    share = (trip.end - trip.start) * vehicles.layover_percent / 100
    return max(matching)[1] if matching else max(seconds(vehicles.min_layover_minutes), share)


def lone_block(problem, depot, trip, name):
    pull_out = _deadhead(problem, depot, trip.origin, end=trip.start)
    pull_in = _deadhead(problem, trip.destination, depot, start=trip.end)
    return Block(id=name, depot=depot, trips=[trip.id], activities=[pull_out, _run(trip), pull_in])


def _within_caps(problem, days):
    depots, types = Counter(day.depot for day in days), Counter(day.kind.name for day in days)
    return all(
        owner.buses is None or used[owner.name] <= owner.buses
        for owners, used in ((problem.depots, depots), (problem._bus_types, types))
        for owner in owners
    )


def _block(number, day, activities):
    return Block(id=str(number), depot=day.depot, type=day.kind.name, trips=day.trips, activities=activities)


def _chains(problem, depot):
    """Yields the trip ids and the activities of each block that keeps the rules on time.

    As every trip is to be served, a block that has one of two linked trips has the other next to it.
    """
    following = dict(problem.timetable.through)
    links = cache(lambda first, second: list(_links(problem, depot, first, second)))
    run = cache(_run)

    def extend(trips, activities):
        last = trips[-1]
        pull_in = _deadhead(problem, last.destination, depot, start=last.end)
        if last.id not in following:
            yield tuple(trip.id for trip in trips), (*activities, pull_in)
        for trip in problem.timetable.trips:
            are_free = last.id not in following and trip.id not in following.values()
            if trip not in trips and (are_free or following.get(last.id) == trip.id):
                for link in links(last, trip):
                    yield from extend((*trips, trip), (*activities, *link, run(trip)))

    for trip in problem.timetable.trips:
        if trip.id not in following.values():
            yield from extend((trip,), (_deadhead(problem, depot, trip.origin, end=trip.start), run(trip)))


def _links(problem, depot, first, second):
    """Yields the deadheads of each legal way from one trip to the next."""
    index = problem._places.index
    least, most = _least_layover(problem, first), seconds(problem.vehicles.max_wait_minutes)

    direct = _deadhead(problem, first.destination, second.origin, start=first.end)
    stays = index[first.destination] == index[second.origin]
    if (first.id, second.id) in problem.timetable.through:
        yield () if stays else (direct.model_copy(update={"end": min(direct.end, second.start)}),)
        return
    if least <= second.start - direct.end <= most:
        yield () if stays else (direct,)

    home = _deadhead(problem, first.destination, depot, start=first.end)
    out = _deadhead(problem, depot, second.origin, end=second.start)
    if least <= out.start - home.end:
        yield home, out


def _deadhead(problem, origin, destination, start=None, end=None):
    places = problem._places
    pair = places.index[origin], places.index[destination]
    length = int(places.bus_seconds[pair])
    start = end - length if start is None else start
    return BlockActivity(
        kind="deadhead",
        origin=origin,
        destination=destination,
        start=start,
        end=start + length,
        km=float(places.km[pair]),
    )


def _run(trip):
    return BlockActivity(
        kind="trip",
        origin=trip.origin,
        destination=trip.destination,
        start=trip.start,
        end=trip.end,
        km=trip.km,
        trip=trip.id,
    )
