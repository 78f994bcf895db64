"""The operators of the search for a district, by the names that configs use.

One iteration is many steps of the kernel, which removes, repairs and judges on its own. A removal only says what kind
of step it should mostly take.
"""

import math
from functools import partial
from random import Random

import numpy as np

from runcut.alns.search import Attempt, Operators
from runcut.exact.flow import BudgetExpired, cheapest_flow
from runcut.problems.school.construct.scheduler import Scheduled, Scheduler
from runcut.problems.school.model.problem import SchoolProblem
from runcut.problems.school.native._native import Effort, Schedule
from runcut.problems.school.operators.district_groups import (
    CALLS,
    FEW_ROUTE_STEPS,
    MANY_ROUTE_STEPS,
    CallGroups,
    Ruin,
)
from runcut.run.budget import Budget

SECONDS_PER_STEP = 5e-9  # Turns the kernel's count of work into a budget's units.
# The kernel's steps in one iteration, for each rider and at least and at most. They keep an iteration well above the
# cost of copying a schedule, and below a quarter of a second.
_STEPS_PER_RIDER, _LEAST_STEPS, _MOST_STEPS = 10, 300, 15_000
# Temperatures are shares of so many legs. With the default percentages they fall from 0.4 legs to 0.03.
_LEGS_OF_SCALE = 200
_MOST_CHAINED_BUSES = 120  # In one flow, whose arcs grow with the square of their routes.


class DistrictOperators:
    """The removals and repairs for the district of a `scheduler`. The `first` plan gives the scale of its costs.

    Attributes:
        leg: The mean distance that the first plan drives for each call.
    """

    def __init__(self, scheduler: Scheduler, first: Schedule) -> None:
        self._scheduler = scheduler
        calls = sum(len(calls) for _, routes in first.days() for _, _, calls in routes)
        self.leg = first.km / calls if first.km else 1.0
        self._speed = first.km / first.seconds if first.seconds else 0.0
        self._steps = min(max(_STEPS_PER_RIDER * scheduler.riders, _LEAST_STEPS), _MOST_STEPS)

    def for_search(self, problem: SchoolProblem) -> Operators[Scheduled, Ruin]:
        """The operators as the search takes them. Users' operators can read the `problem`."""
        return Operators(
            destroy={"related_stops": self.related_stops, "related_routes": self.related_routes},
            repair={"insertion": self.insertion, "chaining": self.chaining},
            scale=_LEGS_OF_SCALE * self.leg,
            self_annealing=True,
            groups=partial(CallGroups, problem, self._scheduler),
        )

    def effort(self, temperature: float, route_share: float, random: Random) -> Effort:
        """That of one call of the kernel."""
        return Effort(
            self._steps, temperature, self.leg, self._speed, route_share, CALLS, random.getrandbits(64)
        )

    def related_stops(self, plan: Scheduled, attempt: Attempt) -> Ruin:
        """Mostly strings of stops from routes that pass near each other."""
        return Ruin(plan, FEW_ROUTE_STEPS)

    def related_routes(self, plan: Scheduled, attempt: Attempt) -> Ruin:
        """As often, whole routes are dissolved or go to other buses."""
        return Ruin(plan, MANY_ROUTE_STEPS)

    def insertion(self, ruin: Ruin, attempt: Attempt) -> Scheduled:
        """Anneals stops, routes and days together."""
        budget, effort = attempt.budget, self.effort(attempt.temperature, ruin.route_share, attempt.random)
        last, best, work = ruin.plan.schedule.shortened(effort, budget.remaining, budget.flag)
        budget.spend(1e-4 + SECONDS_PER_STEP * work)
        record = None if best is None else self._scheduler.scheduled(best)
        if record and record.cost < min(attempt.record, self._scheduler.scheduled(last).cost):
            return record
        return self._scheduler.scheduled(last)

    def chaining(self, ruin: Ruin, attempt: Attempt) -> Scheduled | None:
        """Chains the routes of some buses of one type anew, at the least cost."""
        schedule = rechained(self._scheduler, ruin.plan.schedule, attempt.random, attempt.budget)
        return None if schedule is None else self._scheduler.scheduled(schedule)


def rechained(scheduler: Scheduler, schedule: Schedule, random: Random, budget: Budget) -> Schedule | None:
    """The `schedule` with some buses' routes chained by a cheapest flow, or None if that changes nothing.

    Each route sends one bus on to a later route or to the end of the day, and takes one from an earlier route or from
    the start. No more buses start than before.
    """
    types = schedule.types()
    if not schedule.buses:
        return None
    chosen = random.choice([own for own in types if own >= 0])
    buses = [number for number, own in enumerate(types) if own == chosen]
    buses = random.sample(buses, min(len(buses), _MOST_CHAINED_BUSES))
    tails, heads, km, start_km, end_km = schedule.links(buses, random.choice((0, 1, random.random())))
    count = len(start_km)
    routes, start, end = np.arange(count), 2 * count, 2 * count + 1
    fixed_cost = scheduler.district.buses[chosen].fixed_cost
    all_tails = np.r_[tails, np.full(count, start), routes, start].astype(np.intp)
    all_heads = np.r_[np.add(heads, count), routes + count, np.full(count, end), end].astype(np.intp)
    costs = np.r_[km, np.add(start_km, fixed_cost), end_km, 0]
    supplies = np.r_[np.ones(count), -np.ones(count), len(buses), -len(buses)]
    budget.spend(3e-4 + 3e-7 * len(costs))
    try:
        used = cheapest_flow(supplies, all_tails, all_heads, costs, budget)
    except BudgetExpired:
        return None
    following = {tails[arc]: heads[arc] for arc in used if arc < len(tails)}
    days = [[route] for route in sorted(set(range(count)) - set(following.values()))]
    for day in days:
        while day[-1] in following:
            day.append(following[day[-1]])
    after = schedule.rechained(buses, days)
    return (
        None if after is None or math.isclose(after.cost, schedule.cost, abs_tol=1e-7, rel_tol=0) else after
    )
