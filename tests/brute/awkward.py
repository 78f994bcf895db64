"""Puts the awkward parts of real timetables into a random problem: trips of no length, night times and linked trips."""

import random
from dataclasses import replace
from itertools import permutations

DAY = 24 * 3600


def awkward(problem, seed):
    """The problem with most of these features. Its links can all hold, and its times stay on the grid that they had."""
    rng = random.Random(f"awkward {seed}")
    if rng.random() < 0.2:
        return all_at_once(problem, seed)
    trips, changes = list(problem.timetable.trips), {}
    if rng.random() < 0.6:
        trips = _with_instants(rng, trips)
        if rng.random() < 0.6:
            changes["vehicles"] = problem.vehicles.model_copy(update={"min_layover_minutes": 0})
        if rng.random() < 0.3:
            changes["depots"] = _at_first_stop(problem, trips)
    if rng.random() < 0.5:
        shift = (DAY - rng.choice(trips).start) // 60 * 60
        trips = [_moved(trip, shift) for trip in trips]
    through = _links(rng, trips) if rng.random() < 0.65 else []
    return replace(problem, timetable=replace(problem.timetable, trips=trips, through=through), **changes)


def all_at_once(problem, seed):
    """Most trips take no time and leave at one instant, with no layover, so only their order tells them apart."""
    rng, time = random.Random(f"at once {seed}"), problem.timetable.trips[0].start
    trips = [
        replace(trip, start=time, end=time, calls=()) if rng.random() < 0.7 else trip
        for trip in problem.timetable.trips
    ]
    rng.shuffle(trips)
    return replace(
        problem,
        timetable=replace(
            problem.timetable, trips=trips, through=_links(rng, trips) if rng.random() < 0.3 else ()
        ),
        vehicles=problem.vehicles.model_copy(update={"min_layover_minutes": 0}),
        depots=_at_first_stop(problem, trips) if rng.random() < 0.5 else problem.depots,
    )


def _at_first_stop(problem, trips):
    """The depots, with the first so placed that a pull-out takes no time."""
    stop = next(stop for stop in problem.timetable.stops if stop.id == trips[0].origin)
    first, *others = problem.depots
    return [first.model_copy(update={"lat": stop.lat, "lon": stop.lon}), *others]


def _with_instants(rng, trips):
    """Some trips lose their length, and most of those move to an instant at which another starts or ends."""
    other = rng.choice(trips)
    time = rng.choice([other.start, other.end])
    for number in rng.sample(range(len(trips)), min(len(trips), rng.choice([1, 1, 2, 2, 3]))):
        at = time if rng.random() < 0.75 else trips[number].start
        trips[number] = replace(trips[number], start=at, end=at, calls=())
    return trips


def _moved(trip, shift):
    calls = [(stop, time + shift) for stop, time in trip.calls]
    return replace(trip, start=trip.start + shift, end=trip.end + shift, calls=calls)


def _links(rng, trips):
    """Mostly over short gaps, whether or not a bus could otherwise make them."""
    pairs = [(first, second) for first, second in permutations(trips, 2) if first.end <= second.start]
    pairs.sort(key=lambda pair: (pair[1].start - pair[0].end + 60) * rng.expovariate(1))
    following, wanted = {}, rng.randint(1, 3)
    for first, second in pairs:
        last = second.id
        while last in following:
            last = following[last]
        is_free = first.id not in following and second.id not in following.values()
        if is_free and last != first.id and len(following) < wanted:
            following[first.id] = second.id
    return list(following.items())
