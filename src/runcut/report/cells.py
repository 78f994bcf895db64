"""Writes rows as CSV whose text a spreadsheet cannot take for formulas, or as aligned text for a terminal."""

import csv
import io
import json
from collections.abc import Iterable, Sequence
from typing import Any

from runcut.instances.config.yaml_loader import WrittenFloat, WrittenInt

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def as_text(cell: Any) -> Any:
    """An apostrophe goes before text that a spreadsheet would run. Numbers stay numbers."""
    risky = isinstance(cell, str) and cell.lstrip("' \n").startswith(_FORMULA_STARTS)
    return f"'{cell}" if risky else cell


def from_text(cell: str) -> str:
    """A cell as it was before `as_text`."""
    return cell[1:] if cell == as_text(cell[1:]) else cell


def csv_text(rows: Iterable[Iterable[Any]]) -> str:
    """The rows as CSV, with text guarded by `as_text`. A line break in a cell becomes a space."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [as_text(" ".join(cell.splitlines())) if isinstance(cell, str) else cell for cell in row]
        for row in rows
    )
    return text.getvalue()


def aligned(rows: Sequence[Sequence[str]], left: int) -> list[str]:
    """The rows as lines of text. The first `left` columns are aligned left, and the rest right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            cell.ljust(width) if column < left else cell.rjust(width)
            for column, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        for row in rows
    ]


def figure(value: float | None, form: str = ",.2f") -> str:
    """A number in a format such as `.2%`, or a dash for None."""
    return "-" if value is None else format(value, form)


def label(value: Any) -> str:
    """A config value much as it is typed. A function goes by its name."""
    value = getattr(value, "__name__", value) if callable(value) else value
    return value if isinstance(value, str) else _as_json(value)


def _as_json(value: Any) -> str:
    """Numbers keep their spelling, since the route 1.10 is not the route 1.1."""
    if isinstance(value, WrittenFloat | WrittenInt):
        return str(value)
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_as_json, value))}]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_as_json(str(key))}: {_as_json(item)}" for key, item in value.items()) + "}"
    return json.dumps(value, default=str, ensure_ascii=False)
