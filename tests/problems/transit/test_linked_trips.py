"""Linked trips on a straight road, where a bus covers a km a minute. A is 5 km from the depot, B 15 and C 45."""

from dataclasses import replace
from itertools import pairwise
from random import Random

import pytest

import runcut
from runcut.problems.blocks.pricing import windows
from runcut.problems.transit.model.linked import links_that_hold, with_links_kept
from runcut.problems.transit.read.random_lines import random_lines
from tests.problems.transit import lines

KINDS = runcut.BlocksProblem, runcut.DutiesProblem, runcut.IntegratedProblem
OUT_AND_BACK = ("A", "B", 480, 500), ("B", "A", 500, 520)


def linked(problem, *pairs):
    """Each pair is of trip numbers."""
    through = [(f"t{first}", f"t{second}") for first, second in pairs]
    return replace(problem, timetable=replace(problem.timetable, through=through))


def rules(problem, plan):
    return {breach.rule for breach in runcut.check(problem, plan).breaches}


@pytest.mark.parametrize("kind", KINDS)
def test_a_chain_is_free_of_the_layover_rule(kind):
    vehicles = runcut.Vehicles(min_layover_minutes=3)
    apart = lines.problem(kind, *OUT_AND_BACK, ("A", "B", 521, 540), vehicles=vehicles)
    problem, parted = linked(apart, (1, 2), (2, 3)), lines.solve(apart)
    assert len(parted.blocks) == 2
    assert rules(problem, parted) == {"linked_trips"}
    assert lines.chains(lines.solve(problem)) == [["t1", "t2", "t3"]]


def test_the_bus_waits_for_its_linked_trip_however_long():
    trips = ("A", "B", 480, 500), ("B", "B", 510, 530), ("B", "A", 700, 720)
    problem = linked(lines.problem(runcut.BlocksProblem, *trips), (1, 3))
    plan = lines.solve(problem)
    assert lines.chains(plan) == [["t1", "t3"], ["t2"]]
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(2 * 200 + 10 + 30))


def test_a_visit_to_the_depot_between_linked_trips_is_a_breach():
    problem = lines.problem(runcut.BlocksProblem, ("A", "B", 480, 500), ("B", "A", 700, 720))
    assert rules(linked(problem, (1, 2)), lines.solve(problem)) == {"linked_trips"}


@pytest.mark.parametrize("kind", KINDS)
def test_a_deadhead_is_shortened_to_the_gap_with_a_warning(kind):
    problem = linked(lines.problem(kind, ("A", "B", 480, 500), ("A", "B", 504, 520)), (1, 2))
    plan = lines.solve(problem)
    assert lines.chains(plan) == [["t1", "t2"]]
    assert "shortened from 10 min" in " ".join(runcut.check(problem, plan).warnings)


def test_a_driver_may_be_relieved_between_linked_trips():
    crew = runcut.Crew(duty_types=[runcut.DutyType(max_duration_minutes=240, max_without_break_minutes=None)])
    problem = lines.problem(runcut.IntegratedProblem, ("A", "B", 300, 500), ("B", "A", 500, 700), crew=crew)
    plan = lines.solve(linked(problem, (1, 2)))
    assert lines.chains(plan) == [["t1", "t2"]]
    assert [duty.trips for duty in plan.duties] == [("t1",), ("t2",)]


def test_a_trip_that_no_driver_can_work_does_not_take_its_partner_with_it():
    problem = lines.problem(runcut.DutiesProblem, ("A", "B", 100, 500), ("B", "A", 500, 520))
    plan = lines.solve(linked(problem, (1, 2)))
    assert (lines.chains(plan), [entry.id for entry in plan.unserved]) == ([["t2"]], ["t1"])


