"""Electric buses. Every trip is 10 km, and the depot is 4.9 km from A."""

import pytest

from runcut import BlocksProblem, Charger, Plan
from runcut.results.assembly import summary
from tests.problems.transit import town
from tests.problems.transit.town import block, changed, check_blocks, check_duties, rules, swap, with_activity

TRIPS = "t1 A A 8:00 8:30; t2 A A 9:00 9:30"
TWICE = f"{TRIPS}; u1 A A 8:00 8:30; u2 A A 9:00 9:30"
RANGE = {"range_km": 20, "recharge_minutes": 10}
BATTERY = {"battery_kwh": 50, "kwh_per_km": 2, "reserve_percent": 20}  # 20 km on a charge.
AT_A = Charger(at="A2", power_kw=120)  # 1 km a minute.


def day(between, trip="t"):
    first, second = f"{trip}1 A A 8:00 8:30", f"{trip}2 A A 9:00 9:30"
    return f"deadhead D A 7:55 8:00; {first}; {between}; {second}; deadhead A D 9:30 9:35"


def home(charges, trip="t"):
    return day(f"deadhead A D 8:30 8:35; {charges}; deadhead D A 8:55 9:00", trip)


def broken(*blocks, trips=TRIPS, **keys):
    return rules(check_blocks(*blocks, trips=trips, **keys))


def test_a_range_covers_trips_and_deadheads_to_the_metre():
    assert broken(day(""), range_km=29.8) == set()
    assert broken(day(""), range_km=29.799) == {"range_km"}


@pytest.mark.parametrize(
    ("text", "keys", "expected"),
    [
        (home("charge D D 8:35 8:45"), {}, set()),
        (home("charge D D 8:35 8:55"), {}, set()),
        (home("charge D D 8:35 8:45") + "; charge D D 9:35 9:45", {}, set()),
        (home("charge D D 8:35 8:45"), {"min_layover_minutes": 20}, set()),
        (home(""), {}, {"range_km"}),
        (home("charge D D 8:35 8:44:59"), {}, {"recharge_minutes"}),
        (home("charge D D 8:35 8:40; charge D D 8:40 8:45"), {}, {"recharge_minutes"}),
        (home("charge D D 8:46 8:56"), {}, {"continuity"}),
        (home("charge D D 8:35 8:45"), {"recharge_minutes": None}, {"charge"}),
        (home("charge D D 8:35 8:45"), {"range_km": None}, {"charge"}),
        (day("charge A A 8:30 8:40"), {"chargers": [AT_A]}, {"charge"}),
        (day("deadhead A D 8:30 8:35; charge D A 8:35 9:00"), {"range_km": 99}, {"activity"}),
    ],
)
def test_a_range_bus_charges_in_full_at_its_depot(text, keys, expected):
    assert broken(text, **RANGE | keys) == expected


@pytest.mark.parametrize(
    ("between", "keys", "expected"),
    [
        ("charge A A 8:30 8:39:48", {}, set()),
        ("charge A A 8:30 8:39:47", {}, {"reserve_percent"}),
        ("charge A A 8:30 8:35; charge A A 8:55 9:00", {}, set()),
        ("charge A A 8:30 8:40", {"max_charge_kw": 110}, {"reserve_percent"}),
        ("charge A A 8:30 8:40", {"max_charge_kw": 500}, set()),
        ("charge A A 8:30 8:40", {"chargers": [changed(AT_A, at="D")]}, {"charge", "reserve_percent"}),
        ("charge A A 8:30 8:40", {"max_wait_minutes": 29}, {"max_wait_minutes"}),
        ("", {"reserve_percent": None}, {"battery_kwh"}),
    ],
)
def test_a_battery_bus_charges_by_the_second(between, keys, expected):
    assert broken(day(between), **BATTERY | {"chargers": [AT_A]} | keys) == expected


def test_a_full_battery_takes_no_more():
    later = "t2 A A 9:00 9:30; t3 A A 9:30 9:45"
    text = f"deadhead D A 7:55 8:00; t1 A A 8:00 8:30; charge A A 8:30 9:00; {later}; deadhead A D 9:45 9:50"
    assert broken(text, trips=f"t1 A A 8:00 8:30; {later}", chargers=[AT_A], **BATTERY) == {"reserve_percent"}


