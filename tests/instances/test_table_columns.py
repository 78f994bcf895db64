"""A column that changes the problem is read or refused, and the harmless ones are all named."""

import pytest

import runcut
from runcut.instances.tables.source import File
from runcut.problems.common.table_starter import survey
from runcut.problems.truck.read.tables import read_truck_tables
from tests.instances.sheets import CUSTOMERS, DEFAULTS, STOPS, TRIPS, load, workbook

HOUR, DAY = 3600, 86400
PROBLEM_OF = {"customers": "truck", "trips": "blocks", "stops": "school", "students": "school"}


def with_column(text, header, *cells):
    return "".join(f"{row},{cell}\n" for row, cell in zip(text.splitlines(), (header, *cells), strict=True))


def load_with(folder, table, header, cells, keys=None):
    problem = PROBLEM_OF[table]
    return load(folder, problem, keys, **{table: with_column(DEFAULTS[problem][table], header, *cells)})


def warnings_of(problem):
    return getattr(problem, "timetable", problem).warnings


def windows_of(problem):
    return [(place.opens, place.closes) for place in (problem.depot, *problem.customers)]


@pytest.mark.parametrize(
    ("table", "header", "cells", "meaning"),
    [
        ("customers", "type", ("depot", "", "Depot 2"), "a further depot"),
        ("customers", "Anlieferung", ("", "14:00-15:00", ""), "times of day"),
        ("customers", "window", ("", "14:00-15:00", ""), "a further time window"),
        ("customers", "Tue", ("", "x", ""), "days of the week"),
        ("customers", "Home depot", ("", "East", "West"), "the depot that must serve"),
        ("customers", "capacity", ("12", "", ""), "limits of the fleet"),
        ("customers", "Status", ("", "open", "Cancelled"), "not to be planned"),
        ("customers", "Is depot", ("1", "1", "0"), "several depots"),
        ("trips", "Verkehrstage", ("Mo-Fr", "Sa"), "different days"),
        ("trips", "Day type", ("Weekday", "Saturday"), "different days"),
        ("trips", "Service", ("Mon-Fri", "Sun"), "different days"),
        ("trips", "VehicleType", ("midi", ""), "the kind of bus"),
        ("trips", "Garage", ("East", "West"), "the depot that"),
        ("trips", "Recovery (min)", ("5", "0"), "a layover"),
        ("trips", "headway", ("", "20"), "trips that repeat"),
        ("students", "Destination", ("Elm", "Oak"), "several schools"),
        ("students", "Harness", ("no", "yes"), "special needs"),
        ("students", "Bell time", ("8:00", "8:45"), "bell times"),
        ("students", "# of students", ("1", "3"), "several seats"),
        ("students", "max_ride_min", ("", "300"), "walks or rides"),
        ("stops", "Boardings", ("", "6", "2"), "counts of students"),
        ("stops", "type", ("school", "stop", "garage"), "a depot"),
    ],
)
def test_a_column_that_changes_the_problem_is_refused_until_it_is_ignored(
    tmp_path, table, header, cells, meaning
):
    with pytest.raises(runcut.InputError, match=rf"(?s){table}.csv, row \d.*{meaning}.*ignore_columns"):
        load_with(tmp_path, table, header, cells)
    ignoring = load_with(tmp_path, table, header, cells, {"instance.ignore_columns": [header.upper()]})
    plain = load(tmp_path, PROBLEM_OF[table])
    assert warnings_of(ignoring) == warnings_of(plain)
    for part in ("timetable", "customers", "students", "stops"):
        assert getattr(ignoring, part, None) == getattr(plain, part, None)


@pytest.mark.parametrize(
    ("table", "header", "cells"),
    [
        ("customers", "pickup", ("", "0", "no")),
        ("customers", "Order type", ("depot", "pickup", "pickup")),
        ("customers", "Pickup notes", ("", "ring twice", "")),
        ("customers", "Order date", ("", "2031-05-01", "2031-05-02")),
        ("customers", "depot", ("", "East", "East")),
        ("customers", "State", ("OH", "OH", "IN")),
        ("customers", "Load no", ("", "17", "18")),
        ("trips", "Sun Street", ("08:40", "13:30")),
        ("trips", "days", ("Mon-Fri", "Mon-Fri")),
        ("trips", "direction", ("out", "in")),
        ("students", "school", ("Elm", "elm")),
        ("students", "wheelchair", ("N", "")),
        ("students", "School year", ("4", "6")),
    ],
)
def test_a_column_that_changes_nothing_is_only_named(tmp_path, table, header, cells):
    warning = f"{table}.csv: columns that are not used: 1 ({header!r})"
    assert warning in warnings_of(load_with(tmp_path, table, header, cells))


def test_every_unused_column_is_named_by_load_and_by_init(tmp_path):
    customers = with_column(CUSTOMERS, "street,town,zip,phone,notes", *["a,b,c,d,e"] * 3)
    warning = "customers.csv: columns that are not used: 5 ('street', 'town', 'zip', 'phone', 'notes')"
    assert warning in load(tmp_path, "truck", customers=customers).warnings
    (tmp_path / "customers.csv").write_text(with_column(customers, "Pickup address", "", "Elm St", ""))
    _, keys, remarks = survey([File(tmp_path)], lambda files: read_truck_tables(files).warnings)
    assert warning in remarks
    assert "pickups" in remarks[0]
    assert '  # ignore_columns: ["Pickup address"]' in keys


