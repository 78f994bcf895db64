"""The brute force itself, on cases worked out by hand."""

import pytest

from tests.brute.blocks import all_blockings, cheapest_blocks
from tests.brute.duties import all_duties, cheapest_duties, cheapest_integrated
from tests.problems.transit.town import BLOCK, block, problem

TWO_TRIPS = "t1 A A 8:00 8:30; t2 A A 9:00 9:30"


def pay(minutes):
    return pytest.approx(100 + 30 * minutes / 60)


def test_two_trips_run_apart_or_linked_directly_or_through_the_depot():
    costs = sorted(cost for _, cost in all_blockings(problem(trips=TWO_TRIPS)))
    assert costs == pytest.approx([209.8, 219.6, 419.6])
    assert cheapest_blocks(problem(trips=TWO_TRIPS, max_wait_minutes=29)) == pytest.approx(219.6)
    assert cheapest_blocks(problem(trips=TWO_TRIPS, min_layover_minutes=31, buses=1)) is None


def test_one_driver_works_a_short_day():
    assert cheapest_integrated(problem(trips=TWO_TRIPS)) - 209.8 == pay(100)
    assert cheapest_integrated(problem(trips=TWO_TRIPS, max_duration_minutes=39)) is None


def test_a_block_too_long_for_one_driver_is_cut_at_the_depot():
    assert cheapest_duties(problem(max_duration_minutes=200), [block("1", BLOCK)]) - 100 == pay(150 + 51)


def test_a_driver_stops_for_a_break_on_the_way_to_a_bus():
    stand = frozenset({("1", 5)})  # At B, 09:40-09:50, half an hour from the depot by shuttle.
    blocks = [block("1", BLOCK)]
    assert all_duties(problem(), blocks)[stand] == pay(30 + 10 + 30)
    # There are breaks at A and at B on the way out, and again on the way back.
    assert all_duties(problem(max_without_break_minutes=20), blocks)[stand] == pay(70 + 4 * 20)
    assert stand not in all_duties(problem(max_without_break_minutes=19), blocks)
