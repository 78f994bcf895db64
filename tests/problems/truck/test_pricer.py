"""Pricing, arc fixing and route enumeration against a list of every route."""

import math
from dataclasses import replace
from itertools import pairwise
from random import Random

import numpy as np
import pytest

from runcut.exact.model import Duals
from runcut.exact.routes.flow import Avoid, Flow, entering
from runcut.problems.truck.model.exact import TruckExact
from runcut.problems.truck.pricing.cuts import NgCycles, StrongDegree, SubsetRow
from runcut.problems.truck.pricing.graph import PricingGraph
from runcut.problems.truck.pricing.model import route_column
from runcut.problems.truck.pricing.pricer import TruckPricer
from runcut.problems.truck.scheduler import scheduler_of
from runcut.run.budget import Budget
from tests.brute.truck_plans import legal_routes, random_trucks
from tests.sampling import sample

CUTOFF = -1e-6


class Case:
    """Random duals, cuts and branches."""

    def __init__(self, seed, count=6, elementary=True, **labelling):
        random, self.network = Random(seed), random_trucks(seed, count)._network
        elementary |= self.network.hours.rules == "eu"  # Whose cycles have too many schedules.
        labelling = {"neighbours": count if elementary else random.randint(0, 3), **labelling}
        self.graph = graph = PricingGraph(self.network, TruckExact(labelling=labelling))
        self.pricer, everyone = TruckPricer(graph), range(1, count + 1)
        scale, cuts = float(self.network.cost.mean()), []
        for _ in range(random.choice([0, 2, 8])):
            members = tuple(random.sample(everyone, 3))
            memory = frozenset(random.sample(everyone, random.randint(0, count))).union(members)
            cuts += [
                (SubsetRow(graph, members, memory), -random.uniform(0, scale)),
                (Flow(graph, entering(graph, members)), random.uniform(0, scale / 4)),
            ]
        cuts += [
            (StrongDegree(graph, k), random.uniform(0, scale)) for k in random.sample(everyone, seed % 3)
        ]
        rows = np.array([random.uniform(0, 2 * scale) for _ in everyone])
        self.duals = Duals(rows, random.uniform(-scale, scale), cuts)
        self.decisions = [Avoid(frozenset([tuple(random.sample(everyone, 2))])) for _ in range(seed % 4)]
        self.pricer.restrict(self.decisions)

    def costs(self, routes):
        """Of those that the branches allow."""
        columns = [route_column(self.network, route) for route in routes]
        columns = [column for column in columns if all(d.allows(column) for d in self.decisions)]
        costs = np.array(
            [c.cost - self.duals.rows[list(c.rows)].sum() - self.duals.per_column for c in columns]
        )
        for cut, dual in self.duals.cuts if columns else ():
            costs -= dual * cut.coefficients(columns)
        return {column.data: cost for column, cost in zip(columns, costs.tolist(), strict=True)}

    def price(self, effort=None):
        effort = self.pricer.efforts - 1 if effort is None else effort
        return self.pricer.price(self.duals, effort, CUTOFF, Budget())

    def assert_sound(self, priced):
        routes, kernel = [column.data for column in priced.columns], scheduler_of(self.network)
        costs = self.costs(routes)
        assert list(costs) == routes
        assert all(cost < 0 for cost in costs.values())
        assert all(kernel.is_on_time(route) for route in routes)
        assert all(self.network.demand[list(route)].sum() <= self.network.capacity for route in routes)
        assert not NgCycles(tuple(map(frozenset, self.graph.neighbours))).coefficients(priced.columns).any()
        if routes and priced.least_reduced_cost is not None:
            assert costs[routes[0]] == pytest.approx(priced.least_reduced_cost)


@pytest.mark.parametrize("direction", ["both", "forward", "backward"])
def test_exact_pricing_finds_the_cheapest_route(direction):
    negative = 0
    for seed in range(sample(150)):
        case = Case(seed, direction=direction)
        least, priced = min([CUTOFF, *case.costs(legal_routes(seed)).values()]), case.price()
        assert priced.least_reduced_cost == pytest.approx(least), seed
        assert bool(priced.columns) == (least < CUTOFF)
        case.assert_sound(priced)
        negative += least < CUTOFF
    assert negative > sample(100)


def test_the_directions_agree_on_routes_with_cycles():
    cyclic = 0
    for seed in range(sample(60)):
        count = 5 if random_trucks(seed).hours.rules == "eu" else 8
        cases = [Case(seed, count, False, direction=way) for way in ("both", "forward", "backward")]
        found = [case.price() for case in cases]
        for case, priced in zip(cases, found, strict=True):
            assert priced.least_reduced_cost == pytest.approx(found[0].least_reduced_cost), seed
            case.assert_sound(priced)
        cyclic += any(len(set(column.rows)) < len(column.rows) for column in found[0].columns)
    assert cyclic > sample(20)


