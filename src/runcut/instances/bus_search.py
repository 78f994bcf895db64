"""The search parameters of the problems on a timetable."""

from typing import ClassVar, Literal, Self

from pydantic import Field, model_validator

from runcut.instances.section import Section
from runcut.instances.settings import Search


class Destroy(Section):
    """How much of a plan an iteration removes. Within these limits, a slow repair gets less and a quick one more."""

    min_duties: int = Field(default=4, ge=1, description="Fewest duties to remove.")
    max_duties: int = Field(default=24, ge=1, description="Most duties to remove.")
    min_blocks: int = Field(default=2, ge=1, description="Fewest blocks to remove.")
    max_blocks: int = Field(default=6, ge=1, description="Most blocks to remove.")
    greed: float = Field(
        default=4, ge=1, le=100, description="How closely worst and related removal keep to their ranking."
    )

    @model_validator(mode="after")
    def _keep_ranges_in_order(self) -> Self:
        for name in ("duties", "blocks"):
            if getattr(self, f"min_{name}") > getattr(self, f"max_{name}"):
                raise ValueError(f"min_{name} is above max_{name}")
        return self


class Repair(Section):
    """How a plan is put together again."""

    pool_columns: int = Field(default=100_000, ge=0, description="Columns remembered for later repairs.")
    rounds: int = Field(
        default=10, ge=1, description="Most pricing rounds before a repair turns to whole duties."
    )
    tailing_percent: float = Field(
        default=0.1, ge=0, description="Less gain than this ends those rounds early."
    )
    trade_moves: int = Field(
        default=1000, ge=0, le=10**7, description="`trade`: moves per task, at the least."
    )
    trade_duties: int = Field(default=36, ge=1, description="`trade`: duties that it takes on at once.")
    car_tasks: int = Field(
        default=100, ge=1, description="`car_pricing`: most tasks that it takes on at once."
    )
    rides: int = Field(default=30, ge=0, description="Rides on buses that a repair may newly use.")
    seats: int = Field(default=30, ge=0, description="Seats in staff cars that a repair may newly use.")
    link_noise: float = Field(
        default=0.3, ge=0, le=10, description="Noise on link costs when blocks are rebuilt."
    )


class Interlining(Section):
    """Trial duties that choose among equally cheap blocks, where buses meet at the same place and time."""

    moves_per_meeting: int = Field(
        default=25_000, ge=0, le=10**7, description="Annealing moves; 0 turns it off."
    )
    max_tasks: int = Field(
        default=1000, ge=0, description="It is left out with more trips, deadheads and layovers."
    )


class Blocks(Section):
    """Blocks for several depots or types, or for electric buses."""

    start: Literal["best", "concurrent", "depots", "assignment"] = Field(
        default="best", description="How the first blocks are built; `best` tries all three."
    )
    min_trips: int = Field(default=30, ge=1, description="Fewest trips to remove, in whole blocks.")
    max_trips: int = Field(default=400, ge=1, description="Most trips to remove.")
    anneal_moves: int = Field(default=300, ge=0, le=10**7, description="`anneal`: moves per trip.")
    repair_rounds: int = Field(default=40, ge=1, description="Most pricing rounds before a repair's dive.")
    root_rounds: int = Field(default=300, ge=1, description="Most pricing rounds for an LP of all the trips.")
    lp_steps: int = Field(default=60, ge=20, le=10**6, description="First-order steps a round.")
    dive_rounds: int = Field(default=6, ge=0, description="Most pricing rounds after each step of a dive.")

    @model_validator(mode="after")
    def _keep_range_in_order(self) -> Self:
        if self.min_trips > self.max_trips:
            raise ValueError("min_trips is above max_trips")
        return self


class BusSearch(Search):
    """The search for blocks, for duties, or for both."""

    operator_names: ClassVar[tuple[str, ...]] = (
        *(f"{pick}_{what}" for what in ("duties", "blocks") for pick in ("random", "worst", "related")),
        "car_matches",
        "branch_and_price",
        "mip",
        "car_mip",
        "car_pricing",
        "trade",
        "anneal",
    )

    start: Literal["crew_aware", "sequential", "lines", "depots"] = Field(
        default="crew_aware", description="`integrated`: how the first plan is built."
    )
    blocks: Blocks = Blocks()
    interlining: Interlining = Interlining()
    destroy: Destroy = Destroy()
    repair: Repair = Repair()
