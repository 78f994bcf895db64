"""Depots and customers, which check their arguments and raise `InputError` on bad ones.

Times are whole seconds from time 0, which is 00:00 on `hours.start.weekday`.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from numbers import Real
from typing import Any

from runcut.instances.errors import InputError
from runcut.instances.values import LARGEST, coerce_texts, is_number, require_point
from runcut.problems.truck.model.clock import DAY, read_days
from runcut.problems.truck.model.fleet import LATEST

HORIZON = LATEST - 1  # About 8.5 years. No route can hold a leg that was cut down to `LATEST`.
MOST_LOAD = 10**12  # Of one demand or a truck, so that the sum of all demands fits 64 bits.

Load = float | Mapping[str, float]  # One amount, or one for each named dimension.


@dataclass(frozen=True, slots=True)
class TruckDepot:
    """Where routes start and end.

    Args:
        x: Its first coordinate, in units of distance, or its longitude if the problem has `degrees`.
            Both coordinates may be left out if the problem has `distances`.
        y: Its second coordinate, or its latitude.
        opens: The earliest start of a route, in whole seconds from time 0.
        closes: The latest return, in whole seconds from time 0; None for no limit.
        service: The whole seconds of loading with which each route begins. It is work for the driver.
        id: What trucks and plans call it. No two depots may share one.
        windows: Pairs of times at which it opens and closes, in place of `opens` and `closes`.
        days: The weekdays on which its windows repeat, such as "Mon-Fri". They are then times of day.
        name: A name to show in reports.
    """

    x: float | None = None
    y: float | None = None
    _: KW_ONLY
    opens: int = 0
    closes: int | None = None
    service: int = 0
    id: str = field(default="depot", compare=False)
    windows: Sequence[tuple[int, int | None]] = ()
    days: str | Sequence[int] = ()
    name: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        coerce_texts(self, "id", name="")
        name = "depot" if self.id == "depot" else f"depot {self.id!r}"
        _settle_place(self, name)
        settle_whole(self, name, "service", HORIZON)


@dataclass(frozen=True, slots=True)
class Customer:
    """One order, which one truck serves without a pause.

    Args:
        id: What plans call it. No two customers may share one.
        x: Its first coordinate, in units of distance, or its longitude if the problem has `degrees`.
            Both coordinates may be left out if the problem has `distances`.
        y: Its second coordinate, or its latitude.
        demand: What is brought to it from the depot, in the unit of the trucks' capacity: a number, or one for
            each named dimension, as in `{"kg": 410.5, "pallets": 2}`.
        opens: The earliest start of service, in whole seconds from time 0. A truck that is early waits.
        closes: The latest start of service, in whole seconds from time 0; None for no limit.
        service: The whole seconds that the service takes. It is work for the driver.
        name: A name to show in reports.
        pickup: What is carried from it to the end of the route, in the same form as `demand`.
        windows: Pairs of times between which service may start, in place of `opens` and `closes`.
        days: The weekdays on which its windows repeat, such as "Mon-Fri". They are then times of day.
        release: When its goods are ready, in whole seconds from time 0. Its route is not loaded before.
        skills: What its truck must have, such as "liftgate".
        penalty: The cost of leaving it out; None if it must be served.
        details: Text by heading, such as an address, for the tables and the drivers' sheets.
    """

    id: str
    x: float | None = None
    y: float | None = None
    _: KW_ONLY
    demand: Load = 0
    opens: int = 0
    closes: int | None = None
    service: int = 0
    name: str = ""
    pickup: Load = 0
    windows: Sequence[tuple[int, int | None]] = ()
    days: str | Sequence[int] = ()
    release: int = 0
    skills: Sequence[str] = ()
    penalty: float | None = None
    details: Mapping[str, str] = field(default_factory=dict, compare=False, repr=False)

    def __post_init__(self) -> None:
        coerce_texts(self, "id", name="")
        name = f"customer {self.id!r}"
        _settle_place(self, name)
        for key in ("service", "release"):
            settle_whole(self, name, key, HORIZON)
        for key, read in (("demand", read_load), ("pickup", read_load), ("skills", read_skills)):
            try:
                object.__setattr__(self, key, read(getattr(self, key)))
            except ValueError as error:
                raise InputError(f"{name}: {key} {error}") from None
        if self.penalty is not None and not (is_number(self.penalty) and self.penalty >= 0):
            raise InputError(f"{name}: penalty should be from 0 to {LARGEST:g} (found {self.penalty!r})")
        if not isinstance(self.details, Mapping):
            raise InputError(f"{name}: details should be text by heading (found {self.details!r:.60})")


Place = TruckDepot | Customer


def windows_of(place: Place) -> Sequence[tuple[int, int | None]]:
    """Its windows as they were given, in either form, before any `days` repeat them."""
    return place.windows or ((place.opens, place.closes),)


def read_load(load: Any) -> Load:
    """A load whose whole amounts are ints and whose dimensions are in lower case. Raises ValueError."""
    if isinstance(load, Mapping):
        amounts = {str(name).strip().casefold(): _amount(amount) for name, amount in load.items()}
        if len(amounts) < len(load) or "" in amounts:
            raise ValueError(f"should give each dimension a name of its own (found {load!r:.60})")
        return amounts
    return _amount(load)


def _amount(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or value < 0 or not value <= MOST_LOAD:
        raise ValueError(f"should be a number from 0 to {MOST_LOAD:,} (found {value!r:.60})")
    return float(value) if value % 1 else int(float(value))


def read_skills(skills: Any) -> tuple[str, ...]:
    """The skills in a list, or in text such as `liftgate, ADR`, in lower case and in order. Raises ValueError."""
    if isinstance(skills, str):
        skills = re.split(r"[,;|]", skills)
    if skills is not None and (not isinstance(skills, Iterable) or isinstance(skills, Mapping)):
        raise ValueError(f"should be a list of names (found {skills!r:.60})")
    names = () if skills is None else skills
    return tuple(sorted({" ".join(str(skill).casefold().split()) for skill in names} - {""}))


def settle_whole(item: object, name: str, key: str, most: int) -> None:
    """Makes the field `key` of a frozen dataclass an int from 0 to `most`. `name` names the item in the error."""
    object.__setattr__(item, key, _whole(getattr(item, key), name, key, most))


def _whole(value: Any, name: str, key: str, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Real) or value < 0 or not value <= most or value % 1:
        raise InputError(f"{name}: {key} should be a whole number from 0 to {most:,} (found {value!r})")
    return int(float(value))


def _window(opens: Any, closes: Any, name: str) -> tuple[int, int | None]:
    opens = _whole(opens, name, "opens", HORIZON)
    if closes is not None and (closes := _whole(closes, name, "closes", 10**18)) < opens:
        raise InputError(f"{name}: it closes at {closes}, before it opens at {opens}")
    return opens, closes


def _settle_place(place: Place, name: str) -> None:
    require_point(name, place.x, place.y)
    opens, closes = _window(place.opens, place.closes, name)
    try:
        windows = tuple(_window(first, last, name) for first, last in place.windows)
    except InputError:
        raise
    except (TypeError, ValueError):
        raise InputError(f"{name}: windows should be pairs of times (found {place.windows!r:.60})") from None
    if windows and (opens or closes is not None):
        raise InputError(f"{name}: give either windows, or opens and closes")
    try:
        days = () if place.days == () else read_days(place.days)
    except (TypeError, ValueError):
        raise InputError(f"{name}: days should be such as 'Mon-Fri' (found {place.days!r:.60})") from None
    for key, value in (("opens", opens), ("closes", closes), ("windows", windows), ("days", days)):
        object.__setattr__(place, key, value)
    if days and any(first >= DAY or (last or 0) > 2 * DAY for first, last in windows_of(place)):
        raise InputError(f"{name}: its windows repeat on days, so they should be times of day")
