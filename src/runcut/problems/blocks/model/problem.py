"""The blocks problem on a timetable."""

from dataclasses import dataclass
from typing import ClassVar

from runcut.problems.transit.model.problem import BusProblem


@dataclass(frozen=True)
class BlocksProblem(BusProblem):
    """Which bus runs which trips. `crew` only chooses among equally cheap blocks."""

    name: ClassVar[str] = "blocks"