@pytest.mark.parametrize("cores", [1, 2])
def test_short_memories_lose_no_route(cores):
    """Most labels are then extended to only a few customers. Duals are lowered so that few cycles pay."""
    tight = 0
    for seed in range(sample(150)):
        case = Case(seed, elementary=False)
        if cores == 2:
            case.pricer._spare_core._offered = True
        case.duals = replace(case.duals, rows=0.6 * case.duals.rows, per_column=1000.0)
        least, priced = min([CUTOFF, *case.costs(legal_routes(seed)).values()]), case.price()
        assert priced.least_reduced_cost <= least + 1e-6, seed
        case.assert_sound(priced)
        tight += priced.least_reduced_cost == pytest.approx(least)
    assert tight > sample(75)


def test_heuristics_give_sound_routes_and_no_bound():
    for seed in range(30):
        case = Case(seed)
        for effort in range(case.pricer.efforts - 1):
            priced = case.price(effort)
            assert priced.least_reduced_cost is None
            case.assert_sound(priced)


def test_a_search_near_a_sketch_with_a_wide_margin_finds_the_cheapest_route(monkeypatch):
    """Without hours there is no sketch. The sketch does not compare drivers, so it may miss a route."""
    monkeypatch.setattr("runcut.problems.truck.pricing.pricer._MARGINS", (0.0, 100.0))
    tried = best = 0
    for seed in range(sample(60)):
        case = Case(seed)
        least = min([CUTOFF, *case.costs(legal_routes(seed)).values()])
        if case.network.hours.in_force and least < CUTOFF:
            case.pricer._full = True
            priced = case.price(2)
            case.assert_sound(priced)
            found = case.costs([column.data for column in priced.columns])
            tried += 1
            best += min(found.values(), default=0) == pytest.approx(least)
    assert best >= 0.9 * tried > 0


def test_a_search_that_is_cut_short_gives_no_bound():
    case = Case(1, 10)
    case.pricer._settings = case.pricer._settings.model_copy(update={"max_labels": 4})
    assert case.price().least_reduced_cost is None


@pytest.mark.parametrize("elementary", [True, False])
def test_a_reduction_keeps_the_shortest_route_of_each_cheap_set(elementary):
    dropped = 0
    for seed in range(sample(100)):
        case = Case(seed, elementary=elementary)
        case.duals = replace(case.duals, per_column=case.duals.per_column + case.price().least_reduced_cost)
        costs, below = case.costs(legal_routes(seed)), float(case.network.cost.mean()) * (1 + seed % 3)
        cheap = [route for route, cost in costs.items() if cost < below - 1e-6]
        budget = Budget()
        budget.spend(10.0)  # Enumeration may take a share of the work so far.
        shortlist = case.pricer.reduce(case.duals, below, budget)
        assert all(shortlist.arcs[arc] for route in cheap for arc in pairwise((0, *route, 0))), seed
        dropped += np.sum(case.graph.open & ~shortlist.arcs)

        listed = [route for route in costs if shortlist.allows(route_column(case.network, route))]
        assert len(listed) == len(shortlist.routes)
        assert all(costs[route] < below + 1e-6 for route in listed)
        lengths = {frozenset(route): case.network.length(route) for route in listed}
        shortest = {}
        for route in costs:
            shortest[frozenset(route)] = min(
                case.network.length(route), shortest.get(frozenset(route), math.inf)
            )
        for served, length in shortest.items():
            best = [
                route
                for route in costs
                if set(route) == served and case.network.length(route) < length + 1e-6
            ]
            if set(best) <= set(cheap):
                assert lengths[served] == pytest.approx(length), seed

        case.duals = replace(case.duals, per_column=case.duals.per_column + below)
        case.pricer.restrict([*case.decisions, shortlist])
        priced = case.price(0)
        assert priced.least_reduced_cost == pytest.approx(min([CUTOFF, *case.costs(listed).values()]))
    assert dropped > 300


def test_a_subset_row_counts_pairs_within_its_memory():
    network = random_trucks(0)._network
    cut = SubsetRow(PricingGraph(network, TruckExact()), (1, 2, 3), frozenset({1, 2, 3, 4}))
    routes = [(1, 4, 2), (1, 5, 2), (1, 2, 3), (1, 2, 3, 1), (1, 5, 2, 3), (3,), (2, 6)]
    assert cut.coefficients([route_column(network, route) for route in routes]).tolist() == [
        1,
        0,
        1,
        2,
        1,
        0,
        0,
    ]


def test_no_legal_route_serves_a_set_that_is_said_to_need_two_trucks():
    by_hours = 0
    for seed in range(sample(100)):
        network = random_trucks(seed)._network
        kernel, random = PricingGraph(network, TruckExact()).kernel, np.random.default_rng(seed)
        stretches = {
            frozenset(r[a:b]) for r in legal_routes(seed) for b in range(len(r) + 1) for a in range(b)
        }
        for _ in range(5):
            for _, members, trucks in kernel.underentered(
                random.uniform(0, 0.45, network.cost.shape), True, True
            ):
                if trucks > 1:
                    assert frozenset(members) not in stretches, seed
                    assert trucks <= max(2, math.ceil(network.demand[members].sum() / network.capacity))
                    by_hours += network.demand[members].sum() <= network.capacity
    assert by_hours > sample(30)
