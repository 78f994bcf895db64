"""Small tables for each problem, to fill in with one's own."""

import csv
import datetime
import io
from collections.abc import Sequence

Rows = Sequence[Sequence[str | float | datetime.timedelta | None]]


def template_files(problem: str, excel: bool) -> dict[str, bytes]:
    """By their path from the config: one workbook, or CSV files in a folder."""
    tables = _school() if problem == "school" else _truck() if problem == "truck" else _bus()
    if excel:
        return {"tables.xlsx": _workbook(tables)}
    return {f"tables/{name}.csv": _csv(rows) for name, rows in tables.items()}


def _at(hours: int, minutes: int = 0) -> datetime.timedelta:
    return datetime.timedelta(hours=hours, minutes=minutes)


def _bus() -> dict[str, Rows]:
    trips = [
        (f"{route}-{2 * run + back + 1:02d}", route, *ends, _at(6, start), _at(6, start + minutes), km)
        for route, far, minutes, km, headway in (
            ("A", "harbour", 35, 11.5, 90),
            ("B", "college", 25, 8.2, 120),
        )
        for run in range(720 // headway)
        for back, ends in enumerate((("station", far), (far, "station")))
        for start in [run * headway + back * (minutes + 10)]
    ]
    return {
        "trips": [("id", "route", "from", "to", "start", "end", "km"), *trips],
        "stops": [
            ("id", "name", "lat", "lon", "type"),
            ("garage", "Bus garage", 50.0105, 8.0212, "depot"),
            ("station", "Central Station", 50.0021, 8.0043, "stop"),
            ("harbour", "Harbour", 50.0712, 8.0688, "stop"),
            ("college", "College", 49.9634, 7.9421, "stop"),
        ],
        "travel": [
            ("from", "to", "km", "minutes"),
            ("garage", "station", 2.1, 6),
            ("station", "garage", 2.6, 7),
        ],
    }


def _school() -> dict[str, Rows]:
    stops = [
        ("Church Lane", 50.0214, 8.0105),
        ("Mill Road", 50.0331, 8.0342),
        ("Orchard Way", 50.0307, 8.0371),
        ("The Green", 49.9852, 8.0418),
        ("Quarry Hill", 49.9733, 8.0126),
        ("West End", 49.9968, 7.9587),
    ]
    homes = [
        (round(lat + north, 4), round(lon + east, 4))
        for _, lat, lon in stops
        for north, east in ((0.0012, 0.0009), (-0.0021, 0.0016), (0.0006, -0.0032), (-0.0014, -0.0011))
    ]
    return {
        "stops": [
            ("id", "name", "lat", "lon", "type"),
            ("school", "High School", 50.0021, 8.0043, "school"),
            *((f"S{number}", *stop, "stop") for number, stop in enumerate(stops, 1)),
        ],
        "students": [
            ("id", "lat", "lon", "stops"),
            *((f"P{n:02d}", *home, "S2" if n == 5 else None) for n, home in enumerate(homes, 1)),
        ],
        "travel": [("from", "to", "km"), ("school", "S1", 3.1), ("S1", "school", 3.4)],
    }


def _truck() -> dict[str, Rows]:
    customers = [
        ("Bakery", 50.3127, 8.4415, 4, _at(7), _at(11), 20),
        ("Builders' yard", 50.5841, 8.6784, 9, _at(8), _at(16), 45),
        ("Chemist", 50.8102, 8.7708, 2, _at(9), _at(17), 15),
        ("Farm shop", 49.6341, 8.3507, 5, _at(8), _at(12), 20),
        ("Garden centre", 49.4875, 8.4661, 7, _at(10), _at(18), 30),
        ("Hotel", 49.7913, 9.9534, 3, _at(13), _at(17), 20),
        ("Print works", 49.9807, 9.1356, 6, None, None, 30),
        ("Supermarket", 50.3569, 7.5889, 8, _at(6), _at(10), 40),
    ]
    return {
        "customers": [
            ("id", "name", "lat", "lon", "demand", "opens", "closes", "service (min)", "type"),
            ("depot", "Warehouse", 50.0021, 8.2743, None, _at(5), _at(22), None, "depot"),
            *((f"C{number}", *customer, "customer") for number, customer in enumerate(customers, 1)),
        ],
        "travel": [("from", "to", "km", "minutes"), ("depot", "C1", 48.5, 45), ("C1", "depot", 50.2, 50)],
    }


def _csv(rows: Rows) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(
        [str(cell)[:-3].zfill(5) if isinstance(cell, datetime.timedelta) else cell for cell in row]
        for row in rows
    )
    return text.getvalue().encode()


def _workbook(tables: dict[str, Rows]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Font

    book, data = Workbook(), io.BytesIO()
    book.remove(book.worksheets[0])
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        sheet.freeze_panes = "A2"
        for head, *cells in sheet.columns:
            kinds = {type(cell.value) for cell in cells}
            # Whole columns, so that Excel keeps the zeros of an id 007 in new rows too, and times past 24:00.
            form = "@" if str in kinds else "[hh]:mm" if datetime.timedelta in kinds else "General"
            head.font, column = Font(bold=True), sheet.column_dimensions[head.column_letter]
            column.width = 18
            for part in (column, *cells):
                part.number_format = form
    book.save(data)
    return data.getvalue()
