import pytest

from tests.problems.transit.town import (
    CREW_COST,
    EARLY,
    LATE,
    changed,
    check_duties,
    duty,
    rules,
    swap,
    with_activity,
)

STAND = "break B B 8:30 9:00 1"
IDLE = "wait D D 10:25 11:00"


def edited(old, new, **keys):
    """The legal plan, with a change to whichever duty has the rows `old`."""
    if old.split(";")[0] in EARLY:
        return check_duties(swap(EARLY, old, new), LATE, **keys)
    return check_duties(EARLY, swap(LATE, old, new), **keys)


def test_legal_duties_cost_their_drivers_and_their_hours():
    verdict = check_duties(EARLY, LATE)
    assert (verdict.breaches, verdict.warnings) == ((), ())
    assert verdict.cost == pytest.approx(CREW_COST)


def test_limits_may_be_met_exactly():
    limits = {"max_duration_minutes": 211, "min_break_minutes": 30, "max_without_break_minutes": 116}
    assert check_duties(EARLY, LATE, max_walk_m=490, max_vehicle_changes=0, **limits)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (STAND, "attend B B 8:30 8:35 1; break B B 8:35 8:55 1; attend B B 8:55 9:00 1"),
        ("drive B A2 9:00", "drive B A 9:00"),
        ("drive A B 8:00", "attend A A 8:00 8:00 1; drive A B 8:00"),
        ("drive D A 7:55", "sign_on D D 7:45 7:55; drive D A 7:55"),
        ("drive D A 7:55", "break D D 7:30 7:55; drive D A 7:55"),
        ("B D 9:40 10:10", "B D 9:40 10:10; break D D 10:10 10:30; sign_off D D 10:30 10:35"),
        ("B D 9:40 10:10", "B A 9:40 10:00; break A A 10:00 10:20; shuttle A D 10:20 10:30"),
        ("B D 9:40 10:10", "B C 9:40 9:41; shuttle C B 9:41 9:42; shuttle B D 9:42 10:12"),
        (
            "12:30 12:35 1",
            "12:30 12:35 1; shuttle D B 12:35 13:05; walk B C 13:05 13:10; shuttle C D 13:10 13:41",
        ),
    ],
)
def test_other_legal_ways_to_work_pass(old, new):
    assert edited(old, new).breaches == ()


@pytest.mark.parametrize(
    ("rule", "old", "new"),
    [
        ("depot", "shuttle D C 9:04 9:35; ", ""),
        ("depot", "; shuttle B D 9:40 10:10", ""),
        ("continuity", IDLE, "wait D D 10:26 11:00"),
        ("continuity", IDLE, "wait D D 10:24 11:00"),
        ("continuity", IDLE, "wait A A 10:25 11:00"),
        ("travel_time", "B D 9:40 10:10", "B D 9:40 10:09"),
        ("travel_time", "B D 9:40 10:10", "B D 9:40 10:11"),
        ("travel_time", "D C 9:04 9:35; walk C B 9:35", "D C 9:05 9:36; walk C B 9:36"),
        ("transport", "shuttle B D", "ride B D"),
        ("transport", "shuttle B D", "car B D"),
        ("max_walk_m", "shuttle B D 9:40 10:10", "walk B D 9:40 12:08"),
        ("one_walk", "shuttle D C 9:04 9:35", "shuttle D B 9:00 9:30; walk B C 9:30 9:35"),
        (
            "one_walk",
            "shuttle B D 9:40 10:10",
            "walk B C 9:40 9:45; walk C B 9:45 9:50; shuttle B D 9:50 10:20",
        ),
        ("min_break_minutes", STAND, "break B B 8:30 8:45 1; break B B 8:45 9:00 1"),
        ("min_break_minutes", IDLE, "wait D D 10:25 10:50; break D D 10:50 11:00"),
        ("no_driver", STAND, "break B B 8:30 9:00"),
        ("no_driver", STAND, "attend B B 8:30 8:40 1; wait B B 8:40 8:41; attend B B 8:41 9:00 1"),
        ("no_driver", "drive A B 9:30 9:40 1; shuttle B D 9:40 10:10", "shuttle A D 9:30 9:40"),
        ("two_drivers", "shuttle B D 9:40 10:10", "attend B B 9:40 9:50 1; shuttle B D 9:50 10:20"),
        ("no_bus", IDLE, "attend D D 10:25 11:00 1"),
        ("no_bus", "break D D 11:00 11:44", "break D D 11:00 11:44 1"),
        (
            "no_bus",
            "shuttle B D 9:40 10:10",
            "walk B C 9:40 9:45; attend C C 9:45 9:50 1; shuttle C D 9:50 10:21",
        ),
        ("no_bus", "shuttle B D 9:40 10:10", "drive B D 9:40 9:55 1"),
        ("activity", IDLE, f"{IDLE} 1"),
        ("activity", IDLE, "attend D D 10:25 11:00"),
        ("activity", "shuttle B D", "wait B D"),
        ("activity", STAND, f"{STAND} t1"),
        ("unknown_id", "shuttle B D 9:40 10:10", "drive B D 9:40 9:55 7"),
    ],
)
def test_a_wrong_activity_breaks_one_rule(rule, old, new):
    assert rules(edited(old, new)) == {rule}


