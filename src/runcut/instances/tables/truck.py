"""A truck problem from a table of customers."""

from collections.abc import Sequence

import numpy as np

from runcut.instances import limits
from runcut.instances.errors import InputError
from runcut.instances.tables.book import Book, Kind
from runcut.instances.tables.numbers import loads
from runcut.instances.tables.routing import read_nodes, read_travel
from runcut.instances.tables.sites import site_fields
from runcut.instances.tables.source import File
from runcut.instances.tables.table import Field
from runcut.instances.tables.times import WEEKDAYS, durations
from runcut.instances.tables.travel import TRAVEL
from runcut.instances.tables.windows import read_windows
from runcut.instances.truck.problem import MOST_LOAD, Customer, TruckDepot, TruckProblem
from runcut.instances.values import LARGEST

_WINDOW = (
    Field(
        "opens",
        "open",
        "earliest",
        "ready",
        "ready time",
        "window start",
        "opening time",
        "tw start",
        "start",
        "from",
        numeric=True,
    ),
    Field(
        "closes",
        "close",
        "latest",
        "due",
        "due date",
        "due time",
        "window end",
        "closing time",
        "tw end",
        "end",
        "until",
        "to",
        numeric=True,
    ),
)
CUSTOMERS = Kind(
    "customers customer clients deliveries orders stops locations",
    (
        *site_fields("customer", "cust no", "client", "order", "order id", "order no", "stop", "stop id"),
        Field("demand", "load", "quantity", "qty", "weight", "pallets", "kg", numeric=True),
        *_WINDOW,
        Field(
            "service",
            "service time",
            "service duration",
            "unloading",
            "unloading time",
            "duration",
            numeric=True,
        ),
        Field("type", "kind"),
    ),
    ("demand", "customer", "customerid", "opens closes id"),
)
_DEPOT = Kind("depot depots warehouse", (*site_fields("depot"), *_WINDOW))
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
    limits.require_at_most(customers or len(table) - 1, limits.CUSTOMERS, "customers", table.sheet.source)
    demands = loads(table["demand"], MOST_LOAD)
    first_is_depot = table["id"].cells[0] == "0" or (not demands[0] and any(demands))
    nodes = read_nodes(book, table, _DEPOT, "customer", first_is_depot)
    if customers and customers >= len(nodes.ids):
        raise InputError(
            f"{table.sheet.source}: it has {len(nodes.ids) - 1:,} customers, and instance.customers asks for more"
        )
    nodes = nodes.first((customers or len(nodes.ids)) + 1)
    services = durations(table["service"], time_unit)
    home, at = nodes.rows[0]
    if home is table and demands[at]:
        raise table["demand"].error(at, "this row is the depot, so its demand should be 0 or blank")
    if home is table and services[at] > 0:
        table["service"].note("service times of the depot, left out", at)
    rows = [row for _, row in nodes.rows[1:]]
    if "demand" in table:
        table["demand"].note("customers with no demand, taken as 0", *(r for r in rows if demands[r] is None))
    if "service" in table:
        table["service"].note(
            "customers with no service time, taken as 0", *(r for r in rows if np.isnan(services[r]))
        )
    windows, warnings = read_windows(nodes, time_unit, WEEKDAYS.index(weekday))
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
        TruckDepot(*nodes.points[0], opens=windows[0][0], closes=windows[0][1]),
        distances=lengths,
        durations=None
        if travelling.minutes is None
        else np.minimum(travelling.seconds(lengths * (3600 / speed)), LARGEST),
        speed=speed,
        degrees=bool(nodes.points.degrees),
        warnings=(*book.warnings(), *warnings, *travelling.warnings),
    )
