"""The way in: a plan from plan.json, or from the tables that were written beside it."""

import codecs
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from runcut.check.replay import check_plan
from runcut.instances.bdsp.problem import BdspProblem
from runcut.instances.blocks.problem import NetworkProblem
from runcut.instances.errors import InputError
from runcut.instances.files import read_head
from runcut.instances.inputs import inputs_of
from runcut.instances.plan import Plan, SchoolRoute, TruckRoute, Unserved
from runcut.instances.problems import BlocksProblem, Problem
from runcut.instances.school.problem import SchoolProblem
from runcut.instances.truck.problem import TruckProblem


def is_table(path: Path) -> bool:
    head = read_head(path).replace(b"\0", b"").lstrip(codecs.BOM_UTF8 + codecs.BOM_UTF16 + b" \t\r\n")
    return bool(head) and not head.startswith((b"{", b"[")) and ".json" not in path.suffixes


def read_plan(problem: Problem, source: str | os.PathLike[str]) -> Plan:
    """A plan from tables need not be legal. It has a cost but no bound, and its warnings say what was derived."""
    path = Path(source)
    if not is_table(path):
        return Plan.load(path)
    from runcut.edits.finding import find_sheets

    notes: list[str] = []
    parts: dict[str, Any]
    if isinstance(problem, SchoolProblem):
        from runcut.edits.school import school_routes

        routes: list[SchoolRoute] = school_routes(problem, find_sheets(path, "student")["routes"], notes)
        parts, work = {"routes": routes}, [student.id for student in problem.students]
        served: Iterable[str] = (name for route in routes for call in route.stops for name in call.students)
    elif isinstance(problem, TruckProblem):
        from runcut.edits.truck import truck_routes

        trucks: list[TruckRoute] = truck_routes(problem, find_sheets(path, "customer")["routes"], notes)
        parts, work = {"routes": trucks}, list(problem._nodes)
        served = (name for route in trucks for name in route.customers)
    else:
        sheets = find_sheets(path, "trip", inputs_of(problem))
        if isinstance(problem, NetworkProblem | BlocksProblem) and "blocks" not in sheets:
            raise InputError(f"{path}: it has duties but no blocks, and the problem is blocks")
        if isinstance(problem, NetworkProblem):
            from runcut.edits.network import network_blocks

            parts = {"blocks": network_blocks(problem, sheets["blocks"], notes)}
            work = list(problem.ids[problem.first_trip :])
        elif isinstance(problem, BdspProblem):
            from runcut.edits.bdsp import bdsp_parts

            parts, work = bdsp_parts(problem, sheets, path), list(problem.legs)
        else:
            from runcut.edits.bus import bus_parts

            parts, work = bus_parts(problem, sheets, notes), [trip.id for trip in problem.timetable.trips]
        served = (trip for block in parts["blocks"] for trip in block.trips)

    owner = "route" if "routes" in parts else "duty" if isinstance(problem, BdspProblem) else "block"
    placed, reason = set(served), f"the table gives it no {owner}"
    unserved = tuple(Unserved(id=name, reason=reason) for name in work if name not in placed)
    status = "incomplete" if unserved else "feasible"
    plan = Plan(problem=problem.name, status=status, unserved=unserved, warnings=tuple(notes), **parts)
    plan._derived = plan.warnings
    return plan.model_copy(update={"cost": round(check_plan(problem, plan).cost, 6)})
