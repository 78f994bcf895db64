from dataclasses import replace

import pytest

from runcut import Customer, Plan, TruckDepot, TruckFleet, TruckProblem, check

KINDS = {"d": "drive", "s": "service", "b": "break", "r": "rest", "w": "wait"}
PROBLEM = TruckProblem(
    [
        Customer("a", 30, 0, demand=4, opens=3600, closes=7200, service=600),
        Customer("b", 30, 40, demand=5, service=600),
    ],
    TruckDepot(0, 0, opens=600, closes=14_400),
    fleet=TruckFleet(capacity=9, max_trucks=1, fixed_cost=7),
)
LEGAL = "d30 s10 d40 s10 d50"


def activities(text, start=0):
    """Each word is a kind's first letter and its minutes."""
    steps, time = [], 60 * start
    for word in text.split():
        steps.append({"kind": KINDS[word[0]], "start": time, "end": (time := time + 60 * int(word[1:]))})
    return steps


def rules(*routes, problem=PROBLEM, **fields):
    listed = [{"customers": list(customers), "activities": steps} for customers, steps in routes]
    verdict = check(problem, Plan.model_validate({"problem": "truck", "routes": listed, **fields}))
    return {breach.rule for breach in verdict.breaches}


def test_a_legal_plan_costs_its_distance_and_its_trucks():
    assert rules(("ab", activities(LEGAL, 30)), cost=127) == set()
    assert rules(("ab", activities(LEGAL, 30)), cost=120) == {"cost"}


@pytest.mark.parametrize(
    ("text", "start", "broken"),
    [
        ("w20 d10 b5 w5 d0 d20 s10 r1 d40 s10 d50 w500", 0, ""),
        (LEGAL, 90, ""),
        (LEGAL, 91, "window"),
        (LEGAL, 29, "window"),
        ("d30 w21 s10 d40 s10 d50", 9, "depot_window"),
        ("d30 s10 d40 s10 w71 d50", 30, "depot_window"),
        ("d30 s9 d40 s10 d50", 30, "service_time"),
        ("d30 s10 d39 s10 d51", 30, "travel_time"),
        ("d30 s10 d40 s10", 30, "travel_time"),
        ("d30 s5 s5 d40 s10 d50", 30, "activities"),
        ("d30 s10 d40 d50", 30, "activities"),
        ("", 0, "activities"),
        ("d30 s10 w-5 w5 d40 s10 d50", 30, "continuity"),
    ],
)
def test_a_schedule_is_followed_step_by_step(text, start, broken):
    assert rules(("ab", activities(text, start))) == set(broken.split())


@pytest.mark.parametrize("resumes", [69, 71])
def test_activities_neither_overlap_nor_leave_gaps(resumes):
    assert rules(("ab", activities("d30 s10", 30) + activities("d40 s10 d50", resumes))) == {"continuity"}


def test_only_a_service_is_held_to_its_customer():
    steps = [step | {"customer": name} for step, name in zip(activities(LEGAL, 30), "xa?b0", strict=True)]
    assert rules(("ab", steps)) == set()
    steps[1]["customer"] = "b"
    assert rules(("ab", steps)) == {"activities"}


def test_the_fleet_and_the_cover_are_checked():
    a, b = ("a", activities("d30 s10 d30", 30)), ("b", activities("d50 s10 d50", 30))
    assert rules(a, b) == {"max_trucks"}
    assert rules(("ab", activities(LEGAL, 30)), ("", [])) == set()
    small = replace(PROBLEM, fleet=TruckFleet(capacity=8))
    assert rules(("ab", activities(LEGAL, 30)), problem=small) == {"capacity"}
    assert rules(a, b, b, problem=small) == {"served_twice"}
    assert rules(a, b, ("z", []), problem=small) == {"unknown_id"}
    assert rules(a, status="incomplete", unserved=[{"id": "b", "reason": "far"}]) == {"unserved"}


def test_with_no_clock_the_windows_are_checked_without_activities():
    problem = replace(PROBLEM, clock=False)
    assert rules(("ab", None), problem=problem) == set()
    assert rules(("ba", None), problem=replace(problem, depot=TruckDepot(0, 0, opens=1201))) == {"window"}
    assert rules(("ab", None), problem=replace(problem, depot=TruckDepot(0, 0, closes=10_199))) == {
        "depot_window"
    }


def hours_broken(hours, text, start=0):
    """For a problem that fits the schedule in all but its hours."""
    legs, services = [0], []
    for word in text.split():
        if word[0] == "s":
            services.append(60 * int(word[1:]))
            legs.append(0)
        legs[-1] += 60 * int(word[1:]) * (word[0] == "d")
    customers = [Customer(number, service=service) for number, service in enumerate(services)]
    matrix = [[leg] * len(legs) for leg in legs]
    problem = TruckProblem(customers, distances=matrix, durations=matrix, hours=hours)
    return rules(([customer.id for customer in customers], activities(text, start)), problem=problem)


