"""Reads school routes back from their table, which has a row for each student on each route."""

from collections.abc import Mapping
from typing import Any

from runcut.problems.records import EditableTable, Edits, FoundTables
from runcut.problems.school.edits.district import rebuild_district
from runcut.problems.school.edits.one_school import rebuild_one_school
from runcut.problems.school.model.problem import SchoolProblem


def _rebuild(problem: SchoolProblem, found: FoundTables, notes: list[str]) -> Mapping[str, Any]:
    return (rebuild_district if problem._is_district else rebuild_one_school)(problem, found, notes)


EDITS = Edits(
    tables=[
        EditableTable("routes", has=("route", "stop", "student"), lacks=("towards",)),
        EditableTable("bus_totals", has=("bus", "type", "yard"), suffices=False),
    ],
    wanted="routes.csv, with the columns route, stop and student",
    holder="route",
    rebuild=_rebuild,
)
