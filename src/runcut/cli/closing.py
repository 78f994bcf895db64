"""How much of a time limit to hold back for the end of a run."""

from runcut.problems.common.work import work_of
from runcut.problems.kind import Problem

# For each trip, student or customer, on a slow core: to finish and check the plan, and to write its report.
_SECONDS_EACH = {
    "blocks": (0.0002, 0.0003),
    "duties": (0.0005, 0.0005),
    "integrated": (0.0005, 0.0005),
    "school": (0.0002, 0.00015),
    "truck": (0.0003, 0.0005),
}
_SPARE_SECONDS = 1.0  # A limit holds to within 2 s, so small problems need hold back nothing.


def solving_seconds(problem: Problem, limit: float, report: bool) -> float:
    finishing, reporting = _SECONDS_EACH[problem.name]
    closing = len(work_of(problem)) * (finishing + reporting * report) - _SPARE_SECONDS
    return limit - min(max(closing, 0.0), limit / 2)
