"""The parts of a plan for buses and their drivers: blocks, duties and staff cars.

Times are whole seconds from the start of the service day. A place is named by a stop's id or a depot's name.
"""

from collections.abc import Hashable
from operator import not_
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from runcut.instances.config.section import NULL_AS_EMPTY
from runcut.instances.plan.part import Part, is_null

# What a run's proofs cover: every legal plan of the problem, or only those that have this plan's blocks, or its
# duties.
BoundScope = Literal["problem", "blocks", "duties"]

# The first words of a warning. A sweep looks for them in saved plans, so they must not change.
CHANGED_BLOCKS = "no duties were found for some of the cheapest blocks, so those were changed"


class BlockActivity(Part):
    """A bus moving or charging. `origin` and `destination` are `from` and `to` in the file.

    `soc` is an electric bus's state of charge afterwards, as a share of its battery or range. A charge has a `kw` if
    it draws less than the most that the bus can take there.
    """

    kind: Literal["trip", "deadhead", "charge"]
    origin: str = Field(alias="from")
    destination: str = Field(alias="to")
    start: int
    end: int
    km: float | None = None
    trip: str | None = None
    soc: float | None = Field(default=None, exclude_if=is_null)
    kw: float | None = Field(default=None, exclude_if=is_null)


class Block(Part):
    """The day of one bus. It has a `type` if the problem lists types, and no activities if it has no clock.

    Where buses must be refilled, `overnight` has its charges between its last pull-in and its next pull-out.
    """

    id: str
    depot: str
    type: str | None = Field(default=None, exclude_if=is_null)
    trips: tuple[str, ...]
    activities: Annotated[tuple[BlockActivity, ...], NULL_AS_EMPTY] = ()
    overnight: Annotated[tuple[BlockActivity, ...], NULL_AS_EMPTY] = Field(default=(), exclude_if=not_)


DutyKind = Literal[
    "drive", "attend", "break", "wait", "sign_on", "sign_off", "walk", "ride", "shuttle", "car"
]


class DutyActivity(Part):
    """What a driver does for a while. `origin` and `destination` are `from` and `to` in the file.

    `mark` tells a long or split break from a short one, and standby from other waiting.
    """

    kind: DutyKind
    origin: str = Field(alias="from")
    destination: str = Field(alias="to")
    start: int
    end: int
    block: str | None = None
    trip: str | None = None
    car: str | None = None
    mark: Literal["long", "split", "standby"] | None = Field(default=None, exclude_if=is_null)


class Duty(Part):
    """The day of one driver."""

    id: str
    depot: str
    type: str
    trips: tuple[str, ...]
    activities: tuple[DutyActivity, ...]

    @property
    def _work(self) -> Hashable:
        """What tells it from other duties: its type and what it drives. Its times follow from those."""
        if not self.activities:
            return self.trips
        return self.type, tuple(work.trip for work in self.activities if work.kind == "drive")


class CarLeg(Part):
    """A staff car moving. `origin` and `destination` are `from` and `to` in the file."""

    origin: str = Field(alias="from")
    destination: str = Field(alias="to")
    start: int
    end: int


class Car(Part):
    """The day of one staff car."""

    id: str
    depot: str
    legs: tuple[CarLeg, ...]


class Sequential(Part):
    """The blocks-first plan that an integrated one is compared with."""

    cost: float
    buses: int
    duties: int


def _number_blocks_with_no_id(blocks: Any) -> Any:
    if not isinstance(blocks, list | tuple):
        return blocks
    return [{"id": n, **block} if isinstance(block, dict) else block for n, block in enumerate(blocks, 1)]


def _fill_in_bare_duties(duties: Any) -> Any:
    """A `bdsp` file has no depots, duty types or activities, so the duties of its plans need only their trips."""
    if not isinstance(duties, list):
        return duties
    if not all(isinstance(duty, dict) and not duty.get("activities") for duty in duties):
        return duties
    given = ({key: value for key, value in duty.items() if value is not None} for duty in duties)
    return [{"id": n, "depot": "", "type": "", "activities": (), **duty} for n, duty in enumerate(given, 1)]


# The lists of a plan, which accept the shorter forms that a person or another program may write.
BlockList = Annotated[tuple[Block, ...], BeforeValidator(_number_blocks_with_no_id)]
DutyList = Annotated[tuple[Duty, ...], BeforeValidator(_fill_in_bare_duties)]
