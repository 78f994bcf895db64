"""Reads a truck problem from a table of customers, and perhaps tables of the depot and of travel.

Times come out in seconds. Distances are km where the tables have degrees or name a unit, and otherwise in the
user's own unit.
"""

import re
from collections.abc import Sequence

import numpy as np

from runcut.instances import limits
from runcut.instances.errors import InputError
from runcut.instances.tables.book import Book
from runcut.instances.tables.features import FLEET_SHEET
from runcut.instances.tables.numbers import Floats, loads
from runcut.instances.tables.routing import Nodes, note_far_places, read_nodes, read_travel
from runcut.instances.tables.source import File
from runcut.instances.tables.table import Table
from runcut.instances.tables.times import WEEKDAYS, durations
from runcut.instances.tables.travel import TRAVEL
from runcut.instances.tables.unsupported import refuse_sheets
from runcut.instances.timetable import DAY
from runcut.instances.values import LARGEST
from runcut.problems.truck.model.problem import MOST_CUSTOMERS, MOST_LOAD, Customer, TruckDepot, TruckProblem
from runcut.problems.truck.read.columns import CUSTOMERS, DEPOT
from runcut.problems.truck.read.customer_windows import add_days
from runcut.problems.truck.read.features import ORDERS_SHEET
from runcut.problems.truck.read.windows import Windows, read_windows

_SPEED = 60  # In distance an hour, unless the config sets `instance.speed`.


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
    """The problem with the default fleet and hours.

    Args:
        files: The files and folders that hold the tables.
        customers: How many customers to take, from the first; by default all.
        detour: Road distance over straight distance; by default 1.3 on the globe and 1 on a plane.
        speed: The distance driven in an hour, where no matrix gives the time; by default 60.
        time_unit: The unit of times that are bare numbers.
        rounded: Whether each distance is rounded to a whole number.
        weekday: The day whose start is time 0, in lower case.
    """
    book, speed = Book(files, (TRAVEL, CUSTOMERS, DEPOT)), speed or _SPEED
    table = book.table(CUSTOMERS, alone=True)
    _refuse_other_sheets(book)
    limits.require_at_most(customers or len(table) - 1, MOST_CUSTOMERS, "customers", table.sheet.source)
    demands = loads(table["demand"], MOST_LOAD)
    first_is_depot = table["id"].cells[0] == "0" or (not demands[0] and any(demands))
    nodes = read_nodes(book, table, DEPOT, "customer", first_is_depot)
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
    _note_blanks(table, rows, demands, services)

    add_days(nodes, table, time_unit)
    windows, warnings = read_windows(nodes, time_unit, WEEKDAYS.index(weekday))
    _note_later_days(nodes, windows)
    lengths, travel = read_travel(book, nodes, detour, speed / 60, time_unit)
    lengths = np.floor(lengths + 0.5) if rounded else lengths
    seconds = None  # With no times in a matrix, the problem works them out from its speed.
    if travel.minutes is not None:
        seconds = np.minimum(travel.seconds(lengths * (3600 / speed)), LARGEST)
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
        durations=seconds,
        speed=speed,
        degrees=bool(nodes.points.degrees),
        warnings=(*book.warnings(), *warnings, *travel.warnings),
    )


def _refuse_other_sheets(book: Book) -> None:
    refuse_sheets(
        book.unused_sheets(), *FLEET_SHEET, "a table of trucks", "the config's section fleet has one kind"
    )
    instead = "put each order in one row of the customers' table, with its place, demand and window"
    refuse_sheets(book.unused_sheets(), *ORDERS_SHEET, "a second table on the orders", instead)


def _note_blanks(table: Table, rows: Sequence[int], demands: Sequence[int | None], services: Floats) -> None:
    if "demand" in table:
        table["demand"].note("customers with no demand, taken as 0", *(r for r in rows if demands[r] is None))
    if "service" in table:
        table["service"].note(
            "customers with no service time, taken as 0", *(r for r in rows if np.isnan(services[r]))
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
