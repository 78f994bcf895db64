"""Every way of planning blocks takes the layover and the cost of a link from `Links`."""

import numpy as np
import pytest

from runcut import BlocksProblem, Vehicles
from runcut.exact.flow import BudgetExpired
from runcut.problems.blocks.construct.tails import swap_tails
from runcut.problems.blocks.pricing.assignment import LinkPrices, assign
from runcut.problems.blocks.pricing.links import Links
from runcut.problems.blocks.pricing.relaxation import FlowRelaxation
from runcut.problems.blocks.pricing.timetable import timetable_network
from runcut.problems.transit.read.random_lines import random_lines
from runcut.run.budget import Budget


def one_depot(trips, seed=0):
    timetable, depots = random_lines(trips, 1, seed)
    return Links(BlocksProblem(timetable, depots, vehicles=Vehicles(cost_per_empty_km=1.5)))


@pytest.mark.parametrize("seed", range(4))
def test_the_assignment_and_the_network_keep_a_layover_that_differs_by_trip(seed):
    links, trips = one_depot(80, seed), np.arange(80)
    without = sum(map(links.cost, assign(links, trips, LinkPrices()).buses))
    links.layover = np.random.default_rng(seed).integers(0, 2400, len(links))
    buses = swap_tails(links, assign(links, trips, LinkPrices()).buses)
    for bus in buses:
        before, after = np.array(bus.trips[:-1], dtype=int), np.array(bus.trips[1:], dtype=int)
        gaps = links.gaps(before, after, 0)
        assert (np.where(bus.via_depot, gaps.parked, gaps.standing) >= links.layover[before]).all()
    cost = sum(map(links.cost, buses))
    assert cost > without
    assert cost == pytest.approx(FlowRelaxation.of(timetable_network(links, trips)).chains()[1])


def test_the_listing_of_links_stops_once_the_budget_has_run_out():
    links, budget, batches = one_depot(400), Budget(), []

    def cancelling(before, after, gaps):
        batches.append(len(before))
        budget.cancel()
        return np.zeros(gaps.seconds.shape)

    with pytest.raises(BudgetExpired):
        assign(links, np.arange(400), LinkPrices(cancelling), budget=budget)
    assert sum(batches) < 400
