"""Tables as people save them give the same trips, or a message that names the cell."""

import datetime
import gzip
import re
import unicodedata

import pytest

import runcut
from runcut import InputError, Stop, Trip
from tests.instances.sheets import STOPS, TRIPS, load, rows_of, workbook

CLEAN = (
    Trip("t1", "007", "B", 30600, 32700, 11.5, "7"),
    Trip("t2", "B", "007", 47700, 90600, 1250, "7"),
)
PLACES = (Stop("007", 50.01, 8.02, "Café Quay"), Stop("B", 50.08, -8.05, "Mill"))


def continental(text):
    return text.replace(",", ";").replace(".", ",")


SAVED = {
    "clean": str,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.replace(",", "\t").encode("utf-16"),
    "utf16 unmarked": lambda text: text.encode("utf-16-le"),
    "utf32": lambda text: text.encode("utf-32"),
    "cp1252": lambda text: text.encode("cp1252"),
    "decomposed": lambda text: unicodedata.normalize("NFD", text),
    "gzip": lambda text: gzip.compress(text.encode()),
    "decimal commas": continental,
    "sep line": lambda text: "sep=;\r\n" + continental(text),
    "old mac": lambda text: text.replace("\n", "\r"),
    "quoted": lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text),
    "spaces": lambda text: text.replace(",", " ,\xa0"),
    "titles": lambda text: f"Spring timetable, final\n\n,,,\n{text}",
    "empty rows": lambda text: text.replace("\n", "\n\n,,\n"),
    "header case": lambda text: text[: text.index("\n")].upper() + text[text.index("\n") :],
    "other names": lambda text: text.replace("from,to,start,end", "Origin,ToStop,Departure time,ARR"),
    "totals": lambda text: text + "Total,,,\n",
    "joined": lambda text: text + text.splitlines()[0],
    "reversed": lambda text: "\n".join(",".join(row[::-1]) for row in rows_of(text)),
    "stop names": lambda text: text.replace(",007,", ",café quay,"),
    "kept zeros": lambda text: text.replace("007", '"=""007"""'),
    "metres": lambda text: (
        text.replace(",km", ",Length (m)").replace("11.5", "11500").replace("1250", "1250 km")
    ),
    "units row": lambda text: text.replace("km\n", "distance\n,,,,hh:mm,hh:mm,km\n"),
    "compass": lambda text: text.replace("-8.05", "8.05° W"),
    "thousands": lambda text: text.replace("1250", '"1,250"'),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_file_as_people_save_it_reads_as_a_clean_one(tmp_path, form):
    timetable = load(tmp_path, trips=SAVED[form](TRIPS), stops=SAVED[form](STOPS)).timetable
    assert (timetable.trips, timetable.stops) == (CLEAN, PLACES)


@pytest.mark.parametrize(
    "text",
    ["8:30", "08:30:00", "8:30 AM", "8.30am", "8h30", "0830", "\uff18:30", "1899-12-30 08:30", "510 min"],
)
def test_spellings_of_a_time(tmp_path, text):
    assert load(tmp_path, trips=TRIPS.replace("08:30", text)).timetable.trips == CLEAN


@pytest.mark.parametrize("text", ["1:10 AM", "01:10", "01:10+1", "day 2 01:10", "1900-01-01 01:10:00"])
def test_spellings_of_a_time_after_midnight(tmp_path, text):
    assert load(tmp_path, trips=TRIPS.replace("25:10", text)).timetable.trips == CLEAN


def dated(first, second):
    return f"from,to,start,end,km,date\nB,B,8:00,9:00,1,{first}\nB,B,9:00,10:00,1,{second}\n"


@pytest.mark.parametrize(
    "days",
    [
        ("2025-04-03", "2025/4/13"),
        ("03/04/2025", "13/04/2025"),
        ("4/3/25", "4/13/25"),
        ("03.04.2025", "05.04.2025"),
        ("3 Apr 2025", '"April 5, 2025"'),
    ],
    ids=lambda days: days[0],
)
def test_spellings_of_a_date(tmp_path, days):
    timetable = load(tmp_path, trips=dated(*days)).timetable
    assert (timetable.date, len(timetable.trips)) == (datetime.date(2025, 4, 3), 1)
    assert "trips.csv: trips of other dates than 2025-04-03, left out: 1 (row 3)" in timetable.warnings


