"""Writes config.md from the config classes: `python docs/make_config.py`."""

import json
import typing
from pathlib import Path

from runcut.instances.section import Section
from runcut.instances.settings import Exact
from runcut.instances.tunable import Choice, Linear, Log
from runcut.problems.school.model.search import SchoolSearch
from runcut.problems.school.read.config import SchoolConfig
from runcut.problems.transit.model.search import BusSearch
from runcut.problems.transit.read.config import BusConfig
from runcut.problems.truck.model.exact import TruckExact
from runcut.problems.truck.model.search import TruckSearch
from runcut.problems.truck.read.config import TruckConfig

INTRODUCTION = """# Config reference

A config is a YAML file. Only `problem` and `instance.path` are required, paths are relative to the config, and an
unknown key is an error that suggests the nearest one. `N` stands for a position in a list, counted from 0, as `--set`
takes it. *Tuned over* is the range that [`runcut tune`](studies.md#tuning) searches, for the problems on which the
key bears. `08:30`, `NO`, `007` and dates are text, only `true` and `false` are flags, and a repeated key is an error.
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
            return "all"
    return "on, off" if typing.get_origin(field.annotation) is dict else ""


def table(title, body):
    head = ["Key", "Default", "Values", "Meaning"]
    if body[0].startswith(("| `search.", "| `exact.")):
        head.insert(3, "Tuned over")
    return "\n".join([f"\n## {title}\n", f"| {' | '.join(head)} |", "|---" * len(head) + "|", *body, ""])


def rows(section, prefix="", without=(), defaults=None):
    for name, field in section.model_fields.items():
        if name in without:
            continue
        default = None if field.is_required() else field.get_default(call_default_factory=True)
        default = getattr(defaults, name, default)
        if inner := inner_section(field.annotation):
            listed = inner is not field.annotation and typing.get_origin(field.annotation) is tuple
            if default is None and not field.is_required():
                yield f"| `{prefix}{name}` | `null` | the keys below | {field.description} |"
            yield from rows(inner, f"{prefix}{name}{'.N' * listed}.", defaults=None if listed else default)
            continue
        limits = [
            f"{sign} {getattr(rule, key):g}"
            for rule in field.metadata
            for key, sign in SIGNS.items()
            if hasattr(rule, key)
        ]
        values = ", ".join([f"`{choice}`" for choice in choices(field.annotation)] or limits)
        shown = "required" if field.is_required() else "`" + json.dumps(default).replace('"', "") + "`"
        tuned = f" {tuning_range(field)} |" if prefix.startswith(("search.", "exact.")) else ""
        yield f"| `{prefix}{name}` | {shown} | {values} |{tuned} {field.description} |"


def page():
    tables = {
        "Blocks, duties and integrated": rows(BusConfig, without=("search", "exact")),
        "Their search": rows(BusSearch, "search."),
        "School": rows(SchoolConfig, without=("search", "exact")),
        "Its search": rows(SchoolSearch, "search."),
        "Truck": rows(TruckConfig, without=("search", "exact")),
        "The truck search": rows(TruckSearch, "search."),
        "The exact engine": rows(Exact, "exact."),
        "The exact engine for trucks": (
            row for row in rows(TruckExact, "exact.") if row not in rows(Exact, "exact.")
        ),
    }
    return INTRODUCTION + "".join(table(title, list(body)) for title, body in tables.items())


if __name__ == "__main__":
    Path(__file__).with_name("config.md").write_text(page(), encoding="utf-8")
