"""The problem of blocks and duties together."""

from dataclasses import dataclass
from typing import ClassVar, Literal

from runcut.instances.errors import InputError
from runcut.problems.transit.model.problem import BusProblem


@dataclass(frozen=True, kw_only=True)
class IntegratedProblem(BusProblem):
    """Blocks and duties together; with `method="sequential"`, the cheapest blocks and then their duties."""

    name: ClassVar[str] = "integrated"

    method: Literal["alns", "sequential"] = "alns"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.method not in ("alns", "sequential"):
            raise InputError(f"method: should be 'alns' or 'sequential' (found {self.method!r})")
