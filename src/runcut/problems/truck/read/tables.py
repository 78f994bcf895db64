"""Reads a truck problem from a table of customers, and perhaps tables of depots, trucks and travel.

Times come out in seconds. Distances are km where the tables have degrees or name a unit, and otherwise in the
user's own unit.
"""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from runcut.instances import limits
from runcut.instances.errors import InputError
from runcut.instances.notes import grouped
from runcut.instances.roads import Roads
from runcut.instances.tables.book import Book
from runcut.instances.tables.cells import Column
from runcut.instances.tables.numbers import Floats
from runcut.instances.tables.routing import Nodes, note_far_places, read_nodes, read_travel
from runcut.instances.tables.sites import IdLookup
from runcut.instances.tables.source import File
from runcut.instances.tables.table import Table
from runcut.instances.tables.times import WEEKDAYS, durations
from runcut.instances.tables.travel import TRAVEL
from runcut.instances.tables.unsupported import any_value, refuse_sheets
from runcut.instances.timetable import DAY
from runcut.instances.values import LARGEST
from runcut.problems.truck.model.groups import room
from runcut.problems.truck.model.hours import Hours
from runcut.problems.truck.model.places import read_skills
from runcut.problems.truck.model.problem import MOST_CUSTOMERS, Customer, TruckDepot, TruckFleet, TruckProblem
from runcut.problems.truck.read.columns import CUSTOMERS, DEPOT
from runcut.problems.truck.read.customer_windows import add_days
from runcut.problems.truck.read.features import ORDERS_SHEET, flags, money, skill_of
from runcut.problems.truck.read.loads import OrderLoads
from runcut.problems.truck.read.trucks import TRUCKS, fitted_fleet, read_trucks, take_trucks
from runcut.problems.truck.read.windows import Calendar

_SPEED = 60  # In distance an hour, unless the config sets `instance.speed`.


def read_truck_tables(
    files: Sequence[File],
    *,
    customers: int | None = None,
    detour: float | None = None,
    roads: Roads | None = None,
    speed: float | None = None,
    time_unit: str | None = None,
    rounded: bool = False,
    weekday: str = "monday",
    fleet: TruckFleet | None = None,
    horizon_days: int | None = None,
) -> TruckProblem:
    """The problem, with no rules on hours.

    Args:
        files: The files and folders that hold the tables.
        customers: How many customers to take, from the first; by default all.
        detour: Road distance over straight distance; by default 1.3 on the globe and 1 on a plane.
        roads: The roads to drive on, if the config names any.
        speed: The distance driven in an hour, where no matrix gives the time; by default 60.
        time_unit: The unit of times that are bare numbers.
        rounded: Whether each distance is rounded to a whole number.
        weekday: The day whose start is time 0, in lower case.
        fleet: The config's section, to which a table `trucks` is added.
        horizon_days: As `TruckProblem` has it.
    """
    book, speed, fleet = (
        Book(files, (TRAVEL, CUSTOMERS, DEPOT, TRUCKS)),
        speed or _SPEED,
        fleet or TruckFleet(),
    )
    table = book.table(CUSTOMERS, alone=True)
    take_trucks(book)
    instead = "put each order in one row of the customers' table, with its place, demand and window"
    refuse_sheets(book.unused_sheets(), *ORDERS_SHEET, "a second table on the orders", instead)
    limits.require_at_most(customers or len(table) - 1, MOST_CUSTOMERS, "customers", table.sheet.source)
    loads = OrderLoads(table)
    nodes = _read_nodes(book, table, loads, customers)
    home = nodes.rows[0][0]
    services = {each: np.nan_to_num(durations(each["service"], time_unit)) for each in (table, home)}
    _note_blanks(table, [nodes.rows[node][1] for node in nodes.visited], loads)

    has_own_times = any(isinstance(time, str) for own in fleet._filled for time in (own.opens, own.closes))
    only_date = add_days(
        nodes, table, time_unit, bool(has_own_times or "release" in table or book.sheets(TRUCKS))
    )
    calendar = Calendar(nodes, time_unit, WEEKDAYS.index(weekday))
    _note_later_days(nodes, calendar)
    fleet = _fleet(book, table, nodes, loads, calendar, fleet)
    orders = list(_orders(table, loads, calendar, fleet))
    lengths, seconds, travel_warnings = _travel(book, nodes, detour, roads, speed, time_unit, rounded)

    def keys(node: int) -> dict[str, Any]:
        own, row = nodes.rows[node]
        x, y = nodes.points[node]
        place = {"id": nodes.ids[node], "name": nodes.names[node], "x": x, "y": y}
        return {**place, "service": round(services[own][row]), **calendar.keys(node)}

    origin = calendar.origin
    warnings = [
        *book.warnings(),
        *([f"the plan's times count from 00:00 on {origin:%A} {origin}"] if origin else []),
        *travel_warnings,
        *_unlimited_loads(loads, [nodes.rows[node][1] for node in nodes.visited], fleet),
    ]
    try:
        return TruckProblem(
            [Customer(**keys(node), **orders[nodes.rows[node][1]]) for node in nodes.visited],
            TruckDepot(**keys(0)),
            other_depots=[TruckDepot(**keys(node)) for node in nodes.base_nodes[1:]],
            distances=lengths,
            durations=seconds,
            speed=speed,
            degrees=bool(nodes.points.degrees),
            first_day=calendar.first_day,
            start_date=origin or only_date,
            horizon_days=horizon_days,
            fleet=fleet,
            hours=Hours.model_validate({"start": {"weekday": weekday}}),
            warnings=tuple(warnings),
            roads=roads,
        )
    except InputError as error:
        raise InputError(f"{files[0].path}: {error}") from None


