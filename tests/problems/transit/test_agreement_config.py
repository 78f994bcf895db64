import re
from dataclasses import replace
from pathlib import Path

import pytest

import runcut
from runcut import Crew, Depot, DutiesProblem, DutyType, InputError, Stop, Timetable, Trip
from runcut.problems.blocks.pricing.links import Bus, Links
from runcut.problems.duties.pricing.tasks import Tasks
from runcut.problems.transit.model.duty_types import BASIC_KEYS
from tests.instances.feeds import FILES, FREQUENCIES, write_feed

DEPOT = "{name: D, lat: 50, lon: 8.01}"
TIMED = FILES["stop_times"].replace("out,,,M", "out,08:12:00,08:14:00,M")


@pytest.fixture
def load(tmp_path):
    def load(crew, depots=DEPOT, **files):
        write_feed(tmp_path / "feed", **files)
        text = f"problem: duties\ninstance: {{path: feed}}\ndepots: [{depots}]\ncrew: {{{crew}}}\n"
        (tmp_path / "run.yaml").write_text(text)
        return runcut.load(tmp_path / "run.yaml")

    return load


def test_times_of_day_become_seconds_and_survive_a_dump(load):
    crew = load("duty_types: [{earliest_start: 08:30, latest_start: 9:00:30, latest_end: 25:15}]").crew
    (kind,) = crew.duty_types
    assert (kind.earliest_start, kind.latest_start, kind.earliest_end, kind.latest_end) == (
        30600,
        32430,
        None,
        90900,
    )
    assert Crew.model_validate(crew.model_dump()) == Crew.model_validate_json(crew.model_dump_json()) == crew
    assert DutyType(earliest_start="00:10").model_dump()["earliest_start"] == "00:10"


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("latest_end: 1830", "latest_end: should be a time of day"),
        ("latest_end: 18.30", "latest_end: should be a time of day"),
        ("latest_end: 18:75", "latest_end: should be a time of day"),
        ("earliest_start: 10:00, latest_end: 09:00", "earliest_start (10:00) is after latest_end (09:00)"),
        ("earliest_start: 8:00, latest_end: 9:00, min_duration_minutes: 61", "does not fit between"),
        ("latest_start: 5:00, earliest_end: 20:00", "does not reach from"),
        ("min_duration_minutes: 600", "min_duration_minutes (600) is above max_duration_minutes (555)"),
        ("min_pieces: 3, max_pieces: 2", "min_pieces (3) is above max_pieces (2)"),
        ("sign_on_minutes: 300, sign_off_minutes: 300", "(600 together)"),
        ("split: {}, max_pieces: 1", "need 2 pieces of work"),
        ("split: {min_minutes: 90, max_minutes: 60}", "split: min_minutes (90) is above max_minutes (60)"),
        ("split: true", "split: true is not a value for this key"),
        (
            "long_breaks: {min_minutes: 5, max_minutes: 10}",
            "min_break_minutes (20) is above long_breaks.max_minutes",
        ),
        ("long_breaks: {min_count: 2, max_total_minutes: 50}", "are above max_total_minutes (50)"),
        (
            "long_breaks: {max_count: 1, max_minutes: 40, min_total_minutes: 50}",
            "cannot reach min_total_minutes",
        ),
        ("long_breaks: {paid: true}, short_breaks_paid: false", "long_breaks.paid cannot be true"),
        ("long_breaks: {payd: true}", "did you mean 'paid'?"),
        (
            "overtime: [{after_minutes: 600, premium: 1}, {after_minutes: 480, premium: 0.5}]",
            "overtime: the tiers are out of order",
        ),
        (
            "spread_premium: [{after_minutes: 60, premium: 1}, {after_minutes: 60, premium: 2}]",
            "spread_premium: the tiers are out of order",
        ),
        ("overtime: [{after_minutes: 480, premium: 50}]", "overtime.0.premium: should be a share"),
        ("overtime: [{after_minutes: 480, premium: -1}]", "overtime.0.premium: should be greater"),
        ("overtime: [{premium: 0.5}]", "overtime.0.after_minutes: this key is required"),
        ("overtime: {after_minutes: 480, premium: 0.5}", "overtime: should be a list"),
        ("night_premium: {start: 22, end: 6:00, premium: 1}", "night_premium.start: should be a time of day"),
        (
            "night_premium: {start: 6:00, end: 6:00, premium: 1}",
            "night_premium: start and end are both 06:00",
        ),
        ("night_premium: {start: 1:00, end: 26:00, premium: 1}", "less than a day apart"),
        ("night_premium: {start: 22:00, premium: 1}", "night_premium.end: this key is required"),
        ("min_percent: 60, max_percent: 50", "min_percent (60) is above max_percent (50)"),
        ("min_percent: 10, max_duties: 0", "min_percent (10) cannot be met"),
        ("max_percent: 0, min_duties: 1", "min_duties (1) cannot be met"),
        ("pull_out_minutes: 600", "pull_out_minutes (600) is above max_duration_minutes"),
        ("split: {min_minutes: 90}, max_gap_minutes: 60", "split.min_minutes (90) is above max_gap_minutes"),
        ("long_breaks: {min_count: 1}, max_gap_minutes: 25", "long_breaks.min_minutes (30) is above max_gap"),
        ("split: {places: []}", "split.places: should list one or more places"),
        ("split: {places: [Canteen]}", "split.places: there is no stop or depot 'Canteen'"),
    ],
)
def test_a_contradictory_type_is_refused(load, keys, words):
    with pytest.raises(InputError, match=rf"run\.yaml: crew\.duty_types\.0.*{re.escape(words)}"):
        load(f"duty_types: [{{{keys}}}]")


