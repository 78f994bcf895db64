"""Several depots, bus types, and who may work whose buses."""

from dataclasses import replace
from itertools import islice

import pytest

from runcut import BlocksProblem, Depot, DutiesProblem, Plan, check
from runcut.problems.blocks.check.fleet import with_types
from tests.brute.blocks import all_blockings
from tests.brute.depots import crew_depots
from tests.brute.fleet_instances import random_fleet_problem
from tests.brute.instances import DEGREES_PER_KM
from tests.problems.transit.town import block, changed, check_blocks, duty, plan, problem, rules

TRIPS = "t1 A A 8:00 8:30; t2 A A 9:00 9:30"
FIRST = "deadhead D A 7:55 8:00; t1 A A 8:00 8:30; deadhead A D 8:30 8:35"
SECOND = "deadhead D A 8:55 9:00; t2 A A 9:00 9:30; deadhead A D 9:30 9:35"
FROM_EAST = block("2", "deadhead E A 8:58 9:00; t2 A A 9:00 9:30; deadhead A E 9:30 9:32", "E")
TYPES = [{"name": "big"}, {"name": "small", "fixed_cost": 120, "cost_per_empty_km": 0.5}]


def east(**keys):
    """A second depot, 2 minutes from A."""
    return [Depot(name="E", lat=0, lon=6.8 * DEGREES_PER_KM, **keys)]


def typed(first, second, small=None, **keys):
    types = [TYPES[0], TYPES[1] | (small or {})]
    blocks = block("1", FIRST, type=first), block("2", SECOND, type=second)
    return check_blocks(*blocks, trips=TRIPS, types=types, routes={"t2": "s"}, **keys)


def test_each_depot_runs_its_own_blocks_up_to_its_cap():
    verdict = check_blocks(FIRST, FROM_EAST, trips=TRIPS, buses=1, bases=east(buses=1))
    assert (verdict.ok, verdict.cost) == (True, pytest.approx(400 + 9.8 + 3.8))
    (breach,) = check_blocks(FIRST, FROM_EAST, trips=TRIPS, bases=east(buses=0)).breaches
    assert (breach.rule, breach.where) == ("buses", "depot E")


def test_a_bus_neither_ends_nor_waits_at_another_depot():
    away = "deadhead D A 7:55 8:00; t1 A A 8:00 8:30; deadhead A E 8:30 8:32"
    assert rules(check_blocks(away, SECOND, trips=TRIPS, bases=east())) == {"depot"}
    parked = f"{away}; deadhead E A 8:58 9:00; t2 A A 9:00 9:30; deadhead A D 9:30 9:35"
    assert rules(check_blocks(parked, trips=TRIPS, bases=east())) == {"deadhead"}


def test_a_block_costs_what_its_type_does():
    verdict = typed("big", "small")
    assert (verdict.ok, verdict.cost) == (True, pytest.approx(209.8 + 124.9))


@pytest.mark.parametrize(
    ("small", "rule"), [({"buses": 1}, "buses"), ({"routes": ["r"]}, "routes"), ({"depots": ["E"]}, "depots")]
)
def test_a_type_keeps_its_limits(small, rule):
    assert rules(typed("small", "small", small, bases=east())) == {rule}
    assert typed("big", "big", small, bases=east())


def test_a_type_must_exist():
    assert rules(typed("big", "tall")) == {"unknown_id"}
    assert rules(check_blocks(block("1", FIRST, type="big"), SECOND, trips=TRIPS)) == {"unknown_id"}


@pytest.mark.parametrize(
    ("first", "small", "smalls"),
    [
        (None, {}, 2),
        (None, {"buses": 1}, 1),
        (None, {"routes": ["s"]}, 1),
        (None, {"range_km": 19}, 0),
        ("small", {"buses": 1}, 1),
    ],
)
def test_blocks_with_no_type_get_the_cheapest_legal_ones(first, small, smalls):
    verdict = typed(first, None, small)
    assert (verdict.ok, verdict.cost) == (True, pytest.approx(124.9 * smalls + 209.8 * (2 - smalls)))


def test_the_inferred_types_can_be_written_out():
    case = problem(BlocksProblem, TRIPS, types=[TYPES[0], TYPES[1] | {"routes": ["s"]}], routes={"t2": "s"})
    assert [bus.type for bus in with_types(case, plan([FIRST, SECOND], ())).blocks] == ["big", "small"]


