"""Reads the table `trucks`, and fits a config's fleet to the tables' loads and skills."""

import math
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any

from pydantic import ValidationError

from runcut.instances.config.section import describe
from runcut.instances.errors import InputError
from runcut.instances.tables.book import Book, TableSpec
from runcut.instances.tables.cells import Column
from runcut.instances.tables.features import FLEET_SHEET, ROWS_TO_SKIP, has_word
from runcut.instances.tables.numbers import distances, numbers
from runcut.instances.tables.table import Field, Table
from runcut.instances.tables.times import durations
from runcut.instances.tables.units import KM, SECONDS
from runcut.instances.tables.unsupported import Feature, any_value, columns_with, refuse_columns, sheets_like
from runcut.problems.truck.model.places import read_skills
from runcut.problems.truck.model.trucks import Truck, TruckFleet
from runcut.problems.truck.read.features import EQUIPMENT, MORE_LOAD, flags, money, skill_of
from runcut.problems.truck.read.loads import Measure, OrderLoads, converted

_NO_LIMIT = frozenset({"null", "none", "any", "unlimited", "no limit", "inf"})


class _TakenByHand(TableSpec):
    """A sheet of trucks that only lists their names limits nothing, so its name alone does not make it this table."""

    def is_named_by(self, text: str) -> bool:
        return False


TRUCKS = _TakenByHand(
    "trucks vehicles fleet",
    (
        Field(
            *(
                "truck",
                "truck id",
                "vehicle",
                "vehicle id",
                "id",
                "name",
                "truck name",
                "truck no",
                "unit",
                "type",
            )
        ),
        Field(
            "count",
            "quantity",
            "qty",
            "number of trucks",
            "number of vehicles",
            "trucks",
            "vehicles",
            numeric=True,
        ),
        Field("depot", "start depot", "home depot", "depot id", "home", "base"),
        Field("end depot", "ends at"),
        Field("capacity", numeric=True),
        Field("fixed cost", "fixed", "cost per truck", numeric=True),
        Field("cost per km", "km cost", "rate per km", "cost km", "per km", numeric=True),
        Field("cost per mile", "cost per mi", "rate per mile", "cost mile", "per mile", numeric=True),
        Field(
            "cost per hour",
            "hourly cost",
            "hourly rate",
            "rate per hour",
            "cost hour",
            "per hour",
            numeric=True,
        ),
        Field("cost per night", "night cost", "overnight cost", "per night", numeric=True),
        Field(
            "max route minutes",
            "max route hours",
            "max route",
            "max route time",
            "max duration",
            numeric=True,
        ),
        Field("max km", "max miles", "max distance", "range", numeric=True),
        Field("max routes", "max trips", numeric=True),
        Field("skills", "skill", "equipment"),
        Field("opens", "available from", "earliest", "start time", "shift start", clock=True),
        Field("closes", "available until", "latest", "end time", "shift end", clock=True),
        Field("week driving minutes", "week driving hours", "week driving", numeric=True),
        Field("on duty minutes", "on duty hours", "on duty", "cycle hours used", numeric=True),
        Field("hours used", "used hours", "hours worked", numeric=True),
        Field("extensions", numeric=True),
        Field("reduced rests", numeric=True),
        Field("days worked", numeric=True),
    ),
)
_CAPACITY = Feature(
    "a capacity", has_word("capacity", "cap", "payload") + "|" + MORE_LOAD.header, MORE_LOAD.test
)
_REFUSED = (
    Feature(
        "a limit or a cost of the trucks",
        has_word(
            "max", "maximum", "min", "minimum", "limit", "costs?", "rate", "speed", "hours", "days", "shift"
        ),
        any_value,
        f"the columns that are read are {', '.join(field.name for field in TRUCKS.fields)}",
    ),
    *ROWS_TO_SKIP,
)


def take_trucks(book: Book) -> None:
    """Assigns the book's sheet of trucks, if it has one that the config does not name itself."""
    if not book.sheets(TRUCKS):
        book.take(TRUCKS, sheets_like(book.unused_sheets(), *FLEET_SHEET))


def fitted_fleet(fleet: TruckFleet, orders: OrderLoads) -> TruckFleet:
    """The config's fleet, with its capacities under the names and in the units of the orders' columns."""

    def fitted(keys: Any, where: str) -> Any:
        try:
            capacity = orders.matched(keys.capacity)
        except ValueError as error:
            raise InputError(f"{where}.capacity: {error}") from None
        return keys if capacity == keys.capacity else keys.model_copy(update={"capacity": capacity})

    trucks = tuple(fitted(truck, f"fleet.trucks.{at}") for at, truck in enumerate(fleet.trucks))
    return fitted(fleet.model_copy(update={"trucks": trucks}) if trucks else fleet, "fleet")  # type: ignore[no-any-return]


