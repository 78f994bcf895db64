import csv

import pytest

import runcut
from runcut import BlocksProblem
from tests.problems.transit.lines import chains, problem, solve


def test_a_long_wait_is_spent_in_the_depot():
    plan = solve(problem(BlocksProblem, ("A", "B", 60, 90), ("B", "A", 200, 230)))
    assert [(step.origin, step.destination) for step in plan.blocks[0].activities] == [
        ("Depot", "A"),
        ("A", "B"),
        ("B", "Depot"),
        ("Depot", "B"),
        ("B", "A"),
        ("A", "Depot"),
    ]
    assert plan.cost == pytest.approx(200 + 5 + 15 + 15 + 5)


def test_a_pull_out_before_midnight_has_a_negative_time():
    assert solve(problem(BlocksProblem, ("C", "A", 10, 60))).blocks[0].activities[0].start == -35 * 60


def test_of_equally_cheap_blocks_those_with_a_layover_for_a_break_win():
    trips = ("A", "B", 0, 100), ("A", "B", 0, 110), ("B", "A", 112, 200), ("B", "A", 122, 200)
    assert chains(solve(problem(BlocksProblem, *trips))) == [["t1", "t4"], ["t2", "t3"]]


def test_of_equally_cheap_blocks_those_with_fewer_pieces_of_work_win():
    # Linked first in, first out, both blocks run a little over four hours.
    trips = ("A", "B", 0, 150), ("A", "B", 60, 151), ("B", "A", 155, 260), ("B", "A", 156, 310)
    assert chains(solve(problem(BlocksProblem, *trips))) == [["t1", "t4"], ["t2", "t3"]]


def test_a_fleet_limit_is_kept_even_where_another_bus_would_be_cheaper():
    trips = ("B", "C", 0, 30), ("A", "A", 70, 90)
    free = problem(BlocksProblem, *trips, vehicles=runcut.Vehicles(fixed_cost=0, min_layover_minutes=1))
    assert len(solve(free).blocks) == 2
    assert len(solve(problem(BlocksProblem, *trips, buses=1)).blocks) == 1


def test_too_small_a_fleet_serves_as_many_trips_as_it_can():
    plan = solve(problem(BlocksProblem, ("A", "B", 0, 100), ("A", "B", 0, 30), ("B", "A", 40, 70), buses=1))
    assert (plan.status, plan.lower_bound, chains(plan)) == ("incomplete", None, [["t2", "t3"]])
    assert [(entry.id, "too few buses" in entry.reason) for entry in plan.unserved] == [("t1", True)]


def test_trips_of_no_length_do_not_serve_each_other_in_a_circle():
    plan = solve(problem(BlocksProblem, ("B", "B", 60, 60), ("B", "B", 60, 60)))
    assert (chains(plan), plan.cost) == ([["t1", "t2"]], pytest.approx(230))


def test_every_public_feed_reaches_its_known_optimum(benchmarks):
    with open(benchmarks / "values" / "gtfs.csv") as values:
        for row in csv.DictReader(values):
            plan = runcut.solve(benchmarks / "configs" / row["file"].replace(".zip", "-blocks.yaml"))
            assert (plan.status, len(plan.blocks)) == ("optimal", int(row["optimal_buses"]))
            assert plan.cost == pytest.approx(float(row["optimal_blocks_cost"]), abs=0.01)
