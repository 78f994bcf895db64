"""The charging plan of electric buses: which bus charges when and at what power, and what that costs.

Times are whole seconds from the start of the service day, so those of the night run past 86,400. The day repeats.
"""

from pydantic import Field

from runcut.instances.plan.part import Part, is_null


class Session(Part):
    """The bus of a `block` drawing a steady power. `at` names a charger as the config does."""

    block: str
    at: str
    start: int
    end: int
    kw: float


class Charging(Part):
    """Every session of the day and the night. Its costs are no part of the plan's `cost`.

    Attributes:
        sessions: By block and time.
        energy_cost: What their energy costs at the tariffs.
        peak_kw: The most power that all sites together draw at once.
        demand_cost: The sum of each site's demand charge on its own peak.
        cost_bound: A sum of those two costs that no charging plan for these blocks can beat, if one is proven.
        short_kwh: What the battery buses still lack at their next pull-out.
    """

    sessions: tuple[Session, ...] = ()
    energy_cost: float | None = None
    peak_kw: float | None = None
    demand_cost: float | None = Field(default=None, exclude_if=is_null)
    cost_bound: float | None = Field(default=None, exclude_if=is_null)
    short_kwh: float | None = Field(default=None, exclude_if=is_null)
