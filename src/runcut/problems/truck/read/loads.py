"""The measures of load in a truck problem's tables: which columns hold them, and how capacities match them.

A dimension is named by its column's header, without words such as "demand" or "max": `Weight (lb)`,
`Pickup weight (lb)` and `Max weight (kg)` are all of one dimension. Its amounts are in the unit of the demands.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from runcut.instances.notes import quote
from runcut.instances.tables.cells import Column
from runcut.instances.tables.numbers import loads
from runcut.instances.tables.table import Table
from runcut.instances.tables.units import LOADS, words
from runcut.problems.truck.model.places import MOST_LOAD, Load

PICKUP = r"pick ?-?ups?|collect(ions?)?|back ?hauls?|returns?"
_ROLES = re.compile(
    rf"\b({PICKUP}|empties|demands?|deliver(y|ies)|max|maximum|capacity|cap|limit|total|in|of|load|quantity|qty)\b"
)
_SAME = {
    "wt": "weight",
    "mass": "weight",
    "payload": "weight",
    "vol": "volume",
    "pallet": "pallets",
    "plts": "pallets",
}
# Units that convert into each other, in kg and in cubic metres. A ton differs by country, and so is not here.
_SIZES = (
    {"kg": 1, "kgs": 1, "g": 0.001, "t": 1000, "tonnes": 1000}
    | dict.fromkeys(("lb", "lbs", "pounds"), 0.45359237),
    {
        "m3": 1,
        "cbm": 1,
        "l": 0.001,
        "litres": 0.001,
        "liters": 0.001,
        "ft3": 0.028316846592,
        "cuft": 0.028316846592,
    },
)
_KINDS = ("weight", "volume")


@dataclass(frozen=True, slots=True)
class Measure:
    """What a header or a key says of a load. `noun` is blank for one such as "demand", which says nothing."""

    noun: str
    unit: str

    @classmethod
    def of(cls, header: str) -> "Measure":
        name, _, remark = re.sub(r"[\[{]", "(", header).partition("(")
        parts = [_SAME.get(word, word) for word in _ROLES.sub("", " ".join(words(name))).split()]
        unit = "".join(words(remark))
        if not unit and parts[1:] and any(parts[-1] in sizes for sizes in (*_SIZES, LOADS)):
            unit = parts.pop()
        elif not parts:
            parts, unit = [unit], ""
        noun = " ".join(parts)
        return cls(noun, unit or next((noun for sizes in _SIZES if noun in sizes), ""))

    @property
    def name(self) -> str:
        """What the problem calls the dimension."""
        noun = f"demand {self.noun}".strip() if not self.noun or self.noun.isdigit() else self.noun
        return f"{noun} ({self.unit})" if self.unit not in ("", self.noun) else noun

    @property
    def _kind(self) -> str:
        return next(
            (kind for kind, sizes in zip(_KINDS, _SIZES, strict=True) if self.unit in sizes), self.noun
        )

    def among(self, dimensions: Sequence["Measure"]) -> "Measure | None":
        """The one dimension that this means: by its noun, its unit, or its kind of unit, or as the only one."""
        for fits in (
            lambda other: other.noun == self.noun,
            lambda other: bool(self.noun) and self.noun == other.unit,
            lambda other: self._kind in _KINDS and other._kind == self._kind,
            lambda other: len(dimensions) == 1 and not (self.noun and other.noun),
        ):
            if len(found := list(filter(fits, dimensions))) == 1:
                return found[0]
        return None

    def factor(self, dimension: "Measure") -> float:
        """What turns its amounts into those of the dimension. Raises ValueError if their units do not convert."""
        if not self.unit or not dimension.unit or self.unit == dimension.unit:
            return 1
        for sizes in _SIZES:
            if self.unit in sizes and dimension.unit in sizes:
                return sizes[self.unit] / sizes[dimension.unit]
        raise ValueError(
            f"its unit {self.unit!r} cannot be turned into {dimension.unit!r}, that of the demands"
        )


def converted(column: Column, dimension: Measure) -> list[float | None]:
    """A column of amounts, in the unit of the dimension."""
    try:
        factor = Measure.of(column.title).factor(dimension)
    except ValueError as error:
        raise column.error(0, str(error)) from None
    return [
        value if factor == 1 or not value else round(value * factor, 6) for value in loads(column, MOST_LOAD)
    ]


class OrderLoads:
    """The demands and pickups in the table of customers, by dimension and row; None for a blank."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self.demands: dict[Measure, list[float | None]] = {}
        self._pickups: dict[Measure, list[float | None]] = {}
        for column in (table[name] for name in table.numbered("demand")):
            measure = Measure.of(column.title)
            if any(measure.name == other.name for other in self.demands):
                raise column.error(
                    0, f"a second column of {measure.name}; rename it, or list it in ignore_columns"
                )
            self.demands[measure] = loads(column, MOST_LOAD)
        for column in (table[name] for name in table.numbered("pickup")):
            measure = Measure.of(column.title)
            dimension = measure.among(list(self.demands)) or measure
            if dimension in self._pickups or (
                not measure.noun and dimension not in self.demands and self.demands
            ):
                names = ", ".join(quote(f"pickup {own.name}") for own in self.demands)
                raise column.error(
                    0, f"it is not clear which load this is; call the columns of pickups {names}"
                )
            self._pickups[dimension] = converted(column, dimension)
        self.dimensions = list({**self.demands, **self._pickups})

    def has_any(self, row: int) -> bool:
        return any(amounts[row] for amounts in (*self.demands.values(), *self._pickups.values()))

    def is_blank(self, row: int) -> bool:
        return all(amounts[row] is None for amounts in (*self.demands.values(), *self._pickups.values()))

    def of_row(self, row: int, named: bool) -> dict[str, Load]:
        """A customer's `demand` and `pickup`, as numbers unless they are to be `named`."""
        demand, pickup = (
            {own.name: by_measure[own][row] or 0 if own in by_measure else 0 for own in self.dimensions}
            for by_measure in (self.demands, self._pickups)
        )
        if self._table["is pickup"].cells[row] and not any(pickup.values()):
            demand, pickup = pickup, demand
        if not named:
            return {"demand": sum(demand.values()), "pickup": sum(pickup.values())}
        return {"demand": demand, "pickup": pickup if any(pickup.values()) else 0}

    def matched(self, capacity: Load | None) -> Load | None:
        """A config's capacity under the names and in the units of the dimensions. Raises ValueError."""
        names = ", ".join(f"{own.noun or own.name}: ..." for own in self.dimensions)
        if not isinstance(capacity, Mapping):
            if capacity is not None and self.dimensions[1:]:
                raise ValueError(
                    f"the orders have several measures of load, so give one for each, as in {{{names}}}; or list "
                    "the columns that do not count in instance.ignore_columns"
                )
            return capacity
        found = {}
        for key, amount in capacity.items():
            dimension = (measure := Measure.of(key)).among(self.dimensions)
            if dimension is None or dimension.name in found:
                raise ValueError(
                    f"{key!r} is no column of the orders" + f"; they have {{{names}}}" * bool(names)
                )
            found[dimension.name] = round(amount * measure.factor(dimension), 6)
        return found
