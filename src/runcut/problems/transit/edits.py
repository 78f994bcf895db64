"""The editable tables of the timetable problems.

Each of these problems recognises all of them, even if it reads fewer. A table of duties has the columns `block` and
`trip` too, and would otherwise be mistaken for one of blocks.
"""

from collections.abc import Collection

from runcut.problems.common.edits.lines import Line, read_lines
from runcut.problems.records import EditableTable, FoundTables
from runcut.problems.transit.model.problem import BusProblem

TABLES = (
    EditableTable("duties", has=("duty", "trip")),
    EditableTable("runs", has=("run",), lacks=("kind",)),
    EditableTable("blocks", has=("block", "trip")),
    EditableTable("cars", has=("car", "start"), suffices=False),
    EditableTable("charging", has=("block", "at", "kw"), suffices=False),
)
WANTED = "blocks.csv or duties.csv, with the columns trip and block or duty; or a table of runs"


def activity_lines(
    problem: BusProblem, found: FoundTables, table: str, **known: Collection[str] | None
) -> list[Line]:
    """The rows of one table, with their depots, places, trips and times; none if the table was not found.

    `known` has its other columns of text, each with the names that it may hold, or None for any.
    """
    if table not in found.sheets:
        return []
    shared = {
        "depot": [depot.name for depot in problem.depots],
        "from": problem._places.index,
        "to": problem._places.index,
        "trip": [trip.id for trip in problem.timetable.trips],
    }
    return read_lines(found.sheets[table], {**shared, **known}, "start", "end")
