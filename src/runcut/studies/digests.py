"""Digests of problems and settings, which tell a worker when data has changed and a study which journal is its own.

A digest is the same for equal data in any process, which a pickle is not. It also stays the same from release to
release, so that a saved journal resumes. It is made from the names of dataclasses and the values of their fields, so
those classes and the config's sections keep their names. `first_release_fields.json` lists the fields that each
class had in the first release, and never changes: a field that was added since counts only where it differs from
its default.
"""

import dataclasses
import datetime
import hashlib
import inspect
import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import cloudpickle
import numpy as np
from pydantic import BaseModel

from runcut.instances.config.own import FileFunction, OwnFunction
from runcut.instances.config.section import Section
from runcut.instances.errors import InputError

# Gives the warnings that a digest takes in place of those that a problem has.
Rewording = Callable[[Sequence[str]], Sequence[str]]

_NO_DEFAULT = object()


@dataclasses.dataclass(frozen=True, slots=True)
class Digested:
    """Stands for the digest of `value`, within data that is itself digested."""

    value: Any


class UserCode:
    """Any object of a user's, with the `functions` in it whose source files should count in its digest.

    Its digest is that of a pickle, which may differ between processes. A study then starts afresh, which is safe.
    """

    def __init__(self, value: Any, functions: Iterable[Any]) -> None:
        self.value, self.functions = value, list(functions)


def digest(value: Any, reword: Rewording = tuple) -> str:
    """Sixteen hexadecimal digits for JSON data, which may also hold problems, config sections, plans and arrays."""
    text = json.dumps(value, default=partial(_plain, reword=reword))
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _plain(value: Any, reword: Rewording) -> Any:
    """What JSON takes in place of a value that it does not know."""
    if isinstance(value, Digested):
        return digest(value.value, reword)
    if isinstance(value, FileFunction):
        return [value.name, value.source]
    if isinstance(value, OwnFunction):
        return UserCode(value.load(), [value.load()])
    if isinstance(value, UserCode):
        return _code_digest(value)
    if isinstance(value, Section):
        return _without_unused_additions(value, value.model_dump())
    if dataclasses.is_dataclass(value):
        return _plain_dataclass(value, reword)
    if isinstance(value, BaseModel):
        return value.model_dump()
    if isinstance(value, np.ndarray):
        return [value.shape, value.dtype.str, hashlib.sha256(value.tobytes()).hexdigest()]
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, set | frozenset):
        return sorted(value)
    if isinstance(value, datetime.date) or hasattr(value, "__fspath__"):
        return str(value)
    return list(value)


def _code_digest(code: UserCode) -> str:
    """A pickle names a function of an imported module without its code, so that module's file is read too."""
    try:
        found = hashlib.sha256(cloudpickle.dumps(code.value))
    except Exception as error:
        raise InputError(f"your functions cannot be sent to a study's workers: {error}") from error
    for function in code.functions:
        module = inspect.getmodule(function.func if isinstance(function, partial) else function)
        with suppress(TypeError, OSError):  # It has no file, as in a notebook.
            found.update(Path(inspect.getfile(module)).read_bytes() if module else b"")
    return found.hexdigest()


def _without_unused_additions(value: Any, dump: Any) -> Any:
    """The `dump` of a config's `value`, less the added keys that have their defaults, at any depth."""
    if isinstance(value, Section):
        keys = (key for key in dump if not _is_unused_addition(value, key))
        return {key: _without_unused_additions(getattr(value, key), dump[key]) for key in keys}
    if isinstance(value, tuple) and isinstance(dump, tuple):
        return list(map(_without_unused_additions, value, dump))
    return dump


def _plain_dataclass(value: Any, reword: Rewording) -> list[Any]:
    """The class's name and the values of its first fields, and then any added fields by name."""
    kind: Any = type(value)
    first = {name: getattr(value, name) for name in _first_fields(kind)}
    if "warnings" in first:
        first["warnings"] = reword(first["warnings"])
    added = {
        name: getattr(value, name) for name in _added_fields(kind) if not _is_unused_addition(value, name)
    }
    return [kind.__name__, *first.values(), *([added] if added else [])]


def _is_unused_addition(holder: Any, name: str) -> bool:
    """Whether a field was added since the first release, and has its default."""
    kind: Any = type(holder)
    defaults, value = _added_fields(kind), getattr(holder, name)
    return name in defaults and not isinstance(value, np.ndarray) and bool(value == defaults[name])


@cache
def _first_fields(kind: Any) -> list[str]:
    return [name for name in _defaults(kind) if name not in _added_fields(kind)]


@cache
def _added_fields(kind: Any) -> dict[str, Any]:
    """The default of each field that a class has gained since the first release; none for a new class."""
    released = _first_release_fields().get(kind.__name__)
    if released is None:
        return {}
    return {name: default for name, default in _defaults(kind).items() if name not in released.split()}


def _defaults(kind: Any) -> dict[str, Any]:
    if issubclass(kind, Section):
        return {name: own.get_default(call_default_factory=True) for name, own in kind.model_fields.items()}
    return {own.name: _default(own) for own in dataclasses.fields(kind) if own.compare}


def _default(field: "dataclasses.Field[Any]") -> Any:
    if field.default_factory is not dataclasses.MISSING:
        return field.default_factory()
    return _NO_DEFAULT if field.default is dataclasses.MISSING else field.default


@cache
def _first_release_fields() -> dict[str, str]:
    return dict(json.loads(Path(__file__).with_name("first_release_fields.json").read_bytes()))
