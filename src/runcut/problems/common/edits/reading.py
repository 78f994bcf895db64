"""Reads a plan of any problem from plan.json, or from the tables that were written beside it."""

import codecs
import os
from pathlib import Path

from runcut.instances.io.files import read_head
from runcut.instances.io.inputs import inputs_of
from runcut.instances.plan import Plan
from runcut.problems.common.checking import check_plan
from runcut.problems.common.work import accounted
from runcut.problems.kind import Problem, kind_of


def is_table(path: Path) -> bool:
    """Whether a plan's file is a CSV file or a workbook, and not JSON, by its name and its first bytes."""
    head = read_head(path).replace(b"\0", b"").lstrip(codecs.BOM_UTF8 + codecs.BOM_UTF16 + b" \t\r\n")
    return bool(head) and not head.startswith((b"{", b"[")) and ".json" not in path.suffixes


def read_plan(problem: Problem, source: str | os.PathLike[str]) -> Plan:
    """The plan in a plan.json, its folder, a workbook, a CSV file or a folder of TODS files.

    A plan from tables need not be legal. It has a cost but no bound, and its warnings say what was derived.
    """
    path = Path(source)
    if (path / "run_events.txt").is_file() and not (path / "plan.json").exists():
        path /= "run_events.txt"
    if not is_table(path):
        return Plan.load(path)
    from runcut.problems.common.edits.finding import (
        find_tables,  # Reading JSON need not wait for this import.
    )

    edits, notes = kind_of(problem).edits, list[str]()
    parts = edits.rebuild(problem, find_tables(path, edits, inputs_of(problem)), notes)
    plan = Plan(problem=problem.name, warnings=tuple(notes), **parts)
    plan = accounted(problem, plan, f"the table gives it no {edits.holder}")
    plan._derived = plan.warnings
    return plan.model_copy(update={"cost": round(check_plan(problem, plan).cost, 6)})
