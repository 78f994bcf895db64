"""Blocks for several depots, types and electric buses, against brute force and on cases made by hand."""

from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest

import runcut
from runcut import BlocksProblem, Charger, Depot, Vehicles
from runcut.problems.blocks.construct.rebuild import reblock
from runcut.problems.blocks.pricing.assignment import LinkPrices
from runcut.problems.blocks.pricing.charging import charges
from runcut.problems.blocks.pricing.links import Links
from runcut.problems.blocks.solve import proof, search
from runcut.problems.blocks.solve.best import best_blocks
from runcut.problems.transit.model.search import BusSearch
from runcut.run.run import Run
from tests.brute.blocks import all_blockings, cheapest_blocks
from tests.brute.fleet_instances import random_fleet_problem
from tests.brute.networks import all_network_blocks, cheapest_network, random_mdvsp, random_wen
from tests.problems.transit.lines import chains, problem, solve


def electric(*trips, km=30, chargers=(), buses=None, **vehicles):
    plain = problem(BlocksProblem, *trips, buses=buses)
    timetable = replace(plain.timetable, trips=[replace(trip, km=km) for trip in plain.timetable.trips])
    return replace(plain, timetable=timetable, vehicles=Vehicles(**vehicles), chargers=chargers)


def plugged(seed):
    return random_fleet_problem(seed, trips=6, electric=("range", "battery")[seed % 2], plugs=True)


def charged(plan):
    return [a for block in plan.blocks for a in block.activities if a.kind == "charge"]


CASES = {
    "fleet": (lambda seed: random_fleet_problem(seed, trips=6), cheapest_blocks),
    "plugs": (plugged, cheapest_blocks),
    "mdvsp": (lambda seed: random_mdvsp(seed, 7), cheapest_network),
    "wen": (random_wen, cheapest_network),
}


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("kind", CASES)
def test_the_tree_with_or_without_the_dives_finds_and_proves_the_optimum(kind, seed, monkeypatch):
    make, brute = CASES[kind]
    given = replace(make(seed), search=BusSearch(blocks={"start": "concurrent"}))
    if seed % 2:
        monkeypatch.setattr(proof.Proof, "root", lambda *_: None)
    plan, best = runcut.certify(given, iterations=200, workers=1), brute(given)
    if best is None:
        assert plan.status == "incomplete"
        assert "it is proven that no plan serves every trip" in plan.warnings
    else:
        assert (plan.status, plan.cost) == ("optimal", pytest.approx(best, abs=1e-4))


@pytest.mark.parametrize("seed", range(6))
def test_first_order_bounds_on_cost_and_buses_hold(seed, monkeypatch):
    monkeypatch.setattr(search, "_TREE_TRIPS", 0)
    given = random_fleet_problem(seed, trips=6, electric=("range", "battery")[seed % 2], plugs=False)
    quick = BusSearch(stop={"iterations": 1}, blocks={"start": "concurrent", "root_rounds": 15, "dives": 0})
    given = replace(given, exact=given.exact.model_copy(update={"stabilisation": "first_order"}))
    run = Run(quick, False, seed, 1, None)
    found = best_blocks(Links(given), np.arange(6), LinkPrices(), run, run.budget)
    for blocks, cost in all_blockings(given):
        assert 0 < found.bound <= cost + 1e-6
        assert 0 < found.least_buses <= len(blocks)


@pytest.mark.parametrize("seed", range(4))
def test_too_few_buses_serve_as_many_trips_as_can_be(seed):
    given = replace(random_mdvsp(seed, 8, depots=2), limits=(1, 1))
    blocks = [(0, ()), (1, ()), *all_network_blocks(given)]
    most = max(len(a + b) for (d, a), (e, b) in combinations(blocks, 2) if d != e and not set(a) & set(b))
    plan = runcut.certify(given, iterations=100, workers=1)
    assert len(plan.unserved) == 8 - most


@pytest.mark.parametrize("kind", ["plugs", "mdvsp", "wen"])
def test_a_start_is_kept_if_nothing_beats_it(kind):
    given = replace(CASES[kind][0](1), search=BusSearch(blocks={"start": "concurrent"}))
    best = runcut.certify(given, iterations=200, workers=1)
    assert solve(given, start=best, iterations=0).cost == pytest.approx(best.cost)


def test_a_bus_recharges_rather_than_exceed_its_range():
    trips = ("A", "B", 60, 90), ("B", "A", 90, 120), ("A", "B", 260, 290), ("B", "A", 290, 320)
    plan = solve(electric(*trips, range_km=75, recharge_minutes=120))
    assert [(a.start, a.end, a.soc) for a in charged(plan)] == [(125 * 60, 245 * 60, 1)]
    assert len(solve(electric(*trips, range_km=75, recharge_minutes=131)).blocks) == 2


