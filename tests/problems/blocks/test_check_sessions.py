"""Charging plans written by hand. A bus uses 59.6 kWh: 29.8 before its stand at A, and 29.8 after it."""

import pytest

import runcut
from runcut import BlocksProblem, Charger, Plan
from runcut.instances.plan import Charging, Session
from tests.problems.blocks.test_check_charging import TWICE, day, home
from tests.problems.transit import town
from tests.problems.transit.town import block, changed, rules, with_activity

BATTERY = {"battery_kwh": 50, "kwh_per_km": 2, "reserve_percent": 20, "refill": True}
TARIFF = [{"start": "22:00", "end": "06:00", "price": 0.1}, {"start": "06:00", "end": "22:00", "price": 0.5}]
DEPOT = Charger(at="D", power_kw=60, plugs=1, tariff=TARIFF, demand_charge=2)
TERMINAL = Charger(at="A", power_kw=120, max_kw=200)
BLOCKS = [block("1", day("charge A A 8:30 8:45")), block("2", day("charge A A 8:30 9:00", "u"))]
SESSIONS = ["1 A 8:30 8:45 80", "2 A 8:30 9:00 40", "1 D 21:30 22:30 39.6", "2 D 23:30 24:30 39.6"]


def seconds(time):
    return sum(int(part) * unit for part, unit in zip(time.split(":"), (3600, 60, 1), strict=False))


def verdict(blocks=BLOCKS, sessions=SESSIONS, figures=(), chargers=(DEPOT, TERMINAL), **keys):
    listed = [
        Session(block=name, at=at, start=seconds(start), end=seconds(end), kw=kw)
        for name, at, start, end, kw in map(str.split, sessions or ())
    ]
    charging = None if sessions is None else Charging(sessions=listed, **dict(figures))
    problem = town.problem(BlocksProblem, TWICE, chargers=chargers, **BATTERY | keys)
    return runcut.check(problem, Plan(problem="blocks", blocks=blocks, charging=charging))


def replaced(number, *sessions):
    return [*SESSIONS[:number], *sessions, *SESSIONS[number + 1 :]]


@pytest.mark.parametrize(
    ("sessions", "expected"),
    [
        (SESSIONS, set()),
        (replaced(3), {"refill"}),
        (replaced(3, "2 D 23:30 24:30 39.5"), {"refill"}),
        (replaced(3, "2 D 22:30 23:30 39.6"), set()),
        (replaced(3, "2 D 22:29:59 23:29:59 39.6"), {"plugs"}),
        (replaced(3, "2 D 30:55 31:55 39.6"), set()),
        (replaced(3, "2 D 30:56 31:56 39.6"), {"charge"}),
        (replaced(3, "2 D 23:30 24:00 79.2"), {"power_kw"}),
        (replaced(3, "2 A 23:30 24:30 39.6"), {"charge"}),
        (replaced(3, "2 D 23:00 23:54 40", "2 D 23:54 24:00 36"), set()),
        (replaced(3, "2 D 23:00 23:54 40", "2 D 23:55 24:01 36"), {"min_charge_minutes"}),
        (replaced(1, "2 A 8:30 9:00 20", "2 A 8:30 9:00 20"), {"continuity"}),
        (replaced(1, "2 A 8:30 9:00 30", "2 D 25:00 26:00 5"), {"reserve_percent"}),
        (replaced(0, "1 A 8:35 8:50 80"), {"session"}),
        (replaced(0, "1 D 8:30 8:45 60", "1 A 8:30 8:45 20"), {"session", "continuity"}),
        (["1 A 8:30 8:40 120", "2 A 8:39 8:49 120", *SESSIONS[2:]], {"max_kw"}),
        (["1 A 8:30 8:40 120", "2 A 8:40 8:50 120", *SESSIONS[2:]], set()),
        ([*SESSIONS, "3 D 26:00 27:00 1"], {"unknown_id"}),
        ([*SESSIONS, "1 Z 26:00 27:00 1"], {"unknown_id"}),
        ([*SESSIONS, "1 D 27:00 26:00 1"], {"activity"}),
        ([*SESSIONS, "1 D 26:00 27:00 -1", "1 D 27:00 28:00 1"], {"power_kw"}),
    ],
)
def test_each_rule_on_sessions(sessions, expected):
    assert rules(verdict(sessions=sessions, min_charge_minutes=10)) == expected


