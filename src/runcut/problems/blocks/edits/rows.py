"""Checks the rows of a table of blocks, and sorts them by block."""

from collections.abc import Sequence

from runcut.instances.timetable import Trip, clock
from runcut.problems.common.edits.lines import Line, grouped, require_once


def blocks_of(lines: Sequence[Line], notes: list[str]) -> dict[str, list[Line]]:
    """The rows of each block that has a trip. Any other block is dropped, with a note.

    Raises:
        InputError: A trip is in two rows, or a row's kind and its trip disagree.
    """
    require_once(lines, "trip")
    for line in lines:
        if line.trip is None and line.kind in (None, "trip") and line.block is not None:
            raise line.error("it names no trip; fill that in, or delete the row")
        if line.trip is not None and line.kind not in (None, "trip"):
            raise line.error(f"a {line.kind} names trip {line.trip!r}; its kind should be trip")
    blocks = grouped(lines, "block")
    for name in [name for name, own in blocks.items() if not any(line.trip for line in own)]:
        notes.append(f"block {name}: it has no trip left, and is dropped")
        del blocks[name]
    return blocks


def note_retiming(line: Line, trip: Trip, notes: list[str]) -> None:
    """Notes that the timetable prevails, if a row gives its trip other places or times."""
    stated = line.origin, line.destination, line.start, line.end
    timetabled = trip.origin, trip.destination, trip.start, trip.end
    if any(cell not in (None, fixed) for cell, fixed in zip(stated, timetabled, strict=True)):
        course = f"{trip.origin} at {clock(int(trip.start))} to {trip.destination} at {clock(int(trip.end))}"
        notes.append(f"{line}: trip {trip.id} is taken as in the timetable, from {course}")
