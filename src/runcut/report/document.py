"""report.html."""

import re
from collections.abc import Sequence

from runcut.instances.plan import Plan
from runcut.problems.kind import Problem
from runcut.problems.transit.model.problem import BusProblem
from runcut.problems.transit.report.gtfs.lines import Lines
from runcut.report.page import page
from runcut.report.plan_charts import plan_charts
from runcut.report.sheets import driver_sheets
from runcut.report.summary import key_figures
from runcut.report.tables import Tables
from runcut.report.words import outcome, percent, scope_of

_TITLES = {
    "blocks": "Bus blocks",
    "duties": "Driver duties",
    "integrated": "Bus blocks and driver duties",
    "school": "School bus routes",
    "truck": "Truck routes",
}
_COUNT = re.compile(r"([\d,.]+)(?: \((.*)\))?")
_TOLD_ELSEWHERE = ("Problem", "Status", "Lower bound", "Sequential", "Saving", "Time")


def document(problem: Problem, plan: Plan, tables: Tables, lines: Lines, breaches: Sequence[str]) -> str:
    tiles, facts = [], {}
    for name, value in key_figures(plan):
        if name in _TOLD_ELSEWHERE:
            continue
        if count := _COUNT.fullmatch(value):
            tiles.append((name, count[1], count[2]))
        else:
            facts[name] = value
    if plan.gap is not None and plan.lower_bound is not None and not breaches:
        scope = " for these blocks" if scope_of(plan) == "blocks" else ""
        tiles.insert(1, ("Gap", percent(plan.gap), f"lower bound {plan.lower_bound:,.2f}{scope}"))
    date = problem.timetable.date if isinstance(problem, BusProblem) else None
    day = f"{date:%A} {date.day} {date:%B %Y}" if date else ""
    took = "" if plan.seconds is None else f" in {plan.seconds:,.1f} s"
    return page(
        "report.html",
        _TITLES[problem.name],
        " · ".join(filter(None, [day, f"Planned with runcut{took}"])),
        list(plan_charts(problem, plan, tables, lines, paged=True)),
        day=day,
        outcome=outcome(plan, breaches),
        tiles=tiles,
        facts=facts,
        breaches=breaches,
        warnings=plan.warnings,
        unserved=plan.unserved,
        sheets=driver_sheets(tables, lines.names),
    )
