"""Everything that is written beside plan.json."""

import json
from collections.abc import Sequence
from pathlib import Path

from runcut.instances.errors import InputError
from runcut.instances.inputs import inputs_of, is_among, is_result
from runcut.instances.plan import Plan
from runcut.problems.kind import Problem
from runcut.problems.transit.model.problem import BusProblem
from runcut.problems.transit.report.gtfs.lines import feed_of, lines_of
from runcut.report.folder import Folder
from runcut.report.record import record_of
from runcut.report.tables import Tables, tables_of
from runcut.report.workbook import workbook


def results_folder(problem: Problem, path: Path, given: Path | None = None) -> Folder:
    """A plan that is `given` is an input too, unless it is an earlier run's result."""
    inputs = inputs_of(problem)
    if is_among(saved := path / "plan.json", inputs) and not isinstance(getattr(problem, "blocks", ""), Plan):
        raise InputError(
            f"{saved}: it is this run's input, and the plan would replace it; give --out another folder"
        )
    if feed := feed_of(problem):
        inputs.append(feed.path)
    if given and given.name != "plan.json" and not is_result(given):
        inputs.append(given)
    return Folder(path, inputs)


def write_results(
    problem: Problem, plan: Plan, folder: Folder, full: bool = True, breaches: Sequence[str] = ()
) -> list[str]:
    """Returns the names of the files written. It raises nothing: what fails is in the folder's notes.

    Unless `full`, it writes the run's record alone. `breaches` are those of a plan that is not legal.
    """
    record = record_of(plan)
    files = {"search.json": (json.dumps(record["search"], indent=1) + "\n").encode()}
    tables: Tables = {}

    def add_tables() -> None:
        tables.update(tables_of(problem, plan))
        files.update((f"{name}.csv", table.csv()) for name, table in tables.items())

    def add_workbook() -> None:
        files["plan.xlsx"] = workbook(list(tables.values()))

    def add_report() -> None:
        from runcut.report.document import document

        text = document(problem, plan, tables, lines_of(problem), breaches)
        files["report.html"] = text.encode(errors="replace")

    if full and folder.attempt("any table or report", add_tables):
        folder.attempt("plan.xlsx", add_workbook)
        folder.attempt("report.html", add_report)
    if full and isinstance(problem, BusProblem) and feed_of(problem) and plan.blocks:
        if folder.holds_input("gtfs.zip"):
            folder.notes.append(
                "gtfs.zip and the TODS files are not written, as gtfs.zip is this run's input"
            )
        elif breaches:
            folder.notes.append(
                "gtfs.zip and the TODS files are not written for a plan that breaks the rules"
            )
        else:
            folder.attempt("gtfs.zip with TODS", _add_feed, problem, plan, files, folder.notes)
    folder.retire()
    return folder.write(files, record)


def _add_feed(problem: BusProblem, plan: Plan, files: dict[str, bytes], notes: list[str]) -> None:
    from runcut.problems.transit.report.gtfs.export import feed_files

    files.update(feed_files(problem, plan, notes))
