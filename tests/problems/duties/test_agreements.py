"""Each rule changes an optimum that can be worked out on paper."""

from dataclasses import replace

import pytest

import runcut
from tests.problems.duties.crews import (
    DEAR,
    LONG_DAY,
    ONE_BUS,
    TWO_BUSES,
    TWO_LONG_DAYS,
    crewed,
    kinds,
    optimum,
)
from tests.problems.transit.lines import KM, solve

BREAKS = {"max_without_break_minutes": 120}
SHORT = {"max_duration_minutes": 150}
MEAL = {"min_minutes": 30, "max_minutes": 60}


@pytest.mark.parametrize(
    ("trips", "rules", "cost"),
    [
        (ONE_BUS, {}, 360),
        (ONE_BUS, SHORT, 590),
        (ONE_BUS, {"min_duration_minutes": 200}, 400),
        (ONE_BUS, {"guaranteed_minutes": 210}, 410),
        (ONE_BUS, {"max_effective_minutes": 150}, 590),
        (ONE_BUS, {"sign_on_minutes": 10}, 370),
        (ONE_BUS, {"sign_off_minutes": 5}, 365),
        (ONE_BUS, {"max_piece_minutes": 150}, 590),
        (ONE_BUS, {"max_portion_minutes": 150}, 590),
        (ONE_BUS, {"min_pieces": 2}, 670),
        (ONE_BUS, {"earliest_start": "06:00"}, 755),
        (ONE_BUS, {"latest_start": "05:00"}, 415),
        (ONE_BUS, {"earliest_end": "09:00"}, 385),
        (ONE_BUS, {"latest_end": "08:00"}, 755),
        (ONE_BUS, {"min_break_percent": 18}, 360),
        (ONE_BUS, {"min_break_percent": 60}, 755),
        (ONE_BUS, BREAKS, 360),
        (ONE_BUS, {"max_without_break_minutes": 30}, 755),
        (ONE_BUS, BREAKS | {"min_break_minutes": 40}, 590),
        (ONE_BUS, BREAKS | {"long_trips": {"over_km": 50, "min_break_minutes": 40}}, 360),
        (ONE_BUS, BREAKS | {"long_trips": {"over_km": 5, "min_break_minutes": 40}}, 590),
        (ONE_BUS, {"long_breaks": {"min_minutes": 100, "min_count": 1}}, 755),
        (TWO_BUSES, {}, 450),
        (TWO_BUSES, {"max_vehicle_changes": 0}, 540),
        (TWO_BUSES, {"max_pieces": 1}, 540),
        (TWO_BUSES, {"min_piece_minutes": 80}, 755),
        (TWO_BUSES, {"short_breaks_paid": False}, 340),
        (TWO_BUSES, {"split": {"min_minutes": 60}}, 340),
        (TWO_BUSES, {"split": {"max_minutes": 80}}, 370),
        (TWO_BUSES, {"split": {"min_minutes": 240}}, 755),
        (TWO_BUSES, {"long_breaks": MEAL}, 390),
        (TWO_BUSES, {"long_breaks": MEAL | {"paid": True}}, 450),
        (TWO_BUSES, {"long_breaks": MEAL | {"max_count": 0}}, 450),
        (TWO_BUSES, {"long_breaks": MEAL | {"max_total_minutes": 45}}, 405),
        (TWO_BUSES, {"long_breaks": MEAL | {"min_total_minutes": 200}}, 755),
        (TWO_BUSES, {"long_breaks": MEAL, "min_portion_minutes": 90}, 450),
        (TWO_BUSES, {"min_duties": 2}, 540),
        (TWO_BUSES, {"max_duties": 0}, 755),
        (TWO_BUSES, {"max_average_effective_minutes": 100}, 540),
    ],
    ids=lambda value: ",".join(value) if isinstance(value, dict) else None,
)
def test_a_rule_of_a_type_sets_the_optimum(trips, rules, cost):
    assert optimum(crewed(trips, rules, DEAR)).cost == cost


