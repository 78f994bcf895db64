"""The charging plan of given blocks, against costs worked out by hand and against a MIP on a grid of half hours."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import runcut
from runcut import BlocksProblem, Charger, DutiesProblem, InputError, IntegratedProblem, Plan
from runcut.instances.timetable import clock
from runcut.problems.blocks.charging.lanes import Share, laid_out
from runcut.problems.blocks.charging.planning import with_charging
from runcut.problems.common.edits.reading import read_plan
from runcut.results.assembly import summary
from runcut.run.budget import Budget
from tests.guides import ROOT
from tests.problems.transit import town
from tests.problems.transit.town import block

HALF = 1800
EVENING = [{"start": "16:00", "end": "22:00", "price": 0.4}, {"start": "22:00", "end": "16:00", "price": 0.1}]
AT_A = {"depot_km": town.KM["A"]}  # The depot is then at A, so pull-outs take no time and no charge.


def two_buses(kind=BlocksProblem, vehicles=(), **charger):
    """Each is out from 8:00 to 18:00, and uses 100 kWh."""
    chargers = [Charger(**{"at": "D", "power_kw": 50, "tariff": EVENING} | charger)]
    keys = {
        "battery_kwh": 200,
        "kwh_per_km": 10,
        "max_duration_minutes": 900,
        "max_without_break_minutes": 900,
    }
    trips = "t A A 8:00 18:00; u A A 8:00 18:00"
    return town.problem(kind, trips, chargers=chargers, **AT_A | keys | dict(vehicles))


def solved(problem, **keys):
    plan = runcut.solve(problem, iterations=2, workers=1, **keys)
    assert runcut.check(problem, Plan.model_validate_json(plan.model_dump_json())).ok
    return plan


@pytest.mark.parametrize(
    ("charger", "energy", "peak"),
    [
        ({"demand_charge": 0.1}, 20, 20),  # Level through the ten cheap hours.
        ({"demand_charge": 4}, 20 + 0.3 * 200 * 4 / 14, 200 / 14),  # Level through all fourteen.
        ({"power_kw": 16, "plugs": 1}, 160 * 0.1 + 40 * 0.4, 16),  # The cheap hours give only 160 kWh.
    ],
)
def test_the_plan_weighs_the_tariff_against_the_peak(charger, energy, peak):
    charging = solved(two_buses(**charger)).charging
    assert (charging.energy_cost, charging.peak_kw) == pytest.approx((energy, peak), abs=0.01)
    assert charging.cost_bound == pytest.approx(charging.energy_cost + charging.demand_cost, abs=0.02)


@pytest.mark.parametrize("kind", [BlocksProblem, DutiesProblem, IntegratedProblem])
def test_each_kind_of_bus_plan_has_its_charging_beside_its_cost(kind):
    problem = two_buses(kind, demand_charge=0.1)
    plan = solved(problem)
    assert plan.cost == solved(two_buses(kind, tariff=())).cost
    assert "Electricity  22.00 (energy 20.00, demand 2.00" in summary(problem, plan)
    assert "On arrival   90.00 (energy 80.00, demand 10.00)" in summary(problem, plan)
    assert runcut.frames(problem, plan)["charging"]["kwh"].sum() == pytest.approx(200, abs=0.05)


def test_chargers_that_cannot_refill_the_fleet_give_a_warning_and_the_least_that_would():
    problem = two_buses(power_kw=10, plugs=1)
    plan = solved(problem)
    warning = plan.warnings[-1]
    assert "cannot refill" in warning
    assert "need 200 kWh a day, and at most 140 kWh are to be had" in warning
    assert plan.charging.short_kwh == pytest.approx(60)
    site = runcut.frames(problem, plan)["charging_sites"].iloc[0]
    assert (site["least_plugs"], site["least_kw"]) == (2, pytest.approx(200 / 14, abs=0.01))
    assert solved(two_buses(power_kw=10, plugs=2)).warnings == plan.warnings[:-1]


def test_refill_at_a_depot_with_no_plug_is_an_error_that_gives_the_energy():
    with pytest.raises(InputError, match=r"'D' has no plug, so 0 kWh are to be had .* need 200 kWh"):
        two_buses(vehicles={"refill": True}, plugs=0)


def test_buses_with_a_range_recharge_whole_and_in_turn_in_the_cheap_hours():
    vehicles = {"battery_kwh": None, "kwh_per_km": None, "range_km": 15, "recharge_minutes": 240}
    charging = solved(two_buses(vehicles=vehicles, demand_charge=1)).charging
    assert (charging.energy_cost, charging.peak_kw, len(charging.sessions)) == (40, 50, 2)
    plan = solved(two_buses(vehicles=vehicles | {"recharge_minutes": 450}, plugs=1, power_kw=None, tariff=()))
    assert plan.charging is None
    assert "1 of the buses with a range (all their recharges take 15 of a day's 24" in plan.warnings[-1]


def test_shares_fill_the_plugs_with_no_bus_on_two():
    rng = random.Random(0)
    for _ in range(200):
        plugs = rng.randint(1, 4)
        seconds = [rng.randint(1, 60) for _ in range(rng.randint(1, 9))]
        while sum(seconds) > 60 * plugs:
            seconds.pop()
        spans = laid_out(
            [Share(each, rng.random() < 0.5, rng.random() < 0.5) for each in seconds], plugs, 60, 10
        )
        held = [[time for start, end in own for time in range(start, end)] for own in spans]
        assert all(len(set(own)) == len(own) >= need for own, need in zip(held, seconds, strict=True))
        assert np.bincount(np.concatenate(held)).max() <= plugs


def random_case(seed):
    """Buses that run one or two trips of 100 kWh from the depot, on a grid of half hours. All last a day unaided."""
    rng, trips, blocks = random.Random(seed), [], []
    for bus in range(rng.randint(2, 5)):
        times = sorted(rng.sample(range(8, 54), rng.choice((2, 4))))
        rows = [
            f"t{bus}{start} A A {clock(HALF * start)} {clock(HALF * end)}"
            for start, end in zip(times[::2], times[1::2], strict=True)
        ]
        trips += rows
        days = (
            f"deadhead D A {a} {a}; {row}; deadhead A D {b} {b}" for row in rows for a, b in [row.split()[3:]]
        )
        blocks.append(block(str(bus), "; ".join(days)))
    edges = [clock(HALF * half) for half in sorted(rng.sample(range(48), 3))]
    tariff = [
        {"start": edges[k - 1], "end": edges[k], "price": rng.choice((0.1, 0.2, 0.5))} for k in range(3)
    ]
    charger = Charger(
        at="D",
        power_kw=rng.choice((25, 50)),
        plugs=rng.choice((1, 2, None)),
        max_kw=rng.choice((40, 70, None)),
        demand_charge=rng.choice((0, 0.3, 3)),
        tariff=tariff,
    )
    keys = {"battery_kwh": 200, "kwh_per_km": 10, "min_charge_minutes": rng.choice((0, 10, 30))}
    return town.problem(BlocksProblem, "; ".join(trips), chargers=[charger], **AT_A | keys), blocks


def cheapest_on_the_grid(problem, blocks):
    """The least cost of filling every bus with plugs that are handed over on the half hour; infinite if none does."""
    (charger,), rows = problem.chargers, []
    cells, levels = (
        [],
        [],
    )  # Each cell is a bus's half hour in the depot; each level, its cells and its use so far.
    for bus in blocks:
        trips, first = [move for move in bus.activities if move.trip], len(cells)
        for number, (trip, after) in enumerate(zip(trips, [*trips[1:], None], strict=True), 1):
            cells += range(trip.end // HALF, (after.start if after else trips[0].start + 86400) // HALF)
            levels.append((range(first, len(cells)), 100 * number, after is None))
    count = len(cells)  # The variables are each cell's kW, then whether it has a plug, and then the peak.

    def require(terms, lower, upper):
        row = np.zeros(2 * count + 1)
        row[list(terms)] = list(terms.values())
        rows.append((row, lower, upper))

    for own, used, is_last in levels:
        require(dict.fromkeys(own, 0.5), used * is_last, used)
    for cell in range(count):
        require({cell: 1, count + cell: -charger.power_kw}, -np.inf, 0)
    for half in range(48):
        together = [cell for cell in range(count) if cells[cell] % 48 == half]
        require({**dict.fromkeys(together, 1), 2 * count: -1}, -np.inf, 0)
        require({count + cell: 1 for cell in together}, 0, charger.plugs or np.inf)
    prices = [
        next(p.price for p in charger.tariff if (HALF * half - p.start) % 86400 < (p.end - p.start) % 86400)
        for half in cells
    ]
    result = milp(
        np.r_[np.array(prices) / 2, np.zeros(count), charger.demand_charge],
        constraints=LinearConstraint(*map(np.array, zip(*rows, strict=True))),
        integrality=np.r_[np.zeros(count), np.ones(count), 0],
        bounds=Bounds(0, np.r_[np.full(count, np.inf), np.ones(count), charger.max_kw or np.inf]),
        options={"node_limit": 20, "mip_rel_gap": 0.002},
    )
    return math.inf if result.x is None else result.fun


@pytest.mark.parametrize("seed", range(5, 25))
def test_the_plan_is_legal_and_as_cheap_as_any_on_a_grid(seed):
    problem, blocks = random_case(seed)
    plan = with_charging(problem, Plan(problem="blocks", blocks=blocks), (), Budget())
    verdict = runcut.check(problem, plan)
    assert (verdict.breaches, verdict.warnings) == ((), ())
    assert runcut.check(problem, plan.model_copy(update={"charging": None})).ok
    charging, best = plan.charging, cheapest_on_the_grid(problem, blocks)
    assert bool(plan.warnings) == (charging.short_kwh > 0)
    if best < math.inf:
        assert charging.short_kwh == 0
        assert charging.cost_bound <= best + 1e-6
        assert charging.energy_cost + charging.demand_cost <= 1.02 * best


@pytest.fixture(scope="module")
def refilled_town():
    """The bundled town, with so little power at the garage that its buses share it below full power."""
    garage = {
        "at": "Garage",
        "power_kw": 100,
        "plugs": 3,
        "max_kw": 150,
        "demand_charge": 0.5,
        "tariff": EVENING,
    }
    vehicles = {"battery_kwh": 300, "kwh_per_km": 1.2, "min_charge_minutes": 10, "refill": True}
    keys = {"vehicles": vehicles, "chargers": [garage], "instance.routes": ["1", "2"]}
    problem = runcut.load(ROOT / "configs" / "blocks.yaml", keys)
    return problem, solved(problem)


@pytest.mark.parametrize("file", ["blocks.csv", "plan.xlsx"])
def test_tables_read_back_with_their_powers_and_nights(refilled_town, file, tmp_path):
    problem, plan = refilled_town
    runcut.write_report(problem, plan, tmp_path)
    read = read_plan(problem, tmp_path / file)
    assert read.warnings == ()
    assert runcut.check(problem, read).ok

    def charges(plan):
        moves = (move for bus in plan.blocks for move in (*bus.activities, *bus.overnight))
        return [(move.start, move.end, move.kw) for move in moves if move.kind == "charge"]

    assert any(kw for _, _, kw in charges(plan))
    assert charges(read) == charges(plan)


def test_a_locked_block_keeps_its_charges_under_another_tariff(refilled_town):
    problem, plan = refilled_town
    dear_nights = [period | {"price": 0.5 - period["price"]} for period in EVENING]
    other = replace(problem, chargers=[Charger(**problem.chargers[0].model_dump() | {"tariff": dear_nights})])
    resumed = solved(other, start=plan, lock="block:1")
    assert resumed.blocks[0] == plan.blocks[0]
    assert resumed.blocks[1].overnight != plan.blocks[1].overnight


@pytest.mark.parametrize(
    ("power", "words"), [(8, "192 kWh are to be had, so no"), (10, "240 kWh are to be had, but")]
)
def test_trips_that_refilling_leaves_unserved_come_with_the_energy_needed_and_to_be_had(power, words):
    plan = runcut.solve(
        two_buses(vehicles={"refill": True}, power_kw=power, plugs=1), iterations=2, workers=1
    )
    assert len(plan.unserved) == 1
    assert f"need 200 kWh a day, and at most {words}" in plan.warnings[-1]
    assert plan.proven_incomplete or power == 10
