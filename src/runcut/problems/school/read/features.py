"""Columns in tables of students and stops that would change the problem, and that runcut cannot use yet.

The reader refuses them; `instances/tables/unsupported.py` says how. Only columns that no field has taken are
matched, and the first feature that fits a column names it.
"""

from runcut.instances.tables.features import (
    DAYS_HEADER,
    ROWS_TO_SKIP,
    TYPE_HEADER,
    WHEELCHAIR_HEADER,
    has_word,
    names_only,
)
from runcut.instances.tables.unsupported import (
    Feature,
    any_value,
    matching,
    more_than_one,
    several_values,
    varies,
)

_SCHOOL_FEATURES = (
    Feature(
        "several schools",
        names_only("schools?", "sch", "campus", "building", "destination"),
        several_values,
        "call the column school, and give a table of schools",
    ),
    Feature(
        "different bell times",
        has_word(r"bells?|dismissal|session|shift|tier|am pm|(start|end|arrival) time|^(start|end)s?$"),
        several_values,
        "call the columns bell and dismissal, or give them in a table of schools",
    ),
    Feature("a time window", has_word("earliest", "latest", "window", "opens", "closes"), any_value),
    Feature(
        "students who ride on some days only", DAYS_HEADER, varies, "plan each day with tables of its own"
    ),
    Feature("students who ride one way only", "^(am|pm|morning|afternoon)( (bus|only|rider))?$", varies),
    Feature(
        "limits of their own on walks or rides",
        has_word(r"(max|maximum|longest) (walk|ride)\w*|(walk|ride)\w* (limit|max)"),
        any_value,
        "a student's own longest walk is read from a column called max walk",
    ),
    *ROWS_TO_SKIP,
)
_HEADCOUNT = (
    r"^((number|no|num|n|total) (of )?)?(students|pupils|children|kids|riders|passengers|pax)( \w+)?$"
    r"|\b(count|headcount|demand|load|quantity|qty|boardings)\b"
)
STUDENT_FEATURES = (
    *_SCHOOL_FEATURES,
    Feature(
        "students with special needs",
        WHEELCHAIR_HEADER
        + "|"
        + has_word(r"special (needs?|ed\w*)|sped|sen|aide|escort|harness|car seat|door to door"),
        any_value,
        "the columns called wheelchair and door are read, with yes or no",
    ),
    Feature("several seats in one row", _HEADCOUNT + r"|\bseats\b", more_than_one, "give each student a row"),
    Feature(
        "further stops for a student",
        r"^((alt|alternate|alternative|other|second|assigned|bus|am|pm|pick ?up) stops?|stop \d)( id)?$",
        any_value,
        "list a student's stops in one column called stops, as in 'S1; S4'",
    ),
)
STOP_TYPES = (
    Feature(
        "a depot", TYPE_HEADER, matching(r"(bus )?(depot|garage|yard)"), "give it in a table called yards"
    ),
    Feature(
        "several schools",
        TYPE_HEADER,
        matching(r"school\W*\d+|(\w+\W+)+school"),
        "give them in a table called schools",
    ),
)
STOP_FEATURES = (
    *_SCHOOL_FEATURES,
    Feature("counts of students", _HEADCOUNT, any_value, "call the column students"),
    Feature("a limit for each stop", has_word("capacity", "max", "maximum", "^limit"), any_value),
    Feature(
        "students in wheelchairs",
        rf"{WHEELCHAIR_HEADER}(?! boarding)",
        varies,
        "count them in a column called wheelchairs",
    ),
)
