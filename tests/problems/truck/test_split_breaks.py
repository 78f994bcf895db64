"""A completed EU break restarts the count of driving, and is never the first part of a later break."""

from collections import Counter
from random import Random

import numpy as np
import pytest

from runcut import Customer, TruckDepot, TruckFleet, TruckProblem, certify, solve
from runcut.problems.truck.scheduler import scheduler_of
from tests.brute.truck_breaks import most_driving_between_breaks, waiting_route
from tests.brute.truck_routes import compare_route, scheduled_end
from tests.problems.truck.test_check import hours_broken


@pytest.mark.parametrize(
    ("start", "keeps_a_first_part"),
    [
        ("d40 b44 d20", True),
        ("d40 b45 d20", False),
        ("d40 w20 w25 d20", False),
        ("d40 w200 d20", False),
        ("d20 b15 d20 b29 d20", True),
        ("d20 b15 d20 b30 d20", False),
        ("d20 b14 d20 b30 d20", True),
        ("d20 b30 d20 b15 d20", True),
        ("d20 b45 d20 b15 d20", True),
    ],
)
def test_only_a_period_that_completes_no_break_is_a_first_part(start, keeps_a_first_part):
    broken = hours_broken("eu", f"{start} s5 d200 b30 d200")
    assert broken == (set() if keeps_a_first_part else {"break_after_minutes"})


@pytest.mark.parametrize(("kind", "routes"), [("eu", 20), ("small_eu", 80), ("even_parts", 40)])
def test_the_scheduler_agrees_with_a_search_of_every_tick_on_routes_with_waits(kind, routes):
    outcomes = Counter(compare_route(*waiting_route(seed, kind)) for seed in range(routes))
    assert outcomes["on time"] > routes / 3


def appointments(between, wait, closes):
    """Two appointments, with a drive and a wait between them, and then 7 hours home. All in minutes."""
    second = 610 + between + wait
    customers = [
        Customer("a", opens=60 * 600, closes=60 * 600, service=600),
        Customer("b", opens=60 * second, closes=60 * second, service=600),
    ]
    minutes = np.array([[0, 50, 900], [420, 0, between], [420, 900, 0]])
    depot, fleet = TruckDepot(closes=60 * (second + 10 + closes)), TruckFleet(max_trucks=1)
    return TruckProblem(customers, depot, distances=minutes, durations=60 * minutes, fleet=fleet, hours="eu")


@pytest.mark.parametrize("wait", [15, 30, 45, 59, 100, 200])
def test_a_long_wait_is_parted_so_that_a_first_part_is_left(wait):
    plan = solve(appointments(10, wait, closes=450), iterations=2, workers=1)
    assert plan.routes[0].customers == ("a", "b")
    assert most_driving_between_breaks(plan.routes[0].activities) <= 270


def test_a_wait_that_no_drive_can_part_is_a_completed_break():
    assert scheduled_end(appointments(0, 45, closes=464)) is None
    assert scheduled_end(appointments(0, 45, closes=465)) is not None
    assert scheduled_end(appointments(0, 20, closes=450)) is not None


def test_a_legal_route_that_the_scheduler_misses_is_not_ruled_out():
    """Forty minutes at one address are a first part, but the scheduler fears that they complete a break."""
    problem = appointments(0, 40, closes=450)
    assert scheduled_end(problem) is None
    assert scheduler_of(problem._network, loose=True).is_on_time([1, 2])
    plan = certify(problem, time_limit=5, iterations=2, workers=1)
    assert plan.unserved
    assert not any("proven" in warning for warning in plan.warnings)


def test_the_routes_of_a_solve_keep_the_rule():
    random = Random(3)
    customers = []
    for number in range(40):
        opens = random.randrange(6 * 3600, 40 * 3600, 300)
        point = random.uniform(-220, 220), random.uniform(-220, 220)
        customers.append(Customer(number, *point, opens=opens, closes=opens + 1800, service=600))
    problem = TruckProblem(customers, TruckDepot(0, 0, closes=60 * 3600), hours="eu")
    routes = solve(problem, iterations=3, workers=1).routes
    assert 240 < max(most_driving_between_breaks(route.activities) for route in routes) <= 270
