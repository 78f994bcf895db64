"""Bus problems whose travel is asymmetric and non-metric, with zeros. Each plan is checked as it is returned."""

from dataclasses import replace

import pytest

import runcut
from runcut import Crew, Depot, DutiesProblem, Stop, Timetable, TravelMatrix, Trip
from tests.brute import duties, staffing
from tests.brute.agreement_instances import random_agreement
from tests.brute.blocks import cheapest_blocks
from tests.brute.fleet_instances import random_fleet_problem, random_joint_agreement
from tests.brute.instances import random_bus_problem
from tests.brute.matrices import with_matrix
from tests.problems.duties.test_agreement_pricer import Case
from tests.problems.duties.test_agreement_proof import least_cost
from tests.problems.integrated.test_proof import varied
from tests.sampling import sample

HASTY = runcut.BusSearch(stop={"stall_iterations": 1})


def judged(plan, best, seed):
    """Whether the plan is complete."""
    if best is None:
        assert plan.unserved, seed
        return False
    assert plan.status != "infeasible", seed
    assert (plan.lower_bound or 0) <= best + 1e-5, seed
    assert plan.unserved or plan.cost >= best - 1e-5, seed
    return not plan.unserved


def blocks(seed):
    problem = with_matrix(random_fleet_problem(seed), seed)
    plan, best = runcut.certify(problem, iterations=200, workers=1), cheapest_blocks(problem)
    assert best is None or plan.cost == pytest.approx(best, abs=1e-5), seed
    return judged(plan, best, seed)


def basic_duties(seed):
    problem = with_matrix(random_bus_problem(seed, trips=4, search=HASTY), seed, longest=50)
    given = runcut.solve(with_matrix(random_bus_problem(seed, runcut.BlocksProblem, 4), seed, longest=50))
    best = None if given.unserved else duties.cheapest_duties(problem, given.blocks)
    plan = runcut.certify(replace(problem, blocks=given), iterations=500, workers=1)
    assert best is None or (plan.status, plan.cost) == ("optimal", pytest.approx(best, abs=1e-5)), seed
    return judged(plan, best, seed)


def agreed_duties(seed):
    problem = replace(random_agreement(seed, density=0.08, matrix=True), search=HASTY)
    plan = runcut.certify(problem, iterations=50, workers=1)
    return judged(plan, staffing.cheapest_duties(problem, problem.blocks.blocks), seed)


def with_cars(seed):
    """Brute force has cars always at hand, so it is only a bound."""
    case = Case(seed, cars=True, price=lambda leg, anchored: 0, density=0.08, matrix=True)
    plan = runcut.certify(replace(case.problem, search=HASTY), iterations=10, workers=1)
    assert plan.unserved or plan.cost >= least_cost(case) - 1e-5, seed
    return not plan.unserved


def proves_the_optimum(problem, best, seed):
    plan = runcut.certify(varied(problem, seed), iterations=2000, workers=1)
    assert best is None or (plan.status, plan.cost) == ("optimal", pytest.approx(best, abs=1e-4)), seed
    return judged(plan, best, seed)


def integrated(seed):
    problem = with_matrix(random_fleet_problem(seed, runcut.IntegratedProblem, trips=3), seed, longest=50)
    return proves_the_optimum(problem, duties.cheapest_integrated(problem), seed)


def integrated_by_agreement(seed):
    problem = with_matrix(random_joint_agreement(seed), seed, longest=9, whole_minutes=True)
    return proves_the_optimum(problem, staffing.cheapest_integrated(problem), seed)


@pytest.mark.parametrize(
    ("case", "seeds"),
    [
        (blocks, 30),
        (basic_duties, 45),
        (agreed_duties, 27),
        (with_cars, 9),
        (integrated, 18),
        (integrated_by_agreement, 9),
    ],
)
def test_plans_and_bounds_agree_with_brute_force(case, seeds):
    assert sum(map(case, range(sample(seeds)))) >= sample(seeds) / 4


@pytest.mark.parametrize("agreement", [{}, {"break_places": ["A", "B"]}], ids=["basic", "agreed"])
def test_a_driver_takes_two_shuttles_where_one_is_slower(agreement):
    """The second driver relieves the first at B, an hour from the depot but ten minutes by way of A."""
    trips = [Trip("out", "A", "B", 21600, 28800), Trip("back", "B", "A", 28800, 36000)]
    problem = DutiesProblem(
        Timetable([Stop("A"), Stop("B")], trips),
        [Depot(name="D")],
        matrix=TravelMatrix(["D", "A", "B"], minutes=[[0, 5, 60], [5, 0, 5], [60, 5, 0]]),
        crew=Crew(transport=["shuttle"], duty_types=[{"max_duration_minutes": 140}], **agreement),
    )
    plan = runcut.certify(problem, iterations=20, workers=1)
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(2 * (100 + 30 * 135 / 60)))
    assert [(step.kind, step.destination) for step in plan.duties[1].activities[:2]] == [
        ("shuttle", "A"),
        ("shuttle", "B"),
    ]
