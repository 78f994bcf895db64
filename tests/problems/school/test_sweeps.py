"""The cuts and the long root that bound one school with many stops."""

import math

import pytest

import runcut
from runcut.problems.school.pricing import arcs
from runcut.problems.school.read.generate import plane_problem
from runcut.problems.school.solve import proof
from tests.brute.school import optimum, random_school


@pytest.fixture
def all_are_large(monkeypatch):
    monkeypatch.setattr(arcs, "MANY_STOPS", 0)
    monkeypatch.setattr(proof, "MANY_STOPS", 0)


@pytest.mark.parametrize("seed", range(10))
def test_a_tiny_school_that_is_treated_as_large_equals_brute_force(seed, all_are_large):
    problem = random_school(seed)
    plan, best = runcut.certify(problem, time_limit=60, iterations=100, workers=1), optimum(problem)
    if best is None or best == math.inf:
        assert plan.status in ("incomplete", "infeasible")
    else:
        assert (plan.status, plan.cost) == ("optimal", pytest.approx(best))


def test_solve_takes_the_root_far_past_the_radial_bound(all_are_large):
    problem = plane_problem(25, 60, 30, 15, seed=1)
    plan = runcut.solve(problem, time_limit=60, iterations=100, workers=1)
    assert 1.5 * proof.radial_lower_bound(problem._network) < plan.lower_bound <= plan.cost
    assert plan.gap < 0.05
