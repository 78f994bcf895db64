"""Patterns for the headers and sheets that the tables of several problems refuse.

Each problem lists its own features in its `read/features.py`, and builds them from these. A pattern is a regular
expression on the words of a header, as `unsupported.Feature` describes.
"""

from runcut.instances.tables.unsupported import Feature, any_value, matching


def has_word(*alternatives: str) -> str:
    """A pattern for a header that has one of these among its words."""
    return rf"\b({'|'.join(alternatives)})\b"


def names_only(*nouns: str) -> str:
    """A pattern for a header that names one of these things and says no more: "Home depot", "School ID"."""
    after = "id|name|code|no|number|nr|attended|assigned"
    before = "assigned|attending|attends|home|start|end|from|to|origin|source|destination|required|allowed"
    return rf"^(({before}|fixed|preferred|serving) )?({'|'.join(nouns)})( ?({after}))?$"


WEEKDAY = r"mon?|monday|tue?|tues(day)?|wed?|weds|wednesday|thu?|thur(s|sday)?|fri?|friday|sat?|saturday|sun?|sunday"
DAYS_HEADER = (
    r"(?<!time of )\b(days?|weekdays?|weekends?|schooldays?|daytype|dow|weeks?)\b(?! ?part)"
    rf"|^((runs|open|on) )?({WEEKDAY})( ({WEEKDAY}|only|opens?|closes?|hours|from|to))?$"
)
WHEELCHAIR_HEADER = has_word(
    r"wheel ?chairs?", "wc", "wch", "ada", "accessible", "accessibility", "lift", "ramp"
)
TYPE_HEADER = has_word(
    "type", "kind", "action", "activity", "operation", "task", "job", "direction", "category", "p d"
)

# For `refuse_sheets`: a sheet's name, and a header that shows it to hold more than a list of names.
FLEET_SHEET = (
    r"(\w+ )?(trucks?|vehicles?|fleet|lorries|vans|bus(es)?)( (types?|list|\d+))?",
    has_word(
        r"capacity|seats|count|number of|quantity|payload|costs?|range|battery|max|depot|skills|weight|pallets"
    ),
)
PLACES_HEADER = has_word("lat", "latitude", "x", "easting", "bell", "capacity", "buses", "kw")

ROWS_TO_SKIP = (
    Feature(
        "rows that are not to be planned",
        has_word("status", "state"),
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
