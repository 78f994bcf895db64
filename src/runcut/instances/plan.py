"""A plan, and the `plan.json` file that holds it."""

import os
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    PrivateAttr,
    SerializerFunctionWrapHandler,
    TypeAdapter,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_serializer,
)

from runcut.instances.errors import InputError
from runcut.instances.files import read_text, write_text
from runcut.instances.json_loader import load_json
from runcut.instances.section import NULL_AS_EMPTY, describe
from runcut.instances.stats import Moment, SearchStats

FORMAT_VERSION = 1

# What a run's proofs cover: every legal plan of the problem, or only those that have this plan's blocks.
BoundScope = Literal["problem", "blocks"]

# The start of a warning. A sweep reads it in saved plans.
CHANGED_BLOCKS = "no duties were found for some of the cheapest blocks, so those were changed"


class _Part(BaseModel):
    model_config = ConfigDict(
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        validate_by_name=True,
        serialize_by_alias=True,
    )


def _is_null(value: object) -> bool:
    return value is None


class BlockActivity(_Part):
    """A bus moving or charging. `origin` and `destination` are `from` and `to` in the file.

    `soc` is an electric bus's state of charge afterwards, as a share of its battery or range.
    """

    kind: Literal["trip", "deadhead", "charge"]
    origin: str = Field(alias="from")
    destination: str = Field(alias="to")
    start: int
    end: int
    km: float | None = None
    trip: str | None = None
    soc: float | None = Field(default=None, exclude_if=_is_null)


class Block(_Part):
    """The day of one bus. It has a `type` if the problem lists types, and no activities if it has no clock."""

    id: str
    depot: str
    type: str | None = Field(default=None, exclude_if=_is_null)
    trips: tuple[str, ...]
    activities: Annotated[tuple[BlockActivity, ...], NULL_AS_EMPTY] = ()


DutyKind = Literal[
    "drive", "attend", "break", "wait", "sign_on", "sign_off", "walk", "ride", "shuttle", "car"
]


class DutyActivity(_Part):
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
    mark: Literal["long", "split", "standby"] | None = Field(default=None, exclude_if=_is_null)


class Duty(_Part):
    """The day of one driver."""

    id: str
    depot: str
    type: str
    trips: tuple[str, ...]
    activities: tuple[DutyActivity, ...]


class CarLeg(_Part):
    """A staff car moving. `origin` and `destination` are `from` and `to` in the file."""

    origin: str = Field(alias="from")
    destination: str = Field(alias="to")
    start: int
    end: int


class Car(_Part):
    """The day of one staff car."""

    id: str
    depot: str
    legs: tuple[CarLeg, ...]


class Pickup(_Part):
    """A school bus at a stop, and who boards there; it may be nobody."""

    stop: str
    students: tuple[str, ...] = ()


class SchoolRoute(_Part):
    """The stops of one school bus in order, without the school."""

    stops: tuple[Pickup, ...]


class TruckActivity(_Part):
    """What a truck's driver does for a while. A service names its `customer`."""

    kind: Literal["drive", "service", "break", "rest", "wait"]
    start: int
    end: int
    customer: str | None = None


class TruckRoute(_Part):
    """The customers of one truck in order, and its schedule if the problem has a real clock."""

    customers: tuple[str, ...]
    activities: Annotated[tuple[TruckActivity, ...], NULL_AS_EMPTY] = ()


_Route = TypeVar("_Route", SchoolRoute, TruckRoute)


class Unserved(_Part):
    """Work that the plan leaves out."""

    id: str
    reason: str


class Sequential(_Part):
    """The blocks-first plan that an integrated one is compared with."""

    cost: float
    buses: int
    duties: int


class Plan(_Part):
    """The result of a run, field for field as in `plan.json`."""

    format_version: int = FORMAT_VERSION
    problem: str
    seed: int | None = None
    seconds: float | None = None
    status: Literal["optimal", "feasible", "incomplete", "infeasible"] = "feasible"
    cost: float | None = None
    lower_bound: float | None = None
    gap: float | None = None
    bound_method: str | None = None
    bound_scope: BoundScope | None = Field(default=None, exclude_if=_is_null)
    proven_incomplete: bool = False
    peak_buses: int | None = Field(default=None, exclude_if=_is_null)
    sequential: Sequential | None = None
    unserved: tuple[Unserved, ...] = ()
    warnings: tuple[str, ...] = ()
    blocks: tuple[Block, ...] = ()
    duties: tuple[Duty, ...] = ()
    cars: tuple[Car, ...] = ()
    routes: tuple[SchoolRoute | TruckRoute, ...] = ()

    _derived: tuple[str, ...] = PrivateAttr(default=())  # Of a plan that was read from tables.
    _proving: bool = PrivateAttr(default=False)  # It came from `certify`.
    _search: SearchStats | None = PrivateAttr(default=None)
    _history: tuple[Moment, ...] = PrivateAttr(default=())

    def __eq__(self, other: object) -> bool:
        """How a plan was found is no part of it."""
        return isinstance(other, Plan) and self.__dict__ == other.__dict__

    def __hash__(self) -> int:
        return hash(tuple(self.__dict__.values()))

    @field_validator("blocks", mode="before")
    @classmethod
    def _number_blocks_with_no_id(cls, blocks: Any) -> Any:
        if not isinstance(blocks, list | tuple):
            return blocks
        return [{"id": n, **block} if isinstance(block, dict) else block for n, block in enumerate(blocks, 1)]

    @field_validator("duties", mode="before")
    @classmethod
    def _take_legs_alone_for_duties(cls, duties: Any) -> Any:
        """A `bdsp` file has no depots, duty types or activities, so its plans need none."""
        if not isinstance(duties, list) or not all(
            isinstance(d, dict) and not d.get("activities") for d in duties
        ):
            return duties
        given = ({key: value for key, value in duty.items() if value is not None} for duty in duties)
        return [
            {"id": n, "depot": "", "type": "", "activities": (), **duty} for n, duty in enumerate(given, 1)
        ]

    @field_validator("routes", mode="before")
    @classmethod
    def _read_routes_as_the_problem_has_them(cls, routes: Any, info: ValidationInfo) -> Any:
        truck = info.data.get("problem") == "truck"
        return TypeAdapter(tuple[TruckRoute, ...] if truck else tuple[SchoolRoute, ...]).validate_python(
            routes
        )

    @model_serializer(mode="wrap")
    def _leave_out_what_does_not_apply(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        foreign = ("blocks", "duties", "cars") if self.problem in ("school", "truck") else ("routes",)
        optional = (*foreign, "bound_method", "proven_incomplete", "sequential")
        return {name: value for name, value in dump(self).items() if value or name not in optional}

    def _routes(self, kind: type[_Route]) -> list[_Route]:
        return [route for route in self.routes if isinstance(route, kind)]

    @property
    def search(self) -> SearchStats | None:
        """Statistics of the search that found this plan; None if there was none, or if read from a file."""
        return self._search

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the plan as JSON. An earlier file stays whole until the new one is."""
        write_text(Path(path), self.model_dump_json(indent=1) + "\n")

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Reads a `plan.json`, or the one in a folder."""
        file = Path(path) / "plan.json" if Path(path).is_dir() else Path(path)
        data = load_json(read_text(file), file)
        version = data.get("format_version", FORMAT_VERSION) if isinstance(data, dict) else FORMAT_VERSION
        if version != FORMAT_VERSION:
            raise InputError(f"{file}: format_version: this release reads {FORMAT_VERSION}, not {version!r}")
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise InputError(describe(error, file)) from None
