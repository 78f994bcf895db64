"""How to recognise the columns, in tables of customers and depots, that change the problem and are no fixed field.

The reader uses those of further loads, pickups and equipment. It refuses what is left in `CUSTOMER_FEATURES` and
`DEPOT_FEATURES`; `instances/tables/unsupported.py` says how. The first feature that fits a column names it.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

from runcut.instances.tables.cells import Column
from runcut.instances.tables.features import (
    DAYS_HEADER,
    ROWS_TO_SKIP,
    TYPE_HEADER,
    WEEKDAY,
    has_word,
    names_only,
)
from runcut.instances.tables.numbers import Floats, numbers
from runcut.instances.tables.units import words
from runcut.instances.tables.unsupported import (
    Feature,
    any_value,
    matching,
    more_than_one,
    several_values,
)
from runcut.problems.truck.read.loads import PICKUP

_YES = frozenset({"1", "x", "y", "yes", "true", "required", "\u2713"})
is_pickup = re.compile(rf"(?i)(.*\W)?({PICKUP})(\W.*)?|pu?").fullmatch
_TIME = r"\d\d?([:h]\d\d(:\d\d)? ?([ap]\.?m\.?)?| ?[ap]\.?m\.?)"
_CLOCK_TIMES = matching(rf"(({WEEKDAY}|[-/.\d]{{8,10}}),?[ t])?{_TIME}( ?(-|\u2013|to) ?{_TIME}.*)?")


def flags(column: Column) -> list[bool] | None:
    """Each cell as yes or no; None if the column holds anything else."""
    found = [cell.casefold() in _YES for cell in column.cells]
    others = [cell for cell, yes in zip(column.cells, found, strict=True) if not yes]
    return found if any_value(others) is None else None


def skill_of(column: Column) -> str:
    """The skill that a column of yes and no stands for: "liftgate" for `Needs liftgate?` and for `Has liftgate`."""
    return " ".join(
        word for word in words(column.title) if word not in ("needs", "requires", "required", "has", "is")
    )


def money(column: Column) -> Floats:
    """A column of costs, which may have the sign of a currency; NaN for a blank."""
    cells = [type(cell)(cell.strip("$\u20ac\xa3 ")) for cell in column.cells]
    return numbers(replace(column, cells=cells))


def _pickups_among_deliveries(cells: Sequence[str]) -> int | None:
    """Where every order is a pickup, a truck fills as it would otherwise empty, and the routes are the same."""
    orders = [row for row, cell in enumerate(cells) if cell.casefold() != "depot"]
    pickups = [row for row in orders if is_pickup(cells[row][:200])]
    return pickups[0] if 0 < len(pickups) < len(orders) else None


def _both_ways(cells: Sequence[str]) -> int | None:
    is_both = (
        cell.casefold() == "both" or (is_pickup(cell[:200]) and re.search("(?i)deliver|drop|both", cell))
        for cell in cells
    )
    return next((row for row, both in enumerate(is_both) if both), None)


def _pickups_and_deliveries(cells: Sequence[str]) -> int | None:
    """Both words in one column tell what it is, whatever its header."""
    return None if matching("delivery|drop.?off")(cells) is None else matching(PICKUP)(cells)


def _differs_among_customers(cells: Sequence[str]) -> int | None:
    """One blank may be the depot's; with more, a blank is a value of its own."""
    return any_value(cells) if cells.count("") > 1 else several_values(cells)


def _several_marked(cells: Sequence[str]) -> int | None:
    marked = [row for row, cell in enumerate(cells) if cell.casefold() in ("1", "x", "y", "yes", "true")]
    is_one_id = set(cells) <= {"1", ""}  # Every customer belongs to the depot whose id is 1.
    return marked[1] if marked[1:] and not is_one_id else None


# For `refuse_sheets`: a sheet's name, and a header that shows it to hold more than a list of names.
ORDERS_SHEET = (
    r"orders|order lines|deliveries|shipments|pick ?ups|collections|returns|(time )?windows|opening hours",
    has_word(
        r"demand|load|quantity|qty|weight|volume|pallets|kg|opens?|closes?|start|end|from|to|earliest|latest"
    ),
)

