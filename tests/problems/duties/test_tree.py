"""The tree alone, with no search beside it, on tight timetables whose LPs are fractional."""

import random
from functools import partial

import numpy as np
import pytest

from runcut import Crew, DutiesProblem, DutyType, Exact
from runcut.exact.master import Master
from runcut.exact.tree import Tree
from runcut.problems.blocks.pricing.assignment import LinkPrices, assign
from runcut.problems.duties.pricing.cover import Cover, DutyContext
from runcut.problems.duties.solve.writing import write_plan
from runcut.run.budget import Budget
from runcut.run.incumbent import Incumbent
from tests.brute.duties import cheapest_duties
from tests.problems.transit.lines import problem


def tight_problem(rng):
    """Two buses that run loops with no layover."""
    trips = []
    for place in "AB":
        time = rng.randrange(0, 60, 10)
        for _ in range(4):
            trips.append((place, place, time, time := time + rng.choice([30, 40, 60])))
    kind = DutyType(
        max_duration_minutes=rng.choice([170, 200, 240]), max_without_break_minutes=rng.choice([70, 90])
    )
    return problem(DutiesProblem, *trips, crew=Crew(duty_types=[kind]))


def grow(seed, most_nodes=np.inf):
    rng = random.Random(seed)
    context, budget = DutyContext(tight_problem(rng)), Budget()
    buses = assign(context.links, np.arange(len(context.links)), LinkPrices()).buses
    settings = Exact(
        stabilisation=["none", "smoothing", "du_merle", "interior_point", "barrier", "first_order"][seed % 6],
        tree={
            "dive_share": 0,
            "order": rng.choice(["best_first", "depth_first"]),
            "restart": rng.random() < 0.3,
        },
    )
    model = Cover(context, context.tasks.blocks(buses)).model
    master = Master(model, settings, budget, partition=rng.random() < 0.4)
    incumbent = Incumbent(budget)
    tree = Tree(master, incumbent, partial(context.schedule, ()), budget)
    tree.search(most_nodes)
    return (
        incumbent,
        tree.nodes,
        cheapest_duties(context.problem, write_plan(context, context.schedule(buses), {}).blocks),
    )


def test_the_tree_finds_and_proves_the_optimum():
    branched = 0
    for seed in range(60):
        incumbent, nodes, best = grow(seed)
        assert incumbent.closed, seed
        assert incumbent.cost == pytest.approx(best), seed
        branched += nodes > 1
    assert branched >= 15


@pytest.mark.parametrize("seed", range(100, 118))
def test_a_tree_that_is_stopped_has_a_valid_bound(seed):
    incumbent, _, best = grow(seed, most_nodes=2)
    assert 0 < incumbent.bound <= best + 1e-6
