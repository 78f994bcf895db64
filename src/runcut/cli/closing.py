"""How much of a time limit to hold back for the end of a run."""

from runcut.problems.common.work import work_of
from runcut.problems.kind import Problem, kind_of

_SPARE_SECONDS = 1.0  # A limit holds to within 2 s, so small problems need hold back nothing.
_DRAWING_SECONDS = 0.001  # For each item of work, to draw the map and the GeoJSON along roads on a slow core.


def solving_seconds(problem: Problem, limit: float, report: bool) -> float:
    """What is left of a command's `limit` for solving, and at least half. `report` says if one is to be written."""
    finishing, reporting = kind_of(problem).closing_seconds
    reporting += _DRAWING_SECONDS if getattr(problem, "roads", None) else 0
    closing = len(work_of(problem)) * (finishing + reporting * report) - _SPARE_SECONDS
    closing += kind_of(problem).reporting_seconds(problem) * report
    return limit - min(max(closing, 0.0), limit / 2)
