"""Distances for readers who ask for miles. Plans, and the columns that tables have always had, stay in km."""

from dataclasses import replace

from runcut.instances.config.units import Units
from runcut.instances.tables.units import KM
from runcut.report.table import DISTANCE, Row, Table


def in_units(km: float, units: Units) -> float:
    """The distance in km or in miles."""
    return km / KM[units]


def distance_words(km: float, units: Units) -> str:
    """Such as "1,234 miles"."""
    return f"{in_units(km, units):,.0f} {units}"


def route_length(distance: float, units: Units) -> str:
    """The length of a school or truck route. It is in the data's own unit, which is taken as km for miles."""
    return f"{in_units(distance, units):,.1f}" + " miles" * (units == "miles")


def with_miles(table: Table) -> Table:
    """The table with a further column for each of distances: `empty_km` gives `empty_miles`, `walk` `walk_miles`."""
    names = {
        name: name.removesuffix("km") + "miles" if name.endswith("km") else f"{name}_miles"
        for name, form in table.columns.items()
        if form == DISTANCE
    }

    def converted(row: Row) -> Row:
        known = ((miles, row[km]) for km, miles in names.items() if row.get(km) is not None)
        return row | {miles: in_units(km, "miles") for miles, km in known}

    columns = {**table.columns, **dict.fromkeys(names.values(), DISTANCE)}
    return replace(table, columns=columns, rows=list(map(converted, table.rows))) if names else table
