"""The page that each driver takes along."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, lru_cache
from itertools import repeat
from typing import NamedTuple

from markupsafe import Markup, escape

from runcut.instances.timetable import clock
from runcut.report.activities import kind_of, place, what, where
from runcut.report.charts import day_clock
from runcut.report.table import Row
from runcut.report.tables import Tables
from runcut.report.words import caption

_STYLES = {"trip": "main", "service": "main", **dict.fromkeys(("break", "long", "split", "rest"), "rest")}


class Sheet(NamedTuple):
    """`rows` are HTML, as a template takes a second over the cells of a city's duties."""

    title: str
    facts: Mapping[str, object]
    head: Sequence[str]
    rows: Markup


def driver_sheets(tables: Tables, routes: Mapping[str, str]) -> list[Sheet]:
    """With no duties, there is a sheet for each bus."""
    if "duties" in tables or "blocks" in tables:
        return list(_bus_sheets(tables, routes))
    return list(_route_sheets(tables))


def _bus_sheets(tables: Tables, routes: Mapping[str, str]) -> Iterator[Sheet]:
    name, key = ("duties", "duty") if "duties" in tables else ("blocks", "block")
    days, time = tables[name].groups(key), cache(_bus_clock)
    for total in tables[f"{key}_totals"].rows:
        rows = [part for row in days.get(total[key], []) for part in wait_and_drive(row)]
        facts = {
            "Depot": total.get("depot"),
            "Type": total.get("type"),
            **_span(total, time),
            "Trips": total["trips"],
        }
        if key == "duty":
            hours = {"Paid": "paid_hours", "Driving": "driving_hours"}
            facts |= {head: _hours(total[column]) for head, column in hours.items() if column in total}
        cells: dict[str, list[object]] = {
            "Start": [time(row["start"]) if "start" in row else "" for row in rows],
            "End": [time(row["end"]) if "end" in row else "" for row in rows],
            "What": [what(row, routes) for row in rows],
            "Block": [key == "duty" and row["block"] for row in rows],
            "From": [place(row, "from") for row in rows],
            "To": [place(row, "to") if _moves(row) else "" for row in rows],
            "Trip": [row["trip"] for row in rows],
            "Charge left": [
                row.get("soc_percent") is not None and f"{row['soc_percent']:.0f}%" for row in rows
            ],
        }
        yield _sheet(f"{key.capitalize()} {total[key]}", facts, cells, [_style(row) for row in rows])


def wait_and_drive(row: Row) -> tuple[Row, ...]:
    """A row of duties as it is shown. A drive from a relief stop begins when the bus arrives there.

    If the bus `departs` later, the wait is shown by itself, so that no driver takes its start for the time to leave.
    """
    departs = row.get("departs")
    if departs is None:
        return (row,)
    stop = {"to": row["from"], "to_name": row["from_name"]}
    wait = row | stop | {"kind": "attend", "trip": None, "route": None, "end": min(departs, row["end"])}
    return (wait, row | {"start": departs}) if departs <= row["end"] else (wait,)


def _route_sheets(tables: Tables) -> Iterator[Sheet]:
    calls = tables["routes"].groups("route")
    schedules = tables["schedules"].groups("route") if "schedules" in tables else {}
    days = any(total.get("end", 0) > 86_400 for total in tables["route_totals"].rows)
    time = day_clock if days else _to_the_minute
    for total in tables["route_totals"].rows:
        rows, styles = calls.get(total["route"], []), None
        facts = {n.capitalize(): total.get(n) for n in ("stops", "students", "customers", "load")}
        facts |= {**_span(total, time), "Distance": f"{total['distance']:,.1f}"}
        if "students" in total:
            cells = _stops(rows)
        elif steps := schedules.get(total["route"]):
            cells, styles = _schedule(steps, rows, time), list(map(_style, steps))
            facts["Driving"] = _hours(total["driving_hours"])
        else:
            columns = {"Order": "order", "Customer": "customer", "Name": "name", "Load": "demand"}
            cells = {head: [row.get(column) for row in rows] for head, column in columns.items()}
        yield _sheet(f"Route {total['route']}", facts, cells, styles)


def _bus_clock(seconds: int) -> str:
    """No driver signs on at -00:20."""
    return f"{clock(seconds + 86_400)} the day before" if -86_400 <= seconds < 0 else clock(seconds)


def _to_the_minute(seconds: int) -> str:
    return clock(seconds // 60 * 60)


def _stops(rows: Sequence[Row]) -> dict[str, list[object]]:
    boarding: dict[tuple[int, str], list[str]] = {}
    for row in rows:
        names = boarding.setdefault((row["order"], caption(row["stop"], row["stop_name"])), [])
        names += [row["name"] or row["student"]] if "student" in row else []
    return {
        "Order": [*(order for order, _ in boarding), len(boarding) + 1],
        "Stop": [*(stop for _, stop in boarding), "School"],
        "Boarding": [*map(len, boarding.values()), ""],
        "Students": [*(", ".join(names) for names in boarding.values()), ""],
    }


def _schedule(
    steps: Sequence[Row], calls: Sequence[Row], time: Callable[[int], str]
) -> dict[str, list[object]]:
    known = {call["customer"]: call for call in calls}
    served = [known.get(step.get("customer"), {}) for step in steps]
    return {
        "Start": [time(step["start"]) for step in steps],
        "End": [time(step["end"]) for step in steps],
        "What": [what(step, {}) for step in steps],
        "Where": [where(step) for step in steps],
        "Name": [call.get("name") for call in served],
        "Load": [call.get("demand") for call in served],
        "Latest start": [call.get("closes") is not None and time(call["closes"]) for call in served],
    }


def _sheet(
    title: str,
    facts: Mapping[str, object],
    cells: Mapping[str, Sequence[object]],
    styles: Sequence[str] | None,
) -> Sheet:
    """Leaves out what is empty."""
    used = {head: map(_cell, column) for head, column in cells.items() if any(column)}
    rows = zip(styles or repeat(""), map("".join, zip(*used.values(), strict=True)), strict=False)
    told = {name: fact for name, fact in facts.items() if fact is not None}
    return Sheet(title, told, list(used), Markup("".join(f'<tr class="{a}">{b}</tr>\n' for a, b in rows)))


@lru_cache(maxsize=1 << 14)
def _cell(value: object) -> str:
    return f"<td>{escape(value or '')}</td>"


def _style(row: Row) -> str:
    return _STYLES.get(kind_of(row), "")


def _moves(row: Row) -> bool:
    return row.get("from") != row.get("to") or row["trip"] is not None


def _span(total: Row, time: Callable[[int], str]) -> dict[str, str]:
    return {"Start": time(total["start"]), "End": time(total["end"])} if "start" in total else {}


def _hours(hours: float) -> str:
    return "{} h {:02d} min".format(*divmod(round(60 * hours), 60))
