"""Car matching: one MIP that chooses duties among candidates, and makes cars' days of everybody's car travel.

It has a binary variable for each duty, and a whole number of cars for each journey and depot. The stock of cars at
each place never falls below zero. Drivers with the same journey share a car, and each car needs one who can drive it.
Uncovered tasks, unmet quotas and legs with no car are allowed, at the workload's penalties.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby

from runcut.exact.integer_program import IntegerProgram, Terms
from runcut.problems.duties.construct.cars import (
    Course,
    by_car,
    course,
    moments,
    unmatched,
    with_legs,
)
from runcut.problems.duties.construct.probing import variants
from runcut.problems.duties.construct.type_shares import retyped, unmet_shares
from runcut.problems.duties.construct.workload import Workload, detailed
from runcut.problems.duties.pricing.agreement.duty import Duty
from runcut.problems.duties.pricing.agreement.quotas import Quota
from runcut.problems.duties.pricing.cover import Schedule
from runcut.problems.duties.pricing.leg import UNSCHEDULED, Leg
from runcut.run.budget import Budget

_THRIFT = 2e-6  # Of the penalty, on each car that moves: one that stays at home is there for the next repair.


def match(
    workload: Workload,
    kept: Sequence[Duty],
    candidates: Iterable[Duty],
    budget: Budget,
    start: Iterable[Duty] = (),
    ceiling: float = math.inf,
) -> Schedule | None:
    """The cheapest schedule found with all the `kept` duties and some candidates, which share no task with those.

    Any driver may change cars or seats. `start` are the candidates of a known schedule. Only schedules that cost less
    than `ceiling` are looked for.
    """
    context = workload.context
    kept, known = (
        [unmatched(context, duty) for duty in kept],
        {unmatched(context, duty): None for duty in start},
    )
    options = list({**known, **{unmatched(context, duty): None for duty in candidates}})
    mip = IntegerProgram()
    fixed = [mip.variable(duty.cost, lower=1) for duty in kept]
    free = [mip.variable(duty.cost) for duty in options]
    duties = dict(zip([*fixed, *free], [*kept, *options], strict=True))
    _cover(mip, workload, dict(zip(free, options, strict=True)))
    for quota in workload.quotas:
        _meet(mip, workload, quota, duties)
    cars = _carry(mip, workload, duties)

    uncovered = len(workload.blocks) - len({task for duty in duties.values() for task in duty.tasks})
    values = mip.solve(
        budget,
        nodes=context.problem.exact.dive.mip_nodes,
        absolute_gap=50 * _THRIFT * workload.penalty,
        start={x: float(duties[x] in known) for x in free} if known else {},
        ceiling=ceiling - context.bus_cost(workload.buses) - workload.penalty * uncovered,
        short_search=True,
    ).rounded
    if values is None:
        return None
    moves = {leg: [depot for depot, z in by.items() for _ in range(values[z])] for leg, by in cars.items()}
    return workload.schedule(_seated(workload, [duty for x, duty in duties.items() if values[x]], moves))


def matched(workload: Workload, duties: Sequence[Duty], budget: Budget) -> Schedule:
    """As many of the duties as can be kept. Some may change type for a share, or walk or ride for want of a car.

    It gives a schedule even when time is up, as there is no plan without it.
    """
    schedule = _with_cars(workload, duties, budget)
    if not unmet_shares(workload, own := detailed(schedule)):
        return schedule
    others = list(retyped(workload, (), own, budget))
    changing = {duty.tasks for duty in others}
    kept = [duty for duty in own if duty.tasks not in changing]
    before = [duty for duty in own if duty.tasks in changing]
    found = match(workload, kept, others, Budget(), before) if others else None
    return found if found and found.cost < schedule.cost else schedule


def _with_cars(workload: Workload, duties: Sequence[Duty], budget: Budget) -> Schedule:
    """Matches the duties' cars as they are, and then tries the same work with fewer cars."""
    schedule = workload.schedule(duties)
    if schedule and not schedule.carless:
        return schedule
    locked = [duty for duty in duties if duty.tasks in workload.context.locked.duties]
    free = [duty for duty in duties if duty not in locked]
    schedule = (
        match(workload, duties, (), Budget()) or match(workload, locked, free, Budget()) or workload.empty
    )
    if not schedule.carless:
        return schedule
    others = [other for duty in free if not budget.expired for other in variants(workload, duty)]
    start = [duty for duty in detailed(schedule) if duty.tasks not in workload.context.locked.duties]
    found = match(workload, locked, others, budget, start) if others and not budget.expired else None
    return found if found and found.cost < schedule.cost else schedule


def _cover(mip: IntegerProgram, workload: Workload, duties: dict[int, Duty]) -> None:
    """Tasks that are always in the same duties share a row."""
    having = defaultdict(list)
    for x, duty in duties.items():
        for task in duty.tasks:
            having[task].append(x)
    for group, tasks in groupby(sorted(having.values())):
        missing = mip.variable(workload.penalty * len(list(tasks)), whole=False)
        mip.require([(x, 1) for x in (*group, missing)], lower=1, upper=1)


