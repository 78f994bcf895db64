"""The route and arc pricers against every legal route, under random duals, cuts and decisions."""

import math
from dataclasses import replace
from itertools import pairwise
from random import Random

import numpy as np
import pytest

from runcut.exact.branching import Pairing
from runcut.exact.model import Duals
from runcut.exact.routes.flow import Avoid, Flow, arc_flags, entering
from runcut.instances.config.settings import Exact
from runcut.problems.school.model.rules import SchoolRules
from runcut.problems.school.pricing.arcs import ArcPricer, arc_column
from runcut.problems.school.pricing.branching import SkipStop
from runcut.problems.school.pricing.cuts import SeatCut, TripleCut, seat_cuts
from runcut.problems.school.pricing.graph import StopGraph
from runcut.problems.school.pricing.pricer import RoutePricer, route_column
from runcut.problems.school.read.generate import plane_problem
from runcut.run.budget import Budget
from tests.brute.school import legal_routes, random_school
from tests.sampling import sample

CUTOFF = -1e-6


def random_duals(graph, random, seats=True):
    stops, groups = range(1, graph.nodes), len(graph.network.sizes)
    cuts = []
    for _ in range(random.randint(0, 6) if seats else 0):
        flags = np.array([random.random() < 0.5 for _ in range(groups)], dtype=bool)
        if flags.any():
            cuts.append((random.choice(seat_cuts(graph, flags)), random.uniform(0, 15)))
    for _ in range(random.randint(0, 3) if seats and len(stops) > 2 else 0):
        cuts.append((TripleCut(graph, tuple(random.sample(stops, 3))), -random.uniform(0, 10)))
    for _ in range(random.randint(0, 2)):
        flags = random.choice(
            [
                entering(graph, random.sample(stops, 2)),
                arc_flags(graph, [tuple(random.sample(stops, 2))]),
            ]
        )
        cuts.append((Flow(graph, flags), random.uniform(-8, 12)))
    top = random.choice([0, 8, 20])
    rows = [-math.inf if random.random() < 0.03 else random.uniform(-5, top) for _ in stops]
    return Duals(np.array(rows), random.uniform(-15, 10), cuts, random.choice([1, 1, 1, 0]))


def random_decisions(graph, random):
    stops = range(1, graph.nodes)
    return [
        random.choice(
            [
                SkipStop(random.choice(stops)),
                Avoid(frozenset([tuple(random.sample(stops, 2))])),
                Pairing(*(stop - 1 for stop in random.sample(stops, 2)), together=random.random() < 0.5),
            ]
        )
        for _ in range(random.randint(0, 3))
    ]


def reduced_cost(network, route, cost, duals):
    """From the definitions, with none of the model's arrays."""
    total = duals.cost_weight * cost - duals.per_column - sum(duals.rows[stop - 1] for stop in route)
    for cut, dual in duals.cuts:
        if isinstance(cut, SeatCut):
            groups = zip(cut.members, network.members.items(), strict=True)
            near = sum(len(them) for counts, (stops, them) in groups if counts and set(stops) & set(route))
            total -= dual * min(1, near / cut.seats)
        elif isinstance(cut, TripleCut):
            total -= dual * (len(set(cut.stops) & set(route)) >= 2)
        else:
            total -= dual * sum(cut.arcs[leg] for leg in pairwise((0, *route, 0)))
    return total


def usable_routes(problem):
    """The students whose stops are all on a route have no other bus."""
    network = problem._network
    return {
        route: cost
        for route, cost in legal_routes(problem).items()
        if sum(bool(stops) and set(stops) <= set(route) for stops in network.reach) <= network.capacity
    }


@pytest.mark.parametrize("seed", range(sample(250)))
def test_route_pricing_misses_no_route_and_bounds_them_all(seed):
    random, problem = Random(seed), random_school(seed)
    network, routes = problem._network, usable_routes(problem)
    graph = StopGraph(network)
    pricer = RoutePricer(graph, Exact())
    for _ in range(3):
        duals, decisions = random_duals(graph, random), random_decisions(graph, random)
        pricer.restrict(decisions)
        costs = {
            route: reduced_cost(network, route, cost, duals)
            for route, cost in routes.items()
            if all(decision.allows(route_column(network, route)) for decision in decisions)
        }
        # With the best route barely worth having, no slack hides a label that was wrongly dropped.
        least = min(costs.values(), default=math.inf)
        shift = least + random.choice([0.01, 0.01, -0.01, 5]) if least < math.inf else 0
        duals, least = replace(duals, per_column=duals.per_column + shift), least - shift
        for effort in range(pricer.efforts):
            priced = pricer.price(duals, effort, CUTOFF, Budget())
            for column in priced.columns:
                assert costs[column.data] - shift < CUTOFF
                assert column.cost == pytest.approx(routes[column.data])
            assert (priced.least_reduced_cost is None) == (effort < pricer.efforts - 1)
        assert priced.least_reduced_cost <= least + 1e-9
        assert bool(priced.columns) == (least < CUTOFF)
        assert priced.columns or priced.least_reduced_cost >= CUTOFF


@pytest.mark.parametrize("stops", [10, 70, 130])
def test_a_search_that_is_cut_short_still_gives_a_bound(stops):
    rules = SchoolRules(max_walk_distance=12, max_stops_per_route=4 if stops < 20 else 2)
    problem = replace(plane_problem(stops, 20, 8, 12, seed=1), rules=rules)
    network, graph = problem._network, StopGraph(problem._network)
    duals = replace(random_duals(graph, Random(stops)), per_column=60, cost_weight=1)
    least = min(reduced_cost(network, *route, duals) for route in usable_routes(problem).items())

    capped = RoutePricer(graph, Exact(max_labels=10)).price(duals, 3, CUTOFF, Budget())
    late = RoutePricer(graph, Exact()).price(duals, 3, CUTOFF, Budget(0))
    full = RoutePricer(graph, Exact()).price(duals, 3, CUTOFF, Budget())
    for priced in (capped, late):
        assert -math.inf < priced.least_reduced_cost <= least + 1e-9
    assert full.least_reduced_cost == pytest.approx(least)


@pytest.mark.parametrize("seed", range(30))
def test_arc_pricing_gives_the_least_reduced_cost(seed):
    random, network = Random(seed), random_school(seed)._network
    graph = StopGraph(network, round_trips=False)
    rows = np.array([random.uniform(-5, 10) for _ in range(2 * network.stops)])
    duals = replace(random_duals(graph, random, seats=False), rows=rows)
    nodes, needed = range(graph.nodes), {0, *(stops[0] for stops in network.reach if len(stops) == 1)}
    arcs = [arc_column(network, a, b) for a in nodes for b in nodes if a != b or a not in needed]
    costs = np.array([duals.cost_weight * arc.cost - rows[list(arc.rows)].sum() for arc in arcs])
    costs -= duals.per_column + sum(dual * cut.coefficients(arcs) for cut, dual in duals.cuts)

    priced = ArcPricer(graph).price(duals, 0, CUTOFF, Budget())
    assert priced.least_reduced_cost == pytest.approx(costs.min())
    assert all(costs[arcs.index(arc)] < CUTOFF for arc in priced.columns)
    assert bool(priced.columns) == (costs.min() < CUTOFF)