def test_a_chain_beyond_the_range_is_unserved_and_says_why():
    vehicles = runcut.Vehicles(battery_kwh=50, kwh_per_km=1, reserve_percent=0)
    trips, chargers = (("A", "A", 480, 500), ("A", "A", 550, 570)), [runcut.Charger(at="A", power_kw=300)]
    free = lines.problem(runcut.BlocksProblem, *trips)
    long_trips = [replace(trip, km=30) for trip in free.timetable.trips]
    free = replace(
        free, timetable=replace(free.timetable, trips=long_trips), vehicles=vehicles, chargers=chargers
    )
    charging, plan = lines.solve(free), lines.solve(linked(free, (1, 2)))
    assert lines.chains(charging) == [["t1", "t2"]]
    assert rules(linked(free, (1, 2)), charging) == {"linked_trips"}
    assert [entry.id for entry in plan.unserved] == ["t1", "t2"]
    assert all(
        "2 linked trips" in entry.reason and "range of 70 km" in entry.reason for entry in plan.unserved
    )


@pytest.mark.parametrize("source", ["agency", "plan"])
def test_links_win_over_given_blocks(source):
    trips = [
        ("A", "B", 480, 500, "x"),
        ("B", "A", 510, 530, "x"),
        ("B", "A", 500, 520, "y"),
        ("A", "B", 540, 560, "y"),
    ]
    problem = lines.problem(runcut.DutiesProblem, *trips, blocks="agency")
    given = lines.solve(problem)
    problem = linked(problem if source == "agency" else replace(problem, blocks=given), (1, 3))
    assert lines.chains(lines.solve(problem)) == [["t1", "t3", "t4"], ["t2"]]


def test_given_blocks_take_in_linked_trips_that_are_in_none():
    assert with_links_kept([["a", "b"], ["c"]], {"x": "c", "c": "y"}) == [
        (0, ["a", "b"]),
        (1, ["x", "c", "y"]),
    ]
    assert with_links_kept([["a", "b", "c"]], {"c": "a"}) == [(0, ["b", "c", "a"])]


def test_links_that_cannot_hold_are_ignored_with_one_warning_for_each_cause():
    trips = (
        *OUT_AND_BACK,
        ("B", "A", 505, 525),
        ("B", "A", 510, 530),
        ("A", "A", 600, 600),
        ("A", "A", 600, 600),
    )
    pairs = (1, 3), (1, 2), (1, 4), (2, 1), (5, 6), (6, 5), (1, 9)
    holding = links_that_hold(linked(lines.problem(runcut.BlocksProblem, *trips), *pairs).timetable)
    assert holding.following == {"t1": "t2", "t5": "t6"}
    assert sorted(warning.cases for warning in holding.warnings) == [
        ("t1 to t3", "t1 to t4"),
        ("t1 to t9",),
        ("t2 to t1",),
        ("t6 to t5",),
    ]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("locked", [1, 2])
def test_a_locked_block_keeps_the_partner_of_its_trip_off_other_buses(kind, locked):
    apart = lines.problem(kind, *OUT_AND_BACK, vehicles=runcut.Vehicles(min_layover_minutes=3))
    plan = lines.solve(linked(apart, (1, 2)), start=lines.solve(apart), lock=[f"block:{locked}"])
    assert lines.chains(plan) == [[f"t{locked}"]]
    assert all(word in plan.unserved[0].reason for word in ("linked", "locked"))


@pytest.mark.parametrize("depots", [1, 2])
def test_a_busy_timetable_has_the_bound_that_it_has_with_every_link_listed(depots, monkeypatch):
    timetable, garages = random_lines(60, depots, 1)
    rng, trips = Random(0), sorted(timetable.trips, key=lambda trip: trip.start)[::5]
    through = [
        (one.id, other.id) for one, other in pairwise(trips) if one.end <= other.start and rng.random() < 0.7
    ]
    problem = runcut.BlocksProblem(replace(timetable, through=through), garages)
    listed = runcut.solve(problem, iterations=0, workers=1)
    monkeypatch.setattr(windows, "_MANY_LINKS", 0)
    monkeypatch.setattr(windows, "_TRIPS_PER_BOARD", 0)
    busy = runcut.solve(problem, iterations=0, workers=1)
    assert len(through) > 3
    assert busy.lower_bound == pytest.approx(listed.lower_bound)
    assert depots > 1 or busy.cost == pytest.approx(listed.cost)
