"""Planning everything anew in the joint model, where duties are of two pieces."""

from itertools import pairwise, permutations
from random import Random

import numpy as np
import pytest

import runcut
from runcut.alns.search import Attempt
from runcut.problems.duties.pricing.cover import DutyContext
from runcut.problems.integrated.construct.drafting import Redrafting
from runcut.problems.integrated.pricing.reading import _matched
from runcut.problems.integrated.pricing.scope import Parts
from runcut.problems.integrated.solve.starts import from_plan
from runcut.problems.transit.read.random_lines import random_lines
from runcut.run.budget import Budget
from runcut.run.run import Run

DUTY = 1000


@pytest.fixture(scope="module")
def sequential():
    timetable, depots = random_lines(24, 2, 1, 4)
    crew = runcut.Crew(preset="five_types", transport=["shuttle"], fixed_cost=DUTY, cost_per_hour=6)
    vehicles = runcut.Vehicles(max_wait_minutes=90, fixed_cost=DUTY)
    problem = runcut.IntegratedProblem(timetable, depots, vehicles=vehicles, crew=crew, method="sequential")
    plan = runcut.solve(problem, iterations=1, workers=1)
    return from_plan(DutyContext(problem), plan, Run(problem.search, False, 0, 1, None))


@pytest.mark.parametrize("handovers", [False, True])
def test_drafts_are_legal_and_ever_cheaper_and_save_a_duty(sequential, handovers):
    planner, best, random = sequential.planner, sequential.best, Random(0)
    whole = Redrafting(
        planner.context, Parts(planner.context), best, best.duties, best.buses, handovers=handovers
    )
    attempt, costs = Attempt(random, Budget(), np.inf, 0.0), [best.cost]
    for draft in whole.drafts(Budget(), lambda: costs[-1], 4, random):
        staffed = planner.restaff(None, draft.buses, draft.duties, attempt)
        assert sorted(duty.rows for duty in staffed.duties) == sorted(map(tuple, draft.duties))
        costs.append(staffed.cost)
    assert all(later < earlier for earlier, later in pairwise(costs))
    assert costs[-1] < best.cost - DUTY / 2


def test_runs_are_matched_for_the_greatest_worth():
    for seed in range(30):
        random = np.random.default_rng(seed)
        worth = np.triu(random.random((5, 5)) < 0.6, 1) * random.uniform(1, 1.5, (5, 5))
        best = max(worth[range(5), order].sum() for order in permutations(range(5)))
        then = _matched(worth)
        assert len(set(then.values())) == len(then)
        assert sum(worth[pair] for pair in then.items()) == pytest.approx(best)
