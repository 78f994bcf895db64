"""The soft LP and its dive, against brute force."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest

from runcut.problems.blocks.construct.soft_dive import soft_dive
from runcut.problems.blocks.pricing.joining import TiedLinks
from runcut.problems.blocks.pricing.links import Links
from runcut.problems.blocks.pricing.network import NO_TRIP
from runcut.problems.blocks.pricing.soft import _SKIP_COST, SoftLP
from runcut.problems.blocks.pricing.timetable import timetable_network
from runcut.run.budget import Budget
from tests.brute.blocks import cheapest_blocks
from tests.brute.fleet_instances import random_fleet_problem
from tests.problems.blocks.test_pricer import case


@pytest.mark.parametrize("tied", [False, True])
def test_each_path_has_the_flow_that_its_reduced_cost_gives(tied):
    for seed in range(8):
        network, quotas, blocks = case("mdvsp", seed)
        lp = SoftLP.of(network, quotas, Budget())
        lp = replace(lp, temperature=lp.bus_cost / 10, active=np.ones_like(lp.active))
        blocks = [(fleet, [network.rows[trip] for trip in trips], cost) for fleet, trips, cost in blocks]
        if tied:
            link, tied = max(blocks, key=lambda block: len(block[1]))[1][:2], TiedLinks(len(network))
            tied.match([link])
            lp = lp.joined(tied)
            blocks = [b for b in blocks if not set(link) & set(b[1]) or str(link)[1:-1] in str(b[1])]
        lp, expected = lp.settled(50, Budget()), np.zeros((network.fleets, len(network)))
        for fleet, rows, cost in blocks:
            earned = lp.duals[rows].sum() + quotas.members[fleet] @ lp.duals[len(network) :]
            expected[fleet, rows] += 2 ** ((earned - cost) / lp.temperature)

        found, into = np.zeros_like(expected), lp.network.ends[1] != NO_TRIP
        fleets = lp.network.fleet[lp.network.arcs.head]
        np.add.at(found, (fleets[into], lp.network.ends[1][into]), lp.flows[into])
        assert found[:, lp.counted] == pytest.approx(expected[:, lp.counted], abs=0.02)
        skipped = 2 ** ((lp.duals[: len(network)] - _SKIP_COST * lp.bus_cost) / lp.temperature)
        assert (expected.sum(axis=0) + skipped)[lp.counted] == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("kind", ["timetable", "mdvsp", "wen"])
def test_a_dive_gives_legal_blocks(kind):
    for seed in range(8):
        network, quotas, blocks = case(kind, seed)
        paths = soft_dive(SoftLP.of(network, quotas, Budget()), Budget(), Random(seed))
        trips = [trip for path in paths for trip in path.trips]
        assert len(trips) == len(set(trips))
        assert quotas.after(path.fleet for path in paths).kept
        for path in paths:
            assert path.cost >= min(cost for *block, cost in blocks if tuple(block) == path[:2]) - 1e-6


@pytest.mark.parametrize("electric", ["range", "battery"])
def test_a_dive_mostly_finds_the_optimum_with_no_annealing(electric, monkeypatch):
    monkeypatch.setattr("runcut.problems.blocks.construct.soft_dive._POLISH_MOVES", 0)
    found = []
    for seed in range(10):
        links = Links(random_fleet_problem(seed, trips=6, electric=electric, plugs=False))
        if (best := cheapest_blocks(links.problem)) is not None:
            lp = SoftLP.of(timetable_network(links, np.arange(6)), links.quotas, Budget())
            found.append(sum(path.cost for path in soft_dive(lp, Budget(), Random(seed))) / best)
    assert np.mean(np.abs(np.array(found) - 1) < 0.005) >= 0.8
