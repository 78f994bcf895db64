"""The headers of the tables of customers and of the depot.

When a table is opened, its other columns are used or refused, so that the reader finds one id for each order
and its window in `opens` and `closes`.
"""

from collections import Counter
from dataclasses import replace

from runcut.instances.tables.book import TableSpec
from runcut.instances.tables.sites import site_fields
from runcut.instances.tables.table import Field, Table
from runcut.instances.tables.times import weekday_of
from runcut.instances.tables.units import words
from runcut.instances.tables.unsupported import refuse_columns
from runcut.problems.truck.read.customer_windows import split_window
from runcut.problems.truck.read.features import CUSTOMER_FEATURES, CUSTOMER_TYPES, DEPOT_FEATURES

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


def _review_customer_columns(table: Table) -> None:
    if any(table["date"].cells):  # A weekday beside a date says nothing more.
        for column in table.spare("day", "weekday", "day of week", "delivery day"):
            if all(not cell or weekday_of(cell.casefold()) is not None for cell in column.cells):
                table["weekday"] = column
    refuse_columns(table, CUSTOMER_FEATURES)
    refuse_columns(table, CUSTOMER_TYPES, only=table["type"])
    table.keep_mark("depot")
    split_window(table)
    _tell_orders_apart(table)


def _review_depot_columns(table: Table) -> None:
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
