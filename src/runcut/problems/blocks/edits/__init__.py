"""Reads blocks back from their edited table: those of a timetable, and those of an `mdvsp` or `wen` file."""

from runcut.instances.errors import InputError
from runcut.instances.plan import Block
from runcut.problems.blocks.edits.network import network_blocks
from runcut.problems.blocks.edits.runs import as_block_lines, holds_runs, run_lines
from runcut.problems.blocks.edits.timetable import block_lines, read_blocks, sessions_in
from runcut.problems.blocks.model.network import NetworkProblem
from runcut.problems.records import Edits, FoundTables
from runcut.problems.transit.edits import TABLES, WANTED
from runcut.problems.transit.model.problem import BusProblem


def _of_a_timetable(problem: BusProblem, found: FoundTables, notes: list[str]) -> dict[str, list[Block]]:
    if holds_runs(found):
        work = run_lines(problem, found.sheets["runs"], notes)
        lines = list(as_block_lines(work, [depot.name for depot in problem.depots]))
        return {"blocks": read_blocks(problem, lines, notes)}
    _require_blocks(found)
    return {"blocks": read_blocks(problem, block_lines(problem, found), notes, sessions_in(found))}


def _of_a_network(problem: NetworkProblem, found: FoundTables, notes: list[str]) -> dict[str, list[Block]]:
    _require_blocks(found)
    return {"blocks": network_blocks(problem, found.sheets["blocks"], notes)}


def _require_blocks(found: FoundTables) -> None:
    if "blocks" not in found.sheets:
        raise InputError(f"{found.path}: it has duties but no blocks, and the problem is blocks")


EDITS = Edits(TABLES, WANTED, holder="block", rebuild=_of_a_timetable)
NETWORK_EDITS = Edits(TABLES, WANTED, holder="block", rebuild=_of_a_network)
