"""The tree under every stabiliser, on random set partitioning problems that are also solved by brute force."""

import math
from collections import Counter
from functools import cache
from types import SimpleNamespace
from typing import get_args

import numpy as np
import pytest

from runcut.exact.branching import RyanFoster, on_count
from runcut.exact.master import Master
from runcut.exact.model import Column, Model, Priced, Rows, total_cost
from runcut.exact.tree import Tree
from runcut.instances.config.settings import Exact, Stabilisation
from runcut.run.budget import Budget
from runcut.run.incumbent import Incumbent

ROWS = 12


class Enumerating:
    """Prices a list of columns: half of it at the first effort, and all of it at the second."""

    efforts = 2

    def __init__(self, columns):
        self.columns = self.allowed = columns

    def restrict(self, decisions):
        self.allowed = [column for column in self.columns if all(rule.allows(column) for rule in decisions)]

    def price(self, duals, effort, cutoff, budget):
        rows = duals.rows.tolist()
        reduced = {
            column: duals.cost_weight * column.cost - duals.per_column - sum(rows[row] for row in column.rows)
            for column in self.allowed[:: 1 if effort else 2]
        }
        budget.spend(1e-4)
        best = sorted((column for column in reduced if reduced[column] < cutoff), key=reduced.get)[:8]
        return Priced(best, min([0.0, *reduced.values()]) if effort else None)


def random_columns(seed):
    random = np.random.default_rng(seed)
    groups = {
        tuple(sorted(random.choice(ROWS, random.integers(3, 5), replace=False).tolist())) for _ in range(45)
    }
    return [Column(float(random.integers(10, 20)), rows) for rows in sorted(groups)]


def least_cost(columns):
    @cache
    def covering(left):
        fitting = (column for column in columns if min(left) in column.rows and left.issuperset(column.rows))
        costs = (column.cost + covering(left.difference(column.rows)) for column in fitting)
        return min(costs, default=math.inf) if left else 0.0

    return covering(frozenset(range(ROWS))) if columns else math.inf


def searched(columns, stabilisation):
    every, budget = np.ones(ROWS, dtype=bool), Budget()
    model = Model(
        rows=Rows(np.ones(ROWS), np.ones(ROWS), every, ~every),
        pricer=Enumerating(columns),
        least_cost=10,
        most_cost=20,
        most_columns=lambda cost: ROWS // 3,
        cost_step=1,
        branchers=[on_count, RyanFoster(every)],
    )
    master, incumbent = (
        Master(model, Exact(stabilisation=stabilisation), budget, partition=True),
        Incumbent(budget),
    )
    tree = Tree(master, incumbent, lambda plan: SimpleNamespace(cost=total_cost(plan)), budget)
    tree.search(most_nodes=200)
    return tree, incumbent


def assert_solves_all(stabilisation):
    seen = Counter()
    for seed in range(3):
        columns = random_columns(seed)
        best, (tree, incumbent) = least_cost(columns), searched(columns, stabilisation)
        assert incumbent.cost == best, seed
        assert incumbent.bound == pytest.approx(best), seed
        seen["branched"] += tree.nodes > 1
        seen["infeasible"] += best == math.inf
    assert min(seen.values()) > 0, seen


@pytest.mark.parametrize("stabilisation", get_args(Stabilisation))
def test_the_tree_proves_the_optimum_or_that_there_is_no_plan(stabilisation):
    assert_solves_all(stabilisation)


def test_so_does_a_proximal_tree_that_is_too_large_for_simplex(monkeypatch):
    monkeypatch.setattr("runcut.exact.first_order._SIMPLEX_ROWS", 0)
    assert_solves_all("proximal")
