"""A user's own problem on the engines: the example, and partitions with any costs."""

import math
from dataclasses import replace
from functools import cache
from itertools import combinations
from random import Random

import pytest

from examples.loads import FIXED_COST, PALLETS, Loads, random_orders
from runcut import InputError
from runcut.extend import Column, Limit, Problem, solve, tune
from tests.sampling import sample

KEEP = {"destroy": {"keep": lambda plan, random: plan}, "repair": {"same": lambda plan, random: plan}}


def groups(count):
    return [group for size in range(1, count + 1) for group in combinations(range(count), size)]


def cheapest(costs, count):
    @cache
    def least(left):
        options = (group for group in costs if group[0] == min(left) and left.issuperset(group))
        return (
            min((costs[group] + least(left.difference(group)) for group in options), default=math.inf)
            if left
            else 0
        )

    return least(frozenset(range(count)))


def load_costs(orders):
    return {
        group: FIXED_COST + max(orders[k].km for k in group)
        for group in groups(len(orders))
        if sum(orders[k].pallets for k in group) <= PALLETS
        and any(all(day in orders[k].days for k in group) for day in range(5))
    }


@pytest.mark.parametrize("seed", range(sample(30)))
def test_the_example_finds_and_proves_the_optimum_by_pricing_alone(seed):
    loads = Loads(random_orders(10, seed))
    costs, result = load_costs(loads.orders), solve(replace(loads.problem(), **KEEP), iterations=300)
    assert result.cost == result.lower_bound == cheapest(costs, 10)
    assert result.cost == sum(costs[load.items] for load in result.columns)


@pytest.mark.parametrize("seed", range(sample(15)))
def test_the_example_finds_the_optimum_by_search_alone(seed):
    loads = Loads(random_orders(9, seed))
    result = solve(replace(loads.problem(), price=None), iterations=200)
    assert (result.cost, result.lower_bound) == (cheapest(load_costs(loads.orders), 9), None)


def test_any_partition_is_proven_and_the_branches_reach_the_pricer():
    seen = set()
    for seed in range(sample(45)):
        random = Random(seed)
        costs = {
            group: random.uniform(1, 2)
            for group in groups(9)
            if len(group) in (2, 3) and random.random() < 0.3
        }
        costs[tuple(range(9))] = 20

        def price(prices, costs=costs):
            seen.update(name for name in ("together", "apart", "per_column") if getattr(prices, name))
            allowed = [Column(cost, group) for group, cost in costs.items() if prices.allows(group)]
            return sorted(allowed, key=prices.reduced_cost)[:3]

        result = solve(Problem(first=[Column(20, tuple(range(9)))], price=price, **KEEP), iterations=500)
        assert result.cost == result.lower_bound == pytest.approx(cheapest(costs, 9))
    assert seen == {"together", "apart", "per_column"}


def test_a_pricer_that_is_cut_short_proves_nothing():
    def price(prices):
        prices._budget.cancel()
        assert prices.expired
        return []

    assert solve(Problem(first=[Column(5, (0, 1))], price=price, **KEEP), iterations=1).lower_bound is None


def test_a_run_repeats_and_takes_the_keys_of_search():
    problem = replace(Loads(random_orders(30, 0)).problem(), price=None)
    one, again, other = (solve(problem, iterations=20, seed=seed) for seed in (1, 1, 2))
    assert one == again != other
    assert solve(problem, iterations=20, seed=1, search={"operators": {"random_orders": 0}}) != one
    with pytest.raises(InputError, match="did you mean 'insert'"):
        solve(problem, search={"operators": {"insrt": 0}})


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"first": []}, "needs a first plan"),
        ({"first": [Column(1, (1, 2))]}, "first: .* items from 0 to 1"),
        ({"first": [Column(-1, (0, 1))]}, "first: .* cost 0 or more"),
        ({"cost_step": 2}, "multiple of cost_step"),
        ({"repair": {"lossy": lambda plan, random: [Column(1, (0,))]}}, "repair 'lossy': .* each item"),
        ({"price": lambda prices: [Column(1, (0, 0))]}, "price: .* none twice"),
    ],
)
def test_a_fault_in_the_problem_is_named(changes, cause):
    with pytest.raises(InputError, match=cause):
        solve(Problem(**{"first": [Column(5, (0, 1))], **KEEP, **changes}), iterations=1)


def test_a_pricer_that_ignores_the_branches_is_refused():
    pairs = [Column(1, pair) for triple in ((0, 1, 2), (3, 4, 5)) for pair in combinations(triple, 2)]
    problem = Problem(first=[Column(9, (k,)) for k in range(6)], price=lambda prices: pairs, **KEEP)
    with pytest.raises(InputError, match="breaks `together` or `apart`"):
        solve(problem, iterations=50)