_SECOND_WINDOW = Feature(
    "a further time window",
    has_word(
        r"opens?|opening|close[sd]?|closing|windows?|tw|timewindows?|earliest|latest|deadline",
        r"(?<!amount )(?<!balance )due|appointment",
        r"slot|lunch|(start|end|from|to|until|ready) (time )?\d|deliver (by|before|after)|not (before|after)",
    ),
    any_value,
    "call the columns of a second window opens 2 and closes 2",
)
_FLEET = Feature(
    "limits of the fleet",
    has_word("capacity", "trucks", "vehicles", "fleet", "max", "maximum", "shift", "fixed cost"),
    any_value,
    "they belong in a table trucks, or in the config's section fleet",
)
_OTHER_TIMES = Feature(
    "times of day",
    "",
    _CLOCK_TIMES,
    "if they are a time window, call the columns opens and closes, or window",
)
_PENALTY = "a column penalty holds the cost of leaving an order out"
_REPEATS = Feature(
    "days of the week", DAYS_HEADER, any_value, "give them in one column days, as in 'Mon-Fri'"
)
MORE_LOAD = Feature(
    "a further measure of load",
    has_word(
        r"demands?|loads?|quantity|qty|weight|wt|mass|volume|vol|cube|cubic|cbm|m 3|ft 3|ldm|kgs?|lbs?",
        r"tonnes?|tons?|pallets?|plts?|skids|cases|cartons|boxes|parcels|packages|pieces|pcs|units|items",
        r"crates|cages|totes|lit(re|er)s|gallons|loading met(re|er)s|^size|^deliver(y|ies)$",
        r"floor space|^amount$|^drop ?offs?$",
    )
    + r"(?! (id|no|number|ref|code)$)",
    matching(r"(?!0+([.,]0+)?$)[\d.,]+.{0,12}"),
)
EQUIPMENT = Feature(
    "skills or equipment that an order needs",
    has_word(
        r"skills?|requires|requirements?|needs|equipment|tail ?lift|lift ?gate|crane|forklift|hazmat|adr",
        r"hazardous|dangerous|refrigerat\w+|reefer|fridge|cold|chilled|frozen|restrictions?|compartment",
    ),
    any_value,
    "list them in a column skills, or fill this one with yes and no",
)
PICKUP_TYPES = (
    Feature("pickups among deliveries", TYPE_HEADER, _pickups_among_deliveries),
    Feature("pickups among deliveries", "", _pickups_and_deliveries),
)
PICKUPS = Feature(
    "pickups",
    has_word(PICKUP, "empties"),
    any_value,
    "a column pickup holds the load that is carried back to the depot",
)
BOTH_WAYS = Feature(
    "orders that are a pickup and a delivery",
    TYPE_HEADER,
    _both_ways,
    "give their loads in demand and pickup",
)
FURTHER_DEPOT = Feature(
    "a further depot", TYPE_HEADER, matching(r"depot\W*\w+|\w+\W+depot"), "write just depot"
)
CUSTOMER_FEATURES = (
    BOTH_WAYS,
    *PICKUP_TYPES,
    PICKUPS,
    Feature(
        "release times",
        has_word("released?", "available", "availability", "ready"),
        any_value,
        "if so, call it release",
    ),
    _REPEATS,
    _SECOND_WINDOW,
    Feature("repeated visits", has_word("frequency", "visits"), more_than_one, "give each visit a row"),
    Feature(
        "a further date",
        has_word("dates?", "datum", "requested", "promised"),
        _differs_among_customers,
        "a column called date is the day of service",
    ),
    EQUIPMENT,
    Feature(
        "goods that need different trucks",
        r"\btemperature\b|^temp( (zone|class))?$",
        _differs_among_customers,
    ),
    _FLEET,
    Feature(
        "the trucks that may serve a customer",
        has_word("truck", "vehicle", "lorry", "van"),
        any_value,
        "give the order and those trucks a skill",
    ),
    Feature(
        "a further service time",
        has_word(r"(un)?loading|unload|dwell|handling|set ?up|service (time|duration|min\w*|\d)"),
        any_value,
        "add it to the column service",
    ),
    Feature("orders that may be left out", has_word("penalty", "prize", "optional"), any_value, _PENALTY),
    Feature(
        "orders that may be left out",
        has_word("priority", "mandatory", "must serve", "^required$"),
        _differs_among_customers,
        _PENALTY,
    ),
    Feature(
        "the depot that must serve an order",
        names_only("depot", "warehouse", "hub", "dc", "origin"),
        several_values,
        "give the order and that depot's trucks a skill",
    ),
    Feature("several depots", r"^(is )?depot( flag)?$", _several_marked, "write depot in a column type"),
    Feature(
        "a further time window", has_word("hours", "times?", "zeitfenster"), matching(r"\d\d? ?- ?\d\d?")
    ),
    Feature(
        "an order of visits",
        has_word("precedence", "paired", "precedes", "predecessor", "successor"),
        any_value,
    ),
    *ROWS_TO_SKIP,
    _OTHER_TIMES,
)
DEPOT_FEATURES = (
    _REPEATS,
    _SECOND_WINDOW,
    _FLEET,
    Feature(
        "further limits on loading", has_word("loading", "load", "service", "reload", "docks?"), any_value
    ),
    _OTHER_TIMES,
)
