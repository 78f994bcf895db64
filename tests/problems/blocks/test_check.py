import pytest

from runcut.instances.plan import Plan
from runcut.problems.blocks.model.problem import BlocksProblem
from runcut.problems.common.checking import check_plan
from tests.brute.blocks import all_blockings
from tests.brute.instances import random_bus_problem
from tests.problems.transit.town import (
    BLOCK,
    BUS_COST,
    block,
    changed,
    check_blocks,
    rules,
    swap,
    with_activity,
)

LEGAL = block("1", BLOCK)
FIRST_HALF, SECOND_HALF = swap(BLOCK, "10:25; ", "10:25|").split("|")


def test_a_legal_block_costs_its_bus_and_its_empty_km():
    verdict = check_blocks(BLOCK)
    assert (verdict.breaches, verdict.warnings) == ((), ())
    assert verdict.cost == pytest.approx(BUS_COST)


def test_limits_may_be_met_exactly():
    assert check_blocks(BLOCK, min_layover_minutes=10, max_wait_minutes=30, buses=1)


def test_a_deadhead_may_stay_within_one_place():
    assert check_blocks(swap(BLOCK, "t2 B", "deadhead B B 8:30 8:30; t2 B"))


def test_km_may_be_rounded():
    assert check_blocks(with_activity(LEGAL, 0, km=4.904))


def test_every_blocking_that_brute_force_finds_is_legal_at_its_cost():
    problems = [random_bus_problem(seed, BlocksProblem, trips=4) for seed in range(40)]
    verdicts = [
        check_plan(problem, Plan(problem="blocks", blocks=blocks, cost=cost))
        for problem in problems
        for blocks, cost in all_blockings(problem)
    ]
    assert {verdict.breaches for verdict in verdicts} == {()}


@pytest.mark.parametrize(
    ("rule", "old", "new"),
    [
        ("depot", "deadhead D A 7:55 8:00; ", ""),
        ("depot", "; deadhead A D 12:30 12:35", ""),
        ("depot", "deadhead D A 7:55", "deadhead B A 7:50"),
        ("continuity", "deadhead A B 9:30 9:40; ", ""),
        ("continuity", "A B 9:30 9:40", "A B 9:29 9:39"),
        ("continuity", "A B 9:30 9:40", "A C 9:30 9:41"),
        ("continuity", "D A 7:55 8:00", "D A 7:56 8:01"),
        ("deadhead", "D A 7:55 8:00", "D A 7:50 7:55"),
        ("deadhead", "A B 9:30 9:40", "A B 9:35 9:45"),
        ("deadhead", "A D 10:20 10:25", "A D 10:21 10:26"),
        ("deadhead", "D C 11:44 12:00", "D C 11:40 11:56"),
        ("deadhead", "A D 12:30 12:35", "A D 12:31 12:36"),
        ("deadhead", "A B 9:30 9:40", "A C 9:30 9:41; deadhead C B 9:49 9:50"),
        ("deadhead", "D A 7:55 8:00", "D B 7:35 7:50; deadhead B A 7:50 8:00"),
        ("deadhead", "A D 12:30 12:35", "A B 12:30 12:40; deadhead B D 12:40 12:55"),
        ("travel_time", "A B 9:30 9:40", "A B 9:30 9:39"),
        ("travel_time", "A B 9:30 9:40", "A B 9:30 9:40:01"),
        ("travel_time", "D A 7:55", "D A 7:56"),
        ("travel_time", "D C 11:44", "D C 11:45"),
        ("travel_time", "12:30 12:35", "12:30 12:34"),
        ("max_wait_minutes", "A D 10:20 10:25; deadhead D C 11:44 12:00", "A C 10:20 10:31"),
        ("timetable", "t2 B A2 9:00", "t2 B A2 9:01"),
        ("timetable", "t2 B A2", "t2 B A"),
        ("charge", "deadhead D C", "charge D D 10:25 11:00; deadhead D C"),
        ("unknown_id", "deadhead D C", "deadhead D Z"),
        ("unknown_id", "t2 B", "t9 B B 8:40 8:50; t2 B"),
        ("activity", "A B 9:30 9:40", "A B 9:40 9:30"),
    ],
)
def test_a_wrong_activity_breaks_one_rule(rule, old, new):
    assert rules(check_blocks(swap(BLOCK, old, new))) == {rule}


@pytest.mark.parametrize(
    ("rule", "blocks"),
    [
        ("km", [with_activity(LEGAL, 0, km=4.91)]),
        ("km", [with_activity(LEGAL, 1, km=9)]),
        ("activity", [with_activity(LEGAL, 0, trip="t1")]),
        ("activity", [with_activity(LEGAL, 0, start=-(10**400))]),
        ("trip_list", [changed(LEGAL, trips=("t1", "t2", "t3"))]),
        ("trip_list", [changed(LEGAL, trips=("t2", "t1", "t3", "t4"))]),
        ("unknown_id", [changed(LEGAL, depot="A")]),
        ("empty", [BLOCK, ""]),
        ("empty", [BLOCK, "deadhead D A 7:00 7:05; deadhead A D 7:05 7:10"]),
        ("served_twice", [BLOCK, SECOND_HALF]),
        ("duplicate_id", [block("1", FIRST_HALF), block("1", SECOND_HALF)]),
    ],
)
def test_wrong_blocks_break_one_rule(rule, blocks):
    assert rules(check_blocks(*blocks)) == {rule}


@pytest.mark.parametrize(
    ("rule", "limit"), [("min_layover_minutes", 10.01), ("max_wait_minutes", 29.99), ("buses", 0)]
)
def test_a_limit_is_named_by_its_config_key(rule, limit):
    assert rules(check_blocks(BLOCK, **{rule: limit})) == {rule}


def test_the_layover_counts_standing_in_the_depot_but_not_the_way_there():
    trips = "t1 A A 8:00 8:30; t2 A A 8:45 9:00"
    day = """deadhead D A 7:55 8:00; t1 A A 8:00 8:30; deadhead A D 8:30 8:35
             deadhead D A 8:40 8:45; t2 A A 8:45 9:00; deadhead A D 9:00 9:05"""
    assert check_blocks(day, trips=trips, min_layover_minutes=5, max_wait_minutes=0)
    assert rules(check_blocks(day, trips=trips, min_layover_minutes=6)) == {"min_layover_minutes"}


def test_a_breach_names_the_block_the_time_and_the_numbers():
    (breach,) = check_blocks(BLOCK, max_wait_minutes=25).breaches
    assert str(breach) == (
        "block 1: the bus stands 30 min between trips t1 (ends 08:30) and t2; "
        "the most outside the depot is 25 min [max_wait_minutes]"
    )


def test_a_trip_between_two_linked_ones_is_a_breach():
    assert check_blocks(BLOCK, through=[("t1", "t2")]).ok
    (breach,) = check_blocks(BLOCK, through=[("t1", "t3")]).breaches
    assert (breach.rule, breach.where) == ("linked_trips", "block 1")
