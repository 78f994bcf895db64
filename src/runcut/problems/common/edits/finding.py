"""Finds a plan's tables in a workbook, or in a CSV file and those beside it."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from runcut.instances.errors import InputError
from runcut.instances.io.inputs import is_among
from runcut.instances.notes import Notes
from runcut.instances.tables.cells import Sheet
from runcut.instances.tables.sheets import read_sheets
from runcut.problems.common.edits.lines import columns_of
from runcut.problems.records import EditableTable, Edits, FoundTables


def find_tables(path: Path, edits: Edits[Any], inputs: Sequence[Path]) -> FoundTables:
    """The sheets of a file that `edits` recognises.

    Beside a CSV file the other tables are looked for under their usual names, but not among the problem's `inputs`.

    Raises:
        InputError: Two sheets hold one table, or none holds a table that suffices.
    """
    sheets = read_sheets(path, Notes())
    found: dict[str, Sheet] = {}
    for sheet in sheets:
        if (name := _table_in(sheet, edits.tables)) and found.setdefault(name, sheet) is not sheet:
            raise InputError(
                f"{path}: sheets {found[name].name!r} and {sheet.name!r} both hold {name}; keep one"
            )
    if found and sheets[0].delimiter:
        for name in sorted({table.name for table in edits.tables} - found.keys()):
            other = path.with_name(f"{name}.csv")
            if other.is_file() and not is_among(other, inputs):
                beside = read_sheets(other, Notes())
                found.update((name, each) for each in beside if _table_in(each, edits.tables) == name)
    if not any(table.suffices and table.name in found for table in edits.tables):
        raise InputError(f"{path}: not a plan for this problem; give plan.json, plan.xlsx, or {edits.wanted}")
    return FoundTables(path, found)


def _table_in(sheet: Sheet, tables: Sequence[EditableTable]) -> str | None:
    columns = set(columns_of(sheet, (name for table in tables for name in (*table.has, *table.lacks))))
    fitting = (table for table in tables if columns.issuperset(table.has) and columns.isdisjoint(table.lacks))
    return next((table.name for table in fitting), None)
