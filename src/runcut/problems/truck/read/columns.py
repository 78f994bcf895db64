"""The headers of the tables of customers and of the depot.

When a table is opened, its other columns are used or refused, so that the reader finds one id for each order
and its window in `opens` and `closes`.
"""

import re
from collections import Counter
from dataclasses import replace

from runcut.instances.tables.book import TableSpec
from runcut.instances.tables.cells import Column
from runcut.instances.tables.sites import site_fields
from runcut.instances.tables.table import Field, Table
from runcut.instances.tables.times import weekday_of
from runcut.instances.tables.units import words
from runcut.instances.tables.unsupported import any_value, columns_with, header_words, refuse_columns
from runcut.problems.truck.read.customer_windows import gather_windows
from runcut.problems.truck.read.features import (
    BOTH_WAYS,
    CUSTOMER_FEATURES,
    DEPOT_FEATURES,
    EQUIPMENT,
    FURTHER_DEPOT,
    MORE_LOAD,
    PICKUP_TYPES,
    PICKUPS,
    flags,
    is_pickup,
    skill_of,
)
from runcut.problems.truck.read.loads import PICKUP, Measure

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
_NEEDS = {
    "release": ("release time", "release date", "released", "released at", "goods ready"),
    "penalty": ("prize", "penalty cost"),
    "skills": ("skill", "requires", "needs", "required skills", "equipment", "requirements"),
}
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


def _review_customer_columns(table: Table) -> None:
    if any(table["date"].cells):  # A weekday beside a date says nothing more.
        for column in table.spare("day", "weekday", "day of week", "delivery day"):
            if all(not cell or weekday_of(cell.casefold()) is not None for cell in column.cells):
                table["weekday"] = column
    gather_windows(table)
    _gather_pickups(table)
    _gather_needs(table)
    loads = [column for column in columns_with(table, MORE_LOAD) if not _is_of_trucks(column)]
    for at, column in enumerate(loads, 2):
        table.adopt(f"demand {at}", column)
    refuse_columns(table, CUSTOMER_FEATURES)
    refuse_columns(table, [FURTHER_DEPOT, *[BOTH_WAYS] * (not table.numbered("pickup"))], only=table["type"])
    table.keep_mark("depot")
    _tell_orders_apart(table)


def _is_of_trucks(column: Column) -> bool:
    """Whether a header that names a load is rather that of a limit, a time or a pickup, which is refused later."""
    words_of_others = rf"\b(capacity|max|maximum|trucks?|vehicles?|time|ready|available|{PICKUP})\b"
    return bool(re.search(words_of_others, header_words(column.title)))


def _gather_pickups(table: Table) -> None:
    """`is pickup` marks the rows whose load is a pickup; `pickup 1` and so on hold loads beside the demands."""
    kinds = [table["type"]] * any(feature.test(table["type"].cells) is not None for feature in PICKUP_TYPES)
    kinds += (column for feature in PICKUP_TYPES for column in columns_with(table, feature))
    for column in kinds[:1]:
        if BOTH_WAYS.test(column.cells) is None:
            cells = ["yes" if is_pickup(cell[:200]) else "" for cell in column.cells]
            table["is pickup"] = replace(column, cells=cells)
    nouns = {"", *(Measure.of(own.title).noun for own in table.unused if "demand" in words(own.title))}
    for at, column in enumerate(columns_with(table, PICKUPS), 1):
        measure, marks = Measure.of(column.title), flags(column)
        if measure.noun in ("", "is") and marks and not any(map(str.isdigit, column.cells)):
            table["is pickup"] = replace(column, cells=["yes" * mark for mark in marks])
        elif MORE_LOAD.test(column.cells) is not None and (
            measure.noun in nouns or re.search(MORE_LOAD.header, header_words(measure.noun))
        ):
            table.adopt(f"pickup {at}", column)


def _gather_needs(table: Table) -> None:
    """Takes up `release`, `penalty` and `skills`, and as `needs 1` and so on the columns of yes and no."""
    for name, headers in _NEEDS.items():
        for column in table.spare(name, *headers)[:1]:
            if any_value(column.cells) is not None and not (name == "skills" and flags(column)):
                table.adopt(name, column, clock=name == "release")
    for at, column in enumerate(columns_with(table, EQUIPMENT), 1):
        if flags(column) is not None and skill_of(column) and "demand" not in words(column.title):
            table.adopt(f"needs {at}", column)


def _review_depot_columns(table: Table) -> None:
    gather_windows(table)
    refuse_columns(table, DEPOT_FEATURES)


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


CUSTOMERS = TableSpec(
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
    review_unused=_review_customer_columns,
)
_LOADING = Field("service", "service time", "loading", "loading time", "load time", numeric=True)
DEPOT = TableSpec(
    "depot depots warehouse", (*site_fields("depot"), *_WINDOW, _LOADING), review_unused=_review_depot_columns
)