@pytest.mark.parametrize(
    ("trips", "message"),
    [
        (TRIPS.replace("11.5", '"1,234"'), "row 2, column G (km): '1,234' may be 1234 or 1.2340"),
        (continental(TRIPS).replace("11,5", "1.234"), "row 2, column G (km): '1.234' may be"),
        (TRIPS.replace("11.5", "11,5"), "row 2: 8 cells under a header of 7"),
        (TRIPS.replace("11.5", "about 3"), "'about 3' is not a number"),
        (TRIPS.replace("11.5", "#REF!"), "'#REF!' is a spreadsheet's error"),
        (TRIPS.replace("11.5", "11500").replace("1250", "9000").replace("km", "length"), "are these metres?"),
        (TRIPS.replace(",km", ",length (leagues)"), "the header's unit 'leagues'"),
        (TRIPS.replace("08:30", "0.354166667"), "column E (start): '0.354166667' may be Excel's fraction"),
        (TRIPS.replace("08:30", "8.30"), "'8.30' is a bare number"),
        (TRIPS.replace("08:30", "2025-04-03T08:30:00Z"), "has a time zone"),
        (TRIPS.replace("08:30", "13:30 PM"), "an hour over 12"),
        (TRIPS.replace("08:30", ""), "row 2, column E (start): it is blank"),
        (TRIPS.replace("08:30", "09:30"), "row 2: the trip ends at 09:05, before its start at 09:30"),
        (TRIPS.replace("007", "7"), "column C (from): '7' is no stop, but '007' is; Excel drops"),
        (TRIPS.replace(",B,", ",Z,"), "row 3, column C (from): 'Z' is no stop"),
        (TRIPS.replace("t1", "1.23457E+17"), "a long id that Excel has rounded"),
        (TRIPS.replace("t2", "t1"), "row 3, column A (id): the id 't1' is also in row 2"),
        (TRIPS.replace("t1", '"t1'), "row 2: not valid CSV"),
        (TRIPS.replace("t1", '"t1').replace("t2", '"t2'), "row 2: a cell runs on"),
        (TRIPS.replace("start", "when"), "row 1: the header has no column 'start'"),
        (TRIPS.replace("route", "end"), "the column 'end' is there twice"),
        (dated("03/04/2025", "03/04/2025"), "column F (date): '03/04/2025' may have the day or the month"),
        (dated("45750", "45750"), "may be Excel's number for 2025-04-03"),
        ("", "it is empty"),
        (b"\xd0\xcf\x11\xe0", "an old .xls workbook"),
    ],
    ids=lambda value: re.sub(r"\W+", "_", str(value)[-24:]),
)
def test_what_is_ambiguous_or_wrong_is_named(tmp_path, trips, message):
    with pytest.raises(InputError, match=f"trips.csv.*{re.escape(message)}"):
        load(tmp_path, trips=trips)


def test_whatever_is_left_out_is_counted_and_named(tmp_path):
    trips = "Draft\n" + TRIPS.replace("km", "kilometrage").replace("25:10", "01:10") + "Total,,,,,,1261.5"
    warnings = load(tmp_path, trips=trips, notes="a,b\n1,2").timetable.warnings
    assert warnings[:5] == (
        "trips.csv: rows above the header, left out: 1 (row 1)",
        "trips.csv: rows of totals, left out: 1 (row 5)",
        "trips.csv: columns that are not used: 1 ('kilometrage')",
        "trips.csv: trips whose times wrap at midnight, ended the next day: 1 (row 4)",
        "files and sheets that are not used: 1 ('notes.csv')",
    )
    assert "trips with no km, measured from end to end as a deadhead is: 2 ('t1', 't2')" in warnings


def from_excel(tmp_path, **cells):
    def edit(book):
        for name, value in cells.items():
            value, form = value if isinstance(value, tuple) else (value, None)
            book["Trips"][name] = value
            if form:
                book["Trips"][name].number_format = form
        book["Trips"].merge_cells("B2:B3")

    path = workbook(tmp_path / "town.xlsx", edit, Notes="Read me", Trips=TRIPS, Sheet2=STOPS)
    return runcut.load({"problem": "blocks", "instance": {"path": path}}).timetable


def test_a_workbook_s_own_times_numbers_and_merged_cells(tmp_path):
    cells = {"E2": datetime.time(8, 30), "F2": (32700 / 86400, "h:mm AM/PM"), "F3": (90600 / 86400, "h:mm")}
    timetable = from_excel(
        tmp_path, B2=7, C2=(7, "000"), E3=datetime.timedelta(hours=13.25), G2=11.5, **cells
    )
    assert (timetable.trips, timetable.stops) == (CLEAN, PLACES)


@pytest.mark.parametrize(
    ("cell", "value", "message"),
    [
        ("G2", "=5+6.5", "G (km): '=5+6.5' is a formula with no saved value"),
        ("G2", datetime.date(2025, 5, 11), "G (km): '2025-05-11' is a date or a time, as Excel makes"),
        ("A2", datetime.date(2025, 1, 2), "A (id): '2025-01-02' is a date or a time"),
        ("A2", 12345678901234567890, "A (id): '1.23456789012346e+19' is a long id"),
        ("C2", 7, "C (from): '7' is no stop, but '007' is"),
        ("E2", 0.5, "E (start): '0.5' may be Excel's fraction of a day, 12:00"),
    ],
    ids=["formula", "date for number", "date for id", "long id", "lost zeros", "fraction"],
)
def test_what_excel_has_made_of_a_cell_is_named(tmp_path, cell, value, message):
    with pytest.raises(InputError, match=re.escape(f"town.xlsx, sheet 'Trips', row 2, column {message}")):
        from_excel(tmp_path, **{cell: value})


def test_tables_are_told_by_name_by_header_or_by_the_config(tmp_path):
    def read(path):
        return runcut.load({"problem": "blocks", "instance": {"path": path}}).timetable.trips

    one, other = tmp_path / "monday.txt", tmp_path / "export.csv.gz"
    one.write_text(TRIPS)
    other.write_bytes(gzip.compress(STOPS.encode()))
    assert read([other, one]) == read({"trips": one, "stops": other}) == CLEAN
    with pytest.raises(InputError, match="2 stops have no coordinates"):
        read(one)
    (tmp_path / "trips old.csv").write_text(TRIPS)
    (tmp_path / "trips new.csv").write_text(TRIPS)
    with pytest.raises(InputError, match="both look like the trips table"):
        read(tmp_path)
