"""Pay, and the limits on driving, gaps, pull-outs, breaks and shares, on duties that are written by hand."""

import pytest

from runcut import DutiesProblem, DutyType
from runcut.problems.duties.check.pay import Pay, pay_of
from tests.problems.duties.test_check_agreement import DAY, GAP, SPLIT, STANDBY, verdict
from tests.problems.transit.town import EARLY, LATE, changed, check_duties, duty, problem, rules, swap

# DAY runs from 07:45 to 12:40, with an unpaid break from 11:00 to 11:44: 295 minutes, of which 251 are effective.
READY = swap(
    DAY, GAP, "wait D D 10:25 10:50; break:long D D 10:50 11:34; wait D D 11:34 11:40; wait D D 11:40 11:44"
)


def tiers(*pairs):
    return [{"after_minutes": after, "premium": premium} for after, premium in pairs]


def night(start, end):
    return {"night_premium": {"start": start, "end": end, "premium": 0.5}}


@pytest.mark.parametrize(
    ("keys", "minutes"),
    [
        ({"overtime": tiers((251, 1))}, 251),
        ({"overtime": tiers((201, 0.5), (241, 0.5))}, 251 + 25 + 5),
        ({"overtime": tiers((201, 0.5)), "guaranteed_minutes": 270}, 270 + 25),
        ({"overtime": tiers((260, 0.5)), "guaranteed_minutes": 270}, 270),
        ({"spread_premium": tiers((255, 0.5)), "overtime": tiers((241, 1))}, 251 + 20 + 10),
        (night("22:00", "08:05"), 251 + 10),
        (night("22:00", "32:05"), 251 + 10),
        (night("10:50", "11:30"), 251 + 5),
        (night("12:30", "07:55"), 251 + 10),
        (night("00:00", "24:00"), 251 * 1.5),
        (night("12:40", "07:45"), 251),
        (night("00:00", "24:00") | {"guaranteed_minutes": 400}, 400 + 251 / 2),
    ],
)
def test_premium_time_is_added_to_paid_time(keys, minutes):
    found = verdict(**keys)
    assert (found.ok, found.cost) == (True, pytest.approx(100 + 30 * minutes / 60))


@pytest.mark.parametrize("days", [-1, 1, 2])
def test_the_night_comes_every_day(days):
    own = duty("1", STANDBY)
    moved = [changed(a, start=a.start + days * 86400, end=a.end + days * 86400) for a in own.activities]
    rules = problem(DutiesProblem, **night("23:00", "07:20"))
    assert pay_of(rules, changed(own, activities=moved)).night == 10 * 60


def test_a_type_has_its_own_rates_even_if_they_are_nothing():
    types = [DutyType(fixed_cost=0), DutyType(name="late", cost_per_hour=60)]
    found = check_duties(EARLY, changed(duty("2", LATE), type="late"), duty_types=types)
    assert found.cost == pytest.approx(30 * 135 / 60 + 100 + 211)


def test_the_breakdown_accounts_for_every_minute():
    keys = {"long_breaks": {}, "sign_on_minutes": 10, "pull_out_minutes": 8, "guaranteed_minutes": 260}
    pay = pay_of(problem(DutiesProblem, overtime=tiers((241, 0.5)), **keys), duty("1", READY))
    times = {"duration": 295, "unpaid": 44, "platform": 201, "report": 23, "make_up": 9, "overtime": 5}
    assert pay == Pay(**{key: 60 * value for key, value in times.items()}, cost=100 + 265 / 2)
    assert (pay.other, pay.paid, pay.premium) == (27 * 60, 260 * 60, 5 * 60)
    assert pay_of(problem(DutiesProblem), duty("2", LATE)).travel == 36 * 60


@pytest.mark.parametrize(
    ("rule", "met", "broken"),
    [("max_driving_minutes", 161, 160.99), ("max_gap_minutes", 79, 78.99), ("pull_out_minutes", 10, 10.01)],
)
def test_a_limit_holds_to_the_second(rule, met, broken):
    assert verdict(READY, sign_on_minutes=5, **{rule: met})
    assert rules(verdict(READY, sign_on_minutes=5, **{rule: broken})) == {rule}


def test_the_split_is_a_gap_too():
    assert rules(verdict(SPLIT, split={}, max_gap_minutes=78)) == {"max_gap_minutes"}


def test_only_a_sign_on_that_is_due_stands_for_pull_out_time():
    def late(day, **keys):
        return [breach.rule for breach in verdict(day, pull_out_minutes=5, **keys).breaches]

    assert late(DAY, sign_on_minutes=1) == ["pull_out_minutes"]  # A break is no time on duty.
    assert late(READY) == ["pull_out_minutes"]
    assert late(swap(READY, "sign_on D D", "wait D D")) == []
    assert late(swap(READY, "sign_on D D", "wait:standby D D")) == ["pull_out_minutes"]
    pause = swap(READY, "sign_on D D 7:45 7:55", "sign_on D D 7:45 7:54; wait D D 7:54 7:55")
    assert late(pause, sign_on_minutes=1) == ["pull_out_minutes"]


def test_places_for_splits_replace_those_for_breaks():
    assert verdict(SPLIT, split={"places": ["D"]}, break_places=["B"])
    assert rules(verdict(SPLIT, split={}, break_places=["B"])) == {"break_places"}
    assert rules(verdict(SPLIT, split={"places": ["A2"]})) == {"split.places"}
    beside = swap(SPLIT, "wait D D", "break D D")
    assert rules(verdict(beside, split={"places": ["D"]}, break_places=["B"])) == {"break_places"}


@pytest.mark.parametrize(
    ("early", "late"),
    [
        (f"break D D 7:30 7:55; {EARLY}", LATE),
        (f"{EARLY}; break D D 10:10 10:30", LATE),
        (EARLY, swap(LATE, "attend B B", "break B B")),
    ],
)
def test_a_break_needs_a_trip_on_each_side(early, late):
    assert check_duties(EARLY, LATE, breaks_between_trips=True)
    assert check_duties(early, late, min_break_minutes=10)
    assert rules(check_duties(early, late, min_break_minutes=10, breaks_between_trips=True)) == {
        "breaks_between_trips"
    }


@pytest.mark.parametrize(
    ("share", "idle", "broken"),
    [
        ({"min_percent": 50, "max_percent": 50}, None, set()),
        ({"min_percent": 50.1}, None, {"min_percent"}),
        ({"max_percent": 49.9}, None, {"max_percent"}),
        ({"min_percent": 60}, "straight", {"min_percent"}),
        ({"max_percent": 40}, "late", {"max_percent"}),
    ],
)
def test_shares_are_not_rounded_and_an_idle_duty_does_not_help(share, idle, broken):
    duties = [EARLY, changed(duty("2", LATE), type="late")]
    duties += [changed(duty("3", "wait D D 9:00 9:01"), type=idle)] if idle else []
    assert rules(check_duties(*duties, duty_types=[DutyType(**share), DutyType(name="late")])) == broken
