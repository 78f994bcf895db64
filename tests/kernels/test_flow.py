import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from runcut.exact import flow as exact
from runcut.kernels._native import cheapest_flow
from runcut.run.budget import Budget


def flow(supplies, tails, heads, costs):
    ints = (np.array(part, dtype=np.int32) for part in (supplies, tails, heads))
    return cheapest_flow(*ints, np.array(costs, dtype=np.float64))


@pytest.mark.parametrize("levels", [2, 10, 10**9])
def test_an_assignment_costs_what_scipy_finds(levels):
    random = np.random.default_rng(levels)
    for count in range(1, 90):
        costs = random.integers(levels, size=(count, count)) / levels - 0.3
        costs[(random.random(costs.shape) < random.random()) & ~np.eye(count, dtype=bool)] = np.inf
        rows, columns = np.nonzero(np.isfinite(costs))
        used = flow([1] * count + [-1] * count, rows, count + columns, costs[rows, columns])
        assert sorted(rows[used]) == sorted(columns[used]) == list(range(count))
        assert costs[rows[used], columns[used]].sum() == pytest.approx(
            costs[linear_sum_assignment(costs)].sum(), abs=1e-9
        )


def test_a_search_goes_on_from_a_basis_with_more_arcs_and_other_costs_and_its_prices_are_optimal():
    random = np.random.default_rng(0)
    for count in range(2, 40):
        rows, columns = np.divmod(random.permutation(count**2), count)
        order = np.argsort(rows != columns, kind="stable")
        rows, columns, basis = rows[order], columns[order], exact.Basis()
        for arcs in (count, 2 * count, count**2):
            tails, heads, costs = rows[:arcs], count + columns[:arcs], random.integers(5, size=arcs)
            used = exact.cheapest_flow([1] * count + [-1] * count, tails, heads, costs, Budget(), basis)
            assert sorted([*tails[used], *heads[used]]) == list(range(2 * count))
            reduced = costs + basis.prices[tails] - basis.prices[heads]
            assert reduced.min() > -1e-9
            assert reduced[used].max() < 1e-9


@pytest.mark.parametrize(
    ("arcs", "cause"),
    [
        (([1], [0], [1]), "no flow"),
        (([0, 1], [1, 0], [1, -2]), "negative cost"),
        (([0], [2], [1]), "malformed"),
        (([0], [1], [np.nan]), "malformed"),
    ],
)
def test_a_network_with_no_cheapest_flow_is_refused(arcs, cause):
    with pytest.raises(ValueError, match=cause):
        flow([1, -1], *arcs)
