"""The duties of a `bdsp` file, from their table."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from runcut.instances.errors import InputError
from runcut.instances.tables.cells import Sheet
from runcut.problems.bdsp.model import BdspProblem
from runcut.problems.common.edits.lines import grouped, read_lines, require_once


def bdsp_parts(problem: BdspProblem, sheets: Mapping[str, Sheet], path: Path) -> dict[str, Any]:
    if "duties" not in sheets:
        raise InputError(f"{path}: it has blocks but no duties, and a bdsp file gives the blocks")
    lines = [line for line in read_lines(sheets["duties"], {"duty": None, "trip": problem.legs}) if line.trip]
    require_once(lines, "trip")
    duties = [
        problem.duty(name, problem.in_order(str(line.trip) for line in own))
        for name, own in grouped(lines, "duty").items()
    ]
    return {"duties": duties, "blocks": problem.blocks(duties)}
