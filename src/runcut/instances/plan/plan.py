"""The class `Plan`, and how it is written to `plan.json` and read back.

The file is a released format: its keys keep their names and meanings, and they are written in the order of the
fields. Reading tests only the form of a plan; whether it is legal is for `check` to say.

`Plan` itself has the lists of the first release's problems. A later problem declares its lists in a subclass, in its
own folder, and registers that. Whatever makes or reads a `Plan` for that problem then gets the subclass.
"""

import os
from collections.abc import Hashable, Mapping, Sequence
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, Literal, NamedTuple, Self, TypeVar

from pydantic import (
    Field,
    ModelWrapValidatorHandler,
    PrivateAttr,
    SerializerFunctionWrapHandler,
    TypeAdapter,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_serializer,
    model_validator,
)

from runcut.instances.config.section import describe
from runcut.instances.errors import InputError
from runcut.instances.io.files import read_text, write_text
from runcut.instances.io.json_loader import load_json
from runcut.instances.plan.buses import BlockList, BoundScope, Car, DutyList, Sequential
from runcut.instances.plan.charging import Charging
from runcut.instances.plan.part import Part, is_null
from runcut.instances.plan.places import Place
from runcut.instances.plan.school import SchoolRoute
from runcut.instances.plan.stats import Moment, SearchStats
from runcut.instances.plan.trucks import TruckRoute

FORMAT_VERSION = 1

# By problem, which lists of `Plan` are in the file even when they are empty. The others are left out if empty.
_BUS_LISTS = ("blocks", "duties", "cars")  # For every problem with no subclass that is not named below.
_OWN_LISTS = {"school": ("routes",), "truck": ("routes",)}
_ALL_LISTS = frozenset(_BUS_LISTS).union(*_OWN_LISTS.values())
_LEFT_OUT_IF_UNSET = frozenset({"bound_method", "proven_incomplete", "sequential", "places"})

_Route = TypeVar("_Route", SchoolRoute, TruckRoute)


class Unserved(Part):
    """A trip, student or customer that the plan leaves out, by its `id`, and the `reason` in words.

    Work that may be left out has the `penalty` that the plan's cost holds for it, and leaves the plan complete.
    """

    id: str
    reason: str
    penalty: float | None = Field(default=None, exclude_if=is_null)


class Units(NamedTuple):
    """A plan's blocks, duties or the like, as locks and the notes on a repaired plan see them.

    Attributes:
        noun: What `check` and `--lock` call one, as in "block 3".
        plural: What `--lock` calls them all.
        contents: By each one's id, a value that is equal for two with the same work.
    """

    noun: str
    plural: str
    contents: Mapping[str, Hashable]


def _texts_in(value: object) -> list[str]:
    if isinstance(value, tuple):
        return [text for part in value for text in _texts_in(part)]
    return [value] if isinstance(value, str) else []


