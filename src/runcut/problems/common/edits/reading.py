"""The way in: a plan from plan.json, or from the tables that were written beside it."""

import codecs
import os
from pathlib import Path
from typing import Any

from runcut.instances.errors import InputError
from runcut.instances.files import read_head
from runcut.instances.inputs import inputs_of
from runcut.instances.plan import Plan
from runcut.problems.bdsp.model import BdspProblem
from runcut.problems.blocks.model.network import NetworkProblem
from runcut.problems.blocks.model.problem import BlocksProblem
from runcut.problems.common.checking import check_plan
from runcut.problems.common.work import accounted
from runcut.problems.kind import Problem
from runcut.problems.school.model.problem import SchoolProblem
from runcut.problems.truck.model.problem import TruckProblem


def is_table(path: Path) -> bool:
    head = read_head(path).replace(b"\0", b"").lstrip(codecs.BOM_UTF8 + codecs.BOM_UTF16 + b" \t\r\n")
    return bool(head) and not head.startswith((b"{", b"[")) and ".json" not in path.suffixes


def read_plan(problem: Problem, source: str | os.PathLike[str]) -> Plan:
    """A plan from tables need not be legal. It has a cost but no bound, and its warnings say what was derived."""
    path = Path(source)
    if not is_table(path):
        return Plan.load(path)
    notes: list[str] = []
    parts = _parts(problem, path, notes)
    owner = "route" if "routes" in parts else "duty" if isinstance(problem, BdspProblem) else "block"
    plan = Plan(problem=problem.name, warnings=tuple(notes), **parts)
    plan = accounted(problem, plan, f"the table gives it no {owner}")
    plan._derived = plan.warnings
    return plan.model_copy(update={"cost": round(check_plan(problem, plan).cost, 6)})


def _parts(problem: Problem, path: Path, notes: list[str]) -> dict[str, Any]:
    """The readers are imported as they are needed, as some bring a solver's kernels with them."""
    from runcut.problems.common.edits.finding import find_sheets

    if isinstance(problem, SchoolProblem):
        from runcut.problems.school.edits import school_routes

        return {"routes": school_routes(problem, find_sheets(path, "student")["routes"], notes)}
    if isinstance(problem, TruckProblem):
        from runcut.problems.truck.edits import truck_routes

        return {"routes": truck_routes(problem, find_sheets(path, "customer")["routes"], notes)}
    sheets = find_sheets(path, "trip", inputs_of(problem))
    if isinstance(problem, NetworkProblem | BlocksProblem) and "blocks" not in sheets:
        raise InputError(f"{path}: it has duties but no blocks, and the problem is blocks")
    if isinstance(problem, NetworkProblem):
        from runcut.problems.blocks.edits.network import network_blocks

        return {"blocks": network_blocks(problem, sheets["blocks"], notes)}
    if isinstance(problem, BdspProblem):
        from runcut.problems.bdsp.edits import bdsp_parts

        return bdsp_parts(problem, sheets, path)
    from runcut.problems.duties.edits.tables import bus_parts

    return bus_parts(problem, sheets, notes)
