"""Every legal way to put trips into blocks, under the strict rules."""

from runcut.instances.plan import Block, BlockActivity
from runcut.instances.rules import seconds


def all_blockings(problem):
    """Yields `(blocks, cost)` once for each legal set of blocks that serves every trip."""
    depot, vehicles = problem.depots[0], problem.vehicles
    days = list(_bus_days(problem))

    def partitions(left):
        if not left:
            yield ()
            return
        for trips, activities in days:
            if min(left) in trips and left.issuperset(trips):
                for rest in partitions(left.difference(trips)):
                    yield ((trips, activities), *rest)

    for chosen in partitions(frozenset(trip.id for trip in problem.timetable.trips)):
        if depot.buses is not None and len(chosen) > depot.buses:
            continue
        blocks = tuple(
            Block(id=str(number), depot=depot.name, trips=trips, activities=activities)
            for number, (trips, activities) in enumerate(chosen, 1)
        )
        empty_km = sum(move.km for block in blocks for move in block.activities if move.kind == "deadhead")
        yield blocks, vehicles.fixed_cost * len(blocks) + vehicles.cost_per_empty_km * empty_km


def cheapest_blocks(problem):
    """The least cost of the buses, or None if the depot has too few."""
    return min((cost for _, cost in all_blockings(problem)), default=None)


def _bus_days(problem):
    """Yields the trip ids and the activities of each legal block."""
    depot = problem.depots[0].name

    def extend(trips, activities):
        last = trips[-1]
        pull_in = _deadhead(problem, last.destination, depot, start=last.end)
        yield tuple(trip.id for trip in trips), (*activities, pull_in)
        for trip in problem.timetable.trips:
            if trip not in trips:
                for link in _links(problem, last, trip):
                    yield from extend((*trips, trip), (*activities, *link, _run(trip)))

    for trip in problem.timetable.trips:
        yield from extend((trip,), (_deadhead(problem, depot, trip.origin, end=trip.start), _run(trip)))


def _links(problem, first, second):
    """Yields the deadheads of each legal way from one trip to the next."""
    depot, index = problem.depots[0].name, problem._places.index
    least, most = seconds(problem.vehicles.min_layover_minutes), seconds(problem.vehicles.max_wait_minutes)

    direct = _deadhead(problem, first.destination, second.origin, start=first.end)
    if least <= second.start - direct.end <= most:
        yield () if index[first.destination] == index[second.origin] else (direct,)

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
