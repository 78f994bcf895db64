"""The tree on its own, with no plan to start from, against brute force."""

import math
from collections import Counter
from dataclasses import replace
from functools import cache
from random import Random
from typing import NamedTuple, get_args

import pytest

from runcut.exact.branching import RyanFoster
from runcut.exact.master import Master
from runcut.exact.tree import Tree
from runcut.instances.config.settings import Exact, Stabilisation
from runcut.problems.school.pricing.arcs import arc_model, routes_in
from runcut.problems.school.pricing.model import school_model
from runcut.problems.school.read.generate import graph_problem, plane_problem
from runcut.problems.school.solve.proof import radial_lower_bound
from runcut.run.budget import Budget
from runcut.run.incumbent import Incumbent
from tests.brute.school import legal_routes, random_school, reaches, route_sets, seated
from tests.sampling import sample

METHODS = get_args(Stabilisation)


class Routes(NamedTuple):
    routes: list
    cost: float


def grow(problem, settings, by_arcs=False, model=None):
    network, budget = problem._network, Budget()
    incumbent = Incumbent(budget)

    def build(columns):
        routes = routes_in(columns) if by_arcs else [column.data for column in columns]
        return Routes(routes, sum(map(network.length, routes)))

    model = model or (arc_model(network) if by_arcs else school_model(network, settings))
    return Tree(Master(model, settings, budget, partition=True), incumbent, build, budget), incumbent, budget


def random_settings(seed, method=None):
    """Mostly with no cuts but the lazy ones, or else few problems this small would need a branch."""
    random = Random(seed)
    rounds = random.choice([0, 0, 0, 5])
    return Exact(
        stabilisation=method or METHODS[seed % len(METHODS)],
        tailing_rounds=1,
        tailing_percent=random.choice([0.02, 20]),
        new_columns_per_row=random.choice([1, 100]),
        pool={"least_columns": random.choice([1, 1000])},
        tree={
            "order": random.choice(["best_first", "depth_first"]),
            "strong_candidates": random.choice([1, 4]),
            "branch_early": random.random() < 0.5,
            "restart": random.random() < 0.3,
            "root_cut_rounds": rounds,
            "cut_rounds": rounds,
            "idle_cut_rounds": random.choice([0, 2]),
            "dive_share": random.choice([0, 0, 0, 0.1]),
        },
    )


@cache
def small(seed):
    """Every student has a stop. Half have nearly full buses, which makes the LP fractional."""
    random = Random(seed)
    if seed % 8 == 1:
        problem = graph_problem(6, 20, 10, random.uniform(1.3, 2), seed)
    elif seed % 2:
        problem = plane_problem(6, *random.choice([(14, 5, 25), (27, 10, 15)]), seed)
    else:
        problem = next(p for k in range(50) if all(reaches(p := random_school(seed + 10_000 * k))))
    reach, capacity = reaches(problem), problem.fleet.capacity
    for cost, routes in sorted(route_sets(problem)):
        if capacity * len(routes) >= len(reach) and fits(reach, routes, capacity):
            return problem, cost
    return problem, math.inf


def fits(reach, routes, capacity):
    """Hall's condition over every set of buses, which is far quicker here than a matching."""
    buses = {stop: 1 << bus for bus, route in enumerate(routes) for stop in route}
    choices = [sum({buses.get(stop, 0) for stop in stops}) for stops in reach]
    return all(
        sum(choice & ~some == 0 for choice in choices) <= capacity * some.bit_count()
        for some in range(1 << len(routes))
    )


def assert_proven(problem, best, incumbent):
    if best == math.inf:
        assert (incumbent.solution, incumbent.bound) == (None, math.inf)
        return
    assert incumbent.closed
    assert incumbent.cost == pytest.approx(best)
    routes, reach = incumbent.solution.routes, reaches(problem)
    assert set(routes) <= set(legal_routes(problem))
    assert sum(map(len, routes)) == len(set().union(*routes))
    assert seated(reach, routes, problem.fleet.capacity) == len(reach)


@pytest.mark.parametrize(("by_arcs", "count"), [(False, sample(510)), (True, sample(150))])
def test_the_tree_agrees_with_brute_force(by_arcs, count):
    seen = Counter()
    for seed in range(count):
        problem, best = small(seed)
        tree, incumbent, _ = grow(problem, random_settings(seed // 2, "none" if by_arcs else None), by_arcs)
        for nodes in (1, 2, 4, math.inf):
            tree.search(nodes)
            assert incumbent.bound <= best + 1e-6, seed
        assert_proven(problem, best, incumbent)
        seen.update(branched=tree.nodes > 1, infeasible=best == math.inf)
    assert seen["branched"] > count / 10
    assert seen["infeasible"] > count / 25


def test_the_quick_bound_holds_and_is_often_close():
    shares = [
        radial_lower_bound(problem._network) / best
        for problem, best in map(small, range(sample(510)))
        if best
    ]
    assert max(shares) <= 1
    assert sum(share > 0.8 for share in shares) > len(shares) / 10


def test_ryan_foster_branching_may_come_first():
    paired = 0
    for seed in range(3, 100, 4):
        (problem, best), settings = small(seed), random_settings(seed, "none")
        model = school_model(problem._network, settings)
        model = replace(model, branchers=[RyanFoster(model.rows.exclusive), *model.branchers])
        tree, incumbent, _ = grow(problem, settings, model=model)
        tree.search()
        assert_proven(problem, best, incumbent)
        paired += tree.nodes > 1
    assert paired > 5


@pytest.mark.parametrize("seed", range(sample(30)))
def test_a_tree_that_runs_out_of_work_has_a_bound_and_can_go_on(seed):
    problem, best = small(seed)
    tree, incumbent, budget = grow(problem, random_settings(seed, "none"), by_arcs=seed % 3 == 0)
    turn = 5e-4
    while not (tree.finished or incumbent.closed):
        with budget.turn(turn):
            tree.search()
        turn *= 1.3
        assert incumbent.bound <= best + 1e-6
    assert_proven(problem, best, incumbent)


@pytest.mark.parametrize("seed", range(8))
def test_arcs_and_routes_agree_beyond_the_reach_of_brute_force(seed):
    problem = plane_problem(13, 45, 12, 18, seed) if seed % 2 else graph_problem(13, 45, 12, 2, seed)
    costs = []
    for by_arcs in (False, True):
        tree, incumbent, _ = grow(problem, Exact(), by_arcs)
        tree.search()
        assert incumbent.closed
        costs.append(incumbent.cost)
    assert costs[0] == pytest.approx(costs[1])
