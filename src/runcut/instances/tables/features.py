"""What people put in each table that would change the problem, and that runcut cannot use yet.

The headers are matched only against columns that no field has taken, so "weight" here is a second measure
of load. Within a table the first feature that fits a column names it. See `unsupported.py` for the tests.
"""

import re
from collections.abc import Sequence

from runcut.instances.tables.unsupported import Feature, any_value, matching, several_values, varies


def _word(*alternatives: str) -> str:
    """Matches a header that has one of these among its words."""
    return rf"\b({'|'.join(alternatives)})\b"


def _named(*nouns: str) -> str:
    """Matches a header that names one of these things and says no more: "Home depot", "School ID"."""
    after = "id|name|code|no|number|nr|attended|assigned"
    before = "assigned|attending|attends|home|start|end|from|to|origin|source|destination|required|allowed"
    return rf"^(({before}|fixed|preferred|serving) )?({'|'.join(nouns)})( ?({after}))?$"


_PICKUP = r"pick ?-?ups?|collect(ions?)?|back ?hauls?|returns?"
_WEEKDAY = r"mon?|monday|tue?|tues(day)?|wed?|weds|wednesday|thu?|thur(s|sday)?|fri?|friday|sat?|saturday|sun?|sunday"
_DAYS = (
    r"(?<!time of )\b(days?|weekdays?|weekends?|schooldays?|daytype|dow|weeks?)\b(?! ?part)"
    rf"|^((runs|open|on) )?({_WEEKDAY})( ({_WEEKDAY}|only|opens?|closes?|hours|from|to))?$"
)
_DAY_TYPE = rf"({_WEEKDAY}|week ?(day|end)|wk|wkd|wkdy|m-?f|daily|school ?day|holiday)s?"
_WHEELCHAIR = _word(r"wheel ?chairs?", "wc", "wch", "ada", "accessible", "accessibility", "lift", "ramp")
_KIND = _word(
    "type", "kind", "action", "activity", "operation", "task", "job", "direction", "category", "p d"
)
_TIME = r"\d\d?([:h]\d\d(:\d\d)? ?([ap]\.?m\.?)?| ?[ap]\.?m\.?)"
_CLOCK_TIMES = matching(rf"(({_WEEKDAY}|[-/.\d]{{8,10}}),?[ t])?{_TIME}( ?(-|\u2013|to) ?{_TIME}.*)?")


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


def _different_day_types(cells: Sequence[str]) -> int | None:
    """Cells such as "Mo-Fr" and "Sat" tell what a column is, whatever its header."""
    is_day_type = re.compile(rf"(?i)({_DAY_TYPE}(\W+{_DAY_TYPE})*( only)?)?").fullmatch
    return varies(cells) if all(is_day_type(cell[:60]) for cell in set(cells)) else None


def _different_buses(cells: Sequence[str]) -> int | None:
    sizes = matching(r"artic(ulated)?|(double|single).?deck(er)?|mi[dn]i.?bus|midi|low.?floor|electric")
    return None if sizes(cells) is None else varies(cells)


def _more_than_one(cells: Sequence[str]) -> int | None:
    return next((row for row, cell in enumerate(cells) if not re.fullmatch(r"(1([.,]0+)?)?", cell)), None)


# For `refuse_sheets`: a sheet's name, and a header that shows it to hold more than a list of names.
FLEET_SHEET = (
    r"(\w+ )?(trucks?|vehicles?|fleet|lorries|vans|bus(es)?)( (types?|list|\d+))?",
    _word(
        r"capacity|seats|count|number of|quantity|payload|costs?|range|battery|max|depot|skills|weight|pallets"
    ),
)
ORDERS_SHEET = (
    r"orders|order lines|deliveries|shipments|pick ?ups|collections|returns|(time )?windows|opening hours",
    _word(
        r"demand|load|quantity|qty|weight|volume|pallets|kg|opens?|closes?|start|end|from|to|earliest|latest"
    ),
)
PLACES_HEADER = _word("lat", "latitude", "x", "easting", "bell", "capacity", "buses", "kw")

_ROWS_TO_SKIP = (
    Feature(
        "rows that are not to be planned",
        _word("status", "state"),
        matching(r"cancell?ed|inactive|deleted|void|suspended|withdrawn|closed|on hold"),
        "remove those rows",
    ),
    Feature(
        "rows that are not to be planned",
        r"^(is )?(active|enabled|include|included|eligible|rides|rider|in use)$",
        matching("no?|0|false"),
        "remove those rows",
    ),
    Feature(
        "rows that are not to be planned",
        r"^(is )?(cancell?ed|inactive|exclude|excluded|skip|deleted)$",
        any_value,
        "remove those rows",
    ),
)

