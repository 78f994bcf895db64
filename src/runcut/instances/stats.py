"""How a run went, which a plan carries beside its fields."""

from dataclasses import dataclass
from typing import Literal, NamedTuple


@dataclass(frozen=True, slots=True)
class OperatorStats:
    """How one destroy or repair operator fared: its calls by outcome, its run time and its last weight."""

    name: str
    role: Literal["destroy", "repair"]
    best: int
    better: int
    accepted: int
    rejected: int
    seconds: float
    weight: float

    @property
    def calls(self) -> int:
        return self.best + self.better + self.accepted + self.rejected


@dataclass(frozen=True, slots=True)
class SearchStats:
    """How the search went. It holds run times, so it is no part of `plan.json`."""

    iterations: int
    stopped_by: str
    start_cost: float
    operators: tuple[OperatorStats, ...]


class Moment(NamedTuple):
    """The best cost and bound from some time in a run on."""

    seconds: float
    cost: float | None
    lower_bound: float | None
