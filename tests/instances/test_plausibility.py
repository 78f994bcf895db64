"""The plausibility tests on plain arrays: what each finds, and what it must leave alone."""

import numpy as np
import pytest

from runcut.instances.plausibility.coordinates import far_places, misplaced, outliers
from runcut.instances.plausibility.night import night_trips
from runcut.instances.plausibility.shapes import fit_shape, spikes
from runcut.instances.plausibility.speeds import odd_pairs, odd_trips

KM = 1 / 111.195  # In degrees, on the equator.


def town(count=40, centre=(-3.2, 55.9), seed=0):
    return np.array(centre) + np.random.default_rng(seed).uniform(-0.1, 0.1, (count, 2))


@pytest.mark.parametrize(
    ("point", "words"),
    [
        ((55.9, -3.2), "latitude and longitude swapped"),
        ((3.2, 55.9), "longitude the wrong sign"),
        ((-3.2, -55.9), "latitude the wrong sign"),
        ((0, 0), "stands for no coordinates"),
        ((-3.2, 53.9), "km away)"),
    ],
)
def test_a_far_place_is_named_with_the_slip_that_explains_it(point, words):
    (warning,) = far_places(np.vstack([town(), point, (np.nan, np.nan)]), True, "place {}".format)
    assert ": 1 (place 40 is" in warning
    assert words in warning


def test_many_swapped_places_do_not_hide_each_other():
    points = town()
    points[25:] = points[25:, ::-1]
    assert np.flatnonzero(outliers(points, True)).tolist() == list(range(25, 40))


def test_swapped_grid_coordinates_are_found_on_a_plane():
    points = town() * 1e5
    points[7] = points[7, ::-1]
    assert "(7 is" in far_places(points, False, str)[0]
    assert "y and x swapped" in far_places(points, False, str)[0]


@pytest.mark.parametrize(
    "points",
    [
        np.vstack([town(), town(20, (-0.1, 51.5))]),
        np.vstack([town(), [(-3.2, 55.9 - 0.4 * step) for step in range(1, 9)]]),
        np.vstack([town(centre=(179.8, -17)), town(3, (-179.8, -17))]),
        np.vstack([town(centre=(0, 0)), (0, 0)]),
        np.array([(-87.6, 41.9), (-87.7, 41.8), (-95.4, 29.8), (-74, 40.7), (-118.2, 34)]),
        np.array([(8, 50)] * 30 + [(8.5, 50)], dtype=float),
    ],
    ids=["two towns", "a long line", "the date line", "around 0, 0", "long haul", "one address"],
)
def test_a_sound_network_has_no_outliers(points):
    assert not outliers(points, True).any()


def test_a_depot_is_blamed_even_where_the_network_is_one_stop():
    depots = np.array([(55.9, -3.2), (-3.3, 55.8)])
    (warning,) = misplaced("depots", depots, town(1), True, ["North", "South"].__getitem__)
    assert ": 1 (North is" in warning


def test_trips_are_named_for_their_speed_and_length_but_not_for_rounding():
    km = np.array([40, 1.5, 0, 10, 3, 0, 12])
    minutes = np.array([5, 0, 5, 750, 30, 200, 30.0])
    straight = np.array([30, 1, 60, 8, 9, 0, np.nan])
    fast, slow, short = odd_trips(km, minutes, straight, str)
    assert fast.cases == ("0: 40.0 km in 5 min, or 480 km/h", "2: 60.0 km in 5 min, or 720 km/h")
    assert [case[0] for case in (*slow.cases, *short.cases)] == ["3", "4"]


def test_a_matrix_of_faults_is_counted_in_full_and_listed_in_part():
    km = np.full(5000, 50.0)
    (warning,) = odd_pairs(km, km / 60, km, str)
    assert "kept: 5000 (" in warning
    assert warning.cases[1000:] == ("and 4,000 more",)