class Plan(Part):
    """The result of a run, field for field as in `plan.json`. It cannot be changed.

    Costs are in the unit of the problem's own costs. Only `problem` is required.

    Attributes:
        format_version: The version of the file format.
        problem: The kind of problem, such as "blocks" or "truck".
        seed: The run's random seed.
        seconds: The run's wall time in seconds.
        status: "optimal" if all work is served and the bound equals the cost; "feasible" if all work is served;
            "incomplete" if some is not; "infeasible" if it is proven that there is no legal plan, not even a
            partial one.
        cost: The cost of what the plan serves.
        lower_bound: A cost that no legal plan within `bound_scope` can beat, or None if none is proven.
        gap: The cost less the bound, as a share of the cost, so that 0.01 is 1%.
        bound_method: Which bound that is, where the problem has several.
        bound_scope: What the status, bound and gap cover: "problem" for every legal plan, or "blocks" or
            "duties" for only those with this plan's blocks or duties.
        proven_incomplete: Whether it is proven that no plan within `bound_scope` serves all the work.
        peak_buses: The most blocks that are in progress at once, where blocks have times.
        sequential: For an integrated problem, the figures of the plan that chooses blocks first and duties second.
        unserved: The trips, students or customers that are left out, each with the reason.
        warnings: Notes for people to read, one for each kind.
        blocks: The day of each bus.
        duties: The day of each driver.
        cars: The day of each staff car.
        routes: The routes of the school buses or trucks.
        places: Where the customers or the stops of those routes are, so that a later run can find them again.
        charging: When and at what power the electric buses charge, by day and night, and what that costs.
    """

    format_version: int = FORMAT_VERSION
    problem: str
    seed: int | None = None
    seconds: float | None = None
    status: Literal["optimal", "feasible", "incomplete", "infeasible"] = "feasible"
    cost: float | None = None
    lower_bound: float | None = None
    gap: float | None = None
    bound_method: str | None = None
    bound_scope: BoundScope | None = Field(default=None, exclude_if=is_null)
    proven_incomplete: bool = False
    peak_buses: int | None = Field(default=None, exclude_if=is_null)
    sequential: Sequential | None = None
    unserved: tuple[Unserved, ...] = ()
    warnings: tuple[str, ...] = ()

    # The lists of the first release's problems.
    blocks: BlockList = ()
    duties: DutyList = ()
    cars: tuple[Car, ...] = ()
    routes: tuple[SchoolRoute | TruckRoute, ...] = ()
    places: tuple[Place, ...] = ()
    charging: Charging | None = Field(default=None, exclude_if=is_null)

    _derived: tuple[str, ...] = PrivateAttr(default=())  # Set for a plan that was read from tables.
    _proving: bool = PrivateAttr(default=False)  # It came from `certify`.
    _search: SearchStats | None = PrivateAttr(default=None)
    _history: tuple[Moment, ...] = PrivateAttr(default=())

    def __new__(cls, /, **fields: Any) -> Self:
        return super().__new__(cls._class_for(fields))

    @model_validator(mode="wrap")
    @classmethod
    def _read_as_its_own_class(cls, data: Any, read: ModelWrapValidatorHandler[Self]) -> Self:
        own = cls._class_for(data)
        return read(data) if own is cls else own.model_validate(data)

    @classmethod
    def _class_for(cls, fields: Any) -> type[Self]:
        """The class of a plan with these fields. The registry lies in a higher layer, so it is found by name."""
        if cls is not Plan or not isinstance(fields, dict) or "problem" not in fields:
            return cls
        return resolve_name("runcut.problems.kind:plan_class")(fields["problem"]) or cls

    def __eq__(self, other: object) -> bool:
        """How a plan was found is no part of it."""
        return isinstance(other, Plan) and self.__dict__ == other.__dict__

    def __hash__(self) -> int:
        return hash(tuple(self.__dict__.values()))

    @field_validator("routes", mode="before")
    @classmethod
    def _read_routes_as_the_problem_has_them(cls, routes: Any, info: ValidationInfo) -> Any:
        is_truck = info.data.get("problem") == "truck"
        form = tuple[TruckRoute, ...] if is_truck else tuple[SchoolRoute, ...]
        return TypeAdapter(form).validate_python(routes)

    @model_serializer(mode="wrap")
    def _leave_out_what_does_not_apply(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        has_own_lists = type(self).model_fields.keys() != Plan.model_fields.keys()
        kept = _OWN_LISTS.get(self.problem, () if has_own_lists else _BUS_LISTS)
        optional = _LEFT_OUT_IF_UNSET | _ALL_LISTS.difference(kept)
        return {name: value for name, value in dump(self).items() if value or name not in optional}

    def _served(self) -> set[str]:
        """The ids of the work that it holds. A subclass overrides this."""
        trips = {trip for block in self.blocks for trip in block.trips}
        return trips.union(*(route._served for route in self.routes))

    @property
    def _missing(self) -> list[Unserved]:
        """The work that it leaves out though it must be served."""
        return [entry for entry in self.unserved if entry.penalty is None]

    def _units(self) -> list[Units]:
        """What it is made of. Routes go by their place in the plan, from 1. A subclass overrides this."""
        routes = {str(number): route._calls for number, route in enumerate(self.routes, 1)}
        return [
            Units("block", "blocks", {block.id: (block.depot, block.trips) for block in self.blocks}),
            Units("duty", "duties", {duty.id: duty._work for duty in self.duties}),
            Units("route", "routes", routes),
        ]

    def _items(self, noun: str) -> Mapping[str, Sequence[str]]:
        """By the id of each unit of one sort, the names of its work. A subclass may override this."""
        if noun == "route":
            return {str(number): route._served for number, route in enumerate(self.routes, 1)}
        if noun in ("block", "duty"):
            return {part.id: part.trips for part in (self.blocks if noun == "block" else self.duties)}
        contents = next(units.contents for units in self._units() if units.noun == noun)
        return {name: _texts_in(own) for name, own in contents.items()}

    def _parts_without_bounds(self) -> Mapping[str, Any]:
        """By field, any parts that state a bound of their own, with none. A subclass may override this."""
        return {}

    def _figures_only(self) -> Self:
        """The plan with its lists of blocks, routes and the like emptied, and every field of a subclass unset."""
        fields = type(self).model_fields
        lists = _ALL_LISTS | {"places"} | (fields.keys() - Plan.model_fields.keys())
        emptied = {name: fields[name].get_default(call_default_factory=True) for name in lists}
        charging = self.charging and self.charging.model_copy(update={"sessions": ()})
        return self.model_copy(update={**emptied, "charging": charging})

    def _routes(self, kind: type[_Route]) -> list[_Route]:
        return [route for route in self.routes if isinstance(route, kind)]

    @property
    def search(self) -> SearchStats | None:
        """Statistics of the search that found this plan; None if there was none, or if read from a file."""
        return self._search

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the plan as JSON. An earlier file stays whole until the new one is.

        Args:
            path: The file to write. Its folder is made if need be.
        """
        write_text(Path(path), self.model_dump_json(indent=1) + "\n")

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Reads a saved plan. A file that is not one raises InputError.

        Args:
            path: A plan's JSON file, which may be gzipped, or a folder that holds a `plan.json`.
        """
        file = Path(path) / "plan.json" if Path(path).is_dir() else Path(path)
        data = load_json(read_text(file), file)
        version = data.get("format_version", FORMAT_VERSION) if isinstance(data, dict) else FORMAT_VERSION
        if version != FORMAT_VERSION:
            raise InputError(f"{file}: format_version: this release reads {FORMAT_VERSION}, not {version!r}")
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise InputError(describe(error, file)) from None