def read_trucks(
    book: Book,
    orders: OrderLoads,
    equipment: Collection[str],
    minutes: Callable[[Column, bool], Sequence[float | None]],
    depot_of: Callable[[str], str],
) -> tuple[Truck, ...]:
    """The rows of the table `trucks`, if there is one. A blank cell leaves its key to the config's `fleet`.

    Args:
        book: The tables.
        orders: Their loads, to which the columns of capacity are matched.
        equipment: The skills for which the orders have a column of yes and no. Trucks may have the same.
        minutes: Reads a column of times, as minutes from time 0. Its flag says that they are ends.
        depot_of: The id of the depot that a cell names. It raises ValueError for any other.
    """
    if not book.sheets(TRUCKS):
        return ()

    def review(table: Table) -> None:
        for at, column in enumerate(columns_with(table, _CAPACITY), 2):
            table.adopt(f"capacity {at}", column)
        known = columns_with(table, EQUIPMENT)
        for at, column in enumerate(table.unused, 2):
            if (column in known or skill_of(column) in equipment) and flags(column) is not None:
                table.adopt(f"has {at}", column)
        refuse_columns(table, _REFUSED)

    table = book.table(replace(TRUCKS, review_unused=review))
    columns = dict(_columns(table, minutes, depot_of)) | {"capacity": _capacities(table, orders)}
    trucks, names = [], dict[str, int]()
    for row in range(len(table)):
        keys: dict[str, Any] = {
            key: values[row] for key, values in columns.items() if values[row] is not None
        }
        if "name" in keys and names.setdefault(keys["name"], row) != row:
            raise table["truck"].error(row, f"this truck is also in row {table.lines[names[keys['name']]]}")
        try:
            trucks.append(
                Truck.model_validate({key: None if own == math.inf else own for key, own in keys.items()})
            )
        except ValidationError as error:
            raise InputError(describe(error, f"{table.sheet.source}, row {table.lines[row]}")) from None
    return tuple(trucks)


def _columns(
    table: Table, minutes: Callable[[Column, bool], Sequence[float | None]], depot_of: Callable[[str], str]
) -> Iterator[tuple[str, Sequence[Any]]]:
    """Each key of a truck but its capacity, by row: None for a blank, and infinity for no limit."""
    yield "name", [name or None for name in table["truck"].ids()]
    yield "depot", table["depot"].read(depot_of)
    yield (
        "end_depot",
        table["end depot"].read(lambda cell: "none" if cell.lower() == "none" else depot_of(cell)),
    )
    for name in ("count", "max routes"):
        yield name.replace(" ", "_"), _limits(table[name], numbers)
    yield "max_km", _limits(table["max km"], distances)
    yield "max_route_minutes", _limits(table["max route minutes"], lambda column: durations(column) / 60)
    for name in ("extensions", "reduced rests", "days worked"):
        yield name.replace(" ", "_"), _values(numbers(table[name]))
    for name in ("fixed cost", "cost per hour", "cost per night"):
        yield name.replace(" ", "_"), _values(money(table[name]))
    by_mile = _values(money(table["cost per mile"]) / KM["mile"])
    yield "cost_per_km", _either(_values(money(table["cost per km"])), by_mile)
    # Hours used count against whichever total the rules limit.
    used = _whole_minutes(table["hours used"], "h")
    for name in ("week driving minutes", "on duty minutes"):
        yield name.replace(" ", "_"), _either(_whole_minutes(table[name], "min"), used)
    for name in ("opens", "closes"):
        yield name, minutes(table[name], name == "closes")
    skills = [list(read_skills(cell)) for cell in table["skills"].texts()]
    for column in (table[name] for name in table.numbered("has")):
        skills = [
            own + [skill_of(column)] * has for own, has in zip(skills, flags(column) or (), strict=True)
        ]
    yield "skills", [own if own or table.numbered("has") else None for own in skills]


def _capacities(table: Table, orders: OrderLoads) -> list[dict[str, float] | None]:
    amounts: dict[str, list[float | None]] = {}
    for column in (table[name] for name in table.numbered("capacity")):
        measure = Measure.of(column.title)
        dimension = measure.among(orders.dimensions)
        if dimension is None and measure.noun:
            table.notes.add(
                f"{table.sheet.label}: capacities that no column of the orders matches", column.title
            )
        elif orders.dimensions and (dimension is None or dimension.name in amounts):
            names = ", ".join(repr(f"max {own.name}") for own in orders.dimensions)
            raise column.error(0, f"it is not clear which load this limits; call the capacities {names}")
        elif dimension:
            amounts[dimension.name] = converted(column, dimension)
    in_order = [dimension.name for dimension in orders.dimensions if dimension.name in amounts]
    rows = ({name: amounts[name][row] for name in in_order} for row in range(len(table)))
    return [{name: own for name, own in row.items() if own is not None} or None for row in rows]


def _values(array: Any) -> list[float | None]:
    return [None if math.isnan(value) else value for value in array.tolist()]


def _either(first: Sequence[Any], second: Sequence[Any]) -> list[Any]:
    return [other if own is None else own for own, other in zip(first, second, strict=True)]


def _limits(column: Column, read: Callable[[Column], Any]) -> list[float | None]:
    is_free = [cell.casefold() in _NO_LIMIT for cell in column.cells]
    cells = ["" if free else cell for cell, free in zip(column.cells, is_free, strict=True)]
    return _either(
        [math.inf if free else None for free in is_free], _values(read(replace(column, cells=cells)))
    )


def _whole_minutes(column: Column, unit: str) -> list[int | None]:
    unit = "h" if re.search(r"(?i)hours", column.title) else unit
    seconds = durations(replace(column, unit=column.unit if column.unit in SECONDS else unit))
    return [None if own is None else math.ceil(own / 60 - 1e-9) for own in _values(seconds)]
