"""Writes all that stands beside plan.json: the run's record, the tables, the workbook, the page, GeoJSON and any
exports.

A failure in one of them costs no other, and never the plan. All are made in memory before the earlier run's
files are removed.
"""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from runcut.instances.errors import InputError
from runcut.instances.io.inputs import inputs_of, is_among, is_result
from runcut.instances.plan import Plan
from runcut.problems.kind import Problem, kind_of
from runcut.report.document import document
from runcut.report.folder import Folder
from runcut.report.geojson import geojson
from runcut.report.interface import Export, Report
from runcut.report.record import record_of
from runcut.report.table import Tables
from runcut.report.workbook import workbook
from runcut.results.assembly import all_tables, report_of


def results_folder(problem: Problem, path: Path, given: Path | None = None) -> Folder:
    """The folder for a problem's results, which knows the inputs that it must leave alone.

    Args:
        problem: The problem whose files are inputs.
        path: Where the folder is.
        given: The file of a plan that the command was given. It is an input too, unless a run wrote it.

    Raises:
        InputError: The folder's plan.json is the problem's own data.
    """
    report, inputs, saved = kind_of(problem).report, inputs_of(problem), path / "plan.json"
    if is_among(saved, inputs) and not report.may_replace_its_input_plan(problem):
        raise InputError(
            f"{saved}: it is this run's input, and the plan would replace it; give --out another folder"
        )
    inputs += report.further_inputs(problem)
    if given and given.name != "plan.json" and not is_result(given):
        inputs.append(given)
    return Folder(path, inputs)


def write_results(
    problem: Problem, plan: Plan, folder: Folder, full: bool = True, breaches: Sequence[str] = ()
) -> list[str]:
    """Replaces the earlier run's files, and returns the names of those written. What fails is in the folder's notes.

    Args:
        problem: The problem that the plan is for.
        plan: The plan, which the caller saves.
        folder: From `results_folder`. The caller holds its lock.
        full: If false, only the run's record and search.json are written.
        breaches: Those of a plan that is not legal. The page lists them, and nothing is exported.
    """
    record = record_of(plan)
    files = {"search.json": (json.dumps(record["search"], indent=1) + "\n").encode()}
    if full:
        report = report_of(problem, plan)
        _add_tables_and_page(report, breaches, folder, files)
        for export in report.exports():
            _add_export(export, breaches, folder, files)
    folder.retire()
    return folder.write(files, record)


def _add_tables_and_page(
    report: Report[Any], breaches: Sequence[str], folder: Folder, files: dict[str, bytes]
) -> None:
    tables: Tables = {}

    def add_tables() -> None:
        tables.update(all_tables(report))
        files.update((f"{name}.csv", table.csv()) for name, table in tables.items())

    def add_workbook() -> None:
        files["plan.xlsx"] = workbook(list(tables.values()))

    def add_page() -> None:
        files["report.html"] = document(report, breaches).encode(errors="replace")

    def add_geojson() -> None:
        for name, features in report.features().items():
            if features:
                files[f"{name}.geojson"] = geojson(name, features, report.ways)
        folder.notes += report.ways.faults

    if folder.attempt("any table or report", add_tables):
        folder.attempt("plan.xlsx", add_workbook)
        folder.attempt("report.html", add_page)
        folder.attempt("GeoJSON", add_geojson)


def _add_export(export: Export, breaches: Sequence[str], folder: Folder, files: dict[str, bytes]) -> None:
    if folder.holds_input(export.main_file):
        folder.notes.append(f"{export.contents} are not written, as {export.main_file} is this run's input")
    elif breaches:
        folder.notes.append(f"{export.contents} are not written for a plan that breaks the rules")
    else:
        folder.attempt(export.name, lambda: files.update(export.make(folder.notes)))
