"""Pricing with rows for the chargers, against every block and an LP or a scan for its charges."""

from itertools import combinations, pairwise

import numpy as np
import pytest
from scipy.optimize import linprog

import runcut
from runcut.exact.generation import Aim
from runcut.exact.model import Duals
from runcut.problems.blocks.construct.planner import Planner
from runcut.problems.blocks.construct.plug_lp import PlugLP
from runcut.problems.blocks.construct.quick import concurrent
from runcut.problems.blocks.pricing.links import Links
from runcut.problems.blocks.pricing.plug_pricer import PlugPricer
from runcut.run.budget import Budget
from tests.brute.blocks import all_days, cheapest_blocks
from tests.brute.charging import _recharge_seconds, _stands
from tests.brute.fleet_instances import random_fleet_problem
from tests.brute.hourly_charging import by_the_hour, hourly_problem
from tests.problems.blocks.test_fleet_blocks import electric


def planner_of(given):
    links = Links(given)
    planner = Planner.of(links, np.arange(len(links)))
    if not (planner.can_price_chargers and len(planner.network) == len(links)):
        pytest.skip("no charger is limited, or a trip is out of reach")
    return planner


def _starts(stand, length, slots):
    """Each minute, and each at which the price of the first or the last second of a recharge changes."""
    starts = {*range(stand.start, stand.end, 60), stand.end - length, *slots.edges, *(slots.edges - length)}
    return [at for at in starts if stand.start <= at <= stand.end - length]


def cheapest_charges(given, day, slots, prices):
    """The least that a block pays for its seconds at the plugs. `prices` are by site and slot, for each second."""
    kind, stands = day.kind, list(_stands(given, 0, day))
    used = np.cumsum([0, *(move.km for move in day.moves)])

    def lots(stand, start, end):
        site = slots.sites.get(stand.place)
        overlaps = [min(end, b) - max(start, a) for a, b in pairwise(slots.edges.tolist())]
        return [(0 if site is None else prices[site, k], s) for k, s in enumerate(overlaps) if s > 0]

    if kind.range_km:
        length = _recharge_seconds(kind)
        costs = {
            s.after: min(sum(p * t for p, t in lots(s, at, at + length)) for at in _starts(s, length, slots))
            for s in stands
        }
        choices = (own for size in range(len(costs) + 1) for own in combinations(costs, size))
        return min(
            sum(map(costs.get, own))
            for own in choices
            if np.diff(used[[0, *(after + 1 for after in own), -1]]).max() <= kind.range_km + 1e-6
        )
    offers = [(s, *lot) for s in stands for lot in lots(s, s.start, s.end)] if kind.electric else []
    if not offers:
        return 0
    usable, rows, needs = kind.battery_kwh * (1 - kind.reserve_percent / 100), [], []
    for first, last in combinations(range(len(used)), 2):
        kw = [min(given._chargers[s.place].power_kw, kind.max_charge_kw or np.inf) for s, *_ in offers]
        rows.append([-own * (first <= s.after < last - 1) for own, (s, *_) in zip(kw, offers, strict=True)])
        needs.append(3600 * (usable + 1e-8 - kind.kwh_per_km * (used[last] - used[first])))
    return linprog([p for _, p, _ in offers], rows, needs, bounds=[(0, s) for *_, s in offers]).fun


@pytest.mark.parametrize("seed", range(10))
def test_the_least_reduced_cost_is_that_of_every_block_with_its_cheapest_charges(seed):
    given = random_fleet_problem(seed, trips=5, electric=("range", "battery")[seed % 2], plugs=True)
    planner, random = planner_of(given), np.random.default_rng(seed)
    network, slots = planner.with_chargers(), planner.with_chargers().slots
    pricer, trips = PlugPricer(network, planner.quotas, given.exact), given.timetable.trips
    earned = random.uniform(0.5, 2, len(network)) * network.bus_cost
    prices = (
        random.uniform(0, 1, len(slots.limits)) * (random.random(len(slots.limits)) < 0.8) * network.bus_cost
    )
    prices /= slots.lengths.sum() / 3
    duals = np.r_[earned, np.zeros(len(planner.quotas.spare)), -prices * slots.lengths]
    by_trip = {trips[trip].id: dual for trip, dual in zip(network.trips, earned, strict=True)}
    by_site = prices.reshape(len(slots.sites), -1)
    least = min(
        day.cost - sum(map(by_trip.get, day.trips)) + cheapest_charges(given, day, slots, by_site)
        for day in all_days(given)
    )
    priced = pricer.price(Duals(duals), pricer.efforts - 1, np.inf, Budget())
    best = priced.columns[0]
    reduced = (
        best.cost - duals[list(best.rows)].sum() - sum(duals[row] * entry for row, entry in best.entries)
    )
    assert (priced.least_reduced_cost, reduced) == pytest.approx((least, least), abs=1e-4)


def bound_of(given):
    planner, budget, bounds = planner_of(given), Budget(), [-np.inf]
    known = concurrent(planner.network, planner.quotas)
    lp = PlugLP(planner.with_chargers(), planner.quotas, known, given.exact, budget)
    lp.relax(Aim(proof=True, rounds=60, on_bound=bounds.append), budget)
    return bounds[-1]


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 5, 6, 8, 11])
def test_the_bound_holds_with_nights_power_limits_and_shortest_charges(seed):
    given = hourly_problem(seed)
    assert 0 < bound_of(given) <= (cheapest_blocks(given, by_the_hour(given)) or np.inf) + 1e-6


def test_the_bound_sees_that_one_plug_costs_a_bus():
    trips = [("A", "A", 60, 90), ("A", "A", 170, 200)] * 2
    given = electric(*trips, range_km=45, recharge_minutes=60, chargers=[runcut.Charger(at="Depot", plugs=1)])
    assert bound_of(given) == pytest.approx(3 * 200 + 40)
