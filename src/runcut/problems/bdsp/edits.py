"""Reads the duties of a `bdsp` file back from their table. A duty is just its legs, and the blocks are the file's."""

from typing import Any

from runcut.instances.errors import InputError
from runcut.problems.bdsp.model import BdspProblem
from runcut.problems.common.edits.lines import grouped, read_lines, require_once
from runcut.problems.records import Edits, FoundTables
from runcut.problems.transit.edits import TABLES, WANTED


def _rebuild(problem: BdspProblem, found: FoundTables, notes: list[str]) -> dict[str, Any]:
    if "duties" not in found.sheets:
        raise InputError(f"{found.path}: it has blocks but no duties, and a bdsp file gives the blocks")
    rows = read_lines(found.sheets["duties"], {"duty": None, "trip": problem.legs})
    lines = [line for line in rows if line.trip]
    require_once(lines, "trip")
    duties = [
        problem.duty(name, problem.in_order(str(line.trip) for line in own))
        for name, own in grouped(lines, "duty").items()
    ]
    return {"duties": duties, "blocks": problem.blocks(duties)}


EDITS = Edits(TABLES, WANTED, holder="duty", rebuild=_rebuild)
