"""A duty with all its choices made, and the legs of scheduled transport in it."""

from typing import Literal, NamedTuple, cast

from runcut.exact.model import Column

UNSCHEDULED = -1  # In place of a car's depot: a car that is always at hand. No legal plan has one.


class Leg(NamedTuple):
    """A ride on a bus, or a staff car's leg for its driver (`car`) or for someone else in it (`seat`).

    A ride's `task` is the first that the bus does on it. A car's is the one that its driver leaves as the car
    departs, if `outward`, or else takes over as it arrives.
    """

    kind: Literal["ride", "car", "seat"]
    origin: int
    destination: int
    start: int
    end: int
    task: int
    outward: bool = False
    depot: int = UNSCHEDULED

    @property
    def car(self) -> "Leg":
        return self._replace(kind="car")

    @property
    def seat(self) -> "Leg":
        return self._replace(kind="seat")


class Duty(NamedTuple):
    """It does not depend on any model. `links` are the kernel's, before each stint and after the last."""

    cost: float
    tasks: tuple[int, ...]  # By their numbers, in order.
    stints: tuple[int | Leg, ...]  # The tasks, with the legs between them.
    links: tuple[int, ...]
    contract: int  # Its index in the agreement.
    start: int
    end: int
    effective: int

    @property
    def legs(self) -> list[Leg]:
        return [stint for stint in self.stints if isinstance(stint, Leg)]


def duty_of(column: Column) -> Duty:
    return cast(Duty, column.data)
