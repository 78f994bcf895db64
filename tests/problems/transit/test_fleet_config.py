import re

import pytest
from click.testing import CliRunner

import runcut
from runcut import BusType, InputError, Vehicles
from runcut.cli.generate import generate
from runcut.instances.plan import Duty, DutyActivity
from tests.brute.blocks import lone_block

BATTERY = {"battery_kwh": 300, "kwh_per_km": 1.2}


def test_a_type_inherits_what_it_leaves_out_and_null_turns_a_key_off(town):
    types = [
        BusType(name="same"),
        BusType(name="diesel", range_km=None, fixed_cost=150, routes=[1, 2], depots=["Garage"]),
        BusType(name="battery", range_km=None, **BATTERY),
    ]
    vehicles = Vehicles(range_km=120, recharge_minutes=60, types=types)
    problem = town("blocks", vehicles=vehicles, **{"vehicles.fixed_cost": 90})
    assert [
        (k.fixed_cost, k.range_km, k.recharge_minutes, k.battery_kwh, k.routes) for k in problem._bus_types
    ] == [
        (90, 120, 60, None, None),
        (150, None, None, None, {"1", "2"}),
        (90, None, None, 300, None),
    ]


@pytest.mark.parametrize(
    ("vehicles", "chargers", "words"),
    [
        ({"range_km": 0}, [], "vehicles.range_km: should be greater than 0"),
        ({"battery_kwh": 300}, [], "battery_kwh needs kwh_per_km"),
        ({"range_km": 99, **BATTERY}, [], "give range_km or battery_kwh, not both"),
        ({"range_km": 99, "types": [{"name": "e", **BATTERY}]}, [], "type 'e': give range_km or battery_kwh"),
        ({"range_km": 99, "reserve_percent": 10}, [], "reserve_percent goes with battery_kwh"),
        (
            {"types": [{"name": "e", "recharge_minutes": 9, **BATTERY}]},
            [],
            "types.0.recharge_minutes goes with",
        ),
        ({"reserve_percent": 100, **BATTERY}, [], "reserve_percent: should be less than 100"),
        ({"types": [{"name": "e"}, {"name": "e"}]}, [], "a name of its own"),
        (
            {"types": [{"name": "e", "depots": ["Garag"]}]},
            [],
            "types.0.depots: there is no depot 'Garag'; did you",
        ),
        ({"types": [{"name": "e", "routes": [7]}]}, [], "types.0.routes: there is no route '7'"),
        ({"types": [{"name": "e", "routes": [1, 2, 3, 4]}]}, [], "no type may serve route '5'"),
        (BATTERY, [{"at": "Garage"}], "chargers.0.power_kw: this key is required"),
        (
            {},
            [{"at": "Norrow Heath"}],
            "chargers.0.at: there is no stop or depot 'Norrow Heath'; the stop of",
        ),
        ({}, [{"at": "XA"}, {"at": "XB"}], "chargers.1.at: 'XB' is the same place as 'XA'"),
    ],
)
def test_a_bad_fleet_is_refused_with_the_key_and_the_cause(town, vehicles, chargers, words):
    with pytest.raises(InputError, match=rf"blocks\.yaml.*{re.escape(words)}"):
        town("blocks", vehicles=vehicles, chargers=chargers)


@pytest.mark.parametrize(
    ("vehicles", "at", "words"),
    [
        ({"recharge_minutes": 60}, None, "recharge_minutes has no effect without range_km"),
        (BATTERY, None, "no chargers"),
        (BATTERY, "TAN", "'TAN' is at no terminal"),
        ({"range_km": 99, "recharge_minutes": 60}, "NOR", "no type of bus can charge at 'NOR'"),
    ],
)
def test_a_key_with_no_effect_is_warned_of(town, vehicles, at, words):
    problem = town("blocks", vehicles=vehicles, chargers=[{"at": at, "power_kw": 50}] if at else None)
    (warning,) = problem.timetable.warnings
    assert words in warning


def test_a_range_needs_the_lengths_of_trips():
    timetable = runcut.Timetable([runcut.Stop("A", 0, 0)], [runcut.Trip("t", "A", "A", 0, 60)])
    with pytest.raises(InputError, match="no trip has any km"):
        runcut.BlocksProblem(timetable, vehicles=Vehicles(range_km=99))


def test_the_electric_example_loads_without_warnings(town):
    problem = town("electric")
    assert (len(problem._chargers), problem.timetable.warnings) == (3, ())


def generated(folder, *options):
    result = CliRunner().invoke(generate, ["integrated", "--out", str(folder), *map(str, options)])
    assert result.exit_code == 0, result.output
    return runcut.load(folder / "integrated.yaml")


@pytest.mark.parametrize(("trips", "stations"), [(80, 4), (100, 5), (13, 5)])
def test_a_generated_trip_can_have_a_bus_and_a_duty_to_itself(tmp_path, trips, stations):
    problem = generated(tmp_path, "--trips", trips, "--seed", trips)
    timetable = problem.timetable
    assert (len(timetable.trips), len(timetable.stops), len(problem.depots)) == (trips, stations, 4)
    blocks, duties = [], []
    for number, trip in enumerate(timetable.trips):
        depot, name = problem.depots[number % 4].name, str(number)
        blocks.append(bus := lone_block(problem, depot, trip, name))
        work = [
            DutyActivity(**move.model_dump() | {"kind": "drive", "block": name}) for move in bus.activities
        ]
        duties.append(Duty(id=name, depot=depot, type="tripper", trips=bus.trips, activities=work))
    verdict = runcut.check(problem, runcut.Plan(problem="integrated", blocks=blocks, duties=duties))
    assert (verdict.breaches, verdict.warnings, timetable.warnings) == ((), (), ())


def test_the_seed_alone_decides_a_generated_instance(tmp_path):
    first, again, other = (generated(tmp_path / str(n), "--seed", seed) for n, seed in enumerate((1, 1, 2)))
    assert first == again
    assert first.timetable != other.timetable
