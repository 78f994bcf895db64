"""The names under which `integrated` knows the planner."""

from typing import Generic, TypeVar

from runcut.problems.duties.solve.choosing import Blocks
from runcut.problems.duties.solve.planner import DutyPlanner

__all__ = ["Blocks", "Crews"]

S = TypeVar("S")


class Crews(DutyPlanner, Generic[S]):
    """A `DutyPlanner`."""
