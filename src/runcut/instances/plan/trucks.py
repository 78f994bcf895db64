"""The parts of a plan for trucks. Times are whole seconds from the start of the problem's first day."""

from typing import Annotated, Literal

from pydantic import Field

from runcut.instances.config.section import NULL_AS_EMPTY
from runcut.instances.plan.part import Part, is_null


class TruckActivity(Part):
    """What a truck's driver does for a while. A service names its `customer`."""

    kind: Literal["drive", "service", "break", "rest", "wait"]
    start: int
    end: int
    customer: str | None = None


class TruckRoute(Part):
    """One trip from a `depot`: its customers in order, and its schedule if the problem has a real clock.

    The routes of one `truck` are listed in order of time. A fleet's routes state their `distance`, for readers
    who have only the plan; a check works it out anew.
    """

    truck: str | None = Field(default=None, exclude_if=is_null)
    depot: str | None = Field(default=None, exclude_if=is_null)
    distance: float | None = Field(default=None, exclude_if=is_null)
    customers: tuple[str, ...]
    activities: Annotated[tuple[TruckActivity, ...], NULL_AS_EMPTY] = ()

    @property
    def _served(self) -> tuple[str, ...]:
        return self.customers

    @property
    def _calls(self) -> tuple[str, ...]:
        """Its customers, which tell it from other routes: its times follow from them."""
        return self.customers
