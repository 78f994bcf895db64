"""Everything that is written beside plan.json."""

import json
from collections.abc import Sequence
from pathlib import Path

from runcut.instances.plan import Plan
from runcut.instances.problems import BusProblem, Problem
from runcut.report.folder import Folder
from runcut.report.gtfs.lines import feed_of, lines_of
from runcut.report.record import record_of
from runcut.report.tables import Tables, tables_of
from runcut.report.workbook import workbook

_SECONDS_A_TRIP = 0.0005


def results_folder(problem: Problem, path: Path) -> Folder:
    source = feed_of(problem)
    return Folder(path, [source.path] if source else [])


def writing_seconds(problem: Problem) -> float:
    """About how long the files take beyond half a second, which a time limit has room for anyway."""
    trips = len(problem.timetable.trips) if isinstance(problem, BusProblem) else 0
    return max(0.0, trips * _SECONDS_A_TRIP / (2 if problem.name == "blocks" else 1) - 0.5)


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
    from runcut.instances.gtfs.feed import Feed
    from runcut.instances.gtfs.patterns import read_patterns
    from runcut.report.gtfs.copy import FeedCopy
    from runcut.report.gtfs.packing import pack
    from runcut.report.gtfs.tods import tods_files

    assert problem.timetable._feed is not None
    feed = Feed(problem.timetable._feed.path)
    patterns = read_patterns(feed)[0]
    copy = FeedCopy(feed, patterns, problem.timetable, plan)
    tods = tods_files(feed, patterns, problem, plan, copy.block_ids)
    files["gtfs.zip"] = pack(feed, copy.changed)
    files.update((f"tods/{name}", data) for name, data in tods.items())
    notes += copy.notes
