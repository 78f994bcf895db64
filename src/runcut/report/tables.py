"""A plan as tables. Any plan will do, legal or not: what the problem does not know is left blank."""

from runcut.instances.plan import Plan
from runcut.problems.bdsp.model import BdspProblem
from runcut.problems.blocks.model.network import NetworkProblem
from runcut.problems.kind import Problem
from runcut.problems.school.model.problem import SchoolProblem
from runcut.problems.transit.report.tables import bdsp_tables, network_tables, timetable_tables
from runcut.problems.truck.model.problem import TruckProblem
from runcut.report.route_tables import school_tables, truck_tables
from runcut.report.summary import key_figures
from runcut.report.table import Table
from runcut.report.warnings import warnings_table

Tables = dict[str, Table]

_HOW_TO_EDIT = (
    "change a trip's block in blocks or its duty in duties, then give the file to `runcut check`",
    "change a row's route in routes, then give the file to `runcut check`",
    "change a trip's duty in duties, then give the file to `runcut check`",
)


def tables_of(problem: Problem, plan: Plan) -> Tables:
    facts = [
        *key_figures(plan),
        ("To edit", _HOW_TO_EDIT[2 if isinstance(problem, BdspProblem) else bool(plan.routes)]),
        *(("Warning", warning) for warning in plan.warnings),
    ]
    tables = [Table("summary", ("figure", "value"), [{"figure": a, "value": b} for a, b in facts])]
    if isinstance(problem, SchoolProblem):
        tables += school_tables(problem, plan)
    elif isinstance(problem, TruckProblem):
        tables += truck_tables(problem, plan)
    elif isinstance(problem, NetworkProblem):
        tables += network_tables(problem, plan)
    elif isinstance(problem, BdspProblem):
        tables += bdsp_tables(problem, plan)
    else:
        tables += timetable_tables(problem, plan)
    if plan.unserved:
        tables.append(Table("unserved", ("id", "reason"), [dict(entry) for entry in plan.unserved]))
    if plan.warnings:
        tables.append(warnings_table(problem, plan))
    return {table.name: table for table in tables}
