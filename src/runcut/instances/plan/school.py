"""The parts of a plan for school buses: routes, and the students who board at each of their stops."""

from typing import Literal

from pydantic import Field

from runcut.instances.plan.part import Part, is_null


class Pickup(Part):
    """A school bus at a stop, and who boards there, or gets off in the afternoon.

    `time` is when the bus reaches the stop, in whole seconds after midnight, if the school has a bell.
    """

    stop: str
    time: int | None = Field(default=None, exclude_if=is_null)
    students: tuple[str, ...] = ()


class SchoolRoute(Part):
    """The stops of one route in the order of driving, without the school.

    A district's route has an `id` and a `school`. If that has a bell, the route has a `period`, and `school_time`
    is when unloading starts there, or loading in the afternoon.
    """

    id: str | None = Field(default=None, exclude_if=is_null)
    school: str | None = Field(default=None, exclude_if=is_null)
    period: Literal["morning", "afternoon"] | None = Field(default=None, exclude_if=is_null)
    school_time: int | None = Field(default=None, exclude_if=is_null)
    stops: tuple[Pickup, ...]

    @property
    def _served(self) -> list[str]:
        return [student for call in self.stops for student in call.students]

    @property
    def _calls(self) -> tuple[str, ...]:
        """Its stops, which tell it from other routes: students board wherever they walk least."""
        return tuple(call.stop for call in self.stops)