@pytest.mark.parametrize(
    ("hours", "wraps", "moved", "named"),
    [
        ([6, 23.8, 0.5, 1.2], True, [2, 3], 2),
        ([3.5, 4.5, 23.8, 0.5], True, [3], 1),
        ([6, 23, 0.5, 1.2], False, [], 2),
        ([6, 23.8, 24.5, 0.7], True, [], 1),
        ([3.5, 9, 23.8], True, [], 0),
        ([0.5, 3.5, 9, 23.8], True, [], 2),
        ([0.5, 7, 21], False, [], 1),
        ([1, 8, 17], False, [], 0),
        (np.arange(0.3, 24, 0.75), True, [], 0),
        ([0.5], True, [], 0),
    ],
)
def test_night_trips_are_moved_only_on_proof(hours, wraps, moved, named):
    starts = (np.array(hours) * 3600).astype(np.int64)
    late, warnings = night_trips(starts, starts + 1800, wraps, str)
    assert (late, sum(len(warning.cases) for warning in warnings)) == (moved, named)


def line(*points):
    """Points that are given in km east and north, near the equator."""
    return np.array(points, dtype=float) * KM + (30, 0)


SQUARE = [(0, 0), (4, 0), (4, 4), (0, 4), (0, 0)]


@pytest.mark.parametrize(
    ("shape", "stops", "km"),
    [
        ([(0, 0), (20, 0)], [(3, 0), (5, 0), (9, 0)], 6),
        ([(0, 0), (20, 0)], [(0.8, 0), (9, 0)], 9),
        ([(0, 0), (20, 0)], [(0.8, 0), (19.2, 0)], 20),
        ([(0, 0), (20, 0)], [(9, 0), (0, 0)], 9),
        ([(0, 0), (9, 0), (9, 0.02), (0, 0.02)], [(0, 0), (4, 0.02)], 4),
        ([(0, 0), (9, 0), (9, 0.02), (0, 0.02)], [(0, 0), (9, 0), (4, 0)], 14.02),
        ([(0, 0), (9, 0), (9, 0.02), (0, 0.02)], [(4, 0), (0, 0)], 4),
        (SQUARE, [(0, 0), (4, 4)], 8),
        (SQUARE, [(0, 4), (0, 0), (4, 0)], 8),
        (SQUARE, [(4, 0), (4, 0)], 16),
        (SQUARE, [(4, 0), (0, 4), (4, 0)], 16),
        ([(-3, 0), *SQUARE, (0, -5)], [(-3, 0), (0, 0), (4, 4), (0, 0)], 19),
        ([(0, 0), (20, 0)], [(0, 0), (2, 0), (15, 30), (7, 0), (9, 0)], 9),
    ],
    ids=[
        *("both ends", "a short lead-in", "two short overruns", "drawn backwards"),
        *("out only", "out and part way back", "back only", "half a loop", "across a loop's start"),
        *("a loop with only its ends", "a loop from elsewhere", "a last stop that is passed before"),
        "a misplaced stop on the way",
    ],
)
def test_a_trip_is_as_long_as_the_part_of_its_shape_that_it_runs(shape, stops, km):
    fit = fit_shape(line(*shape), line(*stops))
    assert fit.fits
    assert fit.km == pytest.approx(km, abs=0.01)


def test_a_shape_of_another_route_does_not_fit_and_is_left_whole():
    assert fit_shape(line((0, 0), (20, 0)), line((0, 5), (9, 5))) == (pytest.approx(20), False, False)


@pytest.mark.parametrize("leap", [[(5, 8)], [(5, 8), (5.1, 8)], [(5 + n / 10, 3000) for n in range(9)]])
def test_a_spike_is_found_unless_a_stop_lies_there(leap):
    road = [(step / 10, 0) for step in range(100)]
    shape = line(*road[:50], *leap, *road[50:])
    assert np.flatnonzero(spikes(shape, line((0, 0)))).tolist() == list(range(50, 50 + len(leap)))
    assert not spikes(shape, line((0, 0), leap[0])).any()


def test_a_long_straight_motorway_is_no_spike():
    streets = [(step / 10, 0) for step in range(50)]
    assert not spikes(line(*streets, (30, 0), *((x + 60, 0) for x, _ in streets)), line((0, 0))).any()
