"""The tables that plans of every problem have: the summary, the unserved work and the warnings."""

from collections.abc import Iterable
from typing import Any

from runcut.instances.notes import Note
from runcut.instances.plan import Plan
from runcut.report.interface import Report
from runcut.report.summary import key_figures
from runcut.report.table import Row, Table, text_columns


def summary_table(report: Report[Any]) -> Table:
    """A row for each key figure, one on how to edit the plan, and one for each warning."""
    lines = [
        *((figure.name, figure.value) for figure in key_figures(report)),
        ("To edit", f"{report.wording.how_to_edit}, then give the file to `runcut check`"),
        *(("Warning", warning) for warning in report.plan.warnings),
    ]
    rows = [{"figure": name, "value": value} for name, value in lines]
    return Table("summary", text_columns("figure", "value"), rows)


def unserved_table(plan: Plan) -> Table:
    """A row for each item of work that the plan leaves out, with the reason."""
    return Table("unserved", text_columns("id", "reason"), [entry.model_dump() for entry in plan.unserved])


def warnings_table(warnings: Iterable[str]) -> Table:
    """A row for every case of each warning, where the summary gives only a count and a few examples.

    A warning that is not a group of cases has one row, with its text as the `warning` and no `case`.
    """
    rows: list[Row] = []
    for warning in warnings:
        if isinstance(warning, Note):
            rows += [{"warning": warning.kind, "case": case} for case in warning.cases]
        else:
            rows.append({"warning": warning})
    return Table("warnings", text_columns("warning", "case"), rows)
