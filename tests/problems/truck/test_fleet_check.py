"""The checker on fleets: against brute force, against plans worked out by hand, and on published solutions."""

import math
import re
from dataclasses import replace
from random import Random

import pytest

import runcut
from runcut import Customer, Plan, TruckDepot, TruckFleet, TruckProblem
from runcut.problems.truck.kind import TruckKind
from tests.brute.truck_fleets import Driver, random_fleet, tours

HOUR, DAY = 3600, 86_400


@pytest.mark.parametrize("seed", range(40))
def test_with_no_clock_a_tour_is_judged_and_costed_as_by_brute_force(seed):
    problem = random_fleet(seed, clock=False)
    for number, truck in enumerate(problem.fleet.trucks):
        driver = Driver(problem, number)
        for tour in Random(seed).sample(list(tours(4, truck.max_routes)), 12):
            routes = [
                {"truck": driver.name, "customers": [f"c{node - 1}" for node in route]} for route in tour
            ]
            verdict = runcut.check(problem, Plan(problem="truck", routes=routes))
            faults = {breach.rule for breach in verdict.breaches} - {"unserved", "unserved_list", "status"}
            left = [own for node, own in enumerate(problem.customers, 1) if node not in sum(tour, ())]
            cost = driver.cost(tour) + sum(own.penalty or 0 for own in left)
            assert bool(faults) == (cost == math.inf), (tour, faults)
            assert faults or verdict.cost == pytest.approx(cost)


def route(customer, *steps, truck="T", depot="D"):
    """`steps` are a start in hours, and then kinds with their ends."""
    times, kinds = [round(time * HOUR) for time in steps[::2]], steps[1::2]
    activities = [
        {"kind": kind, "start": a, "end": b} for kind, a, b in zip(kinds, times, times[1:], strict=False)
    ]
    return {"truck": truck, "depot": depot, "customers": [customer], "activities": activities}


# The truck loads for an hour at D, which is open from 5:00 to 22:00. Customer a is 6 hours away, and b is 1.
FAR = route("a", 5, "service", 6, "drive", 12, "service", 13, "rest", 24, "drive", 30)
NEAR = route("b", 31, "service", 32, "drive", 33, "wait", 34, "service", 35, "drive", 36)


def week(a=(), b=(), **keys):
    truck = {"name": "T", "capacity": {"kg": 2.5}, "max_routes": 2, "skills": "lift", "fixed_cost": 100}
    truck |= {"cost_per_km": 2, "cost_per_hour": 10, "cost_per_night": 70} | keys
    customers = [
        replace(Customer("a", 360, 0, demand={"kg": 2.5}, service=HOUR, skills="Lift"), **dict(a)),
        replace(Customer("b", 0, 60, service=HOUR, windows=[(10 * HOUR, 11 * HOUR)], days="Tue"), **dict(b)),
        Customer("c", 900, 0, penalty=5),
    ]
    depot = TruckDepot(0, 0, id="D", opens=5 * HOUR, closes=22 * HOUR, days="Mon-Fri", service=HOUR)
    return TruckProblem(customers, depot, fleet=TruckFleet(trucks=[truck]), hours="us2020")


def verdict_on(problem, *routes):
    return runcut.check(
        problem, Plan(problem="truck", routes=routes, unserved=[{"id": "c", "reason": "dear"}])
    )


def test_a_week_costs_its_truck_distance_hours_nights_and_penalties():
    verdict = verdict_on(week(), FAR, NEAR)
    assert verdict.ok
    assert verdict.cost == pytest.approx(100 + 2 * 840 + 10 * (14 + 5) + 70 + 5)


@pytest.mark.parametrize(
    ("keys", "rule"),
    [
        ({"max_routes": 1}, "max_routes"),
        ({"capacity": {"kg": 2.4}}, "capacity"),
        ({"b": {"pickup": {"kg": 2.6}}}, "capacity"),
        ({"skills": "cold"}, "skills"),
        ({"max_km": 719}, "max_km"),
        ({"max_route_minutes": 1499}, "max_route_minutes"),
        ({"opens": "05:01"}, "truck_window"),
        ({"closes": "Tue 11:59"}, "truck_window"),
        ({"b": {"release": 31 * HOUR + 1}}, "release"),
        ({"b": {"days": "Mon, Wed-Sun"}}, "window"),
        (
            {"on_duty_minutes": 55 * 60},
            "cycle_on_duty_minutes",
        ),  # Only the two routes together pass 70 hours.
        ({"name": "U"}, "unknown_id"),
        ({"end_depot": "none", "max_routes": 1}, "travel_time max_routes"),
    ],
)
def test_each_limit_of_a_fleet_is_held(keys, rule):
    assert {breach.rule for breach in verdict_on(week(**keys), FAR, NEAR).breaches} == set(rule.split())


def test_a_trucks_routes_follow_each_other():
    assert [breach.rule for breach in verdict_on(week(), NEAR, FAR).breaches] == ["continuity"]


def test_a_truck_that_finds_its_depot_shut_waits_for_it():
    early = 5, "service", 6, "drive", 12, "service", 13, "rest", 23 - 0.5, "wait", 23, "drive", 29
    assert verdict_on(week(), route("a", *early), NEAR).ok
    problem = week()
    problem = replace(
        problem,
        depot=replace(problem.depot, days=(), opens=0, closes=None, windows=[(0, DAY), (30 * HOUR, None)]),
    )
    assert [breach.rule for breach in verdict_on(problem, route("a", *early), NEAR).breaches] == [
        "depot_window"
    ]
    assert verdict_on(problem, route("a", *early, "wait", 30, "service", 30), NEAR).ok


@pytest.mark.parametrize("name", ["hfvrp", "mdvrptw", "sdvrptw", "mtvrptwr"])
def test_published_solutions_are_legal_at_their_published_costs(name, benchmarks):
    for case in TruckKind().benchmark_sets()[name](benchmarks):
        problem = runcut.load(case.config)
        text = case.config["instance"]["path"].with_suffix(".sol").read_text()
        routes = [
            {"truck": truck, "customers": [int(place) - len(problem.other_depots) for place in trip.split()]}
            for truck, places in re.findall(r"Route #(\d+):(.*)", text)
            for trip in places.split(" 0 ")
            if trip.split()
        ]
        verdict = runcut.check(problem, Plan(problem="truck", routes=routes))
        assert verdict.breaches == ()
        assert verdict.cost == pytest.approx(case.published, rel=2e-6), case.name
