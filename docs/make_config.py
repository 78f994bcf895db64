"""Writes config.md from the config classes: `python docs/make_config.py`."""

import json
import typing
from pathlib import Path

from runcut.instances.config.section import Section
from runcut.instances.config.settings import Search
from runcut.instances.config.tunable import Choice, Linear, Log, Only
from runcut.problems.common.keys import is_among
from runcut.problems.kind import PROBLEMS, kind_named

INTRODUCTION = """# Config reference

A config is a YAML file. Only `problem` and `instance.path` are required, paths are relative to the config, and an
unknown key is an error that suggests the nearest one. `N` stands for a position in a list, counted from 0, as `--set`
takes it. *Tuned over* is the range that [`runcut tune`](studies.md#tuning) searches, for the problems on which the
key bears. `08:30`, `NO`, `007` and dates are text, only `true` and `false` are flags, and a repeated key is an error.

*Bears on* names the problems on which a key can have an effect. The others in its table accept it with a warning,
unless it is marked *only*, when they refuse it. A key that repeats its default gets no warning, nor does one from a
tuning of the same problem. Another key can leave it idle too, as `crew.transport` can `crew.car_seats`, and a warning
says so. An `mdvsp`, `wen` or `bdsp` file holds its own depots, costs and rules.

This page is written by `docs/make_config.py`.
"""

SIGNS = {"ge": "≥", "gt": ">", "le": "≤", "lt": "<"}


def inner_section(annotation):
    for kind in (annotation, *typing.get_args(annotation)):
        if isinstance(kind, type) and issubclass(kind, Section):
            return kind
    return None


def choices(annotation):
    if typing.get_origin(annotation) is typing.Literal:
        return list(typing.get_args(annotation))
    return [choice for part in typing.get_args(annotation) for choice in choices(part)]


def tuning_range(field):
    """A subclass's mark comes last, and overrides."""
    for mark in reversed(field.metadata):
        if isinstance(mark, Linear):
            return f"{mark.low:g} to {mark.high:g}" + ", log" * isinstance(mark, Log)
        if isinstance(mark, Choice):
            return ", ".join(f"`{value}`" for value in mark.values) or "all"
    return "on, off" if field.annotation == Search.model_fields["operators"].annotation else ""


def table(title, keys, problems):
    """`keys` maps each dotted key to its cells, by problem. Problems that give a key the same cells share a row."""
    is_tuned = next(iter(keys)).startswith(("search.", "exact."))
    head = ["Key", "Default", "Values", *["Tuned over"] * is_tuned, "Meaning"]
    head += ["Bears on"] * (len(problems) > 1)
    lines = [head, ["---"] * len(head)]
    for key, by_problem in keys.items():
        for cells in dict.fromkeys(by_problem.values()):
            takers = [name for name, own in by_problem.items() if own == cells]
            lines.append([f"`{key}`", *cells, bears_on(key, takers, by_problem, problems)][: len(head)])
    return "\n".join([f"\n## {title}\n", *(f"| {' | '.join(line)} |" for line in lines), ""])


def bears_on(key, takers, acceptors, problems):
    used = [
        name for name in takers if not any(is_among(key, idle.keys) for idle in kind_named(name).idle_keys())
    ]
    return "all" if used == problems else ", ".join(used) + " only" * (len(acceptors) < len(problems))


def rows(section, problem, prefix="", defaults=None):
    """Each dotted key that `problem` accepts, with its cells."""
    for name, field in section.model_fields.items():
        if any(isinstance(mark, Only) and problem not in mark.problems for mark in field.metadata):
            continue
        key, is_tuned = prefix + name, prefix.startswith(("search.", "exact."))
        default = None if field.is_required() else field.get_default(call_default_factory=True)
        default = getattr(defaults, name, default)
        if inner := inner_section(field.annotation):
            listed = inner is not field.annotation and typing.get_origin(field.annotation) is tuple
            if default is None and not field.is_required():
                yield key, ("`null`", "the keys below", field.description)
            yield from rows(inner, problem, f"{key}{'.N' * listed}.", None if listed else default)
            continue
        limits = [
            f"{sign} {getattr(rule, limit):g}"
            for rule in field.metadata
            for limit, sign in SIGNS.items()
            if hasattr(rule, limit)
        ]
        values = ", ".join([f"`{choice}`" for choice in choices(field.annotation)] or limits)
        shown = "required" if field.is_required() else "`" + json.dumps(default).replace('"', "") + "`"
        yield key, (shown, values, *[tuning_range(field)] * is_tuned, field.description)


def keys_of(problems, section):
    """The cells of each key, by problem. `section` is `search`, `exact`, or None for all other keys."""
    keys = {}
    for problem in problems:
        for key, cells in rows(kind_named(problem).config_class(), problem):
            first = key.partition(".")[0]
            if first == section or (section is None and first not in ("search", "exact")):
                keys.setdefault(key, {})[problem] = cells
    return keys


def page():
    parts = [INTRODUCTION]
    for *others, last in dict.fromkeys(kind_named(name).related or (name,) for name in PROBLEMS):
        problems = [*others, last]
        title = f"{', '.join(others)} and {last}" if others else last
        parts.append(table(title.capitalize(), keys_of(problems, None), problems))
        parts.append(table(f"The search for {title}", keys_of(problems, "search"), problems))
    return "".join([*parts, table("The exact engine", keys_of(PROBLEMS, "exact"), list(PROBLEMS))])


if __name__ == "__main__":
    Path(__file__).with_name("config.md").write_text(page(), encoding="utf-8")