def test_a_known_column_can_be_ignored_and_an_unknown_name_gets_a_warning(tmp_path):
    customers = "id,x,y,Weight (kg),pallets,type\na,3,4,900,2,pickup\nyard,0,0,,,depot\nb,0,6,700,1,\n"
    problem = load(
        tmp_path, "truck", {"instance.ignore_columns": ["weight", "type", "colour"]}, customers=customers
    )
    assert [(each.id, each.demand) for each in problem.customers] == [("a", 2), ("b", 1)]
    assert "instance.ignore_columns: names that match no column: 1 ('colour')" in problem.warnings


def test_a_sheet_of_trucks_is_read_unless_it_is_ignored(tmp_path):
    path = workbook(tmp_path / "week.xlsx", orders=CUSTOMERS, Vehicles="name,capacity\nvan,4\nrigid,12")
    config = {"problem": "truck", "instance": {"path": path}}
    assert [truck.name for truck in runcut.load(config).fleet.trucks] == ["van", "rigid"]
    problem = runcut.load(config, {"instance.ignore_columns": "vehicles", "fleet.capacity": 12})
    assert not problem.fleet.trucks
    assert not any("ehicles" in warning for warning in problem.warnings)


def test_a_second_depot_and_a_second_table_of_orders_are_refused(tmp_path):
    with pytest.raises(runcut.InputError, match=r"row 5.*a second depot"):
        load(tmp_path, "truck", customers=CUSTOMERS + "depot2,9,9,,,,\n")
    with pytest.raises(runcut.InputError, match=r"orders.csv.*a second table on the orders"):
        load(tmp_path, "truck", orders="order,customer,pallets\n1,a,3\n")


def test_a_table_of_schools_may_have_one_row(tmp_path):
    stops, schools = "id,x,y\n1,30,40\n2,0,60\n", "id,x,y\nElm,5,6\n"
    assert load(tmp_path, "school", stops=stops, schools=schools).school == (5, 6)
    with pytest.raises(runcut.InputError, match="no column 'school'"):
        load(tmp_path, "school", stops=stops, schools=schools + "Oak,7,8\n")


def test_a_weekday_beside_the_dates_of_trips_is_harmless(tmp_path):
    trips = with_column(TRIPS, "date,day", "2031-05-06,Tue", "2031-05-07,Wed")
    assert [trip.id for trip in load(tmp_path, trips=trips).timetable.trips] == ["t1"]


def test_a_charger_among_the_stops_is_refused(tmp_path):
    with pytest.raises(runcut.InputError, match="chargers"):
        load(tmp_path, stops=with_column(STOPS, "Charger kW", "150", ""))


@pytest.mark.parametrize(
    ("cell", "opens", "closes"),
    [
        ("07:30-11:00", 7.5, 11),
        ("7.30 \u2013 11.00", 7.5, 11),
        ("0730-1100", 7.5, 11),
        ("7-11", 7, 11),
        ("1-3pm", 13, 15),
        ("10 to 2:30 PM", 10, 14.5),
        ("Tue 07:30 - 11:00", 31.5, 35),
        ("22:00-02:00", 22, 26),
        ("before 11:00", 0, 11),
    ],
)
def test_a_window_in_one_cell(tmp_path, cell, opens, closes):
    customers = f"id,x,y,Opening hours\ndepot,0,0,any\na,3,4,{cell}\n"
    assert windows_of(load(tmp_path, "truck", customers=customers)) == [
        (0, None),
        (opens * HOUR, closes * HOUR),
    ]


@pytest.mark.parametrize("days", [("2031-05-06", "2031-05-08"), ("Tue", "thursday")])
def test_a_column_of_days_moves_each_window_to_its_day(tmp_path, days):
    customers = with_column(CUSTOMERS.replace("06:00,20:00", ","), "Delivery date", "", *days)
    assert windows_of(load(tmp_path, "truck", customers=customers)) == [
        (0, None),
        (DAY + 8 * HOUR, DAY + 12 * HOUR),
        (3 * DAY, 4 * DAY),
    ]


@pytest.mark.parametrize(("day", "start"), [("2031-05-06", 0), ("Wed", 2 * DAY)])
def test_one_day_for_all_is_the_depots_too(tmp_path, day, start):
    assert windows_of(load_with(tmp_path, "customers", "date", ("", day, day))) == [
        (start + opens * HOUR, start + closes * HOUR) for opens, closes in ((6, 20), (8, 12), (0, 24))
    ]


def test_agencies_and_routes_choose_among_a_tables_trips(tmp_path):
    trips = with_column(TRIPS.replace("t2,7", "t2,9"), "Operator", "Red", "Blue")
    assert any("'Blue', 'Red'" in warning for warning in load(tmp_path, trips=trips).timetable.warnings)
    for keys in ({"instance.agencies": ["Blue"]}, {"instance.routes": [9]}):
        assert [trip.id for trip in load(tmp_path, keys=keys, trips=trips).timetable.trips] == ["t2"]


def test_the_depot_has_a_loading_time_and_its_hours_hold_for_one_day(tmp_path):
    customers = CUSTOMERS.replace("20:00,", "20:00,25").replace("08:00,12:00", "Wed 08:00,12:00")
    problem = load(tmp_path, "truck", customers=customers)
    assert problem.depot.service == 25 * 60
    assert any("hours do not repeat" in warning and "('a')" in warning for warning in problem.warnings)