def _read_nodes(book: Book, table: Table, loads: OrderLoads, customers: int | None) -> Nodes:
    has_loads = any(map(loads.has_any, range(len(table))))
    first_is_depot = table["id"].cells[0] == "0" or (has_loads and not loads.has_any(0))
    nodes = read_nodes(book, table, DEPOT, "customer", first_is_depot, several=True)
    if customers and customers > len(nodes.visited):
        raise InputError(
            f"{table.sheet.source}: it has {len(nodes.visited):,} customers, and instance.customers asks for more"
        )
    nodes = nodes.first((customers or len(nodes.ids)) + 1)
    note_far_places(nodes)
    for home, row in (nodes.rows[node] for node in nodes.base_nodes):
        if home is table and loads.has_any(row):
            raise table["demand"].error(row, "this row is the depot, so its demand should be 0 or blank")
    if has_loads:
        _refuse_second_depot(
            table, [row for node in nodes.visited if loads.is_blank(row := nodes.rows[node][1])]
        )
    return nodes


def _fleet(
    book: Book, table: Table, nodes: Nodes, loads: OrderLoads, calendar: Calendar, fleet: TruckFleet
) -> TruckFleet:
    """The config's fleet, with the trucks of the tables unless it lists its own."""
    try:
        fleet = fitted_fleet(fleet, loads)
    except InputError as error:
        raise InputError(f"{table.sheet.source}: {error}") from None
    if fleet.trucks:
        book.notes.add(
            "tables that are not used, as the config has fleet.trucks", *(s.name for s in book.sheets(TRUCKS))
        )
        return fleet

    def minutes(column: Column, ends: bool) -> list[float | None]:
        return [None if time is None else time / 60 for time in calendar.times(column, ends=ends)]

    names = {nodes.ids[node]: nodes.names[node] for node in nodes.base_nodes}
    equipment = [skill_of(table[name]) for name in table.numbered("needs")]
    trucks = read_trucks(book, loads, equipment, minutes, IdLookup("depot", names, names).require)
    return fleet.model_copy(update={"trucks": trucks}) if trucks else fleet


