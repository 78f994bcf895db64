"""The duties problem."""

from dataclasses import dataclass
from typing import ClassVar, Literal

from runcut.instances.errors import InputError
from runcut.instances.plan import Plan
from runcut.problems.transit.model.problem import BusProblem


@dataclass(frozen=True, kw_only=True)
class DutiesProblem(BusProblem):
    """Drivers' duties for the agency's blocks, the cheapest blocks, or those of a plan.

    Args:
        blocks: `"agency"` for the timetable's own block ids, `"optimal"` for the cheapest blocks, or a `Plan`
            whose blocks are kept. The other arguments are those of every problem on a timetable.
    """

    name: ClassVar[str] = "duties"

    blocks: Literal["agency", "optimal"] | Plan = "optimal"

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.blocks, Plan) and self.blocks not in ("agency", "optimal"):
            raise InputError(f"blocks: should be 'agency', 'optimal' or a Plan (found {self.blocks!r})")
        if self.blocks == "agency" and not any(trip.block for trip in self.timetable.trips):
            raise InputError("blocks: no trip has a block_id, so there are no agency blocks; use 'optimal'")

    @property
    def _given_blocks(self) -> Literal["agency"] | Plan | None:
        return None if self.blocks == "optimal" else self.blocks


def may_relink(problem: BusProblem) -> bool:
    """Whether the search may change the blocks: under `integrated`, unless its method is `sequential`."""
    return getattr(problem, "method", None) == "alns"
