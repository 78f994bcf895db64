"""The problem of blocks on a timetable."""

from dataclasses import dataclass
from typing import ClassVar, Literal

from runcut.instances.plan import Plan
from runcut.problems.transit.model.problem import BusProblem


@dataclass(frozen=True)
class BlocksProblem(BusProblem):
    """Which bus runs which trips. `crew` only chooses among equally cheap blocks."""

    name: ClassVar[str] = "blocks"


def given_source(problem: BusProblem) -> Literal["agency"] | Plan | None:
    """Where the problem's blocks come from; None if the solver chooses them."""
    source: Literal["agency", "optimal"] | Plan = getattr(problem, "blocks", "optimal")
    return None if source == "optimal" else source