def started(name, **start):
    return {"rules": name, "start": start}


NINE, TEN = "d270 b45 d270", "d270 b45 d270 b45 d60"


@pytest.mark.parametrize(
    ("hours", "legal", "illegal", "rule"),
    [
        ("us2013", "d480 b30 d180 s60", "d480 b30 d181 s60", "max_driving_minutes"),
        ("us2013", "d480 s0 w599 w1 d480", "d400 s0 r599 d400", "max_driving_minutes driving_window_minutes"),
        ("us2013", "d60 s160 w560 d60 s600", "d60 s160 w561 d60", "driving_window_minutes"),
        ("us2013", "d60 s360 d60 s300", "d60 s360 d61", "break_after_minutes"),
        ("us2013", "d400 b15 w15 d200 s0", "d400 b15 s0 b15 d200", "break_after_minutes"),
        ("us2020", "d400 s20 w10 d200", "d400 s20 w9 d200", "break_after_minutes"),
        ("us2020", "d240 s29 d240", "d240 s29 d241", "break_after_minutes"),
        (
            started("us2020", on_duty_minutes=4000),
            "d100 s50 d50 s99",
            "d100 s51 d50",
            "cycle_on_duty_minutes",
        ),
        (
            started("us2020", on_duty_minutes=4100),
            "d100 s0 r2040 d9",
            "d100 s0 r2039 d9",
            "cycle_on_duty_minutes",
        ),
        (
            {"rules": "us2020", "cycle_days": 1, "cycle_on_duty_minutes": 600},
            "d300 s300 r840 d300",
            "d300 s300 r839 d300",
            "cycle_on_duty_minutes",
        ),
        ("eu", "d100 b15 d170 b30 d99 s0", "d100 b30 d170 b15 d99 s0", "break_after_minutes"),
        ("eu", "d270 s0 b45 d1", "d270 s45 d1", "break_after_minutes"),
        ("eu", "d9 b15 d200 b30 d99 b45 d200 s0", "d9 b15 d200 b30 d99 b30 d200 s0", "break_after_minutes"),
        ("eu", f"{TEN} s0", f"{TEN} d1 s0", "extended_driving_minutes"),
        ("eu", f"{TEN} r660 " * 2 + f"{NINE} s0", f"{TEN} r660 " * 3 + "s0", "extensions_per_week"),
        (
            started("eu", weekday="sunday", days_worked=3, extensions=2),
            f"w900 {TEN} s0",
            f"w800 {TEN} s0",
            "extensions_per_week",
        ),
        (
            started("eu", reduced_rests=2),
            f"{NINE} r540 {NINE} s0",
            f"{NINE} r540 " * 2 + f"{NINE} s0",
            "reduced_rests",
        ),
        (
            started("eu", reduced_rests=3),
            f"d9 r2700 {NINE} r540 {NINE} s0",
            f"d9 r2699 {NINE} r540 {NINE} s0",
            "reduced_rests",
        ),
        (
            started("eu", reduced_rests=3),
            f"d270 w180 d270 r540 {NINE} s0",
            f"d270 w179 d270 r540 {NINE} s0",
            "reduced_rests",
        ),
        ("eu", "d60 w420 s0 w360 d60", "d60 w420 s0 w361 d60", "rest_deadline_minutes"),
        (
            started("eu", weekday="sunday", days_worked=3, week_driving_minutes=3300),
            "w1380 d200 s0",
            "w1379 d200 s0",
            "weekly_driving_minutes",
        ),
        ("eu", "d200 s160 b15 d1 b15 d1", "d200 s161 b30 d1", "max_work_minutes"),
        ("eu", "d100 s260 b30 d100", "d100 s260 b29 d100", "work_breaks"),
        ("eu", "d100 s260 b30 s180", "d100 s260 b44 s181 b99", "work_breaks"),
    ],
)
def test_each_rule_on_hours_holds_to_the_minute(hours, legal, illegal, rule):
    assert hours_broken(hours, legal) == set()
    assert hours_broken(hours, illegal) == set(rule.split())
    assert hours_broken("none", illegal) == set()


def test_a_breach_says_when_and_by_how_much():
    problem = replace(PROBLEM, hours={"rules": "us2013", "max_driving_minutes": 100})
    plan = Plan(problem="truck", routes=[{"customers": ["a", "b"], "activities": activities(LEGAL, 30)}])
    assert list(map(str, check(problem, plan).breaches)) == [
        "route 1: by 2:50 on day 1 the driver has driven 2:00 in the shift; the most is 1:40 [max_driving_minutes]"
    ]