@pytest.mark.parametrize(
    ("trips", "rules", "crew", "without", "cost"),
    [
        (ONE_BUS, BREAKS, {"break_places": ["Depot"]}, 360, 590),
        (ONE_BUS, SHORT, {"relief_places": ["A"]}, 590, 755),
        (ONE_BUS, SHORT, {"start_at_depot": False}, 590, 560),
        (ONE_BUS, SHORT, {"max_duties": 1}, 590, 755),
        (TWO_BUSES, {"min_break_minutes": 200}, {"change_bus_only_in_break": True}, 450, 540),
        (TWO_BUSES, {}, {"min_duties": 2}, 450, 540),
        (TWO_BUSES, {}, {"max_average_effective_minutes": 100}, 450, 540),
    ],
)
def test_a_rule_of_the_crew_changes_the_optimum(trips, rules, crew, without, cost):
    assert optimum(crewed(trips, rules, DEAR)).cost == without
    assert optimum(crewed(trips, rules, DEAR, **crew)).cost == cost


def test_standby_brings_duties_up_to_their_least_average_and_no_further():
    plan = solve(crewed(TWO_BUSES, min_average_effective_minutes=300))
    assert (plan.cost, len(plan.duties)) == (500, 1)


def test_a_relief_in_mid_trip_parts_a_trip_that_is_too_long():
    whole = crewed([("A", "C", 360, 600, "1")], {"max_duration_minutes": 200}, DEAR)
    trips = [replace(whole.timetable.trips[0], calls=(("B", 480 * 60),))]
    crew = whole.crew.model_copy(update={"mid_trip_reliefs": ("B",)})
    plan = optimum(replace(whole, timetable=replace(whole.timetable, trips=trips), crew=crew))
    assert (optimum(whole).cost, plan.cost) == (755, 720)
    assert [duty.trips for duty in plan.duties] == [("t1",), ("t1",)]


def test_a_second_depot_saves_its_drivers_the_journey():
    trips = ("A", "B", 360, 420, "1"), ("B", "B", 420, 560, "1"), ("B", "A", 560, 620, "1")
    rules, far = {"max_duration_minutes": 170}, runcut.Depot(name="Far end", lat=15 * KM, lon=0, buses=0)
    plan = optimum(crewed(trips, rules, more_depots=[far]))
    assert (optimum(crewed(trips, rules)).cost, plan.cost) == (930, 900)
    assert [duty.depot for duty in plan.duties] == ["Depot", "Far end", "Depot"]


def test_drivers_ride_another_bus_to_their_relief():
    plan = optimum(crewed([*LONG_DAY, ("B", "B", 470, 490, "2")], SHORT, transport=["ride"]))
    assert (plan.cost, "ride" in kinds(plan)) == (950, True)


def test_a_car_takes_one_driver_out_and_the_other_home():
    plan = optimum(crewed(LONG_DAY, SHORT, cars=1))
    legs = [(leg.origin, leg.destination, leg.start // 60) for leg in plan.cars[0].legs]
    assert (plan.cost, legs) == (680, [("Depot", "B", 465), ("B", "Depot", 480)])


@pytest.mark.parametrize(("cars", "seats", "cost"), [(1, 2, 1360), (2, 1, 1360), (1, 1, 680 + 755)])
def test_two_reliefs_at_once_need_two_seats(cars, seats, cost):
    assert solve(crewed(TWO_LONG_DAYS, SHORT, DEAR, cars=cars, car_seats=seats)).cost == cost


def test_the_cars_of_another_depot_serve_too():
    base = runcut.Depot(name="Base", lat=10 * KM, lon=0, buses=0, staff_cars=1, drivers=False)
    problem = crewed(LONG_DAY, SHORT, DEAR, more_depots=[base], transport=["car", "walk"], max_walk_m=0)
    assert optimum(problem).cost == 755
    near = base.model_copy(update={"lat": 1e-4})
    crew = problem.crew.model_copy(update={"max_walk_m": 100})
    plan = optimum(replace(problem, depots=[problem.depots[0], near], crew=crew))
    assert (plan.cost, [car.depot for car in plan.cars]) == (682, ["Base"])


def test_a_free_car_goes_from_stop_to_stop():
    trips = *LONG_DAY, ("A", "C", 360, 510, "2"), ("C", "A", 510, 560, "2")
    rules = {"max_duration_minutes": 215, "max_piece_minutes": 160}
    plan = solve(crewed(trips, rules, DEAR, cars=1, car_trips="free"))
    assert (plan.cost, [leg.destination for leg in plan.cars[0].legs]) == (1150, ["B", "C", "Depot"])
    assert solve(crewed(trips, rules, DEAR, cars=1)).cost > plan.cost