def test_a_cost_step_of_none_means_that_costs_have_no_step():
    loads = Loads(random_orders(6, 0))
    result = solve(replace(loads.problem(), cost_step=None, **KEEP), iterations=50)
    assert result.cost == result.lower_bound == cheapest(load_costs(loads.orders), 6)
    with pytest.raises(InputError, match=r"cost_step: .*found '1'"):
        solve(replace(loads.problem(), cost_step="1"))


def cheapest_within(columns, limits, count):
    def plans(left):
        if not left:
            yield []
        for column in columns if left else ():
            if column.items[0] == min(left) and left.issuperset(column.items):
                yield from ([column, *rest] for rest in plans(left.difference(column.items)))

    return min(
        sum(column.cost for column in plan)
        for plan in plans(frozenset(range(count)))
        if all(limit.least <= sum(map(limit.amount, plan)) <= limit.most for limit in limits.values())
    )


def test_side_constraints_are_proven_against_brute_force_though_columns_differ_only_in_their_data():
    binding, branched = 0, 0
    for seed in range(sample(40)):
        random = Random(seed)
        columns = [Column(30, tuple(range(6)), (2, 0))] + [
            Column(random.uniform(1, 3), group, (random.randint(0, 3), random.uniform(-1, 1)))
            for group in groups(6)
            if len(group) <= 2 and random.random() < 0.6
            for _ in range(2)
        ]
        limits = {
            "whole": Limit(lambda column: column.data[0], least=2, most=random.randint(2, 4)),
            "signed": Limit(lambda column: column.data[1], **{random.choice(["least", "most"]): 0}),
        }

        def price(prices, columns=columns):
            nonlocal branched
            branched += bool(prices._tests)
            return sorted(filter(prices.allows, columns), key=prices.reduced_cost)[:2]

        result = solve(Problem(first=columns[:1], price=price, limits=limits, **KEEP), iterations=2000)
        assert result.cost == result.lower_bound == pytest.approx(cheapest_within(columns, limits, 6)), seed
        binding += result.cost > cheapest_within(columns, {}, 6) + 1e-6
    assert binding
    assert branched


def test_the_search_rejects_a_plan_that_breaks_a_limit_and_the_first_plan_must_keep_it():
    problem = replace(Loads(random_orders(12, 0)).problem(), price=None)
    assert len(solve(problem, iterations=40).columns) < 9
    limited = replace(problem, limits={"trucks": Limit(lambda load: 1, least=9)})
    assert len(solve(limited, iterations=40).columns) == 9
    with pytest.raises(InputError, match="first: the limit 'trucks' is from -inf to 3, and the plan has 12"):
        solve(replace(problem, limits={"trucks": Limit(lambda load: 1, most=3)}))
    with pytest.raises(InputError, match=r"limits: trucks: the amount of .* finite number \(found None"):
        solve(replace(problem, limits={"trucks": Limit(lambda load: None)}))


def test_a_run_reports_its_progress_iterations_statistics_and_history():
    shown, trace = [], []
    problem = Loads(random_orders(12, 0)).problem()
    result = solve(problem, iterations=30, progress=shown.append, on_iteration=trace.append)
    assert (shown[-1].cost, shown[-1].lower_bound) == (result.cost, result.lower_bound)
    assert len(trace) == result.search.iterations == result.search.operators[-1].calls > 0
    costs = [moment.cost for moment in result.history]
    assert costs == sorted(costs, reverse=True)
    assert (costs[0], costs[-1]) == (result.search.start_cost, result.cost)


def test_an_exception_in_progress_ends_the_run():
    def fail(_):
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        solve(Problem(first=[Column(5, (0, 1))], **KEEP), time_limit=1000, progress=fail)


def test_tuning_turns_a_useless_operator_off_in_other_processes(monkeypatch):
    monkeypatch.setattr("runcut.studies.trials._MOST_PAIRS", 8)
    monkeypatch.setattr("runcut.studies.race._MOST_HEATS", 4)
    problems = [Loads(random_orders(30, seed)).problem() for seed in range(3)]
    problems = [replace(own, repair={**own.repair, "fail": lambda removed, random: None}) for own in problems]
    start = {"operators": {"fail": 9}, "weights": {"reaction_factor": 0}}
    tuning = tune(problems, budget=1e6, iterations=10, search=start, only="operators.fail", workers=1)
    assert tuning.improved
    assert tuning.params["search"] == {**start, "operators": {"fail": 0}}
    assert (
        solve(problems[0], iterations=1, search=tuning.params["search"]).search.operators[-1].name == "insert"
    )
