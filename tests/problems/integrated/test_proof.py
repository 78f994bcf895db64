"""Every bound <= the brute-force optimum = the tree's optimum <= sequential, on tiny random problems."""

from collections import Counter
from dataclasses import replace

import pytest

import runcut
from runcut.run.incumbent import Incumbent
from tests.brute import duties, staffing
from tests.brute.fleet_instances import random_fleet_problem, random_joint_agreement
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


def certified(problem, optimum, bounds):
    bounds.clear()
    plan = runcut.certify(problem, iterations=2000, workers=1)
    if optimum is None:
        assert plan.status in ("incomplete", "infeasible")
        return "none"
    assert all(bound <= optimum + 1e-4 for _, bound in bounds), bounds
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(optimum, abs=1e-4))
    if plan.sequential is None:
        return "no sequential plan"
    assert plan.cost <= plan.sequential.cost + 1e-6
    return "saved" if plan.cost < plan.sequential.cost - 1e-4 else "same"


def test_the_tree_finds_and_proves_the_optimum_under_the_basic_rules(bounds):
    outcomes = Counter()
    for seed in range(sample(120)):
        problem = random_fleet_problem(seed, runcut.IntegratedProblem, 4 if seed % 10 == 0 else 3)
        outcomes[certified(varied(problem, seed), duties.cheapest_integrated(problem), bounds)] += 1
    assert outcomes["saved"] >= sample(6)


def test_the_tree_finds_and_proves_the_optimum_under_agreements(bounds):
    outcomes = Counter()
    for seed in range(sample(48)):
        problem = random_joint_agreement(seed)
        outcomes[certified(varied(problem, seed), staffing.cheapest_integrated(problem), bounds)] += 1
    assert outcomes["saved"] + outcomes["same"] >= sample(24)


def test_the_bounds_of_a_large_electric_problem_hold_too(bounds, monkeypatch):
    monkeypatch.setattr("runcut.problems.integrated.solve.proof._MOST_LINKED_TRIPS", 0)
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
