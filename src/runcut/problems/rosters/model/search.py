"""The config section `search` of a rosters problem. `Log` and `Linear` give the ranges that `tune` tries."""

from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from runcut.instances.config.section import Section, require_order
from runcut.instances.config.settings import Search
from runcut.instances.config.tunable import Linear, Log


class RosterDestroy(Section):
    """How much of a plan an iteration removes."""

    min_lines: Annotated[int, Log(2, 10)] = Field(default=5, ge=1, description="Fewest lines to remove.")
    max_lines: Annotated[int, Log(10, 60)] = Field(default=25, ge=1, description="Most lines to remove.")
    greed: Annotated[float, Log(1, 12)] = Field(
        default=4, ge=1, le=100, description="How closely worst and related removal keep to their ranking."
    )

    @model_validator(mode="after")
    def _keep_the_range_in_order(self) -> Self:
        require_order(self, ("min_lines", "max_lines"))
        return self


class RosterRepair(Section):
    """How a plan is put together again."""

    exchange_lines: Annotated[int, Log(20, 400)] = Field(
        default=80, ge=2, description="`exchange`: lines that take part, with the removed ones."
    )
    exchange_moves: Annotated[int, Log(1000, 50_000)] = Field(
        default=8000, ge=1, le=10**8, description="`exchange`: moves for each duty."
    )
    rounds: Annotated[int, Linear(4, 40)] = Field(
        default=15, ge=1, description="`branch_and_price` and `mip`: most pricing rounds at first."
    )
    mip_lines: Annotated[int, Log(100, 2000)] = Field(
        default=300, ge=1, description="`mip`: most lines to choose from."
    )


class RosterSearch(Search):
    """The search for weekly lines."""

    repair_names: ClassVar[tuple[str, ...]] = ("exchange", "mip", "branch_and_price")
    operator_names: ClassVar[tuple[str, ...]] = (
        "random_lines",
        "worst_lines",
        "related_lines",
        *repair_names,
    )

    destroy: RosterDestroy = RosterDestroy()
    repair: RosterRepair = RosterRepair()
