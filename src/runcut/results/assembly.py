"""Joins a problem's own report, which the registry finds, to what every plan has."""

from typing import Any

from runcut.instances.notes import Note
from runcut.instances.plan import Plan
from runcut.problems.common.checking import check_plan
from runcut.problems.kind import Problem, kind_of
from runcut.report.common_tables import summary_table, unserved_table, warnings_table
from runcut.report.interface import Report
from runcut.report.summary import summary_text
from runcut.report.table import Tables


def report_of(problem: Problem, plan: Plan) -> Report[Any]:
    """The problem's report on a plan, which need not be legal."""
    return kind_of(problem).report(problem, plan)


def summary(problem: Problem, plan: Plan) -> str:
    """The lines that a command prints about a plan."""
    return summary_text(report_of(problem, plan))


def all_tables(report: Report[Any]) -> Tables:
    """The summary, the problem's own tables, and those of unserved work and warnings if the plan has any."""
    tables = [summary_table(report), *report.tables.values()]
    if report.plan.unserved:
        tables.append(unserved_table(report.plan))
    if report.plan.warnings:
        tables.append(warnings_table(_warnings_with_cases(report)))
    return {table.name: table for table in tables}


def _warnings_with_cases(report: Report[Any]) -> list[str]:
    """`plan.json` holds only each warning's text, so the cases come from the input and from checking once more."""
    warnings = report.plan.warnings
    known = {str(warning): warning for warning in kind_of(report.problem).warnings(report.problem)}
    if any(not isinstance(warning, Note) and warning not in known for warning in warnings):
        known |= {str(warning): warning for warning in check_plan(report.problem, report.plan).warnings}
    return [known.get(warning, warning) for warning in warnings]
