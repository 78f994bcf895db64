"""The config section `search` for truck routes. docs/truck-search.md describes the method that these keys steer.

`Log`, `Linear` and `Choice` give the range within which `runcut tune` varies a key.
"""

from collections.abc import Mapping
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from runcut.instances.config.section import Section, require_order, restated
from runcut.instances.config.settings import Acceptance, Search
from runcut.instances.config.tunable import Choice, Linear, Log, Needs


class TruckDestroy(Section):
    """How much of a plan an iteration removes."""

    min_customers: Annotated[int, Log(2, 15)] = Field(
        default=5, ge=1, description="Fewest customers to remove."
    )
    max_customers: Annotated[int, Log(10, 80)] = Field(
        default=30, ge=1, description="Most customers to remove."
    )
    greed: Annotated[float, Log(1, 12)] = Field(
        default=4, ge=1, le=100, description="How closely worst and related removal keep to their ranking."
    )
    longest_string: Annotated[int, Log(4, 30)] = Field(
        default=8, ge=1, le=10_000, description="Most customers in a string, here and in a repair's steps."
    )

    @model_validator(mode="after")
    def _keep_the_range_in_order(self) -> Self:
        require_order(self, ("min_customers", "max_customers"))
        return self


class TruckRepair(Section):
    """How a plan is put together again."""

    steps: Annotated[int, Log(100, 5000)] = Field(
        default=1000,
        ge=0,
        le=10**6,
        description="`greedy`, `regret`: small removals annealed after a repair.",
    )
    step_customers: Annotated[int, Log(4, 25)] = Field(
        default=10, ge=1, le=1000, description="Mean customers that a step removes."
    )
    nearby_customers: Annotated[int, Log(30, 300)] = Field(
        default=100, ge=1, le=10_000, description="The steps start among this many around the removal."
    )
    blink: Annotated[float, Log(0.002, 0.1)] = Field(
        default=0.02, ge=0, le=0.9, description="The chance that insertion skips a place."
    )
    tail_chance: Annotated[float, Linear(0, 0.8)] = Field(
        default=0.4, ge=0, le=1, description="That a step swaps two routes' tails."
    )
    route_chance: Annotated[float, Linear(0, 0.2)] = Field(
        default=0.08, ge=0, le=1, description="That a step starts a new route."
    )
    neighbours: Annotated[int, Log(8, 50)] = Field(
        default=20, ge=0, le=10_000, description="Near customers that a step or a move puts one next to."
    )
    driver_states: Annotated[int, Log(1, 16), Needs("many_states")] = Field(
        default=4,
        ge=1,
        le=10**5,
        description="Kept at each stop under `eu` or `us2020`; more miss fewer routes.",
    )
    pool_routes: int = Field(default=20_000, ge=0, description="Routes remembered for `mip` and for proofs.")
    pool_percent: Annotated[float, Log(0.3, 8)] = Field(
        default=2, ge=0, le=1000, description="They come from plans within this much of the best."
    )
    mip_customers: Annotated[int, Log(50, 400)] = Field(
        default=200, ge=1, description="`mip`: most customers to route anew."
    )
    priced_customers: Annotated[int, Log(12, 50)] = Field(
        default=30, ge=1, le=1000, description="`branch_and_price`: the same."
    )
    rounds: Annotated[int, Log(4, 40)] = Field(
        default=15, ge=1, description="`branch_and_price`: most pricing rounds before a dive."
    )


class TruckAcceptance(Acceptance):
    """The percentages are of the first plan's mean leg, so that they suit a problem of any size."""

    start_worse_percent: Annotated[float, Log(10, 300)] = restated(Acceptance, "start_worse_percent", 80)
    end_worse_percent: Annotated[float, Log(0.5, 30)] = restated(Acceptance, "end_worse_percent", 2)
    cycle_iterations: Annotated[int | None, Log(8, 200)] = Field(
        default=30,
        ge=1,
        le=10**9,
        description="Iterations before the first reheating, at 100 customers; it goes with their square.",
    )


class TruckSearch(Search):
    """The search for truck routes."""

    repair_names: ClassVar[tuple[str, ...]] = ("greedy", "regret", "mip", "branch_and_price")
    operator_names: ClassVar[tuple[str, ...]] = (
        *(f"{pick}_customers" for pick in ("random", "worst", "related")),
        "strings",
        *repair_names,
    )
    start_weights: ClassVar[Mapping[str, float]] = {"mip": 0.5, "branch_and_price": 0.1}
    patience: ClassVar[int] = 500

    construction: Annotated[Literal["greedy", "regret"], Choice()] = Field(
        default="greedy", description="The insertion that builds the first plan."
    )
    acceptance: TruckAcceptance = TruckAcceptance()
    destroy: TruckDestroy = TruckDestroy()
    repair: TruckRepair = TruckRepair()
