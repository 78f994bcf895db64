"""From a YAML config to the problem that it describes."""

import difflib
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from runcut.instances.config.data import ConfigData, Readings
from runcut.instances.config.section import suggest
from runcut.instances.config.yaml_loader import parse_yaml
from runcut.instances.errors import InputError
from runcut.instances.io.inputs import remember_inputs
from runcut.problems.kind import PROBLEMS, SHORT_FORMS, Problem, kind_named


def load_config(
    source: str | os.PathLike[str] | Mapping[str, Any],
    overrides: Mapping[str, Any] | None = None,
    params: str | os.PathLike[str] | None = None,
    readings: Readings | None = None,
) -> Problem:
    """Reads a config, from a YAML file or a mapping, and the data that it names.

    `params` is a YAML file of config keys laid over the config, and `overrides` maps dotted keys to values
    laid over both. Paths are relative to the config, or for a mapping to the working folder.
    Configs that are loaded with the same `readings` read each file once.
    """
    data = ConfigData(source, SHORT_FORMS, readings)
    if "format_version" in data.keys and "status" in data.keys:
        raise InputError(f"{data.name}: this is a plan, where a config should be")
    if params is not None:
        data.merge(Path(params))
    for key, value in (overrides or {}).items():
        data.override(key, value)
    if "problem" not in data.keys:
        near = difflib.get_close_matches("problem", [str(key) for key in data.keys], n=1, cutoff=0.7)
        if near:
            raise InputError(f"{data.origin(near[0])}: {near[0]}: unknown key; did you mean 'problem'?")
        raise InputError(f"{data.name}: problem: this key is required; the choices are {', '.join(PROBLEMS)}")
    name = known_problem(data.keys["problem"], f"{data.origin('problem')}: problem")
    problem = kind_named(name).load(data)
    remember_inputs(problem, data.paths)
    return problem


def known_problem(name: object, source: str) -> str:
    """`name`, if it is that of a problem that runcut solves."""
    if isinstance(name, str) and name in PROBLEMS:
        return name
    if not isinstance(name, str):
        raise InputError(f"{source}: should be one of {', '.join(PROBLEMS)}")
    raise InputError(f"{source}: {name!r} is not a problem; {suggest(name, PROBLEMS)}")


def parse_override(text: str) -> tuple[str, Any]:
    """Splits `dotted.key=value`, and reads the value as YAML."""
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise InputError(f"override {text!r}: should be KEY=VALUE, such as vehicles.fixed_cost=250")
    return key.strip(), parse_yaml(value, f"override {text!r}")
