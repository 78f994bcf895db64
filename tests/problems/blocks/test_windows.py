"""A busy timetable's links as windows, against the same links one by one."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest

import runcut
from runcut import BlocksProblem, Vehicles
from runcut.problems.blocks.pricing import windows
from runcut.problems.blocks.pricing.links import Links
from runcut.problems.blocks.pricing.relaxation import FlowRelaxation
from runcut.problems.blocks.pricing.timetable import timetable_network
from runcut.problems.blocks.pricing.windows import Windows
from runcut.problems.blocks.solve import search
from runcut.problems.transit.read.random_lines import random_lines
from tests.brute.blocks import all_blockings
from tests.brute.fleet_instances import random_fleet_problem


@pytest.fixture
def always_busy(monkeypatch):
    for name, value in {
        "_MANY_LINKS": 0,
        "_TRIPS_PER_PLACE": 0,
        "_STANDING": 2,
        "_MOVING": 0,
        "_NEAR": 1,
    }.items():
        monkeypatch.setattr(windows, name, value)


def lines(seed, depots, **rules):
    random = Random(seed)
    timetable, garages = random_lines(120, depots, seed)
    waits = {
        "min_layover_minutes": random.choice([0, 4.5]),
        "max_wait_minutes": random.choice([5, 20, 90, 2000]),
    }
    return BlocksProblem(timetable=timetable, depots=garages, vehicles=Vehicles(**waits, **rules))


@pytest.mark.parametrize("seed", range(12))
def test_the_flow_costs_what_that_of_the_listed_links_does(seed):
    links = Links(lines(seed, 1 + seed % 3))
    network = timetable_network(links, np.arange(len(links)))
    own, listed = Windows(links, network.trips), FlowRelaxation.of(network)
    flow = own.flow(list(range(network.fleets)))
    assert len(own) * network.fleets == (np.minimum(*network.ends) >= 0).sum()
    assert flow.cheapest()[1] == pytest.approx(listed.chains()[1], abs=1e-6)
    assert flow.least_buses() == listed.flow.least_buses()


@pytest.mark.parametrize("seed", range(8))
def test_neither_flow_is_above_any_legal_blocks(seed):
    links = Links(random_fleet_problem(seed, trips=6, plugs=False))
    network = timetable_network(links, np.arange(6))
    flows = Windows(links, network.trips).flow(list(range(network.fleets))), FlowRelaxation.of(network).flow
    cost, buses = max(flow.cheapest()[1] for flow in flows), max(flow.least_buses() for flow in flows)
    for blocks, legal in all_blockings(links.problem):
        assert cost <= legal + 1e-6
        assert 0 < buses <= len(blocks)


@pytest.mark.parametrize("seed", range(4))
def test_one_fleet_gets_the_same_optimum_with_or_without_a_limit(seed, request):
    free = lines(seed, 1, fixed_cost=seed % 2 * 200)
    best = runcut.solve(free)
    limited = replace(free, depots=[free.depots[0].model_copy(update={"buses": len(best.blocks) - 1})])
    expected = [(plan.status, pytest.approx(plan.cost)) for plan in (best, runcut.solve(limited))]
    request.getfixturevalue("always_busy")
    assert [(plan.status, plan.cost) for plan in map(runcut.solve, (free, limited))] == expected


def test_a_sample_of_the_links_gives_a_plan_but_only_the_flow_gives_its_bound(always_busy, monkeypatch):
    monkeypatch.setattr(search, "_MOST_LINKS", 0)
    given = lines(1, 2)
    given = replace(
        given,
        search=given.search.model_copy(
            update={"blocks": given.search.blocks.model_copy(update={"dives": 0})}
        ),
    )
    plan, links = runcut.solve(given, iterations=1, workers=1), Links(given)
    whole = FlowRelaxation.of(timetable_network(links, np.arange(len(links))))
    assert not plan.unserved
    assert plan.lower_bound == pytest.approx(whole.chains()[1], abs=1e-4)
