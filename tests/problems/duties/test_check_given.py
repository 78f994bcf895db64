"""Blocks that come with the problem: the agency's, or a saved plan's."""

import pytest

from runcut.problems.common.checking import check_plan
from runcut.problems.duties.model import DutiesProblem
from tests.problems.transit.town import plan, problem, rules

PULL_OUT = "deadhead D A 7:55 8:00; t1 A A 8:00 8:30"
ALONE = f"{PULL_OUT}; deadhead A D 8:30 8:35"


def check(trips, *days, blocks="agency", unserved=(), **keys):
    """The broken rules and the warnings. These plans have no duties, so missing drivers are left out."""
    status = "incomplete" if unserved else "feasible"
    verdict = check_plan(
        problem(DutiesProblem, trips, blocks=blocks, **keys),
        plan(days, (), problem="duties", unserved=unserved, status=status),
    )
    return rules(verdict) - {"no_driver"}, verdict.warnings


def pair(second, blocks=("x", "x")):
    return f"t1 A A 8:00 8:30 {blocks[0]}; {second} {blocks[1]}"


def linked(second, deadheads=""):
    return f"{PULL_OUT}; {deadheads}; {second}; deadhead A D 11:00 11:05"


SECOND = "t2 A A 9:00 11:00"
SECOND_ALONE = f"deadhead D A 8:55 9:00; {SECOND}; deadhead A D 11:00 11:05"

EXCUSED = [
    ("travel_time", "t2 B A 8:34 11:00", "deadhead A B 8:30 8:34", {}, "shortened from 10 min to 4 min"),
    ("travel_time", "t2 B A 8:30 11:00", "deadhead A B 8:30 8:30", {}, "shortened from 10 min to 0 min"),
    ("max_wait_minutes", "t2 A A 8:39 11:00", "", {"max_wait_minutes": 5}, "stands 9 min"),
    ("min_layover_minutes", "t2 A A 8:32 11:00", "", {"min_layover_minutes": 5}, "stands 2 min"),
]


def test_the_agencys_own_blocks_pass():
    assert check(pair(SECOND), linked(SECOND)) == (set(), ())


@pytest.mark.parametrize(("rule", "second", "deadheads", "keys", "words"), EXCUSED)
def test_a_fault_is_a_warning_only_on_an_agency_link(rule, second, deadheads, keys, words):
    day = linked(second, deadheads)
    for blocks in ("agency", plan([day], ())):
        broken, (warning,) = check(pair(second), day, blocks=blocks, **keys)
        assert not broken
        assert words in warning
    assert check(pair(second), day, blocks="optimal", **keys) == ({rule}, ())
    assert check(pair(second, "xy"), day, blocks=plan([day], ()), **keys) == ({rule}, ())
    free = f"{pair(second, ('', ''))}; t3 A A 13:00 13:30 x"
    third = "deadhead D A 12:55 13:00; t3 A A 13:00 13:30; deadhead A D 13:30 13:35"
    assert check(free, day, third, **keys) == ({rule}, ())


def test_a_deadhead_is_shortened_no_more_than_it_must_be():
    second = "t2 B A 8:34 11:00"
    assert check(pair(second), linked(second, "deadhead A B 8:30 8:33")) == ({"travel_time"}, ())


def test_a_long_wait_goes_through_the_depot_if_there_is_time():
    assert check(pair(SECOND), linked(SECOND), max_wait_minutes=20) == ({"max_wait_minutes"}, ())
    home = linked(SECOND, "deadhead A D 8:30 8:35; deadhead D A 8:55 9:00")
    broken, (warning,) = check(pair(SECOND), home, max_wait_minutes=20)
    assert not broken
    assert "through the depot" in warning


def test_an_agency_block_may_not_be_split():
    assert check(pair(SECOND), ALONE, SECOND_ALONE) == ({"blocks"}, ())


@pytest.mark.parametrize("blocks", [("x", "y"), ("x", ""), ("", "x")])
def test_an_agency_block_takes_no_other_trip(blocks):
    assert check(pair(SECOND, blocks), linked(SECOND)) == ({"blocks"}, ())


def test_an_agency_block_is_split_where_its_trips_overlap():
    second = "t2 A A 8:20 11:00"
    later = f"deadhead D A 8:15 8:20; {second}; deadhead A D 11:00 11:05"
    assert check(pair(second), ALONE, later) == (set(), ())
    assert check(pair(second), linked(second)) == ({"continuity"}, ())


@pytest.mark.parametrize("days", [[linked(SECOND)], [ALONE, SECOND_ALONE]])
def test_an_agency_block_may_be_split_or_closed_up_at_an_unserved_trip(days):
    assert check(f"{pair(SECOND)}; t3 A A 8:40 8:50 x", *days, unserved=["t3"]) == ({"unserved"}, ())


def test_a_saved_plans_blocks_are_kept_whatever_the_agency_does():
    joined, apart = [linked(SECOND)], [ALONE, SECOND_ALONE]
    assert check(pair(SECOND), *apart, blocks=plan(apart, ())) == (set(), ())
    assert check(pair(SECOND), *joined, blocks=plan(apart, ())) == ({"blocks"}, ())
    assert check(pair(SECOND, "xy"), *apart, blocks=plan(joined, ())) == ({"blocks"}, ())
