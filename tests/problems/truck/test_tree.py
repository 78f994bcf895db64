"""The tree on its own against brute force."""

import math
from collections import Counter
from random import Random
from types import SimpleNamespace

import pytest

from runcut.exact.master import Master
from runcut.exact.routes.radial import least_round_trips, radial_bound
from runcut.exact.tree import Tree
from runcut.problems.truck.model.exact import TruckExact
from runcut.problems.truck.pricing.assignment import assignment_bound
from runcut.problems.truck.pricing.model import truck_model
from runcut.run.budget import Budget
from runcut.run.incumbent import Incumbent
from tests.brute.truck_plans import least_cost, legal_routes, random_trucks
from tests.sampling import sample


def random_settings(random):
    """Often with no cuts, or else few problems this small would need a branch."""
    rounds = random.choice([0, 0, 20])
    switches = ("two_path", "capacity", "subset_row", "limited_memory", "strong_degree", "ng_growth")
    return TruckExact(
        master=random.choice(["covering", "partitioning"]),
        stabilisation=random.choice(["auto", "auto", "none", "smoothing", "barrier"]),
        labelling={
            "direction": random.choice(["both", "both", "forward", "backward"]),
            "neighbours": random.choice([1, 2, 8]),
            "arc_fixing": random.random() < 0.8,
            "enumeration_labels": random.choice([0, 30, 10_000]),
        },
        cuts={switch: random.random() < 0.6 for switch in switches},
        tree={
            "order": random.choice(["best_first", "depth_first"]),
            "strong_candidates": random.choice([1, 4]),
            "root_cut_rounds": rounds,
            "cut_rounds": rounds,
            "restart": random.random() < 0.2,
            "dive_share": random.choice([0, 0, 0.1]),
        },
    )


def compare(seed, count=6):
    """Half the trees start with a cost to beat, which lets them fix arcs and list routes at once."""
    network, best, random = random_trucks(seed, count)._network, least_cost(seed, count), Random(seed)
    settings, budget = random_settings(random), Budget()
    incumbent = Incumbent(budget)
    if best < math.inf and random.random() < 0.5:
        incumbent.offer(SimpleNamespace(cost=best + random.choice([1, 10, 100])))

    def build(columns):
        routes = [column.data for column in columns]
        return SimpleNamespace(routes=routes, cost=sum(map(network.length, routes)))

    model = truck_model(network, settings, relaxed=random.random() < 0.5)
    master = Master(model, settings, budget, partition=settings.master != "covering")
    tree = Tree(master, incumbent, build, budget)
    while not (tree.finished or incumbent.closed):
        tree.search(tree.nodes + 1)
        assert incumbent.bound <= best + 1e-6, seed
    assert assignment_bound(network) <= best + 1e-6, seed
    assert radial_bound(least_round_trips(network.cost)[1:], network.demand[1:], network.capacity) <= best, (
        seed
    )
    if best == math.inf:
        assert (incumbent.solution, incumbent.bound) == (None, math.inf), seed
        return "infeasible"
    assert incumbent.closed, seed
    assert incumbent.cost == pytest.approx(best), seed
    routes = incumbent.solution.routes
    assert set(routes) <= set(legal_routes(seed, count))
    assert sorted(stop for route in routes for stop in route) == list(range(1, count + 1))
    assert len(routes) <= network.trucks
    return "branched" if tree.nodes > 1 else "at the root"


def test_the_tree_agrees_with_brute_force():
    outcomes = Counter(map(compare, range(sample(240))))
    assert min(outcomes[kind] for kind in ("infeasible", "branched", "at the root")) >= sample(10), outcomes
