"""What either way of finding duties offers to a search over blocks."""

import math
from random import Random

import pytest

import runcut
from runcut.alns.search import Attempt
from runcut.problems.blocks.pricing.links import Bus
from runcut.problems.duties.pricing.cover import DutyContext
from runcut.problems.duties.solve.choosing import Blocks
from runcut.problems.duties.solve.planner import DutyPlanner
from runcut.run.budget import Budget
from runcut.run.incumbent import Incumbent
from runcut.run.run import Run
from tests.problems.duties.crews import crewed

TRIPS = ("A", "B", 360, 420), ("B", "A", 430, 490), ("A", "A", 1100, 1160)
APART = [Bus((trip,), ()) for trip in range(3)]
LINKED = [Bus((0, 1), (False,)), APART[2]]
COST = 2 * (200 + 10) + (200 + 140) + (200 + 70)  # Of the linked blocks, each with its own driver.


@pytest.fixture(params=[{"transport": ["shuttle"]}, {}, {"cars": 1}], ids=["basic", "rides", "cars"])
def staffed(request):
    problem = crewed(TRIPS, kind=runcut.IntegratedProblem, **request.param)
    planner, run = DutyPlanner(DutyContext(problem)), Run(problem.search, False, 0, 1, None)
    planner.staff(lambda context, omitted: Blocks(APART, {}), run)
    return planner, run


def checked_cost(planner, run, schedule):
    run.incumbent = Incumbent()
    run.incumbent.offer(schedule)
    verdict = runcut.check(planner.context.problem, planner.write(run))
    assert verdict.ok
    return verdict.cost


@pytest.mark.parametrize("keep", [True, False])
@pytest.mark.parametrize("drafted", ["well", "partly", "illegally", "not"])
def test_new_blocks_get_legal_duties_whatever_the_drafts(staffed, keep, drafted):
    planner, run = staffed
    first, second = map(planner.context.tasks.of, LINKED)
    drafts = {"well": [first, second], "partly": [first[:2]], "illegally": [first + second], "not": []}[
        drafted
    ]
    attempt = Attempt(Random(0), Budget(), math.inf, 0)
    after = planner.restaff(run.incumbent.solution if keep else None, LINKED, drafts, attempt)
    assert after.buses == tuple(LINKED)
    assert after.cost == pytest.approx(checked_cost(planner, run, after))
    assert after.cost == pytest.approx(COST) or (keep and not drafts)  # Then first duties may stay.


def test_the_duties_of_given_blocks_are_settled_below_a_ceiling(staffed):
    planner, run = staffed
    bound, best = planner.settle(LINKED, math.inf, Budget())
    assert bound == pytest.approx(COST) == checked_cost(planner, run, best)
    assert planner.settle(LINKED, COST - 1, Budget()) == (pytest.approx(COST - 1), None)
