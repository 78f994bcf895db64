import pytest

from runcut.problems.common.checking import check_plan
from runcut.problems.duties.model import DutiesProblem
from runcut.problems.transit.model.rules import Depot, DutyType
from tests.problems.transit.town import (
    BLOCK,
    EARLY,
    LATE,
    TRIPS,
    changed,
    check_duties,
    duty,
    plan,
    problem,
    rules,
    swap,
)

# 295 min, of which 251 are effective. The pieces last 150 and 51, and the breaks 30 and 44.
DAY = """
    sign_on D D 7:45 7:55
    drive D A 7:55 8:00 1
    drive A B 8:00 8:30 1 t1
    break B B 8:30 9:00 1
    drive B A2 9:00 9:30 1 t2
    drive A B 9:30 9:40 1
    attend B B 9:40 9:50 1
    drive B A 9:50 10:20 1 t3
    drive A D 10:20 10:25 1
    wait D D 10:25 11:00
    break:long D D 11:00 11:44
    drive D C 11:44 12:00 1
    drive C A 12:00 12:30 1 t4
    drive A D 12:30 12:35 1
    sign_off D D 12:35 12:40
"""
GAP = "wait D D 10:25 11:00; break:long D D 11:00 11:44"
SPLIT = swap(DAY, "break:long", "break:split")
SHORT = swap(DAY, "break:long", "break")
STANDBY = f"wait:standby D D 7:00 7:45; {DAY}; wait:standby D D 12:40 13:00"


def verdict(day=DAY, **keys):
    """`long_breaks.paid` and the like are keys too."""
    for key in [key for key in keys if "." in key]:
        section, name = key.split(".")
        keys[section] = {name: keys.pop(key)}
    return check_duties(day, **{"long_breaks": {}} | keys)


@pytest.mark.parametrize(
    ("rule", "met", "broken"),
    [
        ("min_duration_minutes", 295, 295.01),
        ("max_duration_minutes", 295, 294.99),
        ("max_effective_minutes", 251, 250.99),
        ("min_break_percent", 29.48, 29.49),
        ("long_breaks.min_minutes", 44, 44.01),
        ("long_breaks.max_minutes", 44, 43.99),
        ("long_breaks.min_count", 1, 2),
        ("long_breaks.max_count", 1, 0),
        ("long_breaks.min_total_minutes", 44, 44.01),
        ("long_breaks.max_total_minutes", 44, 43.99),
        ("long_breaks", {}, None),
        ("min_portion_minutes", 51, 51.01),
        ("max_portion_minutes", 150, 149.99),
        ("split", None, {}),
        ("earliest_start", "07:45", "07:45:01"),
        ("latest_start", "07:45", "07:44"),
        ("earliest_end", "12:40", "12:41"),
        ("latest_end", "12:40", "12:39"),
        ("min_pieces", 2, 3),
        ("max_pieces", 2, 1),
        ("min_piece_minutes", 51, 51.01),
        ("max_piece_minutes", 150, 149.99),
        ("sign_on_minutes", 10, 10.01),
        ("sign_off_minutes", 5, 5.01),
        ("break_places", ["B", "D"], ["B"]),
        ("break_places", ["B", "D"], ["D"]),
        ("min_duties", 1, 2),
        ("max_duties", 1, 0),
        ("min_average_effective_minutes", 251, 251.01),
        ("max_average_effective_minutes", 251, 250.99),
    ],
)
def test_a_limit_may_be_met_exactly_and_its_breach_is_named_by_its_key(rule, met, broken):
    assert verdict(**{rule: met}).breaches == ()
    assert rules(verdict(**{rule: broken})) == {rule}


@pytest.mark.parametrize(("rule", "broken"), [("split.min_minutes", 45), ("split.max_minutes", 43)])
def test_a_split_break_has_its_own_limits_and_is_no_long_break(rule, broken):
    assert verdict(SPLIT, long_breaks=None, **{rule: 44})
    assert rules(verdict(SPLIT, **{rule: broken})) == {rule}
    assert rules(verdict(SPLIT, long_breaks={"min_count": 1}, **{rule: 44})) == {"long_breaks.min_count"}
    assert rules(verdict(SPLIT)) == {"split"}


