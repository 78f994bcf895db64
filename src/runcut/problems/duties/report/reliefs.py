"""The table `reliefs`, with a row for each change of driver away from a depot, and the sheet made from it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import takewhile

from runcut.problems.duties.report.pieces import Piece
from runcut.problems.transit.report.activities import route_of
from runcut.problems.transit.report.sheets import sheet_clock
from runcut.report.listings import Listing, listing
from runcut.report.table import TIME, Row, Table, text_columns
from runcut.report.words import listed

_COLUMNS = {
    "time": TIME,
    **text_columns("place", "block", "off_duty", "on_duty", "next_route"),
    "departs": TIME,
    **text_columns("on_comes_by", "off_leaves_by"),
}
_TRANSPORT = {"walk": "walk", "shuttle": "shuttle", "ride": "bus", "car": "staff car"}


def reliefs_table(pieces: Iterable[Sequence[Piece]], route_names: Mapping[str, str]) -> Table:
    """`reliefs`, in order of time."""
    rows = [_relief(piece.relieves, piece, route_names) for own in pieces for piece in own if piece.relieves]
    return Table("reliefs", _COLUMNS, sorted(rows, key=lambda row: (row["time"], row["place"])))


def _relief(off: Piece, on: Piece, route_names: Mapping[str, str]) -> Row:
    drives = [row for row in on.rows if row["kind"] == "drive"]
    ahead = next((row for row in drives if row["trip"] is not None or row["pull"]), None)
    return {
        "time": on.first["start"],
        "place": on.start_place,
        "block": on.first["block"],
        "off_duty": off.duty,
        "on_duty": on.duty,
        "next_route": ahead and ("pull in" if ahead["pull"] else route_of(ahead, route_names) or None),
        "departs": drives[0].get("departs", drives[0]["start"]) if drives else None,
        "on_comes_by": listed(reversed(_transport(reversed(on.day[: on.start])))) or None,
        "off_leaves_by": listed(_transport(off.day[off.stop :])) or None,
    }


def _transport(rows: Iterable[Row]) -> list[str]:
    """How a driver travels in these rows, up to the next work with a bus or the split break."""
    between = takewhile(
        lambda row: row["mark"] != "split" and (row["block"] is None or row["kind"] == "ride"), rows
    )
    return [
        " ".join(filter(None, (_TRANSPORT[row["kind"]], row["car"] or row["block"])))
        for row in between
        if row["kind"] in _TRANSPORT
    ]


def relief_sheet(reliefs: Table) -> Iterator[Listing]:
    """The dispatcher's list of changes of driver; nothing if there are none."""
    if not reliefs.rows:
        return

    def times(column: str) -> list[str]:
        return ["" if time is None else sheet_clock(time) for time in reliefs.values(column)]

    cells: dict[str, Sequence[str | None]] = {
        "Time": times("time"),
        "Place": reliefs.values("place"),
        "Block": reliefs.values("block"),
        "Duty off": reliefs.values("off_duty"),
        "Leaves by": reliefs.values("off_leaves_by"),
        "Duty on": reliefs.values("on_duty"),
        "Comes by": reliefs.values("on_comes_by"),
        "Bus departs": times("departs"),
        "Next route": reliefs.values("next_route"),
    }
    note = "Each change of driver away from the depot. With no travel, the driver stays there or is there already."
    yield listing("reliefs", "Relief sheet", note, cells)
