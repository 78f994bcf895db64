"""A truck problem from a table of customers."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from runcut.instances import limits
from runcut.instances.errors import InputError
from runcut.instances.tables.book import Book, Kind
from runcut.instances.tables.customer_windows import add_days, split_window
from runcut.instances.tables.features import (
    CUSTOMER_FEATURES,
    CUSTOMER_TYPES,
    DEPOT_FEATURES,
    FLEET_SHEET,
    ORDERS_SHEET,
)
from runcut.instances.tables.numbers import loads
from runcut.instances.tables.routing import Nodes, note_far_places, read_nodes, read_travel
from runcut.instances.tables.sites import site_fields
from runcut.instances.tables.source import File
from runcut.instances.tables.table import Field, Table
from runcut.instances.tables.times import DAY, WEEKDAYS, durations, weekday_of
from runcut.instances.tables.travel import TRAVEL
from runcut.instances.tables.units import words
from runcut.instances.tables.unsupported import refuse_columns, refuse_sheets
from runcut.instances.tables.windows import Windows, read_windows
from runcut.instances.truck.problem import MOST_LOAD, Customer, TruckDepot, TruckProblem
from runcut.instances.values import LARGEST

_WINDOW = (
    Field(
        *("window", "time window", "time windows", "delivery window", "tw", "time slot", "slot", "window 1"),
        *(
            "time window 1",
            "opening hours",
            "opening times",
            "business hours",
            "receiving hours",
        ),
        *("delivery hours", "delivery slot", "service window"),
    ),
    Field(
        *("opens", "open", "earliest", "ready", "ready time", "window start", "opening time", "tw start"),
        *("start", "from", "start time", "open time", "time from", "time window start", "window open"),
        *("earliest time", "earliest arrival", "opens 1", "open 1", "window 1 start", "tw 1 start", "from 1"),
        numeric=True,
        clock=True,
    ),
    Field(
        *("closes", "close", "latest", "due", "due date", "due time", "window end", "closing time", "tw end"),
        *("end", "until", "to", "end time", "close time", "time to", "time window end", "window close"),
        *("latest time", "latest arrival", "closes 1", "close 1", "window 1 end", "tw 1 end", "to 1"),
        "deadline",
        numeric=True,
        clock=True,
    ),
)
_ORDER_IDS = (
    "order",
    "order id",
    "order no",
    "order number",
    "order ref",
    "shipment",
    "shipment id",
    "job id",
)


def _settle_customers(table: Table) -> None:
    if any(table["date"].cells):  # A weekday beside a date says nothing more.
        for column in table.spare("day", "weekday", "day of week", "delivery day"):
            if all(not cell or weekday_of(cell.casefold()) is not None for cell in column.cells):
                table["weekday"] = column
    refuse_columns(table, CUSTOMER_FEATURES)
    refuse_columns(table, CUSTOMER_TYPES, only=table["type"])
    table.keep_mark("depot")
    split_window(table)
    _tell_orders_apart(table)


def _settle_depot(table: Table) -> None:
    refuse_columns(table, DEPOT_FEATURES)
    split_window(table)


def _tell_orders_apart(table: Table) -> None:
    """Where one customer has several rows, each is an order: it goes by its order number, or is given one."""
    customers = table["id"]
    counts = Counter(filter(None, customers.cells))
    if max(counts.values(), default=0) < 2:
        return
    if orders := table.spare(*_ORDER_IDS):
        cells = [order or customer for order, customer in zip(orders[0].cells, customers.cells, strict=True)]
        table["id"] = replace(orders[0], cells=cells)
    elif {"customer", "client", "cust"}.intersection(words(customers.title)):
        seen, cells = Counter[str](), []
        for name in customers.ids():
            seen[name] += 1
            cells.append(f"{name}/{seen[name]}" if counts[name] > 1 and name.casefold() != "depot" else name)
        table["id"] = replace(customers, cells=cells)
        repeated = (name for name, count in counts.items() if count > 1)
        table.notes.add(
            f"{table.sheet.label}: customers in several rows, read as orders /1, /2, ...", *repeated
        )
    else:
        return  # A repeated id is refused where the ids are read.
    if "name" not in table:
        table["name"] = customers


CUSTOMERS = Kind(
    "customers customer clients deliveries orders stops locations",
    (
        *site_fields("customer", "cust no", "client", *_ORDER_IDS[:3], "stop", "stop id"),
        Field(
            *("demand", "load", "quantity", "qty", "weight", "pallets", "kg"),
            *("volume", "cases", "boxes", "parcels", "packages", "units"),
            numeric=True,
        ),
        *_WINDOW,
        Field(
            "date", "delivery date", "service date", "visit date", "day", "delivery day", "weekday", "days"
        ),
        Field(
            *("service", "service time", "service duration", "unloading", "unloading time", "duration"),
            *("unload time", "stop time", "stop duration", "dwell", "dwell time", "time on site"),
            numeric=True,
        ),
        Field("type", "kind"),
    ),
    ("demand", "customer", "customerid", "opens closes id"),
    settle=_settle_customers,
)
_LOADING = Field("service", "service time", "loading", "loading time", "load time", numeric=True)
_DEPOT = Kind("depot depots warehouse", (*site_fields("depot"), *_WINDOW, _LOADING), settle=_settle_depot)
_SPEED = 60


def read_truck_tables(
    files: Sequence[File],
    *,
    customers: int | None = None,
    detour: float | None = None,
    speed: float | None = None,
    time_unit: str | None = None,
    rounded: bool = False,
    weekday: str = "monday",
) -> TruckProblem:
    """The first `customers`. `time_unit` is that of bare numbers, and time 0 is the start of a `weekday`."""
    book, speed = Book(files, (TRAVEL, CUSTOMERS, _DEPOT)), speed or _SPEED
    table = book.table(CUSTOMERS, alone=True)
    refuse_sheets(
        book.unused_sheets(), *FLEET_SHEET, "a table of trucks", "the config's section fleet has one kind"
    )
    instead = "put each order in one row of the customers' table, with its place, demand and window"
    refuse_sheets(book.unused_sheets(), *ORDERS_SHEET, "a second table on the orders", instead)
    limits.require_at_most(customers or len(table) - 1, limits.CUSTOMERS, "customers", table.sheet.source)
    demands = loads(table["demand"], MOST_LOAD)
    first_is_depot = table["id"].cells[0] == "0" or (not demands[0] and any(demands))
    nodes = read_nodes(book, table, _DEPOT, "customer", first_is_depot)
    if customers and customers >= len(nodes.ids):
        raise InputError(
            f"{table.sheet.source}: it has {len(nodes.ids) - 1:,} customers, and instance.customers asks for more"
        )
    nodes = nodes.first((customers or len(nodes.ids)) + 1)
    note_far_places(nodes)
    services = durations(table["service"], time_unit)
    home, at = nodes.rows[0]
    if home is table and demands[at]:
        raise table["demand"].error(at, "this row is the depot, so its demand should be 0 or blank")
    loading = (services if home is table else durations(home["service"], time_unit))[at]
    rows = [row for _, row in nodes.rows[1:]]
    if any(demands):
        _refuse_second_depot(table, [row for row in rows if demands[row] is None])
    if "demand" in table:
        table["demand"].note("customers with no demand, taken as 0", *(r for r in rows if demands[r] is None))
    if "service" in table:
        table["service"].note(
            "customers with no service time, taken as 0", *(r for r in rows if np.isnan(services[r]))
        )
    add_days(nodes, table, time_unit)
    windows, warnings = read_windows(nodes, time_unit, WEEKDAYS.index(weekday))
    _note_later_days(nodes, windows)
    lengths, travelling = read_travel(book, nodes, detour, speed / 60, time_unit)
    lengths = np.floor(lengths + 0.5) if rounded else lengths
    return TruckProblem(
        [
            Customer(
                nodes.ids[node],
                *nodes.points[node],
                demand=demands[row] or 0,
                opens=windows[node][0],
                closes=windows[node][1],
                service=round(np.nan_to_num(services[row])),
                name=nodes.names[node],
            )
            for node, row in enumerate(rows, 1)
        ],
        TruckDepot(
            *nodes.points[0], opens=windows[0][0], closes=windows[0][1], service=round(np.nan_to_num(loading))
        ),
        distances=lengths,
        first_day=windows.first_day,
        durations=None
        if travelling.minutes is None
        else np.minimum(travelling.seconds(lengths * (3600 / speed)), LARGEST),
        speed=speed,
        degrees=bool(nodes.points.degrees),
        warnings=(*book.warnings(), *warnings, *travelling.warnings),
    )


def _refuse_second_depot(table: Table, rows: Sequence[int]) -> None:
    """Among the `rows` that have no demand, one that is called a depot must not be visited as a customer."""
    for name in ("type", "id", "name"):
        for row in rows:
            if re.match(r"(?i)(depot|warehouse)(?![a-z])", table[name].cells[row]):
                cause = "this row seems to be a second depot, and a problem has just one"
                raise table[name].error(row, f"{cause}; remove it, or give it a demand if it is a customer")


def _note_later_days(nodes: Nodes, windows: Windows) -> None:
    """Hours such as 05:00 to 22:00 are easily meant as daily ones, but they hold for one day only."""
    (home, _), closes = nodes.rows[0], windows[0][1]
    if closes is not None:
        later = (
            nodes.ids[node] for node in range(1, len(nodes.ids)) if windows[node][0] // DAY > closes // DAY
        )
        kind = (
            "customers that open on a day after the depot closes; its hours do not repeat each day, so give its "
            "closes the last day, as in 'Fri 22:00'"
        )
        home.notes.add(f"{home.sheet.label}: {kind}", *later)
