"""Columns in tables of customers and depots that would change the problem, and that runcut cannot use yet.

The reader refuses them; `instances/tables/unsupported.py` says how. Only columns that no field has taken are
matched, and the first feature that fits a column names it. So "weight" here is a second measure of load.
"""

import re
from collections.abc import Sequence

from runcut.instances.tables.features import (
    DAYS_HEADER,
    ROWS_TO_SKIP,
    TYPE_HEADER,
    WEEKDAY,
    has_word,
    names_only,
)
from runcut.instances.tables.unsupported import (
    Feature,
    any_value,
    matching,
    more_than_one,
    several_values,
)

_PICKUP = r"pick ?-?ups?|collect(ions?)?|back ?hauls?|returns?"
_TIME = r"\d\d?([:h]\d\d(:\d\d)? ?([ap]\.?m\.?)?| ?[ap]\.?m\.?)"
_CLOCK_TIMES = matching(rf"(({WEEKDAY}|[-/.\d]{{8,10}}),?[ t])?{_TIME}( ?(-|\u2013|to) ?{_TIME}.*)?")


def _pickups_among_deliveries(cells: Sequence[str]) -> int | None:
    """Where every order is a pickup, a truck fills as it would otherwise empty, and the routes are the same."""
    is_pickup = re.compile(rf"(?i)(.*\W)?({_PICKUP})(\W.*)?|pu?|both").fullmatch
    orders = [row for row, cell in enumerate(cells) if cell.casefold() != "depot"]
    pickups = [row for row in orders if is_pickup(cells[row][:200])]
    mixed = [row for row in pickups if re.search(r"(?i)deliver|drop|both", cells[row])]
    return next(iter(pickups if len(pickups) < len(orders) else mixed), None)


def _pickups_and_deliveries(cells: Sequence[str]) -> int | None:
    """Both words in one column tell what it is, whatever its header."""
    return None if matching("delivery|drop.?off")(cells) is None else matching(_PICKUP)(cells)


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
    "each row has one window, in the columns opens and closes",
)
_FLEET = Feature(
    "limits of the fleet",
    has_word("capacity", "trucks", "vehicles", "fleet", "max", "maximum", "shift", "fixed cost"),
    any_value,
    "the config's section fleet holds those that apply to all trucks",
)
_OTHER_TIMES = Feature(
    "times of day",
    "",
    _CLOCK_TIMES,
    "if they are a time window, call the columns opens and closes, or window",
)
_REPEATS = Feature("the days on which a window repeats", DAYS_HEADER, any_value)
CUSTOMER_TYPES = (
    Feature("pickups among deliveries", TYPE_HEADER, _pickups_among_deliveries),
    Feature("a further depot", TYPE_HEADER, matching(r"depot\W*\w+|\w+\W+depot")),
)
CUSTOMER_FEATURES = (
    *CUSTOMER_TYPES[:1],
    Feature("pickups among deliveries", "", _pickups_and_deliveries),
    Feature("pickups", has_word(_PICKUP, "empties"), any_value),
    Feature("release times", has_word("released?", "available", "availability", "ready"), any_value),
    Feature(
        "the days on which a customer is served", DAYS_HEADER, any_value, "one date or weekday a row is read"
    ),
    _SECOND_WINDOW,
    Feature("repeated visits", has_word("frequency", "visits"), more_than_one, "give each visit a row"),
    Feature(
        "a further date",
        has_word("dates?", "datum", "requested", "promised"),
        _differs_among_customers,
        "a column called date is the day of service",
    ),
    Feature(
        "skills or equipment that an order needs",
        has_word(
            r"skills?|requires|requirements?|needs|equipment|tail ?lift|lift ?gate|crane|forklift|hazmat|adr",
            r"hazardous|dangerous|refrigerat\w+|reefer|fridge|cold|chilled|frozen|restrictions?|compartment",
        ),
        any_value,
    ),
    Feature(
        "goods that need different trucks",
        r"\btemperature\b|^temp( (zone|class))?$",
        _differs_among_customers,
    ),
    _FLEET,
    Feature("the trucks that may serve a customer", has_word("truck", "vehicle", "lorry", "van"), any_value),
    Feature(
        "a further measure of load",
        has_word(
            r"demands?|loads?|quantity|qty|weight|wt|mass|volume|vol|cube|cubic|cbm|m 3|ft 3|ldm|kgs?|lbs?",
            r"tonnes?|tons?|pallets?|plts?|skids|cases|cartons|boxes|parcels|packages|pieces|pcs|units|items",
            r"crates|cages|totes|lit(re|er)s|gallons|loading met(re|er)s|^size|^deliver(y|ies)$",
            r"floor space|^amount$|^drop ?offs?$",
        )
        + r"(?! (id|no|number|ref|code)$)",
        matching(r"(?!0+([.,]0+)?$)[\d.,]+.{0,12}"),
        "a truck has one capacity, for the column that is read as demand",
    ),
    Feature(
        "a further service time",
        has_word(r"(un)?loading|unload|dwell|handling|set ?up|service (time|duration|min\w*|\d)"),
        any_value,
        "add it to the column service",
    ),
    Feature("orders that may be left out", has_word("penalty", "prize", "optional"), any_value),
    Feature(
        "orders that may be left out",
        has_word("priority", "mandatory", "must serve", "^required$"),
        _differs_among_customers,
    ),
    Feature("several depots", names_only("depot", "warehouse", "hub", "dc", "origin"), several_values),
    Feature("several depots", r"^(is )?depot( flag)?$", _several_marked),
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
