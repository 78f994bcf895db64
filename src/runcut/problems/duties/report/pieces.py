"""The duties' pieces of work, who relieves whom between them, and the table `pieces`."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from runcut.instances.plan import Duty
from runcut.problems.blocks.check.reading import Step
from runcut.problems.duties.check.shape import Shape
from runcut.problems.transit.report.activities import place, route_of
from runcut.report.table import AMOUNT, COUNT, TEXT, TIME, Row, Table, text_columns
from runcut.report.words import listed

# No column is called `trip`, or the table would be read back as an edited `duties`.
_COLUMNS = {
    "duty": TEXT,
    "piece": COUNT,
    **text_columns("block", "routes"),
    "start": TIME,
    **text_columns("start_place", "relieves"),
    "end": TIME,
    **text_columns("end_place", "relieved_by"),
    "platform_hours": AMOUNT,
}


@dataclass(eq=False, slots=True)
class Piece:
    """Unbroken work with one bus.

    Attributes:
        duty: The id of its duty.
        number: Its place in the duty, from 1.
        day: All the duty's rows of `duties`.
        start: The position among those rows of the piece's first.
        stop: The position after its last.
        relieves: The piece from whose driver this one takes the bus over, away from the depot.
        relieved_by: The piece to whose driver it hands the bus.
    """

    duty: str
    number: int
    day: Sequence[Row]
    start: int
    stop: int
    relieves: "Piece | None" = None
    relieved_by: "Piece | None" = None

    @property
    def rows(self) -> Sequence[Row]:
        return self.day[self.start : self.stop]

    @property
    def first(self) -> Row:
        return self.day[self.start]

    @property
    def last(self) -> Row:
        return self.day[self.stop - 1]

    @property
    def start_place(self) -> str:
        """A relief is at the stop where the bus arrives, which may be across the road from where it leaves."""
        return place(self.relieves.last, "to") if self.relieves else place(self.first, "from")

    @property
    def end_place(self) -> str:
        return place(self.last, "to")

    def routes(self, route_names: Mapping[str, str]) -> str:
        """The public names of its routes, in order."""
        return listed(filter(None, (route_of(row, route_names) for row in self.rows)))


def pieces_of(duties: Sequence[Duty], table: Table) -> list[list[Piece]]:
    """Each duty's pieces, linked to those before and after them on their bus. `table` is `duties`."""
    rows = iter(table.rows)  # By position, as an edited plan may give two duties one id.
    pieces = [list(_pieces(duty, [next(rows) for _ in duty.activities])) for duty in duties]
    by_block: dict[str, list[Piece]] = {}
    for piece in (piece for own in pieces for piece in own):
        by_block.setdefault(piece.first["block"], []).append(piece)
    for on_bus in by_block.values():
        on_bus.sort(key=lambda piece: (piece.first["start"], piece.last["end"], piece.first["pull"] != "out"))
        for before, after in pairwise(on_bus):
            if before.last["end"] == after.first["start"] and before.last["pull"] != "in":
                before.relieved_by, after.relieves = after, before
    return pieces


def _pieces(duty: Duty, day: Sequence[Row]) -> Iterator[Piece]:
    """A duty's shape does not depend on its places, so they are not looked up."""
    steps = [Step(work, 0, 0, work.start, work.end) for work in duty.activities]
    positions = {id(step): position for position, step in enumerate(steps)}
    for number, own in enumerate(Shape.of(steps).pieces, 1):
        yield Piece(duty.id, number, day, positions[id(own[0])], positions[id(own[-1])] + 1)


def pieces_table(pieces: Sequence[Sequence[Piece]], route_names: Mapping[str, str]) -> Table:
    """`pieces`, duty by duty."""
    rows = [
        {
            "duty": piece.duty,
            "piece": piece.number,
            "block": piece.first["block"],
            "routes": piece.routes(route_names) or None,
            "start": piece.first["start"],
            "start_place": piece.start_place,
            "relieves": piece.relieves and piece.relieves.duty,
            "end": piece.last["end"],
            "end_place": piece.end_place,
            "relieved_by": piece.relieved_by and piece.relieved_by.duty,
            "platform_hours": (piece.last["end"] - piece.first["start"]) / 3600,
        }
        for own in pieces
        for piece in own
    ]
    return Table("pieces", _COLUMNS, rows)
