"""Each rule on lines, with a plan that just keeps it and one that just breaks it."""

import pytest

import runcut
from runcut import Plan, RosterDuty, Rosters, RostersProblem
from tests.brute.rosters import DAYS, HOUR

# On every day: an early duty from 05:00 to 13:00, and a late one from 15:00 to 24:30.
DUTIES = [
    duty
    for day in DAYS
    for duty in (
        RosterDuty(day, "E", 5 * HOUR, 13 * HOUR, 480, "straight"),
        RosterDuty(day, "L", 15 * HOUR, 24.5 * HOUR, 510, "split"),
    )
]


def verdict(*weeks, kind=None, **rules):
    """A week is seven letters, with a dash for a day off. The other duties are open."""
    rules = Rosters(
        **{"open_duty_premium": 1, "types": [{"name": "x", **(kind or {})}, {"name": "y"}], **rules}
    )
    lines = [
        {"id": number, "type": week[7:] or "x", "days": [None if day == "-" else day for day in week[:7]]}
        for number, week in enumerate(weeks, 1)
    ]
    held = {work for week in weeks for work in zip(DAYS, week, strict=False)}
    left = [{"day": duty.day, "duty": duty.id} for duty in DUTIES if (duty.day, duty.id) not in held]
    return runcut.check(
        RostersProblem(DUTIES, rules), Plan(problem="rosters", rosters=lines, open_duties=left)
    )


def broken(*weeks, **keys):
    return [(each.rule, each.where) for each in verdict(*weeks, **keys).breaches]


@pytest.mark.parametrize(
    ("key", "week", "kept", "breaking"),
    [
        ("min_days", "EEE----", 3, 4),
        ("max_days", "EEE----", 3, 2),
        ("max_days_in_a_row", "EE--EEE", 5, 4),
        ("days_off_in_a_row", "-EE-EE-", 2, 3),
        ("max_paid_minutes", "EL-----", 990, 989),
        ("max_start_range_minutes", "E--L---", 600, 599),
        ("duty_types", "E--L---", ["split", "straight"], ["straight"]),
    ],
)
def test_a_limit_on_a_line(key, week, kept, breaking):
    assert broken(week, kind={key: kept}) == []
    assert broken(week, kind={key: breaking}) == [(key, "roster 1")]


@pytest.mark.parametrize("week", ["-LE----", "E-----L"])
def test_rest_holds_within_the_week_and_from_sunday_into_monday(week):
    assert broken(week, min_rest_minutes=270) == []
    assert broken(week, min_rest_minutes=271) == [("min_rest_minutes", "roster 1")]


def test_under_rotation_a_line_leads_into_the_next_of_its_type_and_not_into_itself():
    rules = {"rotating": True, "min_rest_minutes": 600}
    assert broken("E-----L", "--E----y", "L-----E", **rules) == []
    assert broken("E-----L", **rules) == [("min_rest_minutes", "roster 1")]
    assert broken("-E----L", "E------", "L------", **rules) == [("min_rest_minutes", "roster 1")]
    assert broken("-E----L", "L------", "E------", **rules) == []
    weeks = "-----EE", "LLLLLLL", "E------"
    assert broken(*weeks, rotating=True, kind={"max_days_in_a_row": 10}) == []
    assert broken(*weeks, rotating=True, kind={"max_days_in_a_row": 9}) == [("max_days_in_a_row", "roster 1")]
    assert broken("LLLLLLL", kind={"max_days_in_a_row": 99}) == [("max_days_in_a_row", "roster 1")]


@pytest.mark.parametrize(
    ("key", "kept", "breaking"), [("max_lines", 1, 0), ("min_percent", 25, 26), ("max_percent", 25, 24)]
)
def test_a_limit_on_the_lines_of_a_type(key, kept, breaking):
    weeks = "E------", "-E-----y", "--E----y", "---E---y"
    assert broken(*weeks, kind={key: kept}) == []
    assert broken(*weeks, kind={key: breaking}) == [(key, "type x")]


def test_the_cost_has_the_guarantee_each_tier_of_overtime_and_the_open_duties():
    tiers = [{"after_minutes": 2400, "premium": 0.5}, {"after_minutes": 3000, "premium": 1}]
    kind = {"fixed_cost": 100, "guaranteed_minutes": 2400, "overtime": tiers}
    minutes = 2400 + (3570 + 0.5 * 1170 + 570) + 2 * 3 * 480
    assert verdict("EEEE---", "LLLLLLL", kind=kind).cost == pytest.approx(200 + minutes / 2)


def test_what_is_unknown_twice_served_or_wrongly_open_is_named():
    assert broken("X-E----") == [("unknown_id", "roster 1")]
    assert broken("E------z") == [("unknown_id", "roster 1")]
    assert broken("E--") == [("days", "roster 1")]
    assert broken("E------", "E------") == [("served_twice", "duty monday E")]
    assert broken("EEEEEEE", "LLLLLL-", open_duty_premium=None) == [("open_duty", "duty sunday L")]
    assert not runcut.check(RostersProblem(DUTIES), Plan(problem="school"))
