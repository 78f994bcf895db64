"""The block pricer, and the sharing of plugs, against brute force."""

import math
import random
from itertools import pairwise

import numpy as np
import pytest

from runcut.exact.model import Column, Duals
from runcut.instances.config.settings import Exact
from runcut.problems.blocks.pricing.branching import BlockData, Follow, LeastBuses, Serve
from runcut.problems.blocks.pricing.charging import charges, keeps_charge, ruled_out
from runcut.problems.blocks.pricing.links import Bus, Fleet, Links
from runcut.problems.blocks.pricing.matrix import Matrix
from runcut.problems.blocks.pricing.pricer import BlockPricer
from runcut.problems.blocks.pricing.timetable import timetable_network
from runcut.run.budget import Budget
from tests.brute.blocks import all_days
from tests.brute.charging import with_charges
from tests.brute.fleet_instances import random_fleet_problem
from tests.brute.networks import all_network_blocks, random_mdvsp, random_wen


def buses_of(links):
    """Each legal block of a fleet that has buses, with its brute-force day."""
    numbers = {trip.id: number for number, trip in enumerate(links.problem.timetable.trips)}
    for day in all_days(links.problem):
        fleet = Fleet(links.places.index[day.depot], links.types.index(day.kind))
        runs = [k for k, move in enumerate(day.moves) if move.kind == "trip"]
        if fleet in links.fleets:
            via = tuple(later - earlier > 2 for earlier, later in pairwise(runs))
            yield Bus(tuple(map(numbers.get, day.trips)), via, links.fleets.index(fleet)), day


def case(kind, seed):
    """A network, its quotas, and each legal block's fleet, trips and cost."""
    if kind == "timetable":
        links = Links(random_fleet_problem(seed, trips=6))
        blocks = [(bus.fleet, bus.trips, day.cost) for bus, day in buses_of(links)]
        return timetable_network(links, np.arange(6)), links.quotas, blocks
    problem = random_mdvsp(seed) if kind == "mdvsp" else random_wen(seed)
    matrix, blocks = Matrix(problem, Budget()), all_network_blocks(problem)
    return matrix.network(matrix.trips), matrix.quotas, [(*key, cost) for key, cost in blocks.items()]


@pytest.mark.parametrize("kind", ["timetable", "mdvsp", "wen"])
def test_the_least_reduced_cost_is_that_of_brute_force_under_any_branches(kind):
    for seed in range(20):
        (network, quotas, blocks), rng = case(kind, seed), random.Random(seed)
        pricer, count = BlockPricer(network, quotas, Exact()), len(network)
        usual = 1 + max((cost for *_, cost in blocks), default=0)
        assert set(network.stranded()) == set(network.rows) - {t for _, trips, _ in blocks for t in trips}
        for _ in range(6):
            rows = np.array([rng.uniform(-0.2, 0.8) * usual for _ in range(count + len(quotas.spare))])
            cut, dual = LeastBuses(2, np.array([rng.random() for _ in range(count)])), rng.random()
            decisions = [
                Follow(*sorted(rng.sample(range(count), 2)), None, rng.random() < 0.5),
                Serve(rng.randrange(count), frozenset([rng.randrange(network.fleets)]), rng.random() < 0.5),
            ][: rng.randint(0, 2)]
            reduced = {}
            for fleet, trips, cost in blocks:
                own = tuple(map(network.rows.get, trips))
                column = Column(cost, own, BlockData(fleet, own, (0,) * (len(own) + 1)))
                if all(decision.allows(column) for decision in decisions):
                    earned = rows[list(own)].sum() + quotas.members[fleet] @ rows[count:]
                    value = cost - earned - dual * cut.coefficients([column])[0]
                    reduced[fleet, trips] = min(value, reduced.get((fleet, trips), math.inf))

            pricer.restrict(decisions)
            duals, least = Duals(rows, cuts=[(cut, dual)]), min([-1e-9, *reduced.values()])
            for effort in range(pricer.efforts):
                priced = pricer.price(duals, effort, -1e-9, Budget())
                assert all(reduced[pricer.path(column)[:2]] < 0 for column in priced.columns)
                assert priced.least_reduced_cost in (None, pytest.approx(least, abs=1e-6))
            assert priced.least_reduced_cost is not None

            if thinned := pricer.reduce(duals, least + 0.3 * usual, Budget()):
                pricer.restrict([*decisions, thinned])
                again = pricer.price(duals, pricer.efforts - 1, -1e-9, Budget())
                assert again.least_reduced_cost == pytest.approx(least, abs=1e-6)


def test_pricing_that_is_cut_short_proves_nothing():
    network, quotas, _ = case("wen", 0)
    duals = Duals(np.full(len(network), 1e4))
    for settings, budget in ((Exact(max_labels=1), Budget()), (Exact(), Budget(0))):
        pricer = BlockPricer(network, quotas, settings)
        assert pricer.price(duals, pricer.efforts - 1, -1e-9, budget).least_reduced_cost is None


@pytest.mark.parametrize("electric", ["range", "battery"])
def test_buses_share_the_plugs_exactly_when_brute_force_says_so(electric):
    outcomes = set()
    for seed in range(15):
        links = Links(random_fleet_problem(seed, trips=6, electric=electric, plugs=True))
        days, rng = dict(buses_of(links)), random.Random(seed)
        assert all(keeps_charge(links, bus) for bus in days)
        charging = [bus for bus in days if any(charges(links, [bus]))]
        for _ in range(5 if len(charging) > 2 else 0):
            buses = rng.sample(charging, rng.randint(2, 3))
            possible = with_charges(links.problem, [days[bus] for bus in buses]) is not None
            assert (charges(links, buses) is not None) == possible != ruled_out(links, buses)
            outcomes.add(possible)
    assert outcomes == {False, True}
