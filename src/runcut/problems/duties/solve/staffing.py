"""The names under which `integrated` makes a planner and writes a plan."""

from typing import Any

from runcut.problems.duties.pricing.cover import DutyContext
from runcut.problems.duties.solve.crews import Crews
from runcut.problems.duties.solve.writing import write_plan as write_any

__all__ = ["crews_for", "write_any"]


def crews_for(context: DutyContext) -> Crews[Any]:
    return Crews(context)
