import pytest

from runcut.instances.plan import Plan
from runcut.problems.transit.model.rules import Depot
from runcut.results.assembly import summary
from tests.problems.transit import town
from tests.problems.transit.town import EARLY, LATE, car, changed, check_duties, duty, plan, rules, swap

ARRIVAL = "shuttle D C 9:04 9:35; walk C B 9:35 9:40"
HOME = swap(EARLY, "shuttle", "car:1")
OUT = swap(LATE, ARRIVAL, "car:1 D B 9:10 9:40")
LEGS = "leg D B 9:10 9:40; leg B D 9:40 10:10"
PASSENGER = "car:1 D B 9:10 9:40; car:1 B D 9:40 10:10"


def verdict(*duties, legs=LEGS, **keys):
    keys = {"transport": ["car", "shuttle", "walk"], "staff_cars": 1, "cars": [car("1", legs)]} | keys
    return check_duties(*(duties or (HOME, OUT)), **keys)


def test_one_driver_brings_the_car_and_the_other_takes_it_back():
    assert verdict(car_seats=1).breaches == ()


@pytest.mark.parametrize(
    ("rule", "keys"),
    [
        ("transport", {"transport": ["shuttle"]}),
        ("staff_cars", {"staff_cars": 0}),
        ("staff_cars", {"cars": [car("1", LEGS), car("2", "")]}),
        ("duplicate_id", {"cars": [car("1", LEGS), car("1", "")], "staff_cars": 2}),
        ("unknown_id", {"cars": []}),
        ("unknown_id", {"cars": [car("1", LEGS, depot="A")]}),
        ("no_car", {"legs": ""}),
        ("no_driver", {"legs": f"{LEGS}; leg D A 11:00 11:10; leg A D 11:10 11:20"}),
    ],
)
def test_wrong_cars_break_one_rule(rule, keys):
    assert rules(verdict(**keys)) == {rule}


def test_a_car_activity_names_its_car():
    assert rules(verdict(HOME.replace("car:1", "car"), OUT)) == {"activity", "no_driver"}


def test_a_car_has_so_many_seats():
    assert verdict(HOME, OUT, PASSENGER, car_seats=2)
    assert rules(verdict(HOME, OUT, PASSENGER, car_seats=1)) == {"car_seats"}


def test_a_car_starts_and_ends_at_its_depot_and_is_at_one_place_at_a_time():
    assert rules(verdict(HOME, LATE, legs="leg B D 9:40 10:10")) == {"depot"}
    assert rules(verdict(EARLY, OUT, legs="leg D B 9:10 9:40")) == {"depot"}
    assert rules(verdict(legs="leg B D 9:40 10:10; leg D B 9:10 9:40")) == {"depot", "continuity"}


def test_a_leg_takes_its_travel_time():
    assert rules(verdict(HOME.replace("10:10", "10:11"), OUT, legs=LEGS.replace("10:10", "10:11"))) == {
        "travel_time"
    }


def test_a_leg_is_timed_by_one_driver_and_the_others_may_wait_for_it():
    early = OUT.replace("9:10 9:40", "9:09 9:39; wait B B 9:39 9:40")
    assert rules(verdict(HOME, early, legs=LEGS.replace("9:10 9:40", "9:09 9:39"))) == {"car_timing"}
    late = HOME.replace("car:1 B D 9:40 10:10", "wait B B 9:40 9:41; car:1 B D 9:41 10:11")
    assert rules(verdict(late, OUT, legs=LEGS.replace("9:40 10:10", "9:41 10:11"))) == {"car_timing"}
    assert verdict(HOME, OUT, "shuttle D B 9:00 9:30; wait B B 9:30 9:40; car:1 B D 9:40 10:10")


def test_only_a_free_car_goes_from_stop_to_stop():
    home = swap(EARLY, "shuttle B D 9:40 10:10", "car:1 B A 9:40 10:00; shuttle A D 10:00 10:10")
    out = swap(OUT, "drive A D 10:20 10:25 1; wait D D 10:25", "car:1 A D 10:20 10:30; wait D D 10:30")
    third = "shuttle D A 10:10 10:20; drive A D 10:20 10:25 1"
    legs = "leg D B 9:10 9:40; leg B A 9:40 10:00; leg A D 10:20 10:30"
    assert verdict(home, out, third, legs=legs, car_trips="free")
    assert rules(verdict(home, out, third, legs=legs)) == {"car_trips"}


def test_any_driver_may_use_a_car_of_another_depot():
    base = Depot(name="E", lat=0, lon=0, buses=0, staff_cars=1, drivers=False)
    home = HOME.replace("B D 9:40 10:10", "B E 9:40 10:10; walk E D 10:10 10:10")
    out = OUT.replace("car:1 D B", "walk D E 9:10 9:10; car:1 E B")
    keys = {"cars": [car("1", LEGS.replace("D", "E"), "E")], "staff_cars": 0}
    assert verdict(home, out, bases=[base], **keys)
    assert rules(verdict(home, out, bases=[changed(base, staff_cars=0)], **keys)) == {"staff_cars"}


def riding(first, **keys):
    rides = f"wait B B 9:40 9:50; {first}; ride A D 10:20 10:25"
    return check_duties(
        swap(EARLY, "shuttle B D 9:40 10:10", rides), LATE, transport=["ride", "shuttle", "walk"], **keys
    )


@pytest.mark.parametrize("names", ["", "1", "1 t3"])
def test_a_ride_is_no_work_with_the_bus(names):
    assert riding(f"ride B A 9:50 10:20 {names}", max_pieces=2, max_piece_minutes=105).breaches == ()


@pytest.mark.parametrize(
    "ride",
    ["ride B A 9:50 10:20 2", "ride B A 9:50 10:20 1 t2", "ride B A 9:50 10:10; wait A A 10:10 10:20"],
)
def test_a_ride_is_a_whole_move_of_the_plan(ride):
    assert rules(riding(ride)) == {"no_bus"}


def test_marks_and_cars_survive_the_file_and_reach_the_summary(tmp_path):
    late = changed(duty("2", swap(OUT, "break D", "break:split D")), type="split")
    saved = plan(duties=[HOME, late], cars=[car("1", LEGS)])
    saved.save(tmp_path / "plan.json")
    assert Plan.load(tmp_path) == saved
    assert (tmp_path / "plan.json").read_text().count('"mark"') == 1
    lines = summary(town.problem(), saved).splitlines()
    assert {"Duty types   straight 1, split 1", "Staff cars   1 (2 legs)"} <= set(lines)
    assert "Duties       2 (4.9 hours on duty, 41% of them on trips)" in lines
