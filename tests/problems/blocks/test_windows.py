"""A busy timetable's links as windows, against the same links one by one."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest

import runcut
from runcut import BlocksProblem, BusSearch, Vehicles
from runcut.problems.blocks.pricing import window_flow, windows
from runcut.problems.blocks.pricing.links import Links
from runcut.problems.blocks.pricing.merged import Merged
from runcut.problems.blocks.pricing.relaxation import FlowRelaxation
from runcut.problems.blocks.pricing.soft import SoftLP
from runcut.problems.blocks.pricing.timetable import timetable_network
from runcut.problems.blocks.pricing.window_flow import WindowFlow
from runcut.problems.blocks.pricing.windows import Windows
from runcut.problems.transit.read.random_lines import random_lines
from runcut.run.budget import Budget
from tests.brute.blocks import all_blockings
from tests.brute.fleet_instances import random_fleet_problem, with_link_rules

NO_LISTING = BusSearch(blocks={"max_links": 0, "dives": 0, "max_trips": 30, "anneal_moves": 20})


@pytest.fixture
def one_near_board(monkeypatch):
    """So that most windows have to be priced, and a sample is small."""
    sizes = {"_FEW_WINDOWS": 0, "_NEAR_BOARDS": 1, "_NEAR_DEPARTURES": 0, "_STANDING": 2, "_MOVING": 0}
    for name, value in (sizes | {"_PAIRS_AT_ONCE": 200}).items():
        monkeypatch.setattr(windows, name, value)


def lines(seed, depots, **rules):
    """Odd seeds have layovers that differ by trip, a cost for a change of route, or route groups."""
    random = Random(seed)
    timetable, garages = random_lines(120, depots, seed)
    waits = {
        "min_layover_minutes": random.choice([0, 4.5]),
        "max_wait_minutes": random.choice([5, 20, 90, 2000]),
    }
    given = BlocksProblem(timetable=timetable, depots=garages, vehicles=Vehicles(**waits, **rules))
    return with_link_rules(given, seed) if seed % 2 else given


@pytest.mark.parametrize("seed", range(24))
def test_the_flow_costs_what_that_of_the_listed_links_does(seed, request):
    if seed % 4 > 1:
        request.getfixturevalue("one_near_board")
    links = Links(lines(seed, 1 + seed % 3))
    network = timetable_network(links, np.arange(len(links)))
    own, listed = Windows(links, network.trips), FlowRelaxation.of(network)
    assert own.links_in_all == (np.minimum(*network.ends) >= 0).sum()
    _, cost, is_cheapest = WindowFlow(own).cheapest(Budget())
    assert (cost, is_cheapest) == (pytest.approx(listed.chains()[1], abs=1e-6), True)
    assert WindowFlow(own).fewest_buses(Budget()) == listed.flow.least_buses()


def test_a_flow_that_is_cut_short_still_gives_a_bound(one_near_board, monkeypatch):
    links = Links(lines(2, 2))
    own = Windows(links, links.in_order(np.arange(len(links))))
    best, budget, priced = WindowFlow(own).cheapest(Budget()).bound, Budget(), WindowFlow._priced

    def once(*arguments):
        found = priced(*arguments)
        budget.cancel()
        return found

    monkeypatch.setattr(window_flow.WindowFlow, "_priced", once)
    _, bound, is_cheapest = WindowFlow(own).cheapest(budget)
    assert not is_cheapest
    assert 0 < bound <= best


@pytest.mark.parametrize("seed", range(8))
def test_neither_flow_is_above_any_legal_blocks(seed, one_near_board):
    given = random_fleet_problem(seed, trips=6, plugs=False)
    merged = Merged(Links(with_link_rules(given, seed) if seed % 2 else given), np.arange(6))
    network = timetable_network(merged.links, merged.trips)
    own, listed = WindowFlow(Windows(merged.links, network.trips)), FlowRelaxation.of(network).flow
    cost = max(own.cheapest(Budget()).bound, listed.cheapest().cost)
    buses = max(own.fewest_buses(Budget()), listed.least_buses())
    for blocks, legal in all_blockings(merged.links.problem):
        assert cost <= legal + 1e-6
        assert 0 < buses <= len(blocks)


@pytest.mark.parametrize("seed", range(8))
def test_one_fleet_gets_the_same_optimum_with_or_without_a_limit(seed, one_near_board):
    free = lines(seed, 1, fixed_cost=seed // 2 % 2 * 200)
    best = runcut.solve(free)
    limited = replace(free, depots=[free.depots[0].model_copy(update={"buses": len(best.blocks) - 1})])
    expected = [(plan.status, pytest.approx(plan.cost)) for plan in (best, runcut.solve(limited))]
    plans = (runcut.solve(replace(given, search=NO_LISTING)) for given in (free, limited))
    assert [(plan.status, plan.cost) for plan in plans] == expected


@pytest.mark.parametrize("seed", [2, 3])
def test_a_sample_of_the_links_gives_a_plan_but_only_the_flow_gives_its_bound(
    seed, one_near_board, monkeypatch
):
    monkeypatch.setattr(SoftLP, "is_hot", seed == 3)
    given = replace(lines(seed, 2), search=NO_LISTING)
    plan, links = runcut.certify(given, iterations=1, workers=1), Links(given)
    flow_cost = FlowRelaxation.of(timetable_network(links, np.arange(len(links)))).chains()[1]
    assert not plan.unserved
    assert 0.999 * flow_cost <= plan.lower_bound <= flow_cost + 1e-4
    assert any("search.blocks.max_links" in warning for warning in plan.warnings)


def test_a_trip_that_is_out_of_reach_on_a_sample_is_left_out_with_no_claim_of_a_proof():
    given = lines(2, 1, range_km=300)
    first, *others = given.timetable.trips
    timetable = replace(given.timetable, trips=[replace(first, km=400), *others])
    plan = runcut.solve(replace(given, timetable=timetable, search=NO_LISTING), iterations=0, workers=1)
    assert [(entry.id, "needs a range" in entry.reason) for entry in plan.unserved] == [(first.id, True)]
    assert not any("it is proven" in warning for warning in plan.warnings)


def test_visits_to_the_depot_can_be_spelled_out_in_part():
    links = Links(lines(0, 2))
    network = timetable_network(links, np.arange(len(links)))
    whole, part = (network.spelled_out(range(len(network)), most) for most in (None, 3))
    arcs = [set(zip(*(field.tolist() for field in own.arcs[:4]), strict=True)) for own in (whole, part)]
    assert arcs[1] < arcs[0]
    assert len(part.arcs.tail) <= len(network.arcs.tail) + 2 * network.fleets * len(network)
    assert (whole.whole, part.whole) == (True, False)
