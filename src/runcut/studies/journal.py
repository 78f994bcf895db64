"""A CSV file that gains a row as each run ends, so that a study can resume."""

import csv
import io
import os
from collections.abc import Callable
from pathlib import Path
from typing import Generic, TypeVar

from pydantic import BaseModel, ValidationError

from runcut.instances.config.section import describe
from runcut.instances.errors import InputError
from runcut.instances.io.files import read_bytes, write_text
from runcut.report.cells import csv_text, from_text

Row = TypeVar("Row", bound=BaseModel)


class Journal(Generic[Row]):
    """The columns are the fields of a row's model. An empty cell stands for the field's default.

    A last row with no line end may have been cut short by a kill, so it is dropped. It may also be a user's edit,
    so `keep` is first given the file's name, to move it to safety.
    """

    def __init__(self, path: Path, model: type[Row], keep: Callable[[str], None] = lambda name: None) -> None:
        self.path, self.rows = path, list[Row]()
        columns = list(model.model_fields)
        text = read_bytes(path).decode("utf-8-sig", "replace") if path.exists() else ""
        whole = text[: text.rfind("\n") + 1]
        header, _, body = whole.partition("\n")
        written = header.strip().split(",")
        required = {name for name, field in model.model_fields.items() if field.is_required()}
        if written == columns[: len(written)] != columns and required <= set(written):
            whole = f"{','.join(columns)}\n{body}"  # An earlier release wrote it, without the last columns.
        cells = csv.DictReader(io.StringIO(whole))
        if text and (cells.fieldnames or text.split(",")) != columns:
            raise InputError(
                f"{path}: it is not a record of this kind of study; move it, or use another --out"
            )
        for row in cells:
            try:
                self.rows.append(
                    model.model_validate({key: from_text(cell) for key, cell in row.items() if key and cell})
                )
            except ValidationError as error:
                raise InputError(describe(error, f"{path}, line {cells.line_num}")) from None
        if whole != text or not text:
            if text and (not text.endswith("\n") or "\N{REPLACEMENT CHARACTER}" in text):
                keep(path.name)
            write_text(path, whole or ",".join(columns) + "\n")

    def add(self, row: Row) -> None:
        """Appends a row, and returns once it is on the disk."""
        try:
            with self.path.open("a", encoding="utf-8", newline="") as file:
                file.write(csv_text([(cell for _, cell in row)]))
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise InputError(f"{self.path}: cannot be written: {error.strerror}") from None
        self.rows.append(row)
