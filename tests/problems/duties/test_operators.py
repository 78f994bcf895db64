from random import Random

import numpy as np
import pytest

import runcut
from runcut.alns.search import Attempt
from runcut.problems.blocks.construct.tie_break import tie_break
from runcut.problems.blocks.pricing.assignment import assign
from runcut.problems.duties.operators.operators import duty_operators
from runcut.problems.duties.pricing.cover import DutyContext
from runcut.problems.duties.solve.kernel_for import kernel_for
from runcut.problems.duties.solve.writing import write_plan
from runcut.run.budget import Budget


@pytest.fixture
def hasty(town):
    """Greedy duties on blocks that keep to their route and half of the day, and the operators to improve them."""
    context = DutyContext(
        town("integrated", **{"search.destroy.max_duties": 6, "search.repair.trade_duties": 6})
    )
    halves = 2 * context.links.route + (context.links.start > 14 * 3600)
    groups = (np.flatnonzero(halves == half) for half in np.unique(halves))
    buses = [bus for trips in groups for bus in assign(context.links, trips, tie_break(context.links)).buses]
    kernel = kernel_for(context, buses)
    first = kernel.greedy((), Budget())
    return context, first, duty_operators(kernel.repairs(relink=True), first, relink=True)


def is_legal(context, schedule):
    plan = write_plan(context, schedule, {}).model_copy(update={"cost": schedule.cost})
    return runcut.check(context.problem, plan).ok


def changes(operators, schedule, destroy, repair, tries):
    for seed in range(tries):
        attempt = Attempt(Random(seed), Budget(), schedule.cost, temperature=0)
        after = operators.repair[repair](operators.destroy[destroy](schedule, attempt), attempt)
        if after and after.cost < schedule.cost - 1e-6:
            yield after


@pytest.mark.parametrize("repair", ["branch_and_price", "mip", "trade"])
@pytest.mark.parametrize("pick", ["random", "worst", "related"])
@pytest.mark.parametrize("what", ["duties", "blocks"])
def test_each_pair_of_operators_finds_a_better_legal_plan(hasty, what, pick, repair):
    context, schedule, operators = hasty
    better = changes(operators, schedule, f"{pick}_{what}", repair, tries=20)
    after = next(after for after in better if (after.buses != schedule.buses) == (what == "blocks"))
    assert is_legal(context, after)


def test_changes_that_do_not_clash_are_merged(hasty):
    context, schedule, operators = hasty
    found = list(changes(operators, schedule, "random_duties", "trade", tries=4))
    found += changes(operators, schedule, "random_blocks", "trade", tries=8)
    pairs = [(one, other, operators.merge(schedule, one, other)) for one in found for other in found]
    merged = [pair for pair in pairs if pair[2]]
    assert 0 < len(merged) < len(pairs)
    for one, other, both in merged:
        assert both.cost == pytest.approx(one.cost + other.cost - schedule.cost)
        assert is_legal(context, both)
