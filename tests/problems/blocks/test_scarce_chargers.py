"""Blocks under scarce plugs, a site's power, a shortest charge and refilling, against brute force and by hand."""

from functools import partial

import numpy as np
import pytest

import runcut
from runcut import Charger, IntegratedProblem
from runcut.problems.blocks.construct.planner import Planner
from runcut.problems.blocks.operators.groups import BlockGroups
from runcut.problems.blocks.pricing.links import Links
from tests.brute import depots
from tests.brute.blocks import all_blockings, cheapest_blocks
from tests.brute.duties import cheapest_integrated
from tests.brute.hourly_charging import by_the_hour, hourly_problem
from tests.problems.blocks.test_fleet_blocks import charged, electric
from tests.problems.transit.lines import solve

BATTERY = {"battery_kwh": 60, "kwh_per_km": 1}


@pytest.mark.parametrize("seed", [*range(7), *range(8, 16)])
def test_the_proven_optimum_is_that_of_brute_force(seed):
    given = hourly_problem(seed)
    plan, best = runcut.certify(given, iterations=30, workers=1), cheapest_blocks(given, by_the_hour(given))
    if best is None:
        assert "it is proven that no plan serves every trip" in plan.warnings
    else:
        assert (plan.status, plan.cost) == ("optimal", pytest.approx(best))


@pytest.mark.parametrize("seed", [1, 3, 5])
def test_buses_and_drivers_together_cost_what_brute_force_finds(seed, monkeypatch):
    given = hourly_problem(seed, IntegratedProblem, trips=3)
    monkeypatch.setattr(depots, "all_blockings", partial(all_blockings, charging=by_the_hour(given)))
    plan = runcut.certify(given, iterations=10, workers=1)
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(cheapest_integrated(given)))


@pytest.mark.parametrize(("minutes", "buses"), [(20, 1), (21, 2)])
def test_a_stand_that_is_shorter_than_the_shortest_charge_gives_nothing(minutes, buses):
    trips, chargers = [("A", "A", 60, 90), ("A", "A", 120, 150)], [Charger(at="Depot", power_kw=600)]
    plan = solve(electric(*trips, chargers=chargers, min_charge_minutes=minutes, **BATTERY))
    assert (plan.status, len(plan.blocks)) == ("optimal", buses)
    assert [charge.end - charge.start for charge in charged(plan)] == [1200] * (buses == 1)


@pytest.mark.parametrize(("max_kw", "buses"), [(60, 2), (59, 3)])
def test_two_buses_share_a_power_that_is_too_little_for_both_plugs(max_kw, buses):
    # Each lacks 10 kWh, and stands for the 20 minutes in which 60 kW give 20.
    trips = [("A", "A", 60, 90), ("A", "A", 110, 140)] * 2
    chargers = [Charger(at="A", power_kw=50, plugs=2, max_kw=max_kw)]
    plan = runcut.certify(electric(*trips, chargers=chargers, **BATTERY), iterations=30, workers=1)
    assert (plan.status, len(plan.blocks)) == ("optimal", buses)


def test_a_long_block_is_parted_if_its_night_cannot_fill_it():
    trips, chargers = [("A", "A", 60, 90), ("A", "A", 1300, 1330)], [Charger(at="Depot", power_kw=10)]
    given = {"chargers": chargers, **BATTERY}
    assert len(solve(electric(*trips, **given)).blocks) == 1
    plan = solve(electric(*trips, refill=True, **given))
    assert (plan.status, len(plan.blocks)) == ("optimal", 2)
    assert [sum(a.end - a.start for a in block.overnight) for block in plan.blocks] == [4 * 3600] * 2


def test_users_operators_see_no_way_to_run_a_block_that_its_night_cannot_fill():
    trips, chargers = [("A", "A", 60, 90), ("A", "A", 1300, 1330)], [Charger(at="Depot", power_kw=10)]
    for refill in (False, True):
        given = electric(*trips, chargers=chargers, refill=refill, **BATTERY)
        planner = Planner.of(Links(given), np.arange(2))
        groups = BlockGroups(given, planner, planner.blocking(()))
        assert [len(list(groups.ways(items))) for items in [(0,), (0, 1)]] == [1, not refill]
