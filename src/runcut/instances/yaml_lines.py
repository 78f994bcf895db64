"""A config's sections as commented YAML."""

import math
import textwrap

import yaml

from runcut.instances.section import Section
from runcut.problems.transit.model.duty_types import BASIC_KEYS, DutyType
from runcut.problems.transit.model.fleet import BATTERY_KEYS, RANGE_KEYS, Vehicles
from runcut.problems.transit.model.rules import Crew

# An agreement has dozens of keys, which would bury the few that every planner must look at.
_CREW_KEYS = {"fixed_cost", "cost_per_hour", "transport", "max_walk_m", "duty_types", *BASIC_KEYS}
_ONLY_IF_SET = {"lat", "lon", "x", "y", "matrix", "detour", "ignore_columns", "sheets"}


def key_lines(section: Section, indent: str) -> list[str]:
    lines = []
    for name, field in type(section).model_fields.items():
        value = getattr(section, name)
        if isinstance(section, Crew | DutyType) and name not in _CREW_KEYS:
            continue
        if isinstance(section, Vehicles) and name in (*RANGE_KEYS, *BATTERY_KEYS, "types"):
            continue
        if name in _ONLY_IF_SET and value is None:
            continue
        if isinstance(value, tuple) and isinstance(value[0], Section):
            lines.append(f"{indent}{name}:")
            lines += [line for item in value for line in item_lines(item, indent + "  ")]
        else:
            lines.append(f"{f'{indent}{name}: {_value(value)}':<38}  # {field.description}")
    return lines


def item_lines(section: Section, indent: str) -> list[str]:
    first, *rest = key_lines(section, indent + "  ")
    return [f"{indent}- {first.lstrip()}", *rest]


def _value(value: object) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, str):
        return quoted(value)
    return "null" if value is None else str(value).lower().removesuffix(".0")


def quoted(text: str) -> str:
    """Quoted, so that it stays text whatever it holds."""
    return yaml.safe_dump(text, default_style='"', allow_unicode=True, width=math.inf).strip()


def comment_lines(text: str) -> list[str]:
    return textwrap.wrap(text, 105, initial_indent="# ", subsequent_indent="# ")