@pytest.mark.parametrize(
    ("day", "keys", "paid"),
    [
        (DAY, {}, 251),
        (DAY, {"long_breaks.paid": True}, 295),
        (DAY, {"guaranteed_minutes": 250}, 251),
        (DAY, {"guaranteed_minutes": 400}, 400),
        (SPLIT, {"split": {}, "long_breaks.paid": True}, 251),
        (SHORT, {}, 295),
        (f"break D D 7:15 7:45; {SHORT}", {"short_breaks_paid": False}, 281),
        (STANDBY, {}, 316),
    ],
)
def test_paid_time(day, keys, paid):
    found = verdict(day, **keys)
    assert (found.breaches, found.cost) == ((), pytest.approx(100 + paid / 2))


def test_standby_counts_to_the_windows_and_to_no_stretch():
    day = swap(STANDBY, "7:00 7:45", "4:00 7:45")
    keys = {"sign_on_minutes": 10, "sign_off_minutes": 5, "max_without_break_minutes": 120}
    assert verdict(day, latest_start="04:00", earliest_end="13:00", min_duration_minutes=540, **keys)
    plain = day.replace("wait:standby D D 4", "wait D D 4")
    assert rules(verdict(plain, **keys)) == {"max_without_break_minutes", "sign_on_minutes"}


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("wait D D", "wait:standby D D"),
        ("wait D D", "wait:long D D"),
        ("wait D D", "break:long D D"),
        ("break B B", "break:long B B"),
        ("sign_on", "sign_on:standby"),
        ("sign_off D D 12:35 12:40", "break:long D D 12:35 13:40"),
    ],
)
def test_a_mark_has_its_place(old, new):
    assert rules(verdict(swap(DAY, old, new))) == {"mark"}


def test_only_a_break_that_adjoins_a_marked_one_may_be_too_short():
    assert verdict(swap(DAY, GAP, "break D D 10:25 10:26; break:long D D 10:26 11:43; break D D 11:43 11:44"))
    apart = swap(DAY, GAP, "break D D 10:25 10:26; wait D D 10:26 11:00; break:long D D 11:00 11:44")
    assert rules(verdict(apart)) == {"min_break_minutes"}
    brief = swap(DAY, GAP, "break D D 10:25 11:34; break:long D D 11:34 11:44")
    assert rules(verdict(brief, long_breaks={"min_minutes": 10})) == {"min_break_minutes"}


def test_a_short_break_parts_no_portion():
    assert verdict(SHORT, min_portion_minutes=400)
    assert verdict(SHORT, max_portion_minutes=280)
    assert rules(verdict(SHORT, max_portion_minutes=279)) == {"max_portion_minutes"}


def test_an_instant_parts_no_piece():
    day = swap(DAY, "drive A B 9:30", "wait A A 9:30 9:30; drive A B 9:30")
    assert rules(verdict(day, max_piece_minutes=149)) == {"max_piece_minutes"}


def test_a_break_before_the_work_counts_to_no_share():
    assert rules(verdict(f"break D D 7:15 7:45; {DAY}", min_break_percent=27)) == {"min_break_percent"}


@pytest.mark.parametrize(("rule", "limit"), [("min_break_minutes", 31), ("max_without_break_minutes", 119)])
def test_a_long_trip_brings_its_own_break_rules(rule, limit):
    assert verdict(long_trips={"over_km": 10, rule: limit})
    assert rules(verdict(long_trips={"over_km": 9.9, rule: limit})) == {rule}
    assert verdict(long_trips={"over_km": 9.9, rule: 25 if "min_" in rule else 120}, **{rule: limit})
    assert rules(verdict(long_trips={"over_km": 9.9}, **{rule: limit})) == {rule}


def test_a_gap_may_need_a_break():
    assert verdict(change_bus_only_in_break=True)
    waiting = swap(DAY, "break:long", "wait")
    assert rules(verdict(waiting, change_bus_only_in_break=True)) == {"change_bus_only_in_break"}


def test_drivers_change_over_only_at_relief_places_and_the_depot():
    assert verdict(relief_places=[])
    assert check_duties(EARLY, LATE, relief_places=["B"])
    breaches = check_duties(EARLY, LATE, relief_places=["A"]).breaches
    assert [(one.rule, one.where) for one in breaches] == [("relief_places", f"duty {n}") for n in "12"]


