"""Every bound <= the brute-force optimum = the tree's optimum <= sequential, on tiny random problems."""

from collections import Counter
from dataclasses import replace

import pytest

import runcut
from runcut.run.incumbent import Incumbent
from tests.brute import duties, staffing
from tests.brute.fleet_instances import random_fleet_problem, random_joint_agreement, with_link_rules
from tests.brute.pay import with_pay
from tests.sampling import sample

STARTS, BRANCHINGS = ("plan", "artificial", "farkas"), ("two_way", "many_way", "ryan_foster")


@pytest.fixture
def bounds(monkeypatch):
    """Each one that a run proves on its way, with its method."""
    seen, prove = [], Incumbent.prove

    def noting(self, bound, method=None):
        if method:
            seen.append((method, bound))
        prove(self, bound, method)

    monkeypatch.setattr(Incumbent, "prove", noting)
    return seen


def varied(problem, seed):
    """The search is all but off, so that the tree has to find the optimum too."""
    joint = {"start": STARTS[seed % 3], "branching": BRANCHINGS[seed // 3 % 3]}
    exact = runcut.Exact(joint=joint, stabilisation="proximal" if seed % 7 == 0 else "auto")
    stop = {"stall_iterations": 1}
    search = runcut.BusSearch(start="sequential", stop=stop, operators={"joint": 0})
    return replace(problem, exact=exact, search=search)


def with_pay_and_link_rules(problem, seed):
    crew = with_pay(
        problem.crew, seed, sorted({trip.origin for trip in problem.timetable.trips}), shares=True
    )
    return with_link_rules(replace(problem, crew=crew), seed)


def certified(problem, optimum, bounds):
    bounds.clear()
    plan = runcut.certify(problem, iterations=2000, workers=1)
    if optimum is None:
        assert plan.status in ("incomplete", "infeasible")
        return "none"
    assert all(bound <= optimum + 1e-4 for _, bound in bounds), bounds
    if plan.status != "optimal" and any(trip.start == trip.end for trip in problem.timetable.trips):
        # The duties of blocks with such trips cannot always be proven optimal.
        assert plan.cost == pytest.approx(optimum, abs=1e-4)
        return "unproven"
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(optimum, abs=1e-4))
    if plan.sequential is None:
        return "no sequential plan"
    assert plan.cost <= plan.sequential.cost + 1e-6
    return "saved" if plan.cost < plan.sequential.cost - 1e-4 else "same"


def test_the_tree_finds_and_proves_the_optimum_under_the_basic_rules(bounds):
    outcomes = Counter()
    for seed in range(sample(120)):
        problem = random_fleet_problem(seed, runcut.IntegratedProblem, 4 if seed % 10 == 0 else 3)
        problem = with_link_rules(problem, seed) if seed % 2 else problem
        outcomes[certified(varied(problem, seed), duties.cheapest_integrated(problem), bounds)] += 1
    assert outcomes["saved"] >= sample(6)
    assert not outcomes["unproven"]


def test_the_tree_finds_and_proves_the_optimum_under_agreements(bounds):
    outcomes = Counter()
    for seed in range(sample(48)):
        problem = (
            with_pay_and_link_rules(random_joint_agreement(seed), seed)
            if seed % 4
            else random_joint_agreement(seed)
        )
        outcomes[certified(varied(problem, seed), staffing.cheapest_integrated(problem), bounds)] += 1
    assert outcomes["saved"] + outcomes["same"] >= sample(18)


def test_the_bounds_of_a_large_electric_problem_hold_too(bounds, monkeypatch):
    monkeypatch.setattr("runcut.problems.integrated.solve.work._MOST_EXACT_LINKS", -1)
    tight = 0
    for seed in range(sample(45)):
        problem = random_fleet_problem(seed, runcut.IntegratedProblem, 3, electric=True)
        if (optimum := duties.cheapest_integrated(problem)) is not None:
            bounds.clear()
            runcut.certify(varied(problem, 0 if seed % 7 == 0 else 1), iterations=5, workers=1)
            best = max((bound for method, bound in bounds if method == "integrated"), default=0)
            assert best <= optimum + 1e-4
            tight += best > 0.95 * optimum
    assert tight >= sample(9)


def test_the_bounds_of_a_large_problem_hold_under_every_key(bounds, monkeypatch):
    monkeypatch.setattr("runcut.problems.integrated.solve.work._MOST_EXACT_LINKS", -1)
    tight = 0
    for seed in range(100, 100 + sample(24)):
        problem = with_pay_and_link_rules(random_joint_agreement(seed, crew={"transport": ["shuttle"]}), seed)
        if (optimum := staffing.cheapest_integrated(problem)) is not None:
            bounds.clear()
            runcut.certify(varied(problem, 1), iterations=5, workers=1)
            assert all(bound <= optimum + 1e-4 for _, bound in bounds), seed
            tight += any(method == "integrated" and bound > 0.7 * optimum for method, bound in bounds)
    assert tight >= sample(6)


def test_a_proof_leaves_a_sequential_plan_sequential():
    for seed in range(40):
        problem = random_fleet_problem(seed, runcut.IntegratedProblem, 3, electric=False)
        sequential = replace(varied(problem, 1), method="sequential")
        plan, optimum = (
            runcut.solve(sequential, iterations=20, workers=1),
            duties.cheapest_integrated(problem),
        )
        if not plan.unserved and plan.cost > optimum + 0.01:
            proven = runcut.certify(sequential, iterations=2000, workers=1)
            assert proven.cost > optimum + 0.01
            assert (proven.status, proven.lower_bound) == ("feasible", pytest.approx(optimum, abs=1e-3))
            return
    pytest.fail("integration saved nothing on any seed")
