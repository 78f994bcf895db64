"""The config section `search` of a school problem. `Log` and `Linear` give the ranges that `tune` tries."""

from collections.abc import Mapping
from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from runcut.instances.config.section import Section, require_order, restated
from runcut.instances.config.settings import Acceptance, Search
from runcut.instances.config.tunable import Linear, Log, Needs


class SchoolDestroy(Section):
    """How much of a plan an iteration removes."""

    min_stops: Annotated[int, Log(1, 12)] = Field(default=3, ge=1, description="Fewest stops to close.")
    max_stops: Annotated[int, Log(8, 80)] = Field(default=35, ge=1, description="Most stops to close.")
    greed: Annotated[float, Log(1, 12)] = Field(
        default=4, ge=1, le=100, description="How closely worst and related removal keep to their ranking."
    )

    @model_validator(mode="after")
    def _keep_the_range_in_order(self) -> Self:
        require_order(self, ("min_stops", "max_stops"))
        return self


class SchoolRepair(Section):
    """How a plan is put together again."""

    noise: Annotated[float, Linear(0, 1)] = Field(
        default=0.25, ge=0, le=10, description="On the score of an opening, as a share."
    )
    retries: Annotated[int, Log(5, 400)] = Field(
        default=50, ge=0, le=10**6, description="`insertion`: small removals tried around the closed stops."
    )
    retry_stops: Annotated[int, Log(3, 30)] = Field(
        default=10, ge=1, le=1000, description="Most stops that one of those closes."
    )
    pool_routes: int = Field(default=20_000, ge=0, description="Routes remembered for `mip` and for proofs.")
    mip_routes: Annotated[int, Log(4, 30)] = Field(
        default=12, ge=1, description="`mip`: most routes of the plan to replace."
    )
    priced_stops: Annotated[int, Log(8, 30)] = Field(
        default=16, ge=1, description="`branch_and_price`: most stops to route anew."
    )
    rounds: Annotated[int, Log(4, 40)] = Field(
        default=15, ge=1, description="`branch_and_price`: most pricing rounds before a dive."
    )


class SchoolAcceptance(Acceptance):
    """A route is a far larger share of its plan's cost than a duty is, so the search runs hotter."""

    start_worse_percent: float = restated(Acceptance, "start_worse_percent", 0.15)
    end_worse_percent: float = restated(Acceptance, "end_worse_percent", 0.01)


class SchoolSearch(Search):
    """The search for stops and routes."""

    repair_names: ClassVar[tuple[str, ...]] = ("insertion", "mip", "branch_and_price", "chaining")
    operator_names: ClassVar[tuple[str, ...]] = (
        *(f"{pick}_stops" for pick in ("random", "worst", "related")),
        "related_routes",
        *repair_names,
    )
    operator_needs: ClassVar[Mapping[str, Needs]] = {
        **dict.fromkeys(("random_stops", "worst_stops", "mip", "branch_and_price"), Needs("one_school")),
        "chaining": Needs("district"),
    }
    start_weights: ClassVar[Mapping[str, float]] = {"mip": 0.1, "branch_and_price": 0.1, "chaining": 0.1}
    patience: ClassVar[int] = 500

    acceptance: SchoolAcceptance = SchoolAcceptance()
    destroy: Annotated[SchoolDestroy, Needs("one_school")] = SchoolDestroy()
    repair: Annotated[SchoolRepair, Needs("one_school")] = SchoolRepair()
