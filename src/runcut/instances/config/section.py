"""The base class of every config section, and validation errors in a user's words.

A section is a pydantic model. Each key is declared once, as a field with its default, range and description, from
which the config reference is generated.
"""

import difflib
from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails, PydanticCustomError

from runcut.instances.timetable import clock

_MOST_SHOWN = 8  # The faults that one error lists before it counts the rest.


class Section(BaseModel):
    """A frozen, validated group of config keys."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,  # A run needs the sections of one problem only.
    )

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        """Adds the keys' descriptions to the docstring, as `help()` would otherwise show none of them."""
        super().__pydantic_init_subclass__(**kwargs)
        if cls.__doc__ and cls.model_fields:
            keys = (_key_line(name, field) for name, field in cls.model_fields.items())
            cls.__doc__ = "\n    ".join([cls.__doc__.rstrip() + "\n", "Args:", *keys])

    @model_validator(mode="before")
    @classmethod
    def _know_every_key(cls, data: Any) -> Any:
        if data is None:  # A heading with nothing under it.
            return {}
        for key in data if isinstance(data, Mapping) else ():
            if key not in cls.model_fields:
                name = str(key).encode(errors="replace").decode()  # An escape may stand for half a character.
                cause = f"unknown key; {suggest(name, list(cls.model_fields))}"
                raise PydanticCustomError("key", "{cause}", {"key": name, "cause": cause})
        return data

    @field_validator("*", mode="before")
    @classmethod
    def _take_no_flag_for_a_number(cls, value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, bool) and cls.model_fields[str(info.field_name)].annotation is not bool:
            raise ValueError(f"{str(value).lower()} is not a value for this key")
        return value


def _key_line(name: str, field: FieldInfo) -> str:
    """A key's line in the docstring of its section. A key that is a section itself points to its class."""
    is_section = isinstance(field.default, Section)
    description = field.description or (f"See `{type(field.default).__name__}`." if is_section else "")
    has_plain_default = isinstance(field.default, str | int | float)
    return f"    {name}: {description}" + (f" Default: {field.default!r}." if has_plain_default else "")


# For a list: `null`, or a heading with nothing under it, is an empty one.
NULL_AS_EMPTY = BeforeValidator(lambda value: () if value is None else value)


def restated(section: type[Section], key: str, default: Any) -> Any:
    """A section's field with another default, for a subclass; its range and description stay the same."""
    field = section.model_fields[key]
    restated = Field(default=default, description=field.description)
    restated.metadata = list(field.metadata)
    return restated


def require_order(section: Section, *pairs: tuple[str, str]) -> None:
    """Raises ValueError if the first key of a pair is above the second. A dot reaches into a section.

    A key that is None limits nothing. Keys that start with "earliest" are shown as times of day.
    """
    for keys in pairs:
        low, high = (_value(section, key) for key in keys)
        if low is None or high is None or low <= high:
            continue
        if keys[0].startswith("earliest"):
            raise ValueError(f"{keys[0]} ({clock(low)}) is after {keys[1]} ({clock(high)})")
        raise ValueError(f"{keys[0]} ({low:g}) is above {keys[1]} ({high:g})")


def _value(section: Any, key: str) -> Any:
    for name in key.split("."):
        section = None if section is None else getattr(section, name)
    return section


def suggest(word: str, choices: Sequence[str]) -> str:
    """Names the choice nearest to a mistyped word, or all of them if none is near."""
    near = difflib.get_close_matches(word.lower(), choices, n=1, cutoff=0.55)
    near = near or [choice for choice in choices if word.lower() in choice]
    return f"did you mean {near[0]!r}?" if near else f"the choices are {', '.join(choices)}"


def describe(error: ValidationError, source: object) -> str:
    """Words a validation error for a user, with a line for each fault: the source, the dotted key and the cause."""
    lines = [f"{source}: {_describe_one(fault)}" for fault in error.errors()]
    if len(lines) > _MOST_SHOWN:
        lines[_MOST_SHOWN:] = [f"and {len(lines) - _MOST_SHOWN} more"]
    return "\n".join(lines)


def _describe_one(fault: ErrorDetails) -> str:
    path = list(fault["loc"])
    cause = fault["msg"].removeprefix("Value error, ")
    if fault["type"] == "key":
        path.append(fault["ctx"]["key"])
    elif fault["type"] == "missing":
        cause = "this key is required"
    elif fault["type"] != "value_error":
        expected = {"model_type": "keys and values", "dict_type": "keys and values", "tuple_type": "a list"}
        if fault["type"] in expected:
            cause = f"should be {expected[fault['type']]}"
        found = repr(fault["input"]) if isinstance(fault["input"], str | int | float | None) else None
        cause = cause.removeprefix("Input ") + (f" (found {found[:60]})" if found else "")
    return f"{'.'.join(map(str, path))}: {cause}" if path else cause
