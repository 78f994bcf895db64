"""The blocks of a timetable, from their table. Only their trips, depots, types and charges are taken from it.

The deadheads always follow from the trips, and a note names each one that differs from the table's.
"""

from collections.abc import Sequence
from statistics import median

from runcut.instances.plan import Block, Session
from runcut.problems.blocks.edits.draft import Draft
from runcut.problems.blocks.edits.rows import blocks_of, note_retiming
from runcut.problems.common.edits.lines import Line, read_lines
from runcut.problems.records import FoundTables
from runcut.problems.transit.edits import activity_lines
from runcut.problems.transit.model.problem import BusProblem


def block_lines(problem: BusProblem, found: FoundTables) -> list[Line]:
    """The rows of the table of blocks; none if it was not found."""
    types = [kind.name for kind in problem._bus_types if kind.name is not None]
    kinds = ("trip", "deadhead", "charge")
    return activity_lines(problem, found, "blocks", block=None, kind=kinds, type=types or None)


def sessions_in(found: FoundTables) -> list[Session]:
    """The rows of the table of charging; none if it was not found."""
    if "charging" not in found.sheets:
        return []
    sessions = []
    for line in read_lines(found.sheets["charging"], {"block": None, "at": None}, "start", "end", "kw"):
        if line.block is None or line["at"] is None or line.start is None or line.end is None:
            raise line.error("a session needs its block, at, start and end; fill them in, or delete the row")
        sessions.append(
            Session(block=line.block, at=line["at"], start=line.start, end=line.end, kw=line["kw"] or 0)
        )
    return sessions


def read_blocks(
    problem: BusProblem, lines: Sequence[Line], notes: list[str], sessions: Sequence[Session] = ()
) -> list[Block]:
    """The blocks that the rows describe, legal or not. `notes` gains what was derived.

    The `sessions` give the power of the rows' charges, and the charges of the night.
    """
    trips, drafts = {trip.id: trip for trip in problem.timetable.trips}, []
    # Blocks keep the order of the table, as their ids may be an agency's. One moved row does not shift a median.
    for name, own in sorted(
        blocks_of(lines, notes).items(), key=lambda block: median(row.row for row in block[1])
    ):
        for line in own:
            if line.trip is not None:
                note_retiming(line, trips[line.trip], notes)
        # Trips of no length at one instant stay in the order of their rows.
        run = sorted((trips[line.trip] for line in own if line.trip), key=lambda trip: (trip.start, trip.end))
        drafts.append(Draft(problem, name, run, own, notes))
    if any(kind.electric for kind in problem._bus_types):
        # It brings the solver's pricing with it, which diesel buses do without.
        from runcut.problems.blocks.edits.charging import charged_blocks

        blocks = charged_blocks(problem, drafts, sessions, notes)
    else:
        blocks = [draft.block(draft.moves()) for draft in drafts]
    for draft, block in zip(drafts, blocks, strict=True):
        if changes := "; ".join(draft.changes(block)):
            notes.append(f"block {block.id}: {changes}")
    return blocks
