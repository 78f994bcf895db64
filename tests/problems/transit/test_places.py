import pytest

from runcut.instances.errors import InputError
from runcut.instances.timetable import Stop, Timetable, Trip
from runcut.problems.transit.model.places import Places, guess_depot
from runcut.problems.transit.model.rules import Depot, Travel

KM_PER_DEGREE = 111.195080
DEPOT = Depot(lat=0, lon=0)


def north(name, km, parent=None):
    return Stop(name, km / KM_PER_DEGREE, 0, parent=parent)


def timetable(*stops):
    return Timetable(stops, [Trip(stop.id, stop.id, stop.id, 0, 60) for stop in stops])


def test_near_terminals_merge_transitively_at_their_mean():
    stops = north("a", 1), north("c", 1.3), north("b", 1.15), north("d", 1.51)
    places = Places(timetable(*stops), [DEPOT], Travel(detour=2))
    assert places.index == {"Depot": 0, "a": 1, "b": 1, "c": 1, "d": 2}
    assert places.km[0] == pytest.approx([0, 2.3, 3.02])


def test_a_station_and_nearness_chain_together():
    stops = north("a", 1, "hub"), north("c", 2.1), north("b", 2, "hub"), north("d", 3, "other")
    assert Places(timetable(*stops), [DEPOT], Travel()).names == ["Depot", "a", "d"]


def test_a_stop_that_no_trip_uses_is_no_bridge():
    used = timetable(north("a", 1), north("c", 1.3))
    places = Places(Timetable([*used.stops, north("b", 1.15)], used.trips), [DEPOT], Travel())
    assert places.names == ["Depot", "a", "c"]


def test_a_depot_is_a_place_of_its_own_even_at_a_terminal():
    places = Places(timetable(north("a", 0)), [DEPOT], Travel())
    assert (places.index["a"], places.bus_seconds[0, 1]) == (1, 0)


def test_travel_times_round_up_to_whole_minutes():
    places = Places(
        timetable(north("a", 10.1)), [DEPOT], Travel(detour=1, bus_kmh=30, car_kmh=60, walk_kmh=5)
    )
    minutes = [times[0, 1] / 60 for times in (places.bus_seconds, places.car_seconds, places.walk_seconds)]
    assert minutes == [21, 11, 122]


def test_a_depot_may_not_share_a_terminals_id():
    with pytest.raises(InputError, match="rename the depot"):
        Places(timetable(north("Depot", 1)), [DEPOT], Travel())


def test_a_guessed_depot_has_a_free_name_and_stays_with_a_network_on_the_180th_meridian():
    depot = guess_depot(timetable(Stop("Depot", -17, 179.9), Stop("b", -16, -179.7)))
    assert depot == Depot(name="Depot_", lat=-16.5, lon=-179.9)
