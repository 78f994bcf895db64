"""Which config keys bear on which problem.

A key that a release accepted must still load, so where it does nothing it gets a warning: a problem lists such keys
as `IdleKeys`. A newer key is refused by the problems on which it does not bear. It is declared in the config class
of its own problem or, if it lies in a section that problems share, marked `Only`.
"""

import re
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import Any, TypeVar

from pydantic.fields import FieldInfo

from runcut.instances.config.data import ConfigData
from runcut.instances.config.section import Section
from runcut.instances.config.settings import Exact, Search
from runcut.instances.config.tunable import Needs, Only
from runcut.instances.errors import InputError
from runcut.instances.io.files import read_head
from runcut.instances.notes import note
from runcut.problems.records import IdleKeys

Config = TypeVar("Config", bound=Section)

# How `tuned.yaml` and `tuning.json` begin. The group is the problem that was tuned.
_TUNING_HEADS = (
    rb"\A# For `--params`, with problem: (\w+)\.",
    rb'\A\{\s*"format_version": \d+,\s*"problem": "(\w+)"',
)
# The keys of the stabilisers that run only if a config names them.
_STABILISER_KEYS = {"du_merle": ("box_width", "box_slope"), "interior_point": ("extreme_duals",)}
# The keys of the stabilisers that some problems also choose by themselves.
_AUTOMATIC_STABILISER_KEYS = {
    "smoothing": ("smoothing",),
    "first_order_iterations": ("first_order", "proximal"),
    "first_order_tolerance": ("first_order", "proximal"),
    "proximal_reach": ("proximal",),
}


def validated(data: ConfigData, config_class: type[Config]) -> Config:
    """The config that `data` holds. A key that is marked `Only` for other problems is an error."""
    config, problem = data.validate(config_class), data.keys["problem"]
    for key, field, _ in _set_keys(config):
        for mark in field.metadata:
            if isinstance(mark, Only) and problem not in mark.problems:
                raise InputError(
                    f"{data.origin(*key.split('.'))}: {key}: it is a key of {' and '.join(mark.problems)}, "
                    f"and has no meaning with `problem: {problem}`; remove it"
                )
    return config


def idle_warnings(config: Section, data: ConfigData, idle: Iterable[IdleKeys]) -> list[str]:
    """One warning for each reason, of the keys that the user has set. A key is named under its first reason only.

    Keys from a tuning of the same problem are passed over, as runcut wrote those itself.
    """
    given = {key: is_changed for key, _, is_changed in _set_keys(config)}
    warnings: list[str] = []
    for reason, names, even_at_default in idle:
        keys = [
            key
            for key, is_changed in given.items()
            if (is_changed or (even_at_default and key in names)) and is_among(key, names)
        ]
        given = {key: is_changed for key, is_changed in given.items() if not is_among(key, keys)}
        keys = [key for key in keys if not is_among(key, set(keys) - {key})]  # A list stands for its items.
        if keys := [key for key in keys if not _is_from_own_tuning(key, data)]:
            text = f"{', '.join(keys)} {'have' if keys[1:] else 'has'} no effect {reason}"
            warnings.append(note(text, f"config keys that have no effect {reason}", keys))
    return warnings


def is_among(key: str, names: Iterable[str]) -> bool:
    """Whether a dotted key is one of `names`, or lies in a section that is."""
    return any(key == name or key.startswith(f"{name}.") for name in names)


def joint_model_keys(problem: str) -> IdleKeys:
    """The section of `exact` that every problem has accepted, and that only the joint model reads."""
    return IdleKeys(f"on the search that this config runs with `problem: {problem}`", ["exact.joint"])


def idle_route_keys(problem: str) -> list[IdleKeys]:
    """The keys of `exact` that do nothing for routes, which have no relief points and no joint model."""
    reason, joint, _ = joint_model_keys(problem)
    return [IdleKeys(reason, [*joint, "exact.dive.narrow_share"])]


def idle_engine_keys(search: Search, exact: Exact, simplex_only: bool = False) -> Iterator[IdleKeys]:
    """The parameters of the methods that these sections do not choose.

    `simplex_only` is for a problem that turns to smoothing or a first-order method only if the config names it.
    """
    if search.acceptance.method == "hill_climbing":
        cooling = ("start_worse_percent", "end_worse_percent", "cooling_iterations")
        yield IdleKeys("on hill climbing", [f"search.acceptance.{key}" for key in cooling])
    if search.acceptance.method != "late_acceptance":
        yield IdleKeys("unless the method is late_acceptance", ["search.acceptance.late_iterations"])
    if search.own.accept is not None and search.acceptance.method != "hill_climbing":
        yield IdleKeys("with search.own.accept", ["search.acceptance.method"])
    for method, keys in _STABILISER_KEYS.items():
        if exact.stabilisation != method:
            yield IdleKeys(f"unless exact.stabilisation is {method}", [f"exact.{key}" for key in keys])
    for key, methods in _AUTOMATIC_STABILISER_KEYS.items() if simplex_only else ():
        if exact.stabilisation not in methods:
            yield IdleKeys(f"unless exact.stabilisation is {' or '.join(methods)}", [f"exact.{key}"])


def keys_of_other_searches(
    section: type[Section], traits: Collection[str], above: str = "search"
) -> list[str]:
    """The parameters and operators whose `Needs` mark names none of the `traits`."""
    keys = []
    for name, field in section.model_fields.items():
        if any(isinstance(mark, Needs) and mark.traits.isdisjoint(traits) for mark in field.metadata):
            keys.append(f"{above}.{name}")
        elif isinstance(field.default, Section):
            keys += keys_of_other_searches(type(field.default), traits, f"{above}.{name}")
    if issubclass(section, Search):
        unused = (name for name, needs in section.operator_needs.items() if needs.traits.isdisjoint(traits))
        keys += [f"{above}.operators.{name}" for name in unused]
    return keys


def _set_keys(section: Section, above: str = "") -> Iterator[tuple[str, FieldInfo, bool]]:
    """Each dotted key that was given, its field, and whether it counts as changed from its default.

    A section never counts, though its keys may. A list comes before the keys of its items.
    """
    for name, field in type(section).model_fields.items():
        if name not in section.model_fields_set:
            continue
        key = above + name
        value: Any = getattr(section, name)
        if isinstance(value, Section):
            yield key, field, False
            yield from _set_keys(value, f"{key}.")
        elif name == "operators":
            yield from ((f"{key}.{operator}", field, True) for operator in value)
        else:
            yield key, field, value != field.default
            for number, item in enumerate(value if isinstance(value, tuple) else ()):
                if isinstance(item, Section):
                    yield from _set_keys(item, f"{key}.{number}.")


def _is_from_own_tuning(key: str, data: ConfigData) -> bool:
    origin = data.origin(*key.split("."))
    if origin == data.name or Path(origin) not in data.paths:
        return False
    head = read_head(Path(origin))
    matches = (re.match(pattern, head) for pattern in _TUNING_HEADS)
    return any(match and match[1].decode() == data.keys["problem"] for match in matches)
