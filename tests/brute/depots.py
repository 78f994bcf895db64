"""Who may work a depot's buses, and the cheapest blocks and duties together for any way to staff blocks."""

import math
from itertools import pairwise

from tests.brute.blocks import all_blockings


def crew_depots(problem, garage):
    """The numbers of the depots whose drivers may work the buses of the depot named `garage`."""
    unstaffed = not next(depot for depot in problem.depots if depot.name == garage).drivers
    return [
        number
        for number, depot in enumerate(problem.depots)
        if depot.drivers and (depot.name == garage or problem.crew.any_depot or depot.buses == 0 or unstaffed)
    ]


def cheapest_with(problem, staff, apart=True):
    """The least cost of blocks and of `staff(blocks)`, or None. `staff` gives None for blocks that it cannot.

    With `apart`, the depots are staffed one by one where no driver can work the buses of two.
    """
    crew, best, known = problem.crew, math.inf, {}
    homes = [
        home for depot in problem.depots if depot.buses != 0 for home in crew_depots(problem, depot.name)
    ]
    apart = apart and len(set(homes)) == len(homes)
    on_trips = _least_pay(crew, [(trip.start, trip.end) for trip in problem.timetable.trips])
    for blocks, cost in all_blockings(problem):
        if cost + on_trips >= best:
            break
        groups = {}
        for block in blocks:
            groups.setdefault(block.depot if apart else None, []).append(block)
        # Neither a bus's type nor its charging makes any difference to its drivers.
        keys = {frozenset(map(_course, group)): group for group in groups.values()}
        floors = {key: known.get(key) or _least_pay(crew, _hours_out(key)) for key in keys}
        for key, group in keys.items():
            if key not in known and cost + sum(floors.values()) < best:
                pay = staff(group)
                floors[key] = known[key] = math.inf if pay is None else pay
        if keys.keys() <= known.keys():
            best = min(best, cost + sum(known[key] for key in keys))
    return best if best < math.inf else None


def _course(block):
    return block.depot, tuple(move for move in block.activities if move.kind != "charge")


def _hours_out(courses):
    for depot, moves in courses:
        yield from ((move.start, move.end) for move in moves)
        yield from ((before.end, then.start) for before, then in pairwise(moves) if then.origin != depot)


def _least_pay(crew, spans):
    """Someone is paid for all the time that a bus is out, and buses that are out at once have a driver each."""
    spans = list(spans)
    at_once = max(sum(start <= time < end for start, end in spans) for time, _ in spans)
    fixed, hourly = (_least_rate(crew, key) for key in ("fixed_cost", "cost_per_hour"))
    return fixed * at_once + hourly * sum(end - start for start, end in spans) / 3600


def _least_rate(crew, key):
    """A duty type may pay less than the crew as a whole."""
    own = (getattr(kind, key) for kind in crew.duty_types)
    return min(getattr(crew, key) if rate is None else rate for rate in own)
