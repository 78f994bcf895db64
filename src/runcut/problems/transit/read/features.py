"""Columns in tables of trips and stops that would change the problem, and that runcut cannot use yet.

The reader refuses them; `instances/tables/unsupported.py` says how. Only columns that no field has taken are
matched, and the first feature that fits a column names it.
"""

import re
from collections.abc import Sequence

from runcut.instances.tables.features import (
    DAYS_HEADER,
    ROWS_TO_SKIP,
    TYPE_HEADER,
    WEEKDAY,
    WHEELCHAIR_HEADER,
    has_word,
    names_only,
)
from runcut.instances.tables.unsupported import (
    Feature,
    any_value,
    matching,
    more_than_one,
    varies,
)

_DAY_TYPE = rf"({WEEKDAY}|week ?(day|end)|wk|wkd|wkdy|m-?f|daily|school ?day|holiday)s?"


def _different_day_types(cells: Sequence[str]) -> int | None:
    """Cells such as "Mo-Fr" and "Sat" tell what a column is, whatever its header."""
    is_day_type = re.compile(rf"(?i)({_DAY_TYPE}(\W+{_DAY_TYPE})*( only)?)?").fullmatch
    return varies(cells) if all(is_day_type(cell[:60]) for cell in set(cells)) else None


def _different_buses(cells: Sequence[str]) -> int | None:
    sizes = matching(r"artic(ulated)?|(double|single).?deck(er)?|mi[dn]i.?bus|midi|low.?floor|electric")
    return None if sizes(cells) is None else varies(cells)


_ONE_DAY = "keep the trips of one day, or give each row its date in a column called date"
# These matter only in a table with no column of dates.
OTHER_DAYS = (
    Feature("trips of different days", DAYS_HEADER, varies, _ONE_DAY),
    Feature(
        "trips of different days",
        has_word(
            r"service id|calendar|season|dates?|valid|holidays?|term|school only|^runs( on)?$|^operates"
        ),
        varies,
        _ONE_DAY,
    ),
    Feature("trips of different days", "", _different_day_types, _ONE_DAY),
)
TRIP_FEATURES = (
    Feature(
        "trips that repeat",
        has_word("headway", "frequency", "every", "interval", "repeats?"),
        any_value,
        "give each trip a row",
    ),
    Feature(
        "the kind of bus that a trip needs",
        has_word(
            r"(vehicle|bus|fleet|veh) ?(types?|class|size|group|category)|capacity|seats|low floor|^mode$"
        )
        + f"|{WHEELCHAIR_HEADER}|^(electric|articulated)$",
        varies,
        "vehicles.types in the config can keep a type of bus to its routes",
    ),
    Feature("the kind of bus that a trip needs", has_word("vehicle", "bus", "type"), _different_buses),
    Feature("the depot that a trip is run from", names_only("depots?", "garages?", "division"), varies),
    Feature(
        "a layover for each trip",
        has_word("layover", "recovery", "turnaround", "turn around", "stand time"),
        any_value,
        "vehicles.min_layover_minutes in the config holds for all trips",
    ),
    Feature(
        "trips that must stay on one bus",
        has_word(r"(next|previous|prev|linked|through) trip|continues|interlines?"),
        any_value,
    ),
    Feature("the energy of each trip", has_word("kwh", "energy", "consumption"), any_value),
    Feature("several buses for one trip", r"^((number|no) (of )?)?(buses|vehicles)\b", more_than_one),
    Feature(
        "empty runs among the trips",
        TYPE_HEADER,
        matching(r"dead ?(head|run)\w*|pull.?(in|out)|non.?revenue|not in service|empty"),
        "remove those rows, as runcut plans the empty runs itself",
    ),
    *ROWS_TO_SKIP,
)
BUS_STOP_FEATURES = (
    Feature(
        "the buses that a place can hold",
        has_word("capacity", "buses", "vehicles", "spaces"),
        any_value,
        "a depot's limit is its key buses in the config",
    ),
    Feature(
        "chargers", has_word("chargers?", "charging", "kw", "plugs"), any_value, "list them under chargers"
    ),
    Feature(
        "where drivers may be relieved or take breaks",
        has_word("reliefs?", "breaks?"),
        any_value,
        "list those places in crew.relief_places and crew.break_places",
    ),
    Feature(
        "a layover for each stop",
        has_word("layover", "recovery", "turnaround"),
        any_value,
        "vehicles.min_layover_minutes in the config holds for all stops",
    ),
    Feature("opening hours", r"^(opens?|closes?|opening|closing)\b", any_value),
)
