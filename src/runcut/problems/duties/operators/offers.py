"""The rides and car legs that one repair may use. Pricing is far quicker with few, so most are a random sample.

The sample favours legs that end shortly before a piece of work starts, or start shortly after one ends. Its weights
were chosen by trial.
"""

from collections.abc import Iterable, Sequence
from random import Random

import numpy as np

from runcut.problems.duties.construct.cars import by_car
from runcut.problems.duties.construct.workload import Workload
from runcut.problems.duties.pricing.agreement.duty import Duty
from runcut.problems.duties.pricing.leg import UNSCHEDULED, Leg

_SOON = 1200  # A lift that is this many seconds further from any relief is about a third as likely.
_FREE_LEGS_PER_TASK = 2  # From stop to stop, under `car_trips: free`.


def offers(
    workload: Workload,
    tasks: Sequence[int],
    removed: Sequence[Duty],
    kept: Sequence[Duty],
    known: Sequence[Duty],
    lifts: bool,
    random: Random,
) -> list[Leg]:
    """The removed duties' legs, every car leg to or from a depot, and a sample of the other legs.

    Rides and seats are in the sample only with `lifts`. It favours those that fit the reliefs of the removed duties
    and of the good duties that are `known`.
    """
    crew, limits = workload.context.problem.crew, workload.context.problem.search.repair
    own = [leg for duty in removed for leg in duty.legs]
    cars = [*workload.car_legs(tasks, free=False), *(leg for leg in own if leg.kind == "car")]
    if crew.car_trips == "free":
        cars += _between_stops(workload, tasks, [*removed, *kept], random)
    legs = [
        *(leg for leg in cars if leg.depot != UNSCHEDULED),
        *(workload.unscheduled(cars) if workload.fare else ()),
        *(leg for leg in own if leg.kind != "car"),
    ]
    if not lifts:
        return legs
    reliefs = _reliefs(workload, [*removed, *known]) or [(0, 0, 0, 0)]
    seats = []
    if crew.car_seats > 1:
        moving = [leg for duty in (*kept, *removed) for leg in by_car(duty)]
        # Seats in cars that may never move make the LP weak, so those are only for small subproblems.
        spare = [*moving, *(cars if len(cars) <= limits.seats else ())]
        seats = list(dict.fromkeys(leg.seat for leg in spare if leg.depot != UNSCHEDULED))
    return [
        *legs,
        *_sample(workload, seats, reliefs, limits.seats, random),
        *_sample(workload, workload.rides, reliefs, limits.rides, random),
    ]


def _reliefs(workload: Workload, duties: Iterable[Duty]) -> list[tuple[int, int, int, int]]:
    """Where and when each piece of work starts and ends: origin, destination, start and end."""
    tasks, pieces = workload.context.tasks, dict[tuple[int, int, int, int], None]()
    for duty in duties:
        first = last = tasks[duty.tasks[0]]
        for task in map(tasks.__getitem__, duty.tasks[1:]):
            if task.start > last.end:
                pieces[first.origin, last.destination, first.start, last.end] = None
                first = task
            last = task
        pieces[first.origin, last.destination, first.start, last.end] = None
    return list(pieces)


def _sample(
    workload: Workload,
    legs: Sequence[Leg],
    pieces: Sequence[tuple[int, int, int, int]],
    most: int,
    random: Random,
) -> Sequence[Leg]:
    """At most `most` of the legs, drawn with weights that fall with the wait between a leg and the nearest piece."""
    if len(legs) <= most:
        return legs
    travel = workload.agreement.travel.astype(np.int64)
    origin, destination, start, end = np.array([leg[1:5] for leg in legs]).T[:, :, None]
    boards_at, leaves_at, boards, leaves = np.array(pieces).T[:, None, :]
    before, after = boards - end, start - leaves
    wait = np.minimum(
        np.where(before >= travel[destination, boards_at], before, np.inf),
        np.where(after >= travel[leaves_at, origin], after, np.inf),
    ).min(axis=1)
    depots = len(workload.context.problem.depots)
    at_depot = (np.minimum(origin, destination) < depots).ravel()
    noise = np.random.default_rng(random.getrandbits(32)).gumbel(size=len(legs))
    rank = np.minimum(wait / _SOON, 20) - 2 * at_depot + 20 * (origin == destination).ravel() - noise
    return [legs[k] for k in np.argsort(rank, kind="stable")[:most].tolist()]


def _between_stops(
    workload: Workload, tasks: Sequence[int], duties: Sequence[Duty], random: Random
) -> list[Leg]:
    """Mostly those whose far end is a place where a car or a driver is at about that time."""
    legs = [leg for leg in workload.car_legs(tasks) if leg.depot not in (leg.origin, leg.destination)]
    most = max(_FREE_LEGS_PER_TASK * len(tasks), workload.context.problem.search.repair.seats)
    # A leg is there for its anchor; it is the other end that must suit.
    far = [
        leg._replace(origin=leg.destination, start=-(10**9))
        if leg.outward
        else leg._replace(destination=leg.origin, end=10**9)
        for leg in legs
    ]
    chosen = set(_sample(workload, far, _reliefs(workload, duties) or [(0, 0, 0, 0)], most, random))
    return [leg for leg, end in zip(legs, far, strict=True) if end in chosen]