@pytest.mark.parametrize(
    ("rule", "limit"),
    [
        ("max_duration_minutes", 210.99),
        ("max_without_break_minutes", 115.99),
        ("min_break_minutes", 30.01),
        ("max_walk_m", 489),
        ("transport", ["shuttle"]),
        ("transport", ["walk"]),
    ],
)
def test_a_limit_is_named_by_its_config_key(rule, limit):
    assert rules(check_duties(EARLY, LATE, **{rule: limit})) == {rule}


@pytest.mark.parametrize(
    ("rule", "duties"),
    [
        ("trip_list", [changed(duty("1", EARLY), trips=("t1",)), LATE]),
        ("unknown_id", [changed(duty("1", EARLY), type="split"), LATE]),
        ("duplicate_id", [EARLY, duty("1", LATE)]),
        ("empty", [EARLY, LATE, ""]),
        ("activity", [with_activity(duty("1", EARLY), -1, car="1"), LATE]),
        ("no_driver", [EARLY]),
        ("two_drivers", [EARLY, LATE, "drive D A 7:55 8:00 1; shuttle A D 8:00 8:10"]),
    ],
)
def test_wrong_duties_break_one_rule(rule, duties):
    assert rules(check_duties(*duties)) == {rule}


def test_every_stretch_without_a_break_is_named():
    verdict = check_duties(EARLY, LATE, max_without_break_minutes=50)
    assert [f"{breach.where}: {breach.message}" for breach in verdict.breaches] == [
        "duty 1: it has no break for 70 min, 09:00-10:10; the most is 50 min",
        "duty 2: it has no break for 116 min, 09:04-11:00; the most is 50 min",
        "duty 2: it has no break for 51 min, 11:44-12:35; the most is 50 min",
    ]


def test_a_long_wait_is_no_break():
    assert rules(edited("break D D", "wait D D", max_without_break_minutes=200)) == {
        "max_without_break_minutes"
    }
    assert edited("break D D", "wait D D", max_without_break_minutes=None)


def test_a_trip_is_driven_whole():
    halves = "drive A A 8:00 8:10 1 t1; drive A B 8:10 8:30 1 t1"
    assert rules(edited("drive A B 8:00 8:30 1 t1", halves)) == {"no_bus", "no_driver"}


def test_drivers_do_not_change_over_in_the_middle_of_a_stand():
    early = swap(EARLY, "shuttle B D 9:40 10:10", "attend B B 9:40 9:45 1; shuttle B D 9:45 10:15")
    late = swap(LATE, "attend B B 9:40", "wait B B 9:40 9:45; attend B B 9:45")
    assert rules(check_duties(early, late)) == {"relief"}


def test_an_instant_beside_a_bus_does_not_allow_a_second_walk():
    walks = "walk B C 9:40 9:45; shuttle C B 9:45 9:46; attend B B 9:46 9:46 1; walk B C 9:46 9:51"
    assert rules(edited("shuttle B D 9:40 10:10", f"{walks}; shuttle C D 9:51 10:22")) == {"one_walk"}


def test_going_back_to_a_bus_after_another_is_a_second_change():
    trips = "t1 A A 8:00 8:30; t2 A A 9:00 9:30; t3 A A 10:00 10:30"
    rounds = [
        f"deadhead D A {h - 1}:55 {h}:00; t{h - 7} A A {h}:00 {h}:30; deadhead A D {h}:30 {h}:35"
        for h in (8, 9, 10)
    ]
    day = "; ".join(
        f"drive D A {h - 1}:55 {h}:00 {bus}; drive A A {h}:00 {h}:30 {bus} t{h - 7};"
        f"drive A D {h}:30 {h}:35 {bus}; wait D D {h}:35 {h}:55"
        for h, bus in ((8, 1), (9, 2), (10, 1))
    )
    keys = {"trips": trips, "blocks": [f"{rounds[0]}; {rounds[2]}", rounds[1]]}
    assert check_duties(day, max_vehicle_changes=2, **keys)
    assert check_duties(day, max_vehicle_changes=None, **keys)
    assert rules(check_duties(day, max_vehicle_changes=1, **keys)) == {"max_vehicle_changes"}


def test_a_deadhead_that_takes_no_time_still_needs_one_driver():
    keys = {
        "depot_km": 4.9,
        "trips": "t1 A A 8:00 8:30",
        "blocks": ["deadhead D A 8:00 8:00; t1 A A 8:00 8:30; deadhead A D 8:30 8:30"],
    }
    day = "drive D A 8:00 8:00 1; drive A A 8:00 8:30 1 t1; drive A D 8:30 8:30 1"
    assert check_duties(day, **keys)
    assert rules(check_duties(swap(day, "drive D A 8:00 8:00 1", "walk D A 8:00 8:00"), **keys)) == {
        "no_driver"
    }
    assert rules(check_duties(day, "drive D A 8:00 8:00 1; walk A D 8:00 8:00", **keys)) == {"two_drivers"}