def test_without_refill_a_bus_may_stay_short_but_the_plan_must_say_so_truly():
    assert verdict(sessions=replaced(3), figures={"short_kwh": 39.6}, refill=False).ok
    assert rules(verdict(sessions=replaced(3), figures={"short_kwh": 0}, refill=False)) == {"short_kwh"}


def test_energy_beyond_a_full_battery_is_a_warning():
    result = verdict(sessions=replaced(3, "2 D 23:30 24:30 50"))
    assert result.ok
    assert "10.40 kWh more than it can take" in result.warnings[0]


def test_each_stated_figure_must_be_the_replayed_one():
    figures = {"energy_cost": 19.8 * 0.5 + 59.4 * 0.1, "demand_cost": 79.2, "peak_kw": 120}
    figures["cost_bound"] = figures["energy_cost"] + figures["demand_cost"]
    assert verdict(figures=figures).ok
    for name, value in figures.items():
        assert rules(verdict(figures=figures | {name: value + 0.02})) == {name}


def with_night(bus, text):
    return changed(bus, overnight=block("", text).activities)


def test_blocks_with_no_charging_plan_are_held_to_their_own_charges():
    slow = with_activity(BLOCKS[1], 2, kw=40)
    first = with_night(BLOCKS[0], "charge D D 22:00 22:30")
    second = with_night(slow, "charge D D 23:00 23:39:36")
    assert verdict([first, second], None).ok
    assert rules(verdict([first, slow], None)) == {"refill"}
    assert verdict([first, slow], None, refill=False).ok
    assert rules(verdict([first, with_night(slow, "charge D D 23:00 23:39:35")], None)) == {"refill"}
    assert rules(verdict([first, with_night(slow, "charge D D 22:29 23:30")], None)) == {"plugs"}
    assert rules(verdict([first, with_activity(second, 2, kw=None)], None)) == {"max_kw"}
    assert rules(verdict([first, second], None, min_charge_minutes=16)) == {"min_charge_minutes"}


@pytest.mark.parametrize(
    ("night", "expected"),
    [
        ("charge D D 20:00 20:10", set()),
        ("charge D D 20:00 20:05; charge D D 20:06 20:11", {"refill"}),
        ("charge D D 9:35 9:45", {"plugs"}),
    ],
)
def test_a_range_bus_needs_one_whole_recharge_in_the_night(night, expected):
    first = with_night(block("1", home("charge D D 8:35 8:45")), "charge D D 9:35 9:45")
    second = with_night(block("2", home("charge D D 8:45 8:55", "u")), night)
    keys = dict.fromkeys(BATTERY) | {"range_km": 20, "recharge_minutes": 10, "refill": True}
    assert rules(verdict([first, second], None, chargers=[DEPOT], **keys)) == expected


def test_the_end_of_a_night_meets_the_next_morning_on_the_plugs():
    trips = "t1 A A 8:00 8:30; t2 A A 9:00 9:30; u1 A A 12:00 12:30"
    problem = town.problem(BlocksProblem, trips, chargers=[changed(DEPOT, power_kw=300)], **BATTERY)
    early = with_night(block("1", home("charge D D 8:35 8:45")), "charge D D 10:00 11:00")
    late = block("2", "deadhead D A 11:55 12:00; u1 A A 12:00 12:30; deadhead A D 12:30 12:35")
    for night, expected in (("32:45 33:00", set()), ("32:44 33:00", {"plugs"})):
        plan = Plan(problem="blocks", blocks=[early, with_night(late, f"charge D D {night}")])
        assert rules(runcut.check(problem, plan)) == expected