@pytest.mark.parametrize(("plugs", "buses"), [(1, 3), (2, 2)])
def test_buses_that_would_need_one_plug_at_once_are_one_more(plugs, buses):
    trips = [("A", "A", 60, 90), ("A", "A", 170, 200)] * 2
    given = electric(*trips, range_km=45, recharge_minutes=60, chargers=[Charger(at="Depot", plugs=plugs)])
    plan = runcut.certify(given, iterations=100, workers=1)
    assert (plan.status, len(plan.blocks)) == ("optimal", buses)


def test_partial_charges_take_turns_at_a_terminal():
    trips = [("A", "A", 60, 90), ("A", "A", 150, 180)] * 2
    chargers = [Charger(at="A", power_kw=60, plugs=1)]
    plan = solve(electric(*trips, battery_kwh=50, kwh_per_km=1, reserve_percent=20, chargers=chargers))
    assert sorted((a.start // 60, a.end // 60) for a in charged(plan)) == [(90, 120), (120, 150)]
    assert plan.blocks[0].activities[-1].soc == pytest.approx(0.2)


def test_a_trip_out_of_reach_is_reported_with_the_range_that_it_needs():
    plan = solve(electric(("A", "B", 60, 90), ("C", "C", 200, 230), range_km=100))
    assert (plan.status, chains(plan), plan.lower_bound) == ("incomplete", [["t1"]], None)
    assert "needs a range of 120 km" in plan.unserved[0].reason


def test_a_terminal_charger_brings_a_trip_within_reach_of_a_chain():
    trips = ("A", "C", 60, 90), ("C", "A", 150, 180)
    battery = {"battery_kwh": 50, "kwh_per_km": 1, "km": 40}
    assert len(solve(electric(*trips, **battery)).unserved) == 2
    assert chains(solve(electric(*trips, chargers=[Charger(at="C", power_kw=60)], **battery))) == [
        ["t1", "t2"]
    ]


def test_the_reason_names_the_limit_on_buses():
    plan = solve(electric(("A", "B", 60, 90), ("A", "B", 70, 100), buses=1, range_km=100))
    assert [entry.reason for entry in plan.unserved] == [
        "depot Depot has too few buses to run it as well (buses: 1)"
    ]


def test_trips_of_no_length_are_run_in_any_order_that_fits():
    plan = solve(electric(("B", "C", 60, 60), ("A", "B", 60, 60), range_km=500))
    assert (plan.status, chains(plan)) == ("optimal", [["t2", "t1"]])


def test_trips_of_no_length_in_a_circle_get_no_false_proof():
    # Only the order t2, t1 starts and ends near the depot.
    plan = solve(electric(("C", "A", 60, 60), ("A", "C", 60, 60), range_km=500))
    assert plan.lower_bound is None or plan.lower_bound <= 210


def shuttles(chargers=(), **options):
    """Enough trips for the first-order method."""
    trips = [
        (*("AB", "BA")[k % 2], 13 * line + 40 * k, 13 * line + 40 * k + 30)
        for line in range(4)
        for k in range(12)
    ]
    given = electric(*trips, km=12, range_km=110, recharge_minutes=45, **options)
    depots = [*given.depots, Depot(name="Other", lat=0.1, lon=0)]
    return replace(
        given,
        depots=depots,
        chargers=chargers,
        search=BusSearch(
            blocks={"dives": 0, "root_rounds": 10, "repair_rounds": 5, "dive_rounds": 2, "join_share": 0.3}
        ),
    )


def test_a_run_is_repeatable_and_improves_on_its_start(monkeypatch):
    monkeypatch.setattr(search, "_TREE_TRIPS", 0)
    given = shuttles(chargers=[Charger(at="Other", plugs=1)])
    first, again = (solve(given, iterations=4) for _ in range(2))
    assert first.blocks == again.blocks
    greedy = replace(given, search=BusSearch(blocks={"start": "depots"}))
    assert first.lower_bound <= first.cost < solve(greedy, iterations=0).cost


def test_new_blocks_keep_the_quotas_and_plugs_beside_kept_ones():
    given = shuttles(buses=3, chargers=[Charger(at="Other", plugs=1)])
    links, budget = Links(given), Run(given.search, False, 0, 1, None).budget
    kept = reblock(links, np.arange(24), LinkPrices(), (), budget, 0).buses
    buses = kept + reblock(links, np.arange(24, 48), LinkPrices(), kept, budget, 0).buses
    assert sorted(trip for bus in buses for trip in bus.trips) == list(range(48))
    assert links.within_limits(buses)
    times = sorted((c.start, c.end) for own in charges(links, buses) for c in own if c.place == 1)
    assert times
    assert all(end <= start for (_, end), (start, _) in pairwise(times))
