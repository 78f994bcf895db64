"""The parsers that read a whole column at once agree with those of single cells, or leave the cell to them."""

import math

import pytest

from runcut.instances.gtfs import cells


def test_usual_times_are_read_at_once():
    texts = ["00:00:00", "8:05:09", "08:05:09", "25:59:59", "99:00:01"]
    assert cells.usual_times(texts).tolist() == [0, 29109, 29109, 93599, 356401]


@pytest.mark.parametrize(
    "text",
    ["", "8:05", "08:60:00", "08:05:60", "108:05:00", "08:05:001", "08.05.00", "-8:05:00", "0\u0668:05:00"],
)
def test_any_other_time_is_left_to_the_parser_of_single_cells(text):
    assert math.isnan(cells.usual_times(["08:00:00", text])[1])


def test_only_degrees_within_the_limit_are_read_at_once():
    values = cells.usual_degrees(["-12.5", "12,5", "90", "999", "nan", "inf", "north", ""], 90).tolist()
    assert values[:2] == [-12.5, 12.5]
    assert all(map(math.isnan, values[2:]))


def test_a_column_may_have_no_cells():
    assert cells.usual_times([]).shape == cells.usual_degrees([], 90).shape == (0,)