def test_a_battery_bus_charges_at_its_depot_only_with_a_charger():
    assert broken(home("charge D D 8:35 8:55"), chargers=[changed(AT_A, at="D")], **BATTERY) == set()
    assert "charge" in broken(home("charge D D 8:35 8:55"), chargers=[AT_A], **BATTERY)


def test_a_bus_does_not_hold_back_its_deadhead_to_charge():
    text = day("charge A A 8:30 8:45; deadhead A D 8:45 8:50; deadhead D A 8:55 9:00")
    assert broken(text, chargers=[AT_A], battery_kwh=99, kwh_per_km=1) == {"deadhead"}


@pytest.mark.parametrize(
    ("second", "plugs", "expected"),
    [
        ("8:45 8:55", 1, set()),
        ("8:44:59 8:55", 1, {"plugs"}),
        ("8:35 8:45", 2, set()),
        ("8:45 8:55", 0, {"plugs"}),
    ],
)
def test_buses_of_both_kinds_share_the_plugs(second, plugs, expected):
    types = [{"name": "range", **RANGE}, {"name": "battery", **BATTERY}]
    blocks = block("1", home("charge D D 8:35 8:45"), type="range"), home(f"charge D D {second}", "u")
    chargers = [Charger(at="D", power_kw=300, plugs=plugs)]
    assert broken(*blocks, trips=TWICE, types=types, chargers=chargers) == expected


def with_levels(levels):
    bus = block("1", day("charge A A 8:30 8:40"))
    for position, soc in enumerate(levels):
        bus = with_activity(bus, position, soc=soc)
    return bus


LEVELS = [0.804, 0.404, 0.804, 0.404, 0.208]


def test_each_stated_charge_must_be_the_replayed_one():
    assert broken(with_levels(LEVELS), chargers=[AT_A], **BATTERY) == set()
    for position, soc in enumerate(LEVELS):
        wrong = with_activity(with_levels(LEVELS), position, soc=soc + 0.002)
        assert broken(wrong, chargers=[AT_A], **BATTERY) == {"soc"}
    assert broken(with_activity(block("1", day("")), 0, soc=1)) == {"soc"}


def test_a_plan_states_type_and_charge_only_where_they_apply():
    diesel = block("2", day("", "u"), depot="E")
    plan = Plan(problem="blocks", blocks=[changed(with_levels(LEVELS), type="e"), diesel])
    first, second = plan.model_dump()["blocks"]
    assert (first["type"], first["activities"][0]["soc"]) == ("e", 0.804)
    assert not {"type", "soc"} & {*second, *second["activities"][0]}
    for line in ("depots   D: 1, E: 1", "types    e: 1", "Charges      1 (0.2 hours)", "20.8%, on block 1"):
        assert line in summary(town.problem(BlocksProblem), plan)


WORK = """
    drive D A 7:55 8:00 1
    drive A A 8:00 8:30 1 t1
    attend A A 8:30 9:00 1
    drive A A 9:00 9:30 1 t2
    drive A D 9:30 9:35 1
"""


def staffed(*duties):
    blocks = [day("charge A A 8:40 8:50")]
    return rules(check_duties(*duties, blocks=blocks, trips=TRIPS, chargers=[AT_A], **BATTERY))


def test_a_bus_that_charges_at_a_terminal_keeps_its_driver():
    assert staffed(WORK) == staffed(swap(WORK, "attend", "break")) == set()
    away = "attend A A 8:30 8:40 1; wait A A 8:40 8:50; attend A A 8:50 9:00 1"
    assert staffed(swap(WORK, "attend A A 8:30 9:00 1", away)) == {"no_driver"}


def test_drivers_do_not_change_over_as_a_charge_starts():
    early, late = swap(WORK, "attend A A 8:30 9:00 1", "|").split("|")
    duties = (
        f"{early} attend A A 8:30 8:40 1; shuttle A D 8:40 8:50",
        f"shuttle D A 8:30 8:40; attend A A 8:40 9:00 1 {late}",
    )
    assert staffed(*duties) == {"relief"}
