"""Writes a problem's example tables as CSV files or as a workbook, for a user to fill in."""

import csv
import datetime
import io
from collections.abc import Mapping

from runcut.instances.timetable import clock
from runcut.problems.kind import kind_named
from runcut.problems.records import Rows


def template_files(problem: str, excel: bool, preset: str | None = None) -> dict[str, bytes]:
    """By their path from the config: one workbook, or CSV files in a folder."""
    kind = kind_named(problem)
    tables = kind.template() if preset is None else kind.preset_template(preset)
    if excel:
        return {"tables.xlsx": _workbook(tables)}
    return {f"tables/{name}.csv": _csv(rows) for name, rows in tables.items()}


def time_of_day(hours: int, minutes: int = 0) -> datetime.timedelta:
    """A cell that is written as a time."""
    return datetime.timedelta(hours=hours, minutes=minutes)


def _csv(rows: Rows) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(
        [clock(int(cell.total_seconds())) if isinstance(cell, datetime.timedelta) else cell for cell in row]
        for row in rows
    )
    return text.getvalue().encode()


def _workbook(tables: Mapping[str, Rows]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Font

    book, data = Workbook(), io.BytesIO()
    book.remove(book.worksheets[0])
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        sheet.freeze_panes = "A2"
        for head, *cells in sheet.columns:
            kinds = {type(cell.value) for cell in cells}
            # Whole columns, so that Excel keeps the zeros of an id 007 in new rows too, and times past 24:00.
            form = "@" if str in kinds else "[hh]:mm" if datetime.timedelta in kinds else "General"
            head.font, column = Font(bold=True), sheet.column_dimensions[head.column_letter]
            column.width = 18
            for part in (column, *cells):
                part.number_format = form
    book.save(data)
    return data.getvalue()
