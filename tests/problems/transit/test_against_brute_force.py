"""Whole runs on tiny random problems. `solve` and `certify` check each plan before they return it."""

import random
from dataclasses import replace

import pytest

import runcut
from tests.brute.blocks import cheapest_blocks
from tests.brute.duties import cheapest_duties, cheapest_integrated
from tests.brute.instances import random_bus_problem
from tests.sampling import sample

METHODS = ["none", "smoothing", "du_merle", "interior_point", "nearest", "barrier", "first_order"]


@pytest.mark.parametrize("seed", range(sample(150)))
def test_blocks_are_the_cheapest(seed):
    problem = random_bus_problem(seed, runcut.BlocksProblem, trips=6)
    plan, best = runcut.solve(problem), cheapest_blocks(problem)
    if best is None:
        assert plan.status == "incomplete"
    else:
        assert (plan.status, plan.cost) == ("optimal", pytest.approx(best, abs=1e-5))


@pytest.mark.parametrize("seed", range(sample(150)))
def test_the_tree_proves_the_cheapest_duties(seed):
    rng = random.Random(seed)
    tree = {
        "order": rng.choice(["best_first", "depth_first"]),
        "strong_candidates": rng.choice([1, 4]),
        "restart": rng.random() < 0.3,
        "dive_share": rng.choice([0, 0.1]),
    }
    exact = runcut.Exact(stabilisation=METHODS[seed % len(METHODS)], tree=tree)
    search = runcut.BusSearch(stop={"stall_iterations": 1})
    problem = random_bus_problem(seed, exact=exact, search=search)
    blocks = runcut.solve(random_bus_problem(seed, runcut.BlocksProblem))
    best = None if blocks.unserved else cheapest_duties(problem, blocks.blocks)
    plan = runcut.certify(replace(problem, blocks=blocks), iterations=500, workers=1)
    if best is None:
        assert (plan.status, plan.lower_bound) == ("incomplete", None)
    else:
        assert (plan.status, plan.cost) == ("optimal", pytest.approx(best, abs=1e-5))


@pytest.mark.parametrize("seed", range(sample(20)))
def test_a_huge_fixed_cost_hides_no_difference(seed):
    problem = random_bus_problem(seed, trips=6)
    problem = replace(problem, crew=problem.crew.model_copy(update={"fixed_cost": 1e8}))
    plan = runcut.certify(problem, iterations=5, workers=1)
    assert (
        plan.unserved or plan.lower_bound - 0.01 <= cheapest_duties(problem, plan.blocks) <= plan.cost + 0.01
    )


@pytest.mark.parametrize("seed", range(sample(60)))
def test_the_independent_bound_lies_below_the_integrated_optimum(seed):
    start = ["crew_aware", "sequential", "lines"][seed % 3]
    problem = random_bus_problem(
        seed, runcut.IntegratedProblem, trips=4, search=runcut.BusSearch(start=start)
    )
    plan, best = runcut.certify(problem, iterations=10, workers=1), cheapest_integrated(problem)
    if best is None:
        assert plan.status == "incomplete"
    elif not plan.unserved:
        assert plan.lower_bound - 1e-5 <= best <= plan.cost + 1e-5
