"""The public functions that show a plan."""

import os
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from runcut.api import _as_plan, _as_problem
from runcut.instances.errors import InputError
from runcut.instances.plan import Plan
from runcut.problems.common.checking import check_plan
from runcut.problems.kind import Problem
from runcut.problems.transit.report.gtfs.lines import lines_of
from runcut.report.folder import Folder
from runcut.report.locking import locked
from runcut.report.plan_charts import plan_charts
from runcut.report.record import recall
from runcut.report.table import TIMES, decimals
from runcut.report.tables import tables_of
from runcut.report.writing import results_folder, write_results

if TYPE_CHECKING:
    from pandas import DataFrame
    from plotly.graph_objects import Figure

_Path = str | os.PathLike[str]


class Remade(NamedTuple):
    folder: Folder
    names: list[str]
    breaches: list[str]


def write_report(problem: Problem | _Path, plan: Plan | _Path, out: _Path) -> list[Path]:
    """Writes a plan to a folder with all that `runcut solve` puts beside it, and returns the files' paths."""
    folder, names, _ = remake(_as_problem(problem), plan, Path(out))
    for note in folder.notes:
        warnings.warn(note, stacklevel=2)
    return [folder.path / name for name in ("plan.json", *names)]


def frames(problem: Problem | _Path, plan: Plan | _Path) -> "dict[str, DataFrame]":
    """The tables of the CSV files as pandas data frames, by name. Times are timedeltas."""
    from pandas import DataFrame, Series, to_timedelta

    def series(name: str, values: list[object]) -> object:
        if name in TIMES:
            return to_timedelta(Series(values, dtype="float64"), unit="s")
        return Series(values, dtype={None: "string", 0: "Int64"}.get(decimals(name), "float64"))

    return {
        name: DataFrame({column: series(column, table.values(column)) for column in table.columns})
        for name, table in tables_of(*_shown(problem, plan)).items()
    }


def figures(problem: Problem | _Path, plan: Plan | _Path) -> "dict[str, Figure]":
    """The charts of the report as plotly figures, by name."""
    from plotly.graph_objects import Figure

    problem, plan = _shown(problem, plan)
    charts = plan_charts(problem, plan, tables_of(problem, plan), lines_of(problem), paged=False)
    return {chart.name: Figure(figure) for chart in charts for figure in chart.panels.values()}


def remake(problem: Problem, source: Plan | _Path, out: Path) -> Remade:
    """Another plan that is in the folder already is moved aside."""
    problem, plan = _shown(problem, source)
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


def _shown(source: Problem | _Path, given: Plan | _Path) -> tuple[Problem, Plan]:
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
