"""Duties on blocks of several depots, types and batteries. `solve` and `certify` check each plan that they return."""

import random
from dataclasses import replace

import pytest

import runcut
from tests.brute import duties, staffing
from tests.brute.agreement_instances import random_agreement
from tests.brute.fleet_instances import random_fleet_problem, random_joint_agreement, with_fleet
from tests.problems.duties.crews import crewed
from tests.problems.transit import lines

HASTY = runcut.BusSearch(stop={"stall_iterations": 1})
STARTS = ["crew_aware", "sequential", "lines", "depots"]
EAST = runcut.Depot(name="East", lat=50 * lines.KM, lon=0)  # 5 km beyond C.
# Each is 10 km long, and the depot is 5 km from A. There is time to go there before the last.
LOOPS = [("A", "A", start, start + 30, "1") for start in (360, 395, 480)]


def proves_the_duties(seed):
    problem = replace(random_fleet_problem(seed, runcut.DutiesProblem, trips=4), search=HASTY)
    plan = runcut.certify(problem, iterations=500, workers=1)
    if not plan.unserved:
        best = duties.cheapest_duties(problem, plan.blocks)
        assert (plan.status, plan.cost) == ("optimal", pytest.approx(best, abs=1e-5)), seed
    return not plan.unserved


def test_the_tree_proves_the_cheapest_duties_for_any_fleet():
    assert sum(map(proves_the_duties, range(3, 15))) >= 6


def lies_between(problem, seed, cheapest):
    """Whether it serves every trip."""
    problem = replace(problem, search=runcut.BusSearch(start=STARTS[seed % 4]))
    plan = runcut.solve(problem, iterations=4, workers=1)
    sequential = runcut.solve(replace(problem, method="sequential"), iterations=4, workers=1)
    assert len(plan.unserved) <= len(sequential.unserved), seed
    if not sequential.unserved:
        figures = sequential.cost, len(sequential.blocks), len(sequential.duties)
        assert (plan.sequential.cost, plan.sequential.buses, plan.sequential.duties) == pytest.approx(
            figures
        ), seed
        assert plan.cost <= sequential.cost + 1e-5, seed
    if not plan.unserved and cheapest:
        assert plan.cost >= cheapest(problem) - 1e-5, seed
    return not plan.unserved


def basic(seed):
    return lies_between(
        random_fleet_problem(seed, runcut.IntegratedProblem, trips=4), seed, duties.cheapest_integrated
    )


def agreed(seed):
    return lies_between(random_joint_agreement(seed), seed, staffing.cheapest_integrated)


def with_cars(seed):
    base = random_agreement(seed, cars=True, counts=seed % 3 == 0, density=0.08)
    problem = runcut.IntegratedProblem(base.timetable, base.depots, travel=base.travel, crew=base.crew)
    return lies_between(with_fleet(problem, seed), seed, None)


@pytest.mark.parametrize(("case", "seeds"), [(basic, 4), (agreed, 3), (with_cars, 3)])
def test_integrated_lies_between_the_optimum_and_the_sequential_plan(case, seeds):
    assert sum(map(case, range(4, 4 + seeds))) >= seeds / 3


def fleets(plan):
    return [(block.trips, block.depot, block.type) for block in plan.blocks]


def keeps_given_blocks(seed):
    """Any trips may be an agency's block, whether or not a bus can run them."""
    rng, problem = random.Random(seed), random_fleet_problem(seed, runcut.DutiesProblem, trips=6)
    trips = [replace(trip, block=rng.choice(["1", "1", "2", "2", None])) for trip in problem.timetable.trips]
    trips[0] = replace(trips[0], block="1")
    problem = replace(problem, timetable=replace(problem.timetable, trips=trips), blocks="agency")
    plan = lines.solve(problem, iterations=1)
    if not plan.unserved:
        again = lines.solve(replace(problem, blocks=plan), iterations=1)
        assert fleets(again) == fleets(plan), seed
        assert lines.solve(problem, iterations=1, start=plan).cost <= plan.cost + 1e-5
    return not plan.unserved


