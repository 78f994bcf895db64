"""The public functions that show a plan: as files, as data frames and as figures.

This package stands above the problems. It finds a problem's `report` through the registry, and gives its content
to the machinery in `runcut.report`.
"""

import os
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from runcut.api import _as_plan, _as_problem
from runcut.instances.errors import InputError
from runcut.instances.plan import Plan
from runcut.problems.common.checking import check_plan
from runcut.problems.kind import Problem
from runcut.report.document import all_charts
from runcut.report.folder import Folder
from runcut.report.locking import locked
from runcut.report.record import recall
from runcut.report.table import TEXT, TIME, Table
from runcut.results.assembly import all_tables, report_of
from runcut.results.writing import results_folder, write_results

if TYPE_CHECKING:
    from pandas import DataFrame
    from plotly.graph_objects import Figure

_Path = str | os.PathLike[str]


class Remade(NamedTuple):
    """What `remake` did: the `names` of the files that it wrote to `folder`, and the plan's `breaches` in words."""

    folder: Folder
    names: list[str]
    breaches: list[str]


def write_report(problem: Problem | _Path, plan: Plan | _Path, out: _Path) -> list[Path]:
    """Writes a plan to a folder, with all that `runcut solve` puts beside it.

    A file that cannot be written, or an earlier one that is moved aside, gives a `UserWarning`.

    Args:
        problem: A problem, or the path of its config.
        plan: A plan, or the path of a plan.json, of its folder, or of a table of it. It need not be legal.
        out: The folder, which is made if need be.

    Returns:
        The paths of plan.json and of the tables, the report and the other results.

    Raises:
        InputError: The config or the plan cannot be read, or the plan is for another problem;
            or the folder cannot be written to, or is in use by another run.
    """
    folder, names, _ = remake(_as_problem(problem), plan, Path(out))
    for note in folder.notes:
        warnings.warn(note, stacklevel=2)
    return [folder.path / name for name in ("plan.json", *names)]


def frames(problem: Problem | _Path, plan: Plan | _Path) -> "dict[str, DataFrame]":
    """The tables of the CSV files as pandas data frames.

    Args:
        problem: A problem, or the path of its config.
        plan: A plan, or the path of a plan.json, of its folder, or of a table of it. It need not be legal.

    Returns:
        Each table by its name, such as "duty_totals". Times are timedeltas from the start of the first day.

    Raises:
        InputError: The config or the plan cannot be read, or the plan is for another problem.
    """
    from pandas import DataFrame, Series, to_timedelta

    def series(table: Table, column: str) -> object:
        values, form = table.values(column), table.columns[column]
        if form == TIME:
            return to_timedelta(Series(values, dtype="float64"), unit="s")
        return Series(values, dtype="string" if form == TEXT else "float64" if form.decimals else "Int64")

    return {
        name: DataFrame({column: series(table, column) for column in table.columns})
        for name, table in all_tables(report_of(*_loaded(problem, plan))).items()
    }


def figures(problem: Problem | _Path, plan: Plan | _Path) -> "dict[str, Figure]":
    """The charts of the report as plotly figures.

    Args:
        problem: A problem, or the path of its config.
        plan: A plan, or the path of a plan.json, of its folder, or of a table of it. It need not be legal.

    Returns:
        Each chart by its name, such as "map". A Gantt chart is one figure, however many rows it has.

    Raises:
        InputError: The config or the plan cannot be read, or the plan is for another problem.
    """
    from plotly.graph_objects import Figure

    charts = all_charts(report_of(*_loaded(problem, plan)), paged=False)
    return {chart.name: Figure(figure) for chart in charts for figure in chart.panels.values()}


def remake(problem: Problem, source: Plan | _Path, out: Path) -> Remade:
    """Checks a plan and writes its results. Another plan that is in the folder already is moved aside.

    Args:
        problem: The problem that the plan is for.
        source: The plan, or the path of a plan.json, of its folder, or of a table of it.
        out: The folder, which is locked meanwhile.
    """
    problem, plan = _loaded(problem, source)
    given = None if isinstance(source, Plan) else Path(source)
    with locked(out):
        folder, saved = results_folder(problem, out, given), out / "plan.json"
        if not _holds(saved, plan):
            folder.retire()
            if saved.exists():
                folder.set_aside("plan.json")
            plan.save(saved)
        breaches = list(map(str, check_plan(problem, plan)._faults))
        return Remade(folder, write_results(problem, plan, folder, breaches=breaches), breaches)


def _loaded(source: Problem | _Path, given: Plan | _Path) -> tuple[Problem, Plan]:
    """The problem and the plan as objects. A saved plan gets back its history from a run.json beside it."""
    problem = _as_problem(source)
    plan = _as_plan(given, problem)
    if plan.problem != problem.name:
        name = "the plan" if isinstance(given, Plan) else os.fspath(given)
        raise InputError(f"{name}: it is for the problem {plan.problem!r}, not {problem.name!r}")
    if isinstance(given, Plan):
        return problem, plan
    return problem, recall(plan, Path(given) if Path(given).is_dir() else Path(given).parent)


def _holds(path: Path, plan: Plan) -> bool:
    try:
        return Plan.load(path).model_dump() == plan.model_dump()
    except InputError:
        return False