def _meet(mip: IntegerProgram, workload: Workload, quota: Quota, duties: dict[int, Duty]) -> None:
    """Any quota but `max_duties` may be missed, at the penalty that `Workload.schedule` charges."""
    terms = [(x, workload.counts(quota, duty)) for x, duty in duties.items()]
    most_lack = quota.least - sum(min(0.0, count) for _, count in terms)
    if quota.key != "max_duties" and most_lack > 0:
        lack = mip.variable(workload.penalty, upper=math.inf, whole=False)
        mip.require([(lack, 1), (mip.variable(workload.penalty), -most_lack)], upper=0)
        terms.append((lack, 1))
    mip.require(terms, lower=quota.least)


def _carry(mip: IntegerProgram, workload: Workload, duties: dict[int, Duty]) -> dict[Course, dict[int, int]]:
    """Adds the cars. Returns, for each course and depot, the variable that counts the cars which drive it."""
    crew, depots = workload.context.problem.crew, workload.context.problem.depots
    aboard: defaultdict[Course, defaultdict[Leg, list[int]]] = defaultdict(lambda: defaultdict(list))
    for x, duty in duties.items():
        for leg in by_car(duty):
            aboard[course(leg)][leg].append(x)
    cars: dict[Course, dict[int, int]] = {}
    stocks: defaultdict[tuple[int, int], list[tuple[tuple[int, int], int, int]]] = defaultdict(list)
    for way, legs in aboard.items():
        drivers = [xs for leg, xs in legs.items() if leg.kind == "car"]
        own = cars[way] = {
            depot: mip.variable(_THRIFT * workload.penalty, upper=len(drivers))
            for depot in workload.car_depots
            if crew.car_trips == "free" or depot in way[:2]
        }
        for depot, z in own.items():
            leaves, arrives = moments(way, depot)
            stocks[depot, way[0]].append((leaves, z, -1))
            stocks[depot, way[1]].append((arrives, z, 1))
        unscheduled = [mip.variable(workload.fare, upper=len(drivers))] if workload.fare else []
        moving: Terms = [(z, 1) for z in (*own.values(), *unscheduled)]
        mip.require([*moving, *((x, -1) for xs in drivers for x in xs)], upper=0)
        for xs in drivers:  # One car at least for each driver, which keeps the LP from sending a part of one.
            mip.require([*moving, *((x, -1) for x in xs)], lower=0)
        if len(drivers) != 1 or len(legs) > 1:
            seats = [*((z, crew.car_seats) for z in own.values()), *((car, 1) for car in unscheduled)]
            mip.require([*seats, *((x, -1) for xs in legs.values() for x in xs)], lower=0)
    for (depot, place), events in stocks.items():
        _keep_stock(mip, events, depots[depot].staff_cars * (place == depot))
    return cars


def _keep_stock(mip: IntegerProgram, events: list[tuple[tuple[int, int], int, int]], cars: int) -> None:
    """The stock starts and ends at `cars`, and is never below zero. A row ends with each run of departures."""
    events.sort()
    terms: list[tuple[int, float]] = []
    first = cars
    for k, (_, z, change) in enumerate(events):
        terms.append((z, change))
        if change < 0 and k + 1 < len(events) and events[k + 1][2] > 0:
            stock = mip.variable(0, upper=math.inf, whole=False)
            mip.require([*terms, (stock, -1)], lower=-first, upper=-first)
            terms, first = [(stock, 1)], 0
    mip.require(terms, lower=cars - first, upper=cars - first)


def _seated(workload: Workload, duties: Sequence[Duty], moves: dict[Course, list[int]]) -> list[Duty]:
    """Gives each car that moves a driver, and seats the others. Any who are left over have no car."""
    travellers: defaultdict[Course, list[tuple[int, Leg]]] = defaultdict(list)
    for number, duty in enumerate(duties):
        for leg in by_car(duty):
            travellers[course(leg)].append((number, leg))
    given: defaultdict[int, list[tuple[Leg, Leg]]] = defaultdict(list)
    for way, group in travellers.items():
        group.sort(key=lambda entry: entry[1])  # Those who could drive come first.
        driven = [leg._replace(depot=depot) for (_, leg), depot in zip(group, moves[way], strict=False)]
        seats = [leg.seat for leg in driven] * (workload.context.problem.crew.car_seats - 1)
        others = group[len(driven) :][::-1]
        places = [*driven, *seats, *(leg._replace(depot=UNSCHEDULED) for _, leg in others[len(seats) :])]
        for (number, leg), place in zip([*group[: len(driven)], *others], places, strict=False):
            given[number].append((leg, place))
    return [with_legs(duty, dict(given[number]).__getitem__) for number, duty in enumerate(duties)]
