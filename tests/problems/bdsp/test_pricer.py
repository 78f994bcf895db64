"""The rules, the pricer and the tree of `bdsp` files, against enumeration."""

import math
from random import Random

import numpy as np
import pytest

from runcut.exact.branching import Pairing
from runcut.exact.highs import costs_of, matrix_of
from runcut.exact.master import Master
from runcut.exact.model import Column, Duals
from runcut.exact.tree import Tree
from runcut.problems.bdsp.pricing.legs import Legs, schedule_of
from runcut.problems.duties.pricing.reliefs import Reliefs
from runcut.run.budget import Budget
from runcut.run.incumbent import Incumbent
from tests.brute.bdsp import all_duties, chains, cheapest, duty_cost, file_of, load, random_file
from tests.sampling import sample

FRACTIONAL = (5, 16, 18, 26, 32, 42, 73, 48, 54, 58, 60, 71, 74, 76, 114, 115, 135, 140, 141)[: sample(19)]


def tasks_of(legs, chain):
    return tuple(legs.tasks[str(n + 1)] for n in chain)


def enumerated(file, folder, **overrides):
    legs = Legs(load(file, folder, **overrides))
    columns = [Column(cost, tasks_of(legs, duty)) for duty, cost in all_duties(file).items()]
    return legs.cover(range(len(legs.names))).model.pricer, columns


def assert_prices(pricer, columns, duals, exact=True):
    """`columns` are all that are allowed."""
    closed = np.isinf(duals.rows)
    matrix = matrix_of(columns, len(closed)).T
    reduced = (
        duals.cost_weight * costs_of(columns) - matrix @ np.where(closed, 0, duals.rows) - duals.per_column
    )
    reduced = dict(zip(columns, np.where(matrix @ closed > 0, math.inf, reduced).tolist(), strict=True))
    least = min(reduced.values(), default=math.inf)
    # Just above the least, the completion bounds prune the most; far above, dominance does.
    for cutoff in (least + 0.01, least + 500) if least < math.inf else (0,):
        for effort in range(pricer.efforts):
            priced = pricer.price(duals, effort, cutoff, Budget())
            assert all(reduced[column] < cutoff for column in priced.columns)
            assert priced.least_reduced_cost <= least + 1e-6
        if exact:
            assert priced.least_reduced_cost == pytest.approx(min(least, cutoff))
            assert min(map(reduced.get, priced.columns), default=math.inf) == pytest.approx(least)


def random_duals(rng, file, columns):
    """Mostly they favour one duty, and offer it rivals that differ little."""
    rate, noise = rng.choice([2, 4.5, 8]), rng.choice([5, 40, 200])
    rows = np.array([rate * 60 + rng.gauss(0, noise) for _ in file["legs"]])
    if rng.random() < 0.7:
        rows *= rng.choice([0, 0.2, 0.5])
        rows[rng.sample(favourite := rng.choice(columns).rows, min(len(favourite), rng.randint(1, 4)))] += 900
    rows[rng.sample(range(len(rows)), rng.choice([0, 0, 2]))] = -math.inf
    return Duals(rows, per_column=rng.choice([0, 300, -300]), cost_weight=float(rng.random() < 0.9))


@pytest.mark.parametrize("seed", range(sample(12)))
def test_a_duty_costs_what_the_rules_say(tmp_path, seed):
    legs = Legs(load(file := random_file(seed, 12), tmp_path))
    for chain in chains(file):
        duty = legs.duty(tasks_of(legs, chain))
        assert (duty and duty.cost) == duty_cost(file, chain), chain


@pytest.mark.parametrize("seed", range(sample(45)))
def test_pricing_finds_the_least_reduced_cost(tmp_path, seed):
    rng, file = Random(seed), random_file(seed, 15, tours=2 + seed % 2)
    pricer, columns = enumerated(file, tmp_path)
    for _ in range(20):
        assert_prices(pricer, columns, random_duals(rng, file, columns))


@pytest.mark.parametrize("seed", range(sample(18)))
def test_pricing_keeps_to_decisions(tmp_path, seed):
    rng, file = Random(seed), random_file(seed, 12)
    pricer, columns = enumerated(file, tmp_path)
    for _ in range(10):
        barred, forced = map(frozenset, np.split(np.array(rng.sample([1, 2, 3, 4, 5, 7, 8, 9], 3)), [1]))
        decisions = [Pairing(*rng.sample(range(12), 2), rng.random() < 0.5) for _ in range(3)]
        decisions.append(Reliefs(barred, forced))
        pricer.restrict(decisions)
        allowed = [column for column in columns if all(each.allows(column) for each in decisions)]
        duals = random_duals(rng, file, columns)
        assert_prices(pricer, allowed, Duals(duals.rows.clip(0), duals.per_column))


def test_a_label_that_drives_less_survives_where_driving_runs_out(tmp_path):
    """The longer second leg earns more, but leaves no room for the last."""
    file = file_of([(0, 100), (100, 200), (100, 180), (230, 420), (450, 610)])
    pricer, columns = enumerated(file, tmp_path)
    assert max(len(column.rows) for column in columns) == 4
    assert_prices(pricer, columns, Duals(np.array([900.0, 1000, 900, 900, 900])))


def test_a_search_that_is_cut_short_still_has_a_bound(tmp_path):
    rng, file = Random(0), random_file(1, 16)
    pricer, columns = enumerated(file, tmp_path, **{"exact.max_labels": 1})
    for _ in range(10):
        assert_prices(pricer, columns, random_duals(rng, file, columns), exact=False)


def grow(seed, folder):
    """The bound after two nodes, the whole tree's incumbent and nodes, and the optimum."""
    file = random_file(seed, 13, tours=2 + seed % 2)
    stabilisation = ("none", "first_order", "smoothing")[seed % 3]
    legs = Legs(load(file, folder, **{"exact.tree.dive_share": 0, "exact.stabilisation": stabilisation}))
    incumbent = Incumbent(budget := Budget())
    master = Master(legs.cover(range(13)).model, legs.problem.exact, budget, partition=True)
    tree = Tree(master, incumbent, schedule_of, budget)
    tree.search(2)
    early = incumbent.bound
    tree.search()
    return early, incumbent, tree.nodes, cheapest(file)


def test_the_tree_finds_and_proves_the_optimum(tmp_path):
    """Most tiny files have a whole LP; these seeds do not."""
    branched = 0
    for seed in FRACTIONAL:
        early, incumbent, nodes, best = grow(seed, tmp_path)
        assert 0 < early <= best, seed
        assert (incumbent.closed, incumbent.cost) == (True, best), seed
        branched += nodes > 1
    assert branched > len(FRACTIONAL) / 2
