"""The table of warnings: a row for every case, where the summary gives only a count and a few examples."""

from runcut.instances.notes import Note
from runcut.instances.plan import Plan
from runcut.problems.common.checking import check_plan
from runcut.problems.kind import Problem
from runcut.problems.transit.model.problem import BusProblem
from runcut.report.table import Row, Table


def warnings_table(problem: Problem, plan: Plan) -> Table:
    """A warning that is not a group of cases has one row, with its text as the `warning` and no `case`."""
    rows: list[Row] = []
    for warning in _with_cases(problem, plan):
        if isinstance(warning, Note):
            rows += [{"warning": warning.kind, "case": case} for case in warning.cases]
        else:
            rows.append({"warning": warning})
    return Table("warnings", ("warning", "case"), rows)


def _with_cases(problem: Problem, plan: Plan) -> list[str]:
    """`plan.json` holds only each warning's text, so the cases come from reading and checking once more."""
    given = (
        problem.timetable.warnings if isinstance(problem, BusProblem) else getattr(problem, "warnings", ())
    )
    known = {str(warning): warning for warning in given}
    if any(not isinstance(warning, Note) and warning not in known for warning in plan.warnings):
        known |= {str(warning): warning for warning in check_plan(problem, plan).warnings}
    return [known.get(warning, warning) for warning in plan.warnings]
