"""Budgets: what cancelling reaches, what parts inherit, and sharing between threads."""

import gc
import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from runcut.exact.flow import BudgetExpired, cheapest_flow
from runcut.run.budget import Budget


def test_cancelling_reaches_every_part_and_no_parent_or_sibling():
    whole = Budget()
    one, other = whole.part(), whole.part()
    inner = one.part().part()
    gc.collect()  # Nobody else holds the budget between `one` and `inner`.
    one.cancel()
    budgets = whole, other, one, inner, one.part()
    assert [budget.expired for budget in budgets] == [False, False, True, True, True]
    assert [budget.flag[0] for budget in budgets] == [0, 0, 1, 1, 1]


def test_a_part_has_the_work_that_was_left():
    whole = Budget()
    whole.spend(5)
    whole.limit_work(3)
    whole.limit_work(10)
    whole.spend(1)
    part = whole.part(0.5)
    assert (part.work, part.work_left, part.part().work_left) == (0, 2, 2)
    part.spend(2)
    assert part.expired
    assert not whole.expired


def test_a_turn_pauses_a_budget_but_not_its_parts_and_keeps_to_the_limit():
    budget = Budget()
    budget.limit_work(5)
    with budget.turn(2):
        part = budget.part()
        budget.spend(2)
        assert budget.expired
        assert part.work_left == 5
    assert not budget.expired
    with budget.turn(math.inf):
        assert budget.work_left == 3


def test_giving_up_time_leaves_an_untimed_budget_untimed():
    timed, untimed = Budget(1e6), Budget()
    for budget in (timed, untimed):
        budget.limit_time(0.25)
    assert timed.remaining == pytest.approx(2.5e5, rel=1e-2)
    assert not untimed.timed


def test_no_work_is_lost_between_threads():
    class Slow(float):
        """Adding it runs Python code, during which another thread may run."""

        def __radd__(self, other):
            return other + sum(1 for _ in range(500)) / 500

    budget = Budget()
    with ThreadPoolExecutor(4) as threads:
        list(threads.map(lambda _: [budget.spend(Slow()) for _ in range(1000)], range(4)))
    assert budget.work == 4000


def test_a_flow_ends_with_its_budget():
    tails, heads = np.divmod(np.arange(4), 2)
    network = [1, 1, -1, -1], tails, 2 + heads, [5, 1, 1, 5]
    assert sorted(cheapest_flow(*network, Budget())) == [1, 2]
    cancelled = Budget()
    cancelled.cancel()
    for budget in (Budget(0), cancelled):
        with pytest.raises(BudgetExpired):
            cheapest_flow(*network, budget)