_SECOND_WINDOW = Feature(
    "a further time window",
    _word(
        r"opens?|opening|close[sd]?|closing|windows?|tw|timewindows?|earliest|latest|deadline",
        r"(?<!amount )(?<!balance )due|appointment",
        r"slot|lunch|(start|end|from|to|until|ready) (time )?\d|deliver (by|before|after)|not (before|after)",
    ),
    any_value,
    "each row has one window, in the columns opens and closes",
)
_FLEET = Feature(
    "limits of the fleet",
    _word("capacity", "trucks", "vehicles", "fleet", "max", "maximum", "shift", "fixed cost"),
    any_value,
    "the config's section fleet holds those that apply to all trucks",
)
_OTHER_TIMES = Feature(
    "times of day",
    "",
    _CLOCK_TIMES,
    "if they are a time window, call the columns opens and closes, or window",
)
_REPEATS = Feature("the days on which a window repeats", _DAYS, any_value)
CUSTOMER_TYPES = (
    Feature("pickups among deliveries", _KIND, _pickups_among_deliveries),
    Feature("a further depot", _KIND, matching(r"depot\W*\w+|\w+\W+depot")),
)
CUSTOMER_FEATURES = (
    *CUSTOMER_TYPES[:1],
    Feature("pickups among deliveries", "", _pickups_and_deliveries),
    Feature("pickups", _word(_PICKUP, "empties"), any_value),
    Feature("release times", _word("released?", "available", "availability", "ready"), any_value),
    Feature("the days on which a customer is served", _DAYS, any_value, "one date or weekday a row is read"),
    _SECOND_WINDOW,
    Feature("repeated visits", _word("frequency", "visits"), _more_than_one, "give each visit a row"),
    Feature(
        "a further date",
        _word("dates?", "datum", "requested", "promised"),
        _differs_among_customers,
        "a column called date is the day of service",
    ),
    Feature(
        "skills or equipment that an order needs",
        _word(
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
    Feature("the trucks that may serve a customer", _word("truck", "vehicle", "lorry", "van"), any_value),
    Feature(
        "a further measure of load",
        _word(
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
        _word(r"(un)?loading|unload|dwell|handling|set ?up|service (time|duration|min\w*|\d)"),
        any_value,
        "add it to the column service",
    ),
    Feature("orders that may be left out", _word("penalty", "prize", "optional"), any_value),
    Feature(
        "orders that may be left out",
        _word("priority", "mandatory", "must serve", "^required$"),
        _differs_among_customers,
    ),
    Feature("several depots", _named("depot", "warehouse", "hub", "dc", "origin"), several_values),
    Feature("several depots", r"^(is )?depot( flag)?$", _several_marked),
    Feature("a further time window", _word("hours", "times?", "zeitfenster"), matching(r"\d\d? ?- ?\d\d?")),
    Feature(
        "an order of visits", _word("precedence", "paired", "precedes", "predecessor", "successor"), any_value
    ),
    *_ROWS_TO_SKIP,
    _OTHER_TIMES,
)
DEPOT_FEATURES = (
    _REPEATS,
    _SECOND_WINDOW,
    _FLEET,
    Feature("further limits on loading", _word("loading", "load", "service", "reload", "docks?"), any_value),
    _OTHER_TIMES,
)

_ONE_DAY = "keep the trips of one day, or give each row its date in a column called date"
# These matter only in a table with no column of dates.
OTHER_DAYS = (
    Feature("trips of different days", _DAYS, varies, _ONE_DAY),
    Feature(
        "trips of different days",
        _word(r"service id|calendar|season|dates?|valid|holidays?|term|school only|^runs( on)?$|^operates"),
        varies,
        _ONE_DAY,
    ),
    Feature("trips of different days", "", _different_day_types, _ONE_DAY),
)
TRIP_FEATURES = (
    Feature(
        "trips that repeat",
        _word("headway", "frequency", "every", "interval", "repeats?"),
        any_value,
        "give each trip a row",
    ),
    Feature(
        "the kind of bus that a trip needs",
        _word(r"(vehicle|bus|fleet|veh) ?(types?|class|size|group|category)|capacity|seats|low floor|^mode$")
        + f"|{_WHEELCHAIR}|^(electric|articulated)$",
        varies,
        "vehicles.types in the config can keep a type of bus to its routes",
    ),
    Feature("the kind of bus that a trip needs", _word("vehicle", "bus", "type"), _different_buses),
    Feature("the depot that a trip is run from", _named("depots?", "garages?", "division"), varies),
    Feature(
        "a layover for each trip",
        _word("layover", "recovery", "turnaround", "turn around", "stand time"),
        any_value,
        "vehicles.min_layover_minutes in the config holds for all trips",
    ),
    Feature(
        "trips that must stay on one bus",
        _word(r"(next|previous|prev|linked|through) trip|continues|interlines?"),
        any_value,
    ),
    Feature("the energy of each trip", _word("kwh", "energy", "consumption"), any_value),
    Feature("several buses for one trip", r"^((number|no) (of )?)?(buses|vehicles)\b", _more_than_one),
    Feature(
        "empty runs among the trips",
        _KIND,
        matching(r"dead ?(head|run)\w*|pull.?(in|out)|non.?revenue|not in service|empty"),
        "remove those rows, as runcut plans the empty runs itself",
    ),
    *_ROWS_TO_SKIP,
)
BUS_STOP_FEATURES = (
    Feature(
        "the buses that a place can hold",
        _word("capacity", "buses", "vehicles", "spaces"),
        any_value,
        "a depot's limit is its key buses in the config",
    ),
    Feature("chargers", _word("chargers?", "charging", "kw", "plugs"), any_value, "list them under chargers"),
    Feature(
        "where drivers may be relieved or take breaks",
        _word("reliefs?", "breaks?"),
        any_value,
        "list those places in crew.relief_places and crew.break_places",
    ),
    Feature(
        "a layover for each stop",
        _word("layover", "recovery", "turnaround"),
        any_value,
        "vehicles.min_layover_minutes in the config holds for all stops",
    ),
    Feature("opening hours", r"^(opens?|closes?|opening|closing)\b", any_value),
)

_ONE_SCHOOL = "plan each school with tables of its own"
_SCHOOL_FEATURES = (
    Feature(
        "several schools",
        _named("schools?", "sch", "campus", "building", "destination"),
        several_values,
        _ONE_SCHOOL,
    ),
    Feature(
        "different bell times",
        _word(r"bells?|dismissal|session|shift|tier|am pm|(start|end|arrival) time|^(start|end)s?$"),
        several_values,
        "plan each bell time with tables of its own",
    ),
    Feature("a time window", _word("earliest", "latest", "window", "opens", "closes"), any_value),
    Feature("students who ride on some days only", _DAYS, varies, "plan each day with tables of its own"),
    Feature("students who ride one way only", "^(am|pm|morning|afternoon)( (bus|only|rider))?$", varies),
    Feature(
        "limits of their own on walks or rides",
        _word(r"(max|maximum|longest) (walk|ride)\w*|(walk|ride)\w* (limit|max)"),
        any_value,
        "the config's section rules holds the limits that apply to all",
    ),
    *_ROWS_TO_SKIP,
)
_HEADCOUNT = (
    r"^((number|no|num|n|total) (of )?)?(students|pupils|children|kids|riders|passengers|pax)( \w+)?$"
    r"|\b(count|headcount|demand|load|quantity|qty|boardings)\b"
)
STUDENT_FEATURES = (
    *_SCHOOL_FEATURES,
    Feature(
        "students with special needs",
        _WHEELCHAIR
        + "|"
        + _word(r"special (needs?|ed\w*)|sped|sen|aide|escort|harness|car seat|door to door"),
        any_value,
    ),
    Feature(
        "several seats in one row", _HEADCOUNT + r"|\bseats\b", _more_than_one, "give each student a row"
    ),
    Feature(
        "further stops for a student",
        r"^((alt|alternate|alternative|other|second|assigned|bus|am|pm|pick ?up) stops?|stop \d)( id)?$",
        any_value,
        "list a student's stops in one column called stops, as in 'S1; S4'",
    ),
)
SCHOOL_STOP_TYPES = (
    Feature("a depot", _KIND, matching(r"(bus )?(depot|garage|yard)"), "routes start and end at the school"),
    Feature("several schools", _KIND, matching(r"school\W*\d+|(\w+\W+)+school"), _ONE_SCHOOL),
)
SCHOOL_STOP_FEATURES = (
    *_SCHOOL_FEATURES,
    Feature(
        "counts of students", _HEADCOUNT, any_value, "give each student a row in a table called students"
    ),
    Feature("a limit for each stop", _word("capacity", "max", "maximum", "^limit"), any_value),
    Feature("students in wheelchairs", rf"{_WHEELCHAIR}(?! boarding)", varies),
)