def test_a_duty_may_start_and_end_away_from_the_depot_if_the_crew_says_so():
    duties = swap(EARLY, "; shuttle B D 9:40 10:10", ""), swap(LATE, "shuttle D C 9:04 9:35; ", "")
    assert check_duties(*duties, start_at_depot=False)
    assert rules(check_duties(*duties)) == {"depot"}


def test_a_duty_is_based_at_a_depot_with_drivers():
    late = changed(duty("2", f"{LATE.replace('shuttle D', 'shuttle E')}; walk D E 12:35 12:35"), depot="E")
    base = Depot(name="E", lat=0, lon=0, buses=0)
    assert check_duties(EARLY, late, bases=[base])
    assert rules(check_duties(EARLY, late, bases=[changed(base, drivers=False)])) == {"drivers"}
    assert rules(check_duties(EARLY, changed(late, depot="D"), bases=[base])) == {"depot"}


def test_counts_and_averages_hold_by_type():
    def breaches(**limits):
        types = [
            DutyType(),
            DutyType(name="late", **limits),
            DutyType(name="none", min_average_effective_minutes=9),
        ]
        found = check_duties(EARLY, changed(duty("2", LATE), type="late"), duty_types=types)
        return [(breach.rule, breach.where) for breach in found.breaches]

    assert breaches(min_duties=1, max_duties=1, min_average_effective_minutes=211) == []
    for rule, limit in (("min_duties", 2), ("max_duties", 0), ("max_average_effective_minutes", 210)):
        assert breaches(**{rule: limit}) == [(rule, "type late")]


def test_a_duty_with_no_bus_work_makes_up_no_number_and_no_average():
    found = check_duties(EARLY, LATE, "wait D D 9:00 9:01", min_duties=3, max_average_effective_minutes=150)
    assert rules(found) == {"min_duties", "max_average_effective_minutes"}


def test_an_incomplete_plan_is_held_to_the_most_duties_alone():
    partial = plan(problem="duties", unserved=["t5"], status="incomplete")
    trips = f"{TRIPS}; t5 A B 20:00 20:30"
    lower = problem(DutiesProblem, trips, min_duties=3, min_average_effective_minutes=400)
    assert rules(check_plan(lower, partial)) == {"unserved"}
    assert rules(check_plan(problem(DutiesProblem, trips, max_duties=1), partial)) == {
        "unserved",
        "max_duties",
    }


MID_TRIP = {"calls": {"t2": [("C", 9 * 3600 + 300), ("A", 9 * 3600 + 1500)]}, "mid_trip_reliefs": ["C", "A"]}
FIRST = swap(
    EARLY,
    EARLY[EARLY.index("drive B A2") :].strip().replace("\n    ", "; "),
    "drive B C 9:00 9:05 1 t2; shuttle C D 9:05 9:36",
)
SECOND = swap(
    LATE, "9:04 9:35; walk C B 9:35 9:40", "8:34 9:05; drive C A2 9:05 9:30 1 t2; drive A B 9:30 9:40 1"
)


def test_drivers_change_over_in_mid_trip_at_a_relief_point():
    assert check_duties(FIRST, SECOND, blocks=[BLOCK], relief_places=[], **MID_TRIP)
    assert check_duties(EARLY, LATE, **MID_TRIP)
    assert rules(check_duties(FIRST, SECOND, **MID_TRIP | {"mid_trip_reliefs": ["A"]})) == {
        "no_bus",
        "no_driver",
    }
    assert rules(check_duties(EARLY, SECOND, **MID_TRIP)) == {"two_drivers"}
    later = SECOND.replace("8:34 9:05", "8:35 9:06").replace("A2 9:05", "A2 9:06")
    assert rules(check_duties(FIRST, later, **MID_TRIP)) == {"no_bus", "no_driver"}


def test_parts_of_a_trip_may_be_written_and_listed_one_by_one():
    parts = duty("2", swap(SECOND, "C A2 9:05 9:30 1 t2", "C A 9:05 9:25 1 t2; drive A A2 9:25 9:30 1 t2"))
    assert check_duties(FIRST, parts, **MID_TRIP)
    assert check_duties(FIRST, changed(parts, trips=("t2", "t3", "t4")), **MID_TRIP)
    assert rules(check_duties(FIRST, changed(parts, trips=("t3", "t4")), **MID_TRIP)) == {"trip_list"}
