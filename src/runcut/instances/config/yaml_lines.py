"""Writes a config's sections as commented YAML, for starter configs."""

import math
import textwrap
from collections.abc import Callable

import yaml

from runcut.instances.config.section import Section

# Keys that a starter config leaves out where they would be null.
_ONLY_IF_SET = {"lat", "lon", "x", "y", "matrix", "detour", "ignore_columns", "sheets", "horizon_days"}


# Says of a section and one of its keys whether to write that key.
KeyFilter = Callable[[Section, str], bool]


def key_lines(section: Section, indent: str, is_shown: KeyFilter = lambda section, key: True) -> list[str]:
    """A line for each key, with its value and, as a comment, its description."""
    lines = []
    for name, field in type(section).model_fields.items():
        value = getattr(section, name)
        if not is_shown(section, name) or (name in _ONLY_IF_SET and value is None):
            continue
        if isinstance(value, tuple) and isinstance(value[0], Section):
            lines.append(f"{indent}{name}:")
            lines += [line for item in value for line in item_lines(item, indent + "  ", is_shown)]
        else:
            lines.append(f"{f'{indent}{name}: {_value(value)}':<38}  # {field.description}")
    return lines


def item_lines(section: Section, indent: str, is_shown: KeyFilter = lambda section, key: True) -> list[str]:
    """The lines of a section as one item of a list."""
    first, *rest = key_lines(section, indent + "  ", is_shown)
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
    """A text as wrapped lines of comment."""
    return textwrap.wrap(text, 105, initial_indent="# ", subsequent_indent="# ")