@pytest.mark.parametrize(
    ("west", "other", "keys", "allowed"),
    [
        ({}, {}, {}, False),
        ({}, {}, {"start_at_depot": False}, False),
        ({}, {}, {"any_depot": True}, True),
        ({"buses": 0}, {}, {}, True),
        ({}, {"drivers": False}, {}, True),
    ],
)
def test_drivers_work_their_own_depots_buses(west, other, keys, allowed):
    work = "drive E A 8:58 9:00 2; drive A A 9:00 9:30 2 t2; drive A E 9:30 9:32 2"
    visitor = duty("1", f"shuttle D E 8:44 8:58; {work}; shuttle E D 9:32 9:46")
    case = problem(DutiesProblem, "t2 A A 9:00 9:30", bases=east(**other), relief_places=[], **west, **keys)
    verdict = check(case, plan([FROM_EAST], [visitor], problem="duties"))
    assert rules(verdict) == (set() if allowed else {"own_depot"})
    assert case._may_work[0][1] == (0 in crew_depots(case, "E")) == allowed


def test_a_driver_may_ride_another_depots_bus():
    rider = duty("1", "shuttle D E 8:44 8:58; ride E A 8:58 9:00 2; shuttle A D 9:00 9:10")
    case = problem(DutiesProblem, "t2 A A 9:00 9:30", bases=east(), transport=["ride", "shuttle"])
    assert rules(check(case, plan([FROM_EAST], [rider], problem="duties"))) == {"no_driver"}


@pytest.mark.parametrize(
    ("keys", "excused"),
    [
        ({}, False),
        ({"range_km": 29.9}, False),
        ({"range_km": 29.7}, True),
        ({"types": [{"name": "r", "routes": ["r"]}, {"name": "s", "routes": ["s"]}]}, True),
    ],
)
def test_an_agency_block_is_split_only_if_it_is_too_much_for_its_bus(keys, excused):
    case = problem(DutiesProblem, TRIPS.replace("30", "30 x"), blocks="agency", routes={"t2": "s"}, **keys)
    verdict = check(case, plan([FIRST, SECOND], (), problem="duties"))
    assert (rules(verdict) - {"no_driver"}, len(verdict.warnings)) == (
        (set(), 1) if excused else ({"blocks"}, 0)
    )


@pytest.mark.parametrize(("range_km", "broken"), [(35, set()), (45, {"blocks"})])
def test_a_split_block_may_then_lose_a_trip(range_km, broken):
    trips = f"{TRIPS}; t3 A A 10:00 10:30".replace("30", "30 x")
    case = problem(DutiesProblem, trips, blocks="agency", range_km=range_km)
    lost = {"unserved": ["t3"], "status": "incomplete"}
    verdict = check(case, plan([FIRST, SECOND], (), problem="duties", **lost))
    assert rules(verdict) - {"no_driver", "unserved"} == broken


def test_an_agency_link_is_no_excuse_for_a_flat_battery():
    linked = "deadhead D A 7:55 8:00; t1 A A 8:00 8:30; t2 A A 9:00 9:30; deadhead A D 9:30 9:35"
    case = problem(DutiesProblem, TRIPS.replace("30", "30 x"), blocks="agency", range_km=29.7)
    assert rules(check(case, plan([linked], (), problem="duties"))) == {"no_driver", "range_km"}


def relaxed(case):
    """With no caps, no barred routes or depots, no limit on plugs, and half as much again on a charge."""

    def roomier(section):
        sizes = {key: getattr(section, key) for key in ("range_km", "battery_kwh")}
        return changed(section, **{key: 1.5 * size for key, size in sizes.items() if size})

    types = tuple(
        changed(roomier(kind), buses=None, routes=None, depots=None) for kind in case.vehicles.types
    )
    return replace(
        case,
        depots=[changed(depot, buses=None) for depot in case.depots],
        vehicles=changed(roomier(case.vehicles), types=types),
        chargers=[changed(charger, plugs=None) for charger in case.chargers],
    )


def test_the_checker_accepts_the_enumerated_blocks_and_none_that_cost_less():
    refused = set()
    for seed in range(40):
        case = random_fleet_problem(seed, trips=4)
        legal = list(islice(all_blockings(case), 4))
        for blocks, cost in legal:
            assert check(case, Plan(problem="blocks", blocks=blocks, cost=cost)).breaches == (), seed
            untyped = check(case, Plan(problem="blocks", blocks=[changed(bus, type=None) for bus in blocks]))
            assert untyped.ok, seed
            assert legal[0][1] - 1e-6 <= untyped.cost <= cost + 1e-6, seed
        for blocks, cost in islice(all_blockings(relaxed(case)), 4):
            if not legal or cost < legal[0][1] - 1e-6:
                broken = rules(check(case, Plan(problem="blocks", blocks=blocks)))
                assert broken, seed
                refused |= broken
    assert refused >= {"buses", "routes", "range_km", "reserve_percent", "battery_kwh", "plugs"}
