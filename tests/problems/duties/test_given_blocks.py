"""Given blocks keep their ids, and share buses where they do not overlap."""

from dataclasses import replace

import pytest

import runcut
from runcut import Crew, DutiesProblem, DutyType, Vehicles
from runcut.results.assembly import summary
from tests.problems.transit import lines

MORNING = ("A", "B", 420, 450, "am"), ("B", "A", 455, 485, "am")
EVENING = ("A", "B", 960, 990, "pm"), ("B", "A", 995, 1025, "pm")


def agency(*trips, buses=None, **options):
    problem = lines.problem(DutiesProblem, *trips, buses=buses, blocks="agency")
    measured = [replace(trip, km=10) for trip in problem.timetable.trips]
    return replace(problem, timetable=replace(problem.timetable, trips=measured), **options)


def trips_by_id(plan):
    return {block.id: list(block.trips) for block in plan.blocks}


@pytest.mark.parametrize("rule", [{}, {"max_pieces": 9}])
def test_blocks_and_their_duties_use_the_agencys_ids(rule):
    trips = [
        ("A", "A", 400, 440, "7"),
        ("A", "A", 430, 470, "7"),  # It overlaps the one before, so the block is split.
        ("A", "A", 500, 530, "7-2"),
        ("A", "A", 300, 330, "new-1"),
        ("A", "A", 600, 630),
    ]
    problem = agency(*trips, crew=Crew(duty_types=[DutyType(**rule)]))
    plan = lines.solve(problem)
    expected = {"new-1": ["t4"], "7": ["t1"], "7-3": ["t2"], "7-2": ["t3"], "new-2": ["t5"]}
    assert trips_by_id(plan) == expected
    driven = {work.block: [work.trip] for duty in plan.duties for work in duty.activities if work.trip}
    assert driven == expected
    assert trips_by_id(lines.solve(replace(problem, blocks=plan))) == expected
    assert trips_by_id(lines.solve(problem, start=plan)) == expected
    for lock in ("block:7-3", "duty:1"):
        assert trips_by_id(lines.solve(problem, start=plan, lock=[lock])) == expected


@pytest.mark.parametrize(
    "limits", [{"buses": 1}, {"vehicles": Vehicles(types=[{"name": "only", "buses": 1}])}]
)
def test_one_bus_runs_a_morning_and_an_evening_block(limits):
    problem = agency(*MORNING, *EVENING, **limits)
    plan = lines.solve(problem)
    assert (trips_by_id(plan), plan.peak_buses) == ({"am": ["t1", "t2"], "pm": ["t3", "t4"]}, 1)
    assert "1 at the peak, for 2 blocks" in summary(problem, plan)


def test_trips_with_no_block_take_the_bus_between_the_given_blocks():
    loose = ("A", "A", 300, 330), ("A", "A", 600, 630), ("A", "A", 1100, 1130)
    plan = lines.solve(agency(*MORNING, *EVENING, *loose, buses=1))
    assert (plan.unserved, plan.peak_buses) == ((), 1)


def test_the_blocks_that_serve_most_get_the_bus():
    all_day = ("A", "A", 400, 430, "long"), ("A", "A", 700, 730, "long"), ("A", "A", 1000, 1030, "long")
    plan = lines.solve(agency(*MORNING, *EVENING, *all_day, buses=1))
    assert set(trips_by_id(plan)) == {"am", "pm"}
    assert (plan.proven_incomplete, plan.bound_scope) == (True, "problem")


@pytest.mark.parametrize(
    ("battery", "charger", "shared"),
    [
        # The bus is back at 08:10 and out again at 15:55, which leaves 465 minutes.
        ({"range_km": 40}, None, False),
        ({"range_km": 40, "recharge_minutes": 465}, None, True),
        ({"range_km": 40, "recharge_minutes": 466}, None, False),
        ({"battery_kwh": 77.5, "kwh_per_km": 1}, {"power_kw": 10}, True),
        ({"battery_kwh": 78, "kwh_per_km": 1}, {"power_kw": 10}, False),
        ({"battery_kwh": 77.5, "kwh_per_km": 1}, {"power_kw": 10, "plugs": 1}, False),
    ],
)
def test_an_electric_bus_takes_a_second_block_only_once_it_is_full(battery, charger, shared):
    chargers = [runcut.Charger(at="Depot", **charger)] if charger else []
    options = {"vehicles": Vehicles(reserve_percent=0, **battery) if charger else Vehicles(**battery)}
    one, two = (agency(*MORNING, *EVENING, buses=count, chargers=chargers, **options) for count in (1, 2))
    assert len(lines.solve(one).unserved) == (0 if shared else 2)
    assert {breach.rule for breach in runcut.check(one, lines.solve(two)).breaches} == (
        set() if shared else {"buses"}
    )