def _orders(
    table: Table, loads: OrderLoads, calendar: Calendar, fleet: TruckFleet
) -> Iterator[dict[str, Any]]:
    """For each row, what a `Customer` has and a depot has not."""
    named = bool(loads.dimensions[1:]) or any(isinstance(own.capacity, Mapping) for own in fleet._filled)
    releases, penalties = calendar.times(table["release"], by_row=table), money(table["penalty"]).tolist()
    skills = [() if any_value([cell]) is None else read_skills(cell) for cell in table["skills"].texts()]
    carried, offered = list(table.unused), {skill for truck in fleet._filled for skill in truck.skills}
    for column in (table[name] for name in table.numbered("needs")):
        carried.append(column)
        if (skill := skill_of(column)) in offered:
            skills = [
                (*own, *[skill] * needs) for own, needs in zip(skills, flags(column) or (), strict=True)
            ]
        else:
            table.notes.keep(
                f"{table.sheet.label}: {sum(flags(column) or ()):,} orders need {skill!r}, but no truck is said to "
                f"have it, so any truck may serve them; to keep them to those that do, give the trucks a column "
                f"{column.title!r} or that skill"
            )
    for row in range(len(table)):
        yield {
            **loads.of_row(row, named),
            "release": releases[row] or 0,
            "penalty": None if math.isnan(penalties[row]) else penalties[row],
            "skills": skills[row],
            "details": {column.title: str(column.cells[row]) for column in carried if column.cells[row]},
        }


def _travel(
    book: Book,
    nodes: Nodes,
    detour: float | None,
    roads: Roads | None,
    speed: float,
    time_unit: str | None,
    rounded: bool,
) -> tuple[Floats, Floats | None, list[str]]:
    """The distances, the seconds of driving, and the warnings. With no seconds, the problem uses its speed."""
    closed: list[tuple[str, str]] = []
    lengths, travel = read_travel(book, nodes, detour, speed / 60, time_unit, closed, roads)
    lengths = np.floor(lengths + 0.5) if rounded else lengths
    if travel.minutes is None and not closed:
        return lengths, None, travel.warnings
    seconds = np.minimum(travel.seconds(lengths * (3600 / speed)), LARGEST)
    numbers = {name: node for node, name in enumerate(nodes.ids)}
    for here, there in closed:
        seconds[numbers[here], numbers[there]] = LARGEST
    pairs = (
        [grouped("travel matrix: pairs with no road", [f"{a} to {b}" for a, b in closed])] if closed else []
    )
    return lengths, seconds, [*travel.warnings, *pairs]


def _unlimited_loads(loads: OrderLoads, rows: Sequence[int], fleet: TruckFleet) -> Iterator[str]:
    trucks = fleet._filled
    if not any(map(loads.has_any, rows)):
        return
    if all(truck.capacity is None for truck in trucks):
        yield "the config has no fleet.capacity, so a truck can carry any load"
        return
    for name in (dimension.name for dimension in loads.dimensions):
        if free := sum(room(truck.capacity, name) == math.inf for truck in trucks):
            which = (
                "no truck has a"
                if free == len(trucks)
                else f"{free:,} of the fleet's {len(trucks):,} entries have no"
            )
            yield f"{which} capacity for {name}, so they can carry any amount of it"


def _note_blanks(table: Table, rows: Sequence[int], loads: OrderLoads) -> None:
    if "demand" in table:
        table["demand"].note("customers with no demand, taken as 0", *filter(loads.is_blank, rows))
    if "service" in table:
        blank = (row for row in rows if not table["service"].cells[row])
        table["service"].note("customers with no service time, taken as 0", *blank)


def _refuse_second_depot(table: Table, rows: Sequence[int]) -> None:
    """Among the `rows` that have no demand, one that is called a depot must not be visited as a customer."""
    for name in ("type", "id", "name"):
        for row in rows:
            if re.match(r"(?i)(depot|warehouse)(?![a-z])", table[name].cells[row]):
                mend = "write depot in a column type for each depot, or give it a demand if it is a customer"
                raise table[name].error(row, f"this row seems to be a second depot; {mend}")


def _note_later_days(nodes: Nodes, calendar: Calendar) -> None:
    """Hours such as 05:00 to 22:00 are easily meant as daily ones, but they hold for one day only."""
    closings = [None if calendar.days[node] else calendar.windows[node][-1][1] for node in nodes.base_nodes]
    if None not in closings:
        home, last_day = nodes.rows[0][0], max(closes or 0 for closes in closings) // DAY
        later = (nodes.ids[node] for node in nodes.visited if calendar.windows[node][0][0] // DAY > last_day)
        kind = (
            "customers that open on a day after the depot closes; its hours do not repeat each day, so give its "
            "closes the last day, as in 'Fri 22:00', or give it days, as in 'Mon-Fri'"
        )
        home.notes.add(f"{home.sheet.label}: {kind}", *later)
