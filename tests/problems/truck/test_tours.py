"""The schedules of one truck's routes: their legality, and their cost in hours and nights."""

import math
from collections import Counter

import numpy as np
import pytest

from runcut import Customer, TruckDepot, TruckFleet, TruckProblem
from runcut.problems.truck.scheduler import fleet_scheduler_of
from tests.brute.truck_tours import checked_schedule, compare, random_tour, random_week

HOUR = 3600


@pytest.mark.parametrize(
    ("rules", "tours"),
    [
        ("none", 60),
        ("us2013", 3),
        ("us2020", 3),
        ("plain", 20),
        ("any", 14),
        ("small_eu", 4),
        ("weekly_rests", 8),
    ],
)
def test_tours_cost_what_a_search_of_every_tick_finds(rules, tours):
    outcomes = Counter(compare(seed, rules, 2 if rules.startswith("us") else 3) for seed in range(tours))
    assert outcomes.keys() <= {"cheapest", "late", "off the grid"}
    assert outcomes["cheapest"] >= tours / 5


@pytest.mark.parametrize(("rules", "weeks"), [("none", 20), ("us2013", 30), ("us2020", 30), ("eu", 8)])
def test_long_tours_are_legal_and_cost_no_more_than_the_search_counted(rules, weeks):
    scheduled = 0
    for seed in range(weeks):
        problem, stops = random_week(seed, rules)
        kernel, found = fleet_scheduler_of(problem._network), checked_schedule(problem, stops)
        cost = found[0] if found else math.inf
        assert kernel.least_time_cost(0, stops) - 1e-6 <= cost <= kernel.time_cost(0, stops, 4) + 1e-6
        scheduled += bool(found)
    assert scheduled > weeks / 2


def tour(hours, leg, stops, *windows, depot=None, **fleet):
    """Each leg takes `leg` hours and each service one. Gives the cost, and each route's activities in hours."""
    customers = [
        Customer(number, service=HOUR, windows=[(HOUR * a, HOUR * b) for a, b in own])
        for number, own in enumerate(windows, 1)
    ]
    times = HOUR * leg * (1 - np.eye(len(customers) + 1))
    trucks = TruckFleet(**{"count": 1, "cost_per_km": 0, "max_routes": 9} | fleet)
    problem = TruckProblem(
        customers, depot or TruckDepot(), distances=times, durations=times, fleet=trucks, hours=hours
    )
    if (found := checked_schedule(problem, stops)) is None:
        return None
    routes = [[(kind, start / HOUR, end / HOUR) for kind, start, end, _ in route] for route in found[1]]
    return round(found[0], 6), routes


@pytest.mark.parametrize("hours", ["none", "us2013", "us2020", "eu"])
def test_a_truck_waits_at_home_for_the_day_on_which_both_customers_are_open(hours):
    depot = TruckDepot(opens=6 * HOUR, closes=20 * HOUR, days="Mon-Fri")
    windows = [(8, 9), (80, 81)], [(34, 35), (82, 83)]
    cost, (route,) = tour(hours, 1, [1, 2], *windows, depot=depot, cost_per_hour=10, cost_per_night=50)
    assert (cost, route[0], route[-1]) == (50, ("drive", 79, 80), ("drive", 83, 84))


def test_a_long_wait_becomes_a_rest_only_if_the_night_is_cheaper():
    """A wait of 12 hours would be a rest too, so the cheaper way is the other window."""
    windows = [(1, 1)], [(8, 8), (15, 15)]
    assert tour("us2020", 1, [1, 2], *windows, cost_per_hour=10, cost_per_night=40)[0] == 50 + 40
    assert tour("us2020", 1, [1, 2], *windows, cost_per_hour=10, cost_per_night=60)[0] == 100


def test_a_drivers_hours_carry_over_to_the_next_route():
    """Eight hours of driving leave three, so the second route is cheapest after a rest at home."""
    cost, (first, second) = tour("us2020", 4, [1, 0, 2], [(4, 4)], [(0, 99)], cost_per_night=50)
    assert (cost, first[-1][2], second[0][1]) == (0, 9, 19)
    assert tour("us2020", 4, [1, 0, 2], [(4, 4)], [(0, 22)]) is None


def test_the_longest_route_counts_its_rests():
    assert tour("us2020", 6, [1], [(0, 99)], max_route_minutes=23 * 60)
    assert tour("us2020", 6, [1], [(0, 99)], max_route_minutes=23 * 60 - 1) is None


def test_a_rest_in_the_yard_after_loading_is_no_night_away():
    depot = TruckDepot(windows=[(0, HOUR), (20 * HOUR, 30 * HOUR)], service=HOUR)
    cost, (route,) = tour("us2020", 1, [1], [(19, 19)], depot=depot, cost_per_night=50)
    assert (cost, [kind for kind, *_ in route]) == (0, ["service", "rest", "drive", "service", "drive"])


def test_a_weekly_rest_comes_between_routes_when_it_falls_due():
    _, (first, second) = tour("eu", 1, [1, 0, 2], [(8, 8)], [(30, 99)], days_worked=5)
    assert second[0][1] - first[-1][2] == 45


@pytest.mark.parametrize(("seed", "rules"), [(1130, "us2013"), (1559, "us2013"), (1698, "us2020")])
def test_a_route_is_put_off_so_that_the_next_in_its_shift_need_not_wait(seed, rules):
    problem, stops = random_tour(seed, rules, most_stops=6)
    cheapest = fleet_scheduler_of(problem._network).time_cost(0, stops)
    assert checked_schedule(problem, stops)[0] == pytest.approx(cheapest)
