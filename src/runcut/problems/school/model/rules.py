"""The config sections `fleet` and `rules` of a school problem: its buses, and what a route may be."""

from typing import Self

from pydantic import Field, model_validator

from runcut.instances.config.section import Section, require_order


class Fleet(Section):
    """The school's buses, which are all alike. Each runs one route."""

    capacity: int = Field(default=50, ge=1, le=10**6, description="Students on a bus.")
    min_buses: int = Field(default=0, ge=0, le=10**6, description="Fewest routes in a plan.")
    max_buses: int | None = Field(default=None, ge=0, description="Most routes in a plan.")

    @model_validator(mode="after")
    def _keep_the_range_in_order(self) -> Self:
        require_order(self, ("min_buses", "max_buses"))
        return self


class SchoolRules(Section):
    """Distances are in the unit of the data. A limit set to `null` does not apply."""

    max_walk_distance: float | None = Field(default=None, ge=0, description="From home to the stop.")
    max_ride_distance: float | None = Field(
        default=None, ge=0, description="From a route's first stop to the school."
    )
    max_stops_per_route: int | None = Field(default=None, ge=1, description="The school does not count.")
    open_routes: bool = Field(default=False, description="Routes start at their first stop, not the school.")
