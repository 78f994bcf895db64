"""All three bus problems against brute force, with trips of no length, times past midnight and linked trips.

`solve` and `certify` check each plan before they return it.
"""

from collections import Counter
from dataclasses import replace

import pytest

import runcut
from tests.brute import duties, staffing
from tests.brute.awkward import DAY, awkward
from tests.brute.blocks import cheapest_blocks
from tests.brute.fleet_instances import random_fleet_problem, random_joint_agreement
from tests.brute.instances import random_bus_problem
from tests.problems.transit import lines
from tests.sampling import sample


def assert_true_to(plan, optimum):
    """Where trips of no length can follow each other in any order, a proof may stay open, but is never wrong."""
    if optimum is None:
        assert plan.status in ("incomplete", "infeasible")
        return
    assert not plan.unserved
    assert (plan.lower_bound or 0) - 1e-4 <= optimum <= plan.cost + 1e-4
    if plan.status == "optimal":
        assert plan.cost == pytest.approx(optimum, abs=1e-4)


def instants(problem):
    """The most trips of no length at one time."""
    return max(Counter(t.start for t in problem.timetable.trips if t.start == t.end).values(), default=0)


def test_the_draws_have_each_feature():
    timetables = [awkward(random_bus_problem(seed), seed).timetable for seed in range(20)]
    assert sum(any(trip.start == trip.end for trip in each.trips) for each in timetables) >= 5
    assert sum(any(trip.end > DAY for trip in each.trips) for each in timetables) >= 5
    assert sum(bool(each.through) for each in timetables) >= 5


@pytest.mark.parametrize("seed", range(sample(120)))
def test_blocks(seed):
    draw = random_fleet_problem if seed % 3 else random_bus_problem
    problem = awkward(draw(seed, runcut.BlocksProblem, trips=5), seed)
    plan, optimum = runcut.certify(problem, iterations=200, workers=1), cheapest_blocks(problem)
    assert_true_to(plan, optimum)
    assert plan.status == "optimal" or optimum is None or instants(problem) > 1


@pytest.mark.parametrize("seed", range(sample(36)))
def test_duties(seed):
    problem = awkward(random_bus_problem(seed, trips=4), seed)
    if seed % 2:
        trips = [
            replace(trip, block="xyz"[(seed + k * k) % 3]) for k, trip in enumerate(problem.timetable.trips)
        ]
        problem = replace(problem, timetable=replace(problem.timetable, trips=trips), blocks="agency")
    plan = runcut.certify(problem, iterations=200, workers=1)
    if not plan.unserved:
        assert_true_to(plan, duties.cheapest_duties(problem, plan.blocks))


@pytest.mark.parametrize("seed", range(sample(48)))
def test_integrated(seed):
    problem = awkward(random_fleet_problem(seed, runcut.IntegratedProblem, 3), seed)
    start = ["crew_aware", "sequential", "lines", "depots"][seed % 4]
    problem = replace(problem, search=runcut.BusSearch(start=start, stop={"stall_iterations": 3}))
    assert_true_to(runcut.certify(problem, iterations=40, workers=1), duties.cheapest_integrated(problem))


@pytest.mark.parametrize("seed", range(sample(24)))
def test_the_coarser_bound_of_a_large_problem(seed, monkeypatch):
    monkeypatch.setattr("runcut.problems.integrated.solve.work._MOST_EXACT_LINKS", -1)
    problem = awkward(random_fleet_problem(seed, runcut.IntegratedProblem, 3), seed)
    plan = runcut.certify(problem, iterations=3, workers=1)
    if not plan.unserved:
        assert_true_to(plan, duties.cheapest_integrated(problem))


@pytest.mark.parametrize("last", ["A", "B"])
def test_a_stand_after_a_deadhead_may_lead_to_a_trip_of_no_length(last):
    trips = ("A", "A", 100, 300), ("B", "A", 360, 360), (last, last, 520, 720)
    problem = lines.problem(runcut.IntegratedProblem, *trips)
    assert_true_to(runcut.solve(problem, iterations=3, workers=1), duties.cheapest_integrated(problem))


@pytest.mark.parametrize("seed", range(sample(24)))
def test_integrated_under_an_agreement(seed):
    problem = awkward(random_joint_agreement(seed), seed)
    problem = replace(problem, search=runcut.BusSearch(stop={"stall_iterations": 3}))
    assert_true_to(runcut.certify(problem, iterations=40, workers=1), staffing.cheapest_integrated(problem))


@pytest.mark.parametrize("seed", range(sample(27)))
def test_a_start_plan_from_before_the_links_is_repaired(seed):
    kind = [runcut.BlocksProblem, runcut.DutiesProblem, runcut.IntegratedProblem][seed % 3]
    problem = awkward(random_fleet_problem(seed, kind, 5), seed)
    unlinked = replace(problem, timetable=replace(problem.timetable, through=()))
    start = runcut.solve(unlinked, iterations=0, workers=1)
    plan = runcut.solve(problem, start=start, iterations=3, workers=1)
    assert {breach.rule for breach in runcut.check(problem, plan).breaches} <= {"unserved"}
