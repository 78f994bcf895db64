"""The config section `exact` for truck routes. docs/truck-proof.md describes the method that these keys steer."""

from typing import Literal, Self

from pydantic import Field, model_validator

from runcut.instances.config.section import Section, require_order, restated
from runcut.instances.config.settings import Exact, TreeSearch


class TruckLabelling(Section):
    """How routes are priced."""

    direction: Literal["both", "forward", "backward"] = Field(
        default="both", description="Rules with no backward labels are always priced forward."
    )
    neighbours: int = Field(default=8, ge=0, le=32, description="Size of an ng-neighbourhood at the start.")
    most_neighbours: int = Field(default=24, ge=0, le=32, description="The size that it may grow to.")
    good_arcs: int = Field(
        default=4,
        ge=1,
        le=1000,
        description="Limited discrepancy search: good arcs out of and into a customer.",
    )
    discrepancies: int = Field(default=1, ge=0, le=100, description="Most other arcs in one of its labels.")
    arc_fixing: bool = Field(default=True, description="Drop the arcs that no better plan can use.")
    enumeration_labels: int = Field(
        default=1_000_000, ge=0, le=10**8, description="Labels for listing all useful routes; 0 for never."
    )

    @model_validator(mode="after")
    def _keep_the_range_in_order(self) -> Self:
        require_order(self, ("neighbours", "most_neighbours"))
        return self


class TruckCuts(Section):
    """Which cuts are sought."""

    two_path: bool = Field(default=True, description="Customers whom one truck has no time for need two.")
    capacity: bool = Field(default=True, description="Rounded capacity cuts.")
    subset_row: bool = Field(default=True, description="At most one route has two of three customers.")
    limited_memory: bool = Field(default=True, description="Weaken those so that they are quicker to price.")
    strong_degree: bool = Field(default=False, description="A route's second visit covers no customer.")
    ng_growth: bool = Field(default=True, description="Grow the neighbourhoods until the LP has no cycle.")
    per_round: int = Field(default=40, ge=1, le=1000, description="Most cuts of a kind in a round.")
    most_labels: int = Field(
        default=300_000, ge=0, description="No more subset-row cuts while pricing takes more labels."
    )


class TruckTree(TreeSearch):
    """The search finds the plans, so the tree seldom dives."""

    strong_candidates: int = restated(TreeSearch, "strong_candidates", 15)
    branch_early: bool = restated(TreeSearch, "branch_early", False)
    cut_rounds: int = restated(TreeSearch, "cut_rounds", 20)
    cut_gain_percent: float = restated(TreeSearch, "cut_gain_percent", 0.05)
    dive_share: float = restated(TreeSearch, "dive_share", 0.02)


class TruckExact(Exact):
    """Column generation and the tree, with the pricing and the cuts of truck routes."""

    master: Literal["covering", "partitioning"] = Field(
        default="covering",
        description="`covering`: each customer at least once, and no more visits than those.",
    )
    quick_labels: int = restated(Exact, "quick_labels", 4)
    new_columns_per_row: int = restated(Exact, "new_columns_per_row", 40)
    labelling: TruckLabelling = TruckLabelling()
    cuts: TruckCuts = TruckCuts()
    tree: TruckTree = TruckTree()
