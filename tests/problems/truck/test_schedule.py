from collections import Counter
from dataclasses import replace
from itertools import pairwise
from random import Random

import numpy as np
import pytest

from runcut import Customer, TruckDepot, TruckProblem, check
from runcut.problems.truck.scheduler import scheduler_of
from runcut.problems.truck.solve.writing import write_plan
from tests.brute.truck_routes import closing_at, compare, random_route, scheduled_end

HOUR = 3600


@pytest.mark.parametrize(
    ("kind", "routes"),
    [
        ("none", 30),
        ("us2013", 8),
        ("us2020", 8),
        ("plain", 40),
        ("any", 60),
        ("week", 40),
        ("weekly_rests", 40),
        ("small_eu", 15),
    ],
)
def test_the_scheduler_agrees_with_a_search_of_every_tick(kind, routes):
    outcomes = Counter(compare(seed, kind) for seed in range(routes))
    assert outcomes["on time"] > routes / 3


def test_it_agrees_under_the_eu_rules_themselves():
    """Their quarter-hour grid is slow to search, so `small_eu` above carries the larger sample."""
    assert {compare(seed, "eu", most_stops=1) for seed in range(9, 14)} == {"on time"}


@pytest.mark.parametrize("kind", ["us2013", "us2020", "eu", "plain", "any", "week", "weekly_rests"])
def test_the_schedules_of_long_routes_are_legal(kind):
    ends = [scheduled_end(random_route(seed, kind, most_stops=10)) for seed in range(40)]
    assert 3 < ends.count(None) < 35


@pytest.mark.parametrize("kind", ["us2020", "eu"])
def test_a_call_of_no_length_along_each_leg_never_helps(kind):
    """It gives the scheduler one more place to stop, so this finds gaps on routes too long to search."""
    for seed in range(40):
        problem, random = random_route(seed, kind, most_stops=6), Random(seed)
        nodes = [*range(len(problem.customers) + 1), 0]
        customers, legs = [], []
        for (here, there), customer in zip(pairwise(nodes), [*problem.customers, None], strict=True):
            legs.append(leg := int(problem.durations[here, there]))
            if leg:
                legs[-1:] = (part := random.randint(50, leg - 50)), leg - part
                customers.append(Customer(f"after {here}"))
            customers += [customer] * bool(customer)
        matrix = [[leg] * len(legs) for leg in legs]
        end = scheduled_end(replace(problem, customers=customers, distances=matrix, durations=matrix))
        if end is not None and end + 20 < 7 * 24 * HOUR:
            assert scheduled_end(closing_at(problem, end + 20)) is not None


def schedule(hours, legs, *calls, closes=None):
    """Legs and calls (opening, closing and service) in hours. Gives the kind, start and end of each activity."""
    customers = [
        Customer(number, opens=HOUR * opens, closes=HOUR * closes, service=HOUR * service)
        for number, (opens, closes, service) in enumerate(calls, 1)
    ]
    nodes = list(range(len(legs)))
    durations = np.zeros((len(legs), len(legs)))
    durations[nodes, [*nodes[1:], 0]] = HOUR * np.array(legs)
    depot = TruckDepot(closes=closes and HOUR * closes)
    problem = TruckProblem(customers, depot, distances=durations, durations=durations, hours=hours)
    plan = write_plan(problem, scheduler_of(problem._network), [tuple(nodes[1:])], {})
    assert check(problem, plan)
    return [(step.kind, step.start / HOUR, step.end / HOUR) for step in plan.routes[0].activities]


@pytest.mark.parametrize("hours", ["none", "us2013", "us2020", "eu"])
def test_a_truck_leaves_as_late_as_its_earliest_return_allows(hours):
    assert schedule(hours, [1, 1, 1], (0, 100, 1), (50, 60, 1)) == [
        ("drive", 47, 48),
        ("service", 48, 49),
        ("drive", 49, 50),
        ("service", 50, 51),
        ("drive", 51, 52),
    ]


def test_loading_is_a_break_under_todays_us_rules_only():
    kinds = {
        hours: [step[0] for step in schedule(hours, [5, 5], (0, 9, 1))] for hours in ("us2013", "us2020")
    }
    assert "break" in kinds["us2013"]
    assert kinds["us2020"] == ["drive", "service", "drive"]


def test_a_driver_stops_short_of_a_customer_only_if_nothing_else_is_on_time():
    """The five hours home need a break. Its first part can fill the wait, if the break before it is over."""
    assert schedule("eu", [4.5, 5], (20, 20, 0))[-1][2] == 25.75
    tight = schedule("eu", [4.5, 5], (20, 20, 0), closes=25.5)
    assert tight[2:5] == [("drive", 19.5, 19.75), ("break", 19.75, 20), ("service", 20, 20)]


def test_a_driver_near_the_cycles_limit_restarts_before_leaving():
    hours = {"rules": "us2020", "start": {"on_duty_minutes": 69 * 60}}
    assert schedule(hours, [2, 2], (0, 100, 1))[0] == ("drive", 34, 36)


def test_only_a_short_wait_between_two_calls_at_one_address_is_the_first_part_of_a_break():
    """No drive can part this wait. Four hours complete a break, so the drive home needs a whole one."""
    hours = {"rules": "eu", "reduced_rests": 0, "split_rest_minutes": None}
    assert schedule(hours, [9, 0, 5], (0, 21, 0), (25, 25, 0))[-1][2] == 30.75
    assert schedule(hours, [9, 0, 5], (24.75, 24.75, 0), (25, 25, 0))[-1][2] == 30.5
