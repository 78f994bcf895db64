"""A leg of scheduled transport: a ride on a bus, or a journey in a staff car. Times are seconds of the day."""

from typing import Literal, NamedTuple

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
