"""A duty as the general kernel gives it, with every choice made: type, depot, tasks, legs and breaks."""

from typing import NamedTuple, cast

from runcut.exact.model import Column
from runcut.problems.duties.pricing.leg import Leg


class Duty(NamedTuple):
    """It does not depend on any model. A stint is a task or a leg, and times are in seconds.

    `links` are the kernel's numbers for the transfers before each stint and after the last; activities.py reads them.
    """

    cost: float
    tasks: tuple[int, ...]  # By their numbers, in order.
    stints: tuple[int | Leg, ...]  # The tasks, with the legs between them.
    links: tuple[int, ...]
    contract: int  # Its index in the agreement.
    start: int
    end: int
    effective: int
    unpaid_night: int = 0  # The night time in its unpaid breaks, if its type has a night premium.

    @property
    def legs(self) -> list[Leg]:
        return [stint for stint in self.stints if isinstance(stint, Leg)]


def duty_of(column: Column) -> Duty:
    return cast(Duty, column.data)
