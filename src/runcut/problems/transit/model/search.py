"""The search parameters of the problems on a timetable.

They bear on how fast good plans are found, and never on what is legal. The marks on a field give its range for
tuning, and the problems on which it has an effect.
"""

from collections.abc import Mapping
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from runcut.instances.config.section import Section, require_order
from runcut.instances.config.settings import Search
from runcut.instances.config.tunable import Choice, Linear, Log, Needs

_PICKS = ("random", "worst", "related")
# The default of `destroy.max_duties` for a `bdsp` file.
BDSP_MAX_DUTIES = 48  # Its duties have fewer tasks, and small repairs soon stop gaining.


class Destroy(Section):
    """How much of a plan an iteration removes. Within these limits, a slow repair gets less and a quick one more."""

    min_duties: Annotated[int, Log(2, 12), Needs("duties")] = Field(
        default=4, ge=1, description="Fewest duties to remove."
    )
    max_duties: Annotated[int, Log(8, 60), Needs("duties")] = Field(
        default=24, ge=1, description=f"Most duties to remove; for `bdsp`, {BDSP_MAX_DUTIES} by default."
    )
    min_blocks: Annotated[int, Log(1, 4), Needs("integrated")] = Field(
        default=2, ge=1, description="Fewest blocks to remove."
    )
    max_blocks: Annotated[int, Log(3, 15), Needs("integrated")] = Field(
        default=6, ge=1, description="Most blocks to remove."
    )
    min_joint_trips: Annotated[int, Log(20, 100), Needs("integrated")] = Field(
        default=40, ge=1, description="Fewest trips that `joint` plans anew."
    )
    max_joint_trips: Annotated[int, Log(100, 800), Needs("integrated")] = Field(
        default=400, ge=1, description="Most trips that `joint` plans anew."
    )
    greed: Annotated[float, Log(1, 12)] = Field(
        default=4, ge=1, le=100, description="How closely worst and related removal keep to their ranking."
    )

    @model_validator(mode="after")
    def _keep_ranges_in_order(self) -> Self:
        require_order(self, *((f"min_{name}", f"max_{name}") for name in ("duties", "blocks", "joint_trips")))
        return self


class Repair(Section):
    """How a plan is put together again."""

    pool_columns: int = Field(default=100_000, ge=0, description="Columns remembered for later repairs.")
    rounds: Annotated[int, Log(2, 40)] = Field(
        default=10, ge=1, description="Most pricing rounds before a repair turns to whole duties."
    )
    tailing_percent: Annotated[float, Log(0.01, 1)] = Field(
        default=0.1, ge=0, description="Less gain than this ends those rounds early."
    )
    trade_moves: Annotated[int, Log(100, 5000), Needs("basic_rules")] = Field(
        default=1000, ge=0, le=10**7, description="`trade`: moves per task, at the least."
    )
    trade_duties: Annotated[int, Log(10, 100), Needs("basic_rules")] = Field(
        default=36, ge=1, description="`trade`: duties that it takes on at once."
    )
    car_tasks: Annotated[int, Log(30, 300), Needs("agreement")] = Field(
        default=100, ge=1, description="`car_pricing`: most tasks that it takes on at once."
    )
    rides: Annotated[int, Log(5, 120), Needs("rides")] = Field(
        default=30, ge=0, description="Rides on buses that a repair may newly use."
    )
    seats: Annotated[int, Log(5, 120), Needs("cars")] = Field(
        default=30, ge=0, description="Seats in staff cars that a repair may newly use."
    )
    joint_seconds: Annotated[float, Log(0.5, 15), Needs("integrated")] = Field(
        default=4, gt=0, le=1e6, description="What `joint` should take, up to a fortieth of the time limit."
    )
    link_noise: Annotated[float, Linear(0, 1), Needs("integrated")] = Field(
        default=0.3, ge=0, le=10, description="Noise on link costs when blocks are rebuilt."
    )


class Interlining(Section):
    """Trial duties that choose among equally cheap blocks, where buses meet at the same place and time."""

    moves_per_meeting: Annotated[int, Log(2000, 100_000)] = Field(
        default=25_000, ge=0, le=10**7, description="Annealing moves; 0 turns it off."
    )
    max_tasks: int = Field(
        default=1000, ge=0, description="It is left out with more trips, deadheads and layovers."
    )


class Blocks(Section):
    """Blocks for several depots or types, or for electric buses."""

    start: Annotated[Literal["best", "concurrent", "depots", "assignment"], Choice()] = Field(
        default="best", description="How the first blocks are built; `best` tries all three."
    )
    min_trips: Annotated[int, Log(10, 100)] = Field(
        default=30, ge=1, description="Fewest trips to remove, in whole blocks."
    )
    max_trips: Annotated[int, Log(100, 800)] = Field(default=400, ge=1, description="Most trips to remove.")
    anneal_moves: Annotated[int, Log(50, 2000)] = Field(
        default=300, ge=0, le=10**7, description="`anneal`: moves per trip."
    )
    repair_rounds: Annotated[int, Log(10, 120)] = Field(
        default=40, ge=1, description="Most pricing rounds before a repair's dive."
    )
    root_rounds: Annotated[int, Log(50, 600)] = Field(
        default=120, ge=1, description="Most pricing rounds for an LP of all the trips."
    )
    lp_steps: Annotated[int, Log(20, 200)] = Field(
        default=60, ge=20, le=10**6, description="First-order steps a round."
    )
    join_share: Annotated[float, Log(0.02, 0.15)] = Field(
        default=0.05, ge=0, le=1, description="Share of the doubtful links fixed per step of a dive."
    )
    dives: Annotated[int, Linear(0, 20)] = Field(
        default=12, ge=0, description="Dives on all the trips that may fail before the search takes over."
    )
    dive_rounds: Annotated[int, Linear(10, 50)] = Field(
        default=30, ge=0, description="Most pricing rounds after each step of a dive."
    )
    max_links: int = Field(
        default=6_000_000,
        ge=0,
        description="Most links between trips to list, over all fleets; with more, a sample stands in.",
    )

    @model_validator(mode="after")
    def _keep_range_in_order(self) -> Self:
        require_order(self, ("min_trips", "max_trips"))
        return self


class BusSearch(Search):
    """The search for blocks, for duties, or for both."""

    repair_names: ClassVar[tuple[str, ...]] = (
        "branch_and_price",
        "mip",
        "car_mip",
        "car_pricing",
        "trade",
        "anneal",
        "joint",
    )
    operator_names: ClassVar[tuple[str, ...]] = (
        *(f"{pick}_{what}" for what in ("duties", "blocks") for pick in _PICKS),
        "car_matches",
        *repair_names,
    )
    operator_needs: ClassVar[Mapping[str, Needs]] = {
        **{f"{pick}_duties": Needs("duties") for pick in _PICKS},
        **{f"{pick}_blocks": Needs("blocks", "integrated") for pick in _PICKS},
        "car_matches": Needs("agreement"),
        "car_mip": Needs("cars"),
        "car_pricing": Needs("agreement"),
        "trade": Needs("basic_rules"),
        "anneal": Needs("blocks"),
        "joint": Needs("integrated"),
    }

    start: Annotated[
        Literal["crew_aware", "sequential", "lines", "depots"], Choice(), Needs("integrated")
    ] = Field(default="crew_aware", description="`integrated`: how the first plan is built.")
    blocks: Annotated[Blocks, Needs("blocks")] = Blocks()
    interlining: Annotated[Interlining, Needs("own_blocks")] = Interlining()
    destroy: Destroy = Destroy()
    repair: Annotated[Repair, Needs("duties")] = Repair()