@pytest.mark.parametrize(
    ("crew", "depots", "words"),
    [
        ("max_duties: 1, duty_types: [{min_duties: 2}]", DEPOT, "add up to 2, above max_duties (1)"),
        ("min_duties: 3, duty_types: [{max_duties: 2}]", DEPOT, "add up to 2, below min_duties (3)"),
        ("preset: five", DEPOT, "crew.preset: should be 'five_types'"),
        ("break_places: [07]", DEPOT, "break_places: there is no stop or depot '07'; did you mean '007'?"),
        ("relief_places: [Bridge]", DEPOT, "the stop of that name has the id 'B'"),
        ("mid_trip_reliefs: [Z]", DEPOT, "mid_trip_reliefs: there is no stop or depot 'Z'"),
        ("mid_trip_reliefs: [D]", DEPOT, "'D' is the name of a depot"),
        ("", f"{DEPOT}, {DEPOT}", "two are named 'D'"),
        ("", "{lat: 50, lon: 8, drivers: false}", "none has drivers"),
    ],
)
def test_a_contradictory_crew_is_refused(load, crew, depots, words):
    with pytest.raises(InputError, match=rf"run\.yaml: .*{re.escape(words)}"):
        load(crew, depots)


@pytest.mark.parametrize(
    ("crew", "depots", "words"),
    [
        ("break_places: [M]", DEPOT, "'M' is at no terminal or relief point"),
        ("mid_trip_reliefs: [M]", DEPOT, "no usable time at a relief point"),
        ("mid_trip_reliefs: [B]", DEPOT, "no trip has a timed call at 'B'"),
        ("transport: [car]", DEPOT, "no depot has staff_cars"),
        ("", "{lat: 50, lon: 8, staff_cars: 2}", "crew.transport does not list car"),
    ],
)
def test_a_key_with_no_effect_gets_a_warning(load, crew, depots, words):
    assert words in load(crew, depots).timetable.warnings[0]


@pytest.mark.parametrize(
    ("first", "second", "crew", "words"),
    [
        ("min_percent: 60", "min_percent: 41", "", "min_percent add up to 101"),
        ("max_percent: 60", "max_percent: 39", "", "max_percent add up to 99"),
        ("max_percent: 60", "max_duties: 0", "", "max_percent add up to 60"),
        ("min_percent: 100", "min_duties: 1", "", "no whole number of duties"),
        ("min_percent: 50, max_duties: 2", "", "min_duties: 5", "no whole number of duties"),
        ("max_percent: 10, min_duties: 2", "", "max_duties: 19", "no whole number of duties"),
    ],
)
def test_shares_that_cannot_add_up_are_refused(load, first, second, crew, words):
    with pytest.raises(InputError, match=rf"run\.yaml: crew.*{words}"):
        load(f"duty_types: [{{name: a, {first}}}, {{name: b, {second}}}], {crew}")


def test_each_type_has_its_own_places_for_splits(load):
    types = "duty_types: [{name: a, split: {places: [D, M]}}, {name: b, split: {}}]"
    problem = load(f"break_places: [B], {types}")
    places = problem._places
    allowed = {
        name: {places.names[n] for n in flags.nonzero()[0]} for name, flags in places.allows_split.items()
    }
    assert allowed == {"a": {"D"}, "b": {"B"}}
    assert "duty_types.0.split.places: 'M' is at no terminal" in problem.timetable.warnings[0]


def test_shares_that_just_add_up_are_taken():
    types = [{"name": "a", "max_percent": 10, "min_duties": 2}, {"name": "b", "min_percent": 90}]
    assert Crew(duty_types=types, max_duties=20).max_duties == 20


@pytest.mark.parametrize(
    ("crew", "words"),
    [
        ("duty_types: [{overtime: [{after_minutes: 8, premium: 0.5}]}]", "for 8 hours, give 480"),
        ("duty_types: [{overtime: [{after_minutes: 480, premium: 1.5}]}]", "for time and a half, give 0.5"),
        (
            "duty_types: [{spread_premium: [{after_minutes: 2400, premium: 1}]}]",
            "spread_premium.0 has no effect",
        ),
        ("preset: us", "an example, not law"),
        ("preset: eu", "an example, not law"),
    ],
)
def test_doubtful_pay_gets_a_warning(load, crew, words):
    (warning,) = load(crew).timetable.warnings
    assert words in warning


