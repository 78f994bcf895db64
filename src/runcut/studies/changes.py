"""A problem with some config keys changed, whether or not it has a config to read it from."""

import dataclasses
import os
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, get_type_hints

from pydantic import BaseModel, create_model

from runcut.instances.config.data import ConfigData, Readings, read_params
from runcut.instances.config.section import suggest
from runcut.instances.errors import InputError
from runcut.problems.common.loading import load_config
from runcut.problems.kind import Problem
from runcut.studies.packing import data_fields

Source = Problem | str | os.PathLike[str] | Mapping[str, Any]


def loaded(
    source: Source,
    overrides: Mapping[str, Any],
    params: str | os.PathLike[str] | None,
    readings: Readings | None = None,
) -> Problem:
    """The problem of a config, or a loaded problem, with other keys laid over it.

    Args:
        source: A config, as a path or a mapping, or a problem.
        overrides: Values by dotted key. They win over `params`.
        params: A file of config keys.
        readings: A cache of the data that configs have read, for several calls to share.
    """
    if isinstance(source, str | os.PathLike | Mapping):
        return load_config(source, overrides, params, readings)
    return with_keys(source, (dotted(read_params(Path(params))) if params else {}) | dict(overrides))


def with_keys(problem: Problem, keys: Mapping[str, Any]) -> Problem:
    """The problem with some `keys` changed. They map dotted keys to values, as the overrides of `load` do."""
    return dataclasses.replace(problem, **changed_sections(problem, keys)) if keys else problem


def changed_sections(problem: Problem, keys: Mapping[str, Any]) -> dict[str, Any]:
    """By name, the problem's sections that the dotted `keys` change, validated. A bad key is an InputError."""
    known = [field.name for field in dataclasses.fields(problem) if field.name not in data_fields(problem)]
    names = tuple(sorted({key.partition(".")[0] for key in keys}))
    for name in names:
        if name not in known:
            raise InputError(f"{name}: not a key of a problem that is loaded already; {suggest(name, known)}")
    data = ConfigData({name: getattr(problem, name) for name in names})
    for key, value in keys.items():
        data.override(key, value)
    return dict(data.validate(_model(type(problem), names)))


@cache
def _model(kind: type, names: tuple[str, ...]) -> type[BaseModel]:
    hints = get_type_hints(kind)
    fields: dict[str, Any] = {name: (hints[name], ...) for name in names}
    return create_model("Config", **fields)


def dotted(keys: Mapping[str, Any], above: str = "") -> dict[str, Any]:
    """Nested keys as flat ones: `{"a": {"b": 1}}` gives `{"a.b": 1}`. `above` goes before each."""
    flat: dict[str, Any] = {}
    for name, value in keys.items():
        flat |= dotted(value, f"{above}{name}.") if isinstance(value, Mapping) else {f"{above}{name}": value}
    return flat


def nested(keys: Mapping[str, Any]) -> dict[str, Any]:
    """The reverse of `dotted`."""
    data = ConfigData({})
    for key, value in keys.items():
        data.override(key, value)
    return data.keys
