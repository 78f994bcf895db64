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

_ONE_SCHOOL = "plan each school with tables of its own"
_SCHOOL_FEATURES = (
    Feature(
        "several schools",
        names_only("schools?", "sch", "campus", "building", "destination"),
        several_values,
        _ONE_SCHOOL,
    ),
    Feature(
        "different bell times",
        has_word(r"bells?|dismissal|session|shift|tier|am pm|(start|end|arrival) time|^(start|end)s?$"),
        several_values,
        "plan each bell time with tables of its own",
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
        "the config's section rules holds the limits that apply to all",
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
    ),
    Feature("several seats in one row", _HEADCOUNT + r"|\bseats\b", more_than_one, "give each student a row"),
    Feature(
        "further stops for a student",
        r"^((alt|alternate|alternative|other|second|assigned|bus|am|pm|pick ?up) stops?|stop \d)( id)?$",
        any_value,
        "list a student's stops in one column called stops, as in 'S1; S4'",
    ),
)
SCHOOL_STOP_TYPES = (
    Feature(
        "a depot", TYPE_HEADER, matching(r"(bus )?(depot|garage|yard)"), "routes start and end at the school"
    ),
    Feature("several schools", TYPE_HEADER, matching(r"school\W*\d+|(\w+\W+)+school"), _ONE_SCHOOL),
)
SCHOOL_STOP_FEATURES = (
    *_SCHOOL_FEATURES,
    Feature(
        "counts of students", _HEADCOUNT, any_value, "give each student a row in a table called students"
    ),
    Feature("a limit for each stop", has_word("capacity", "max", "maximum", "^limit"), any_value),
    Feature("students in wheelchairs", rf"{WHEELCHAIR_HEADER}(?! boarding)", varies),
)