def test_explicit_keys_win_over_the_preset(load):
    crew = load("preset: five_types, start_at_depot: true").crew
    assert [kind.name for kind in crew.duty_types] == ["tripper", "early", "day", "late", "split"]
    assert (crew.start_at_depot, crew.change_bus_only_in_break) == (True, True)
    assert not Crew(preset="five_types").start_at_depot


def test_every_further_key_leaves_the_basic_path():
    values = {"long_breaks": {}, "split": {}, "long_trips": {}, "short_breaks_paid": False}
    values |= dict.fromkeys(["earliest_start", "latest_start", "earliest_end", "latest_end"], "00:00")
    values |= {key: [{"after_minutes": 1, "premium": 1}] for key in ("overtime", "spread_premium")}
    values |= {"night_premium": {"start": "22:00", "end": "06:00", "premium": 1}, "max_percent": 100}
    for key in DutyType.model_fields.keys() - BASIC_KEYS:
        assert not Crew(duty_types=[{key: values.get(key, 1)}])._simple_rules, key
    values = {"break_places": [], "relief_places": [], "mid_trip_reliefs": ["M"], "preset": "five_types"}
    values |= {"start_at_depot": False, "change_bus_only_in_break": True}
    basic = {"fixed_cost", "cost_per_hour", "transport", "max_walk_m", "car_seats", "car_trips", "duty_types"}
    for key in Crew.model_fields.keys() - basic - {"any_depot"}:
        assert not Crew(**{key: values.get(key, 1)})._simple_rules, key


@pytest.mark.parametrize(
    ("crew", "depots", "simple", "simple_rules"),
    [
        ("duty_types: [{min_duration_minutes: null, max_vehicle_changes: 3}]", DEPOT, True, True),
        ("transport: [ride]", DEPOT, False, True),
        ("transport: [car]", "{lat: 50, lon: 8, staff_cars: 2}", False, True),
        ("", DEPOT + ", {name: E, lat: 50, lon: 8, buses: 0}", False, False),
    ],
)
def test_lifts_and_depots_leave_the_basic_path(load, crew, depots, simple, simple_rules):
    problem = load(crew, depots)
    assert (problem._simple, problem._simple_rules) == (simple, simple_rules)


def test_a_relief_point_parts_each_departure_at_its_arrival(load):
    frequencies = FREQUENCIES + "out,06:00:00,07:01:00,3600\n"
    problem = load("mid_trip_reliefs: [M], relief_places: [B]", stop_times=TIMED, frequencies=frequencies)
    assert [trip.calls for trip in problem.timetable.trips] == [(("M", 22320),), (("M", 25920),), ()]
    places, tasks = problem._places, Tasks(Links(problem))
    assert dict(zip(places.names, places.allows_relief, strict=True)) == {
        "D": True,
        "007": False,
        "B": True,
        "M": True,
    }
    work = [tasks[number] for number in tasks.of(Bus((0,), ()))]
    assert [(*tasks.ends(task), task.is_trip) for task in work] == [
        ("D", "007", False),
        ("007", "M", True),
        ("M", "B", True),
        ("B", "D", False),
    ]
    assert (work[1].end, work[2].start, work[2].origin) == (22320, 22320, places.index["M"])
    assert tasks.ends(tasks[tasks.of_trip(0)]) == ("007", "B")


def test_relief_points_leave_the_blocks_as_they_are(load):
    problems = (load(crew, stop_times=TIMED) for crew in ("mid_trip_reliefs: [M]", ""))
    one, other = (
        runcut.solve(runcut.BlocksProblem(p.timetable, p.depots, crew=p.crew), workers=1) for p in problems
    )
    assert one.blocks == other.blocks


def test_a_relief_point_joins_the_nearest_place_and_bridges_none():
    stops = [Stop(name, metres / 111_195, 0) for name, metres in (("a", 0), ("m", 170), ("b", 300))]
    timetable = Timetable(stops, [Trip("t", "a", "b", 0, 600, calls=[("m", 300)])])
    plain = DutiesProblem(timetable, [Depot(lat=1, lon=0)])
    places = replace(plain, crew=Crew(mid_trip_reliefs=["m"], break_places=["m"]))._places
    assert places.index == {"Depot": 0, "a": 1, "b": 2, "m": 2}
    assert (places.km == plain._places.km).all()
    assert places.allows_break.tolist() == [False, False, True]


@pytest.mark.parametrize("calls", [[("m", 700)], [("m", 9), ("m", 8)], [("m", 1.5)], ["m"], None])
def test_calls_are_timed_within_their_trip(calls):
    with pytest.raises(InputError, match=r"trip 't': .*call"):
        Trip("t", "a", "b", 0, 600, calls=calls)


def test_the_bundled_agreement_loads_and_a_station_stands_for_its_bays():
    problem = runcut.load(Path(__file__).parents[3] / "configs/agreement.yaml")
    assert problem.timetable.warnings == ()
    assert problem._places.allows_break[[problem._places.index[stop] for stop in ("XA", "SAL")]].tolist() == [
        True,
        False,
    ]
