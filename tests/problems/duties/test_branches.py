"""What the tree and the dive decide about duties."""

import numpy as np

from runcut.exact.dive import dive
from runcut.exact.generation import Aim, generate
from runcut.exact.master import Master
from runcut.exact.model import Column
from runcut.instances.config.settings import Exact
from runcut.problems.blocks.pricing.assignment import LinkPrices, assign
from runcut.problems.duties.pricing.cover import Cover, DutyContext
from runcut.problems.duties.pricing.headcounts import Day
from runcut.problems.duties.pricing.overlap import NoOverlap
from runcut.problems.duties.pricing.reliefs import ReliefPoints, Reliefs, relief_flows
from runcut.run.budget import Budget


def duties(*spans):
    return [Column(1.0, tuple(range(*span))) for span in spans]


def test_the_split_is_on_the_headcount_that_is_fractional_for_longest():
    day = Day(np.array([0, 10, 20, 100]), np.array([10, 20, 100, 110]))
    columns, values = duties((0, 4), (0, 1), (2, 3)), np.array([1.0, 0.5, 0.4])
    [(fewer, more)] = (split.children for split in day.splits(columns, values))
    assert (fewer.time, fewer.upper, more.time, more.lower) == (60, 1, 60, 2)
    assert fewer.coefficients(columns).tolist() == [1, 0, 1]
    assert not day.splits(columns, np.ones(3))


def test_overlap_is_ruled_out_only_once_the_lp_has_some():
    rule = NoOverlap(4)
    assert not rule.splits(duties((0, 2), (2, 4)), np.ones(2))
    assert [split.children for split in rule.splits(duties((0, 3), (2, 4)), np.ones(2))] == [(rule,)]


def test_a_dive_does_not_bar_every_point_over_which_one_relief_is_spread():
    points = range(1, 6)
    columns = duties(*((0, point) for point in points), *((point, 6) for point in points))
    decision = ReliefPoints(np.arange(6) > 0).narrow(columns, np.full(10, 0.2), (), share=1)
    assert decision.barred
    assert sum(map(decision.allows, columns)) >= 5


def test_a_dive_keeps_to_the_branches_of_its_node(town):
    context, budget = DutyContext(town("duties")), Budget()
    cover = Cover(
        context,
        context.tasks.blocks(assign(context.links, np.arange(len(context.links)), LinkPrices()).buses),
    )
    master = Master(cover.model, Exact(), budget)
    solved = generate(master, Aim(rounds=10), budget).solved
    chained = cover.model.rows.chained
    unused = np.flatnonzero(chained & (relief_flows(chained, solved.columns, solved.values) == 0))
    branch = Reliefs(forced=frozenset(unused[::15].tolist()))
    assert not all(map(branch.allows, solved.columns))
    dived = dive(master, solved, budget, within=[branch])
    assert dived.complete
    assert all(map(branch.allows, dived.taken))