def test_given_blocks_get_a_legal_fleet():
    assert sum(map(keeps_given_blocks, range(10))) >= 5


@pytest.mark.parametrize("transport", [["shuttle"], ["shuttle", "ride"]])
@pytest.mark.parametrize(("buses", "depots"), [(None, ["East", "East"]), (1, ["Depot", "East"])])
def test_agency_blocks_go_to_the_nearest_depot_with_room(buses, depots, transport):
    trips = ("C", "C", 360, 420, "1"), ("B", "C", 380, 440, "2"), ("C", "C", 450, 480, "2")
    problem = crewed(trips, more_depots=[EAST.model_copy(update={"buses": buses})], transport=transport)
    plan = lines.solve(problem)
    assert (
        sorted(block.depot for block in plan.blocks) == sorted(duty.depot for duty in plan.duties) == depots
    )
    assert next(block.depot for block in plan.blocks if block.trips == ("t1",)) == "East"


@pytest.mark.parametrize(
    ("vehicles", "blocks", "charges"),
    [
        ({"range_km": 45}, [["t1", "t2", "t3"]], 0),
        ({"range_km": 35, "recharge_minutes": 40}, [["t1", "t2", "t3"]], 1),
        ({"range_km": 35, "recharge_minutes": 50}, [["t1", "t2"], ["t3"]], 0),
    ],
)
def test_an_agency_block_recharges_if_it_must_and_is_split_if_it_cannot(vehicles, blocks, charges):
    plan = lines.solve(replace(crewed(LOOPS), vehicles=runcut.Vehicles(**vehicles)))
    assert lines.chains(plan) == blocks
    assert sum(step.kind == "charge" for block in plan.blocks for step in block.activities) == charges


def test_an_agency_trip_beyond_any_range_is_left_out_with_the_range_that_it_needs():
    plan = lines.solve(replace(crewed(LOOPS[:1]), vehicles=runcut.Vehicles(range_km=15)))
    assert "20" in plan.unserved[0].reason


@pytest.mark.parametrize(("any_depot", "count"), [(False, 2), (True, 1)])
@pytest.mark.parametrize("start_at_depot", [True, False])
def test_a_driver_keeps_to_one_depots_buses(any_depot, count, start_at_depot):
    trips = ("A", "A", 360, 420, "1"), ("C", "C", 490, 550, "2")
    problem = crewed(
        trips, more_depots=[EAST], transport=["shuttle"], any_depot=any_depot, start_at_depot=start_at_depot
    )
    free_buses = runcut.Vehicles(fixed_cost=0)
    apart = runcut.BlocksProblem(
        problem.timetable, problem.depots, travel=problem.travel, vehicles=free_buses
    )
    blocks = lines.solve(apart)
    assert len({block.depot for block in blocks.blocks}) == 2
    assert len(lines.solve(replace(problem, blocks=blocks)).duties) == count


@pytest.mark.parametrize("crew", [{}, {"change_bus_only_in_break": True}, {"cars": 1}])
def test_the_search_changes_blocks_under_any_agreement(crew):
    """One bus would run both trips, but its driver cannot; the second depot's bus spares a long paid drive."""
    trips = ("A", "A", 360, 420), ("C", "C", 900, 960)
    off = dict.fromkeys(["random_duties", "worst_duties", "related_duties", "car_matches", "car_mip"], 0)
    problem = crewed(trips, more_depots=[EAST], kind=runcut.IntegratedProblem, **crew)
    problem = replace(
        problem,
        vehicles=runcut.Vehicles(fixed_cost=100),
        search=runcut.BusSearch(start="sequential", operators=off),
    )
    plan = lines.solve(problem, iterations=4)
    assert (plan.sequential.buses, len(plan.blocks)) == (1, 2)
    assert plan.cost < plan.sequential.cost
