"""The files that a config's `instance.path` and `instance.matrix` name, and the keys on how to read them."""

import os
import re
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from pydantic import BeforeValidator, Field

from runcut.instances.config.data import ConfigData, path_text
from runcut.instances.config.section import Section
from runcut.instances.errors import InputError
from runcut.instances.io.files import ZIP_ERRORS, read_head
from runcut.instances.roads import Roads, open_roads
from runcut.instances.roads.keys import RoadsKey, Vehicle

SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm")
OTHER_SUFFIXES = (".txt", ".xls", ".ods")
_GTFS_ONLY = ("stop_times.txt", "routes.txt", "agency.txt", "calendar.txt", "calendar_dates.txt")
# Words in the name of a problem's main table, which show that a folder of .txt files holds tables.
# `stops` is not among them, as a feed has a stops.txt too.
_MAIN_TABLE = re.compile(
    r"trip|timetable|schedule|journey|student|pupil|children|customer|client|order|deliver"
)


def _paths(value: Any) -> Any:
    if isinstance(value, str | os.PathLike):
        return path_text(value)
    if isinstance(value, int | float) and not isinstance(value, bool):  # A folder called 2025.
        return str(value)
    if isinstance(value, Mapping | list | tuple) and value:
        items = value.values() if isinstance(value, Mapping) else value
        if all(isinstance(item, str | os.PathLike) for item in items):
            texts = tuple(map(path_text, items))
            return dict(zip(map(str, value), texts, strict=True)) if isinstance(value, Mapping) else texts
    raise ValueError("should be a path, a list of paths, or a path for each table, as in `trips: monday.csv`")


Paths = Annotated[str | tuple[str, ...] | dict[str, str], BeforeValidator(_paths)]


class File(NamedTuple):
    """A file or a folder, and the table that the config says it holds, if it does.

    `ignored` is the config's `instance.ignore_columns`, and `sheets` has the pairs of its `instance.sheets`.
    """

    path: Path
    table: str | None = None
    ignored: tuple[str, ...] = ()
    sheets: tuple[tuple[str, str], ...] = ()


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str | int | float) else value


class TableKeys(Section):
    """The keys of `instance` that say how tables are read, for every problem."""

    ignore_columns: Annotated[tuple[str, ...] | None, BeforeValidator(_as_list)] = Field(
        default=None, description="For tables: the headers of columns that are not to be read."
    )
    sheets: dict[str, str] | None = Field(
        default=None, description="For tables: the sheet that holds a table, as in `{trips: Saturday}`."
    )

    def idle_table_keys(self) -> tuple[str, ...]:
        """The warnings to give where the data holds no tables."""
        keys = [key for key in TableKeys.model_fields if getattr(self, key)]
        return tuple(f"instance.{key} has no effect, as it is only for the format table" for key in keys)


class RoutingInstance(TableKeys):
    """The keys that school and truck problems share. Each narrows `format` to its own."""

    format: str | None = Field(default=None, description="The kind of file; by default as it looks.")
    path: Paths = Field(description="The file or folder, relative to the config; or several tables.")
    matrix: Paths | None = Field(default=None, description="For tables: your own travel matrix.")
    detour: float | None = Field(
        default=None,
        ge=1,
        le=10,
        description="For tables: road over straight distance; 1.3, or 1 on a plane.",
    )
    roads: RoadsKey = None

    def open_roads(self, data: ConfigData, fleet: Vehicle) -> Roads | None:
        """The roads that the config names, for a fleet of this kind of vehicle."""
        return open_roads(self.roads, data, fleet)

    def tables(self, data: ConfigData, files: list[File]) -> list[File] | None:
        """The files of `path` and those of `matrix`, if the former are tables."""
        if self.format != "table" and (self.format or not are_tables(files)):
            return None
        return [*files, *(file._replace(table="travel") for file in files_of(data, "matrix", self.matrix))]


def files_of(data: ConfigData, key: str, value: Paths | None) -> list[File]:
    """The files that `instance.KEY` names, each of which must exist. The config must have been validated."""
    instance = data.section("instance")
    keys = TableKeys.model_validate({name: instance.get(name) for name in TableKeys.model_fields})
    ignored, sheets = keys.ignore_columns or (), tuple((keys.sheets or {}).items())
    listed = (value,) if isinstance(value, str) else value or ()
    named = value.items() if isinstance(value, dict) else ((None, text) for text in listed)
    files = [File(data.path(text, "instance", key), table, ignored, sheets) for table, text in named]
    for file in files:
        if not os.path.exists(file.path):
            raise InputError(
                f"{data.origin('instance', key)}: instance.{key}: there is no file or folder {file.path}"
            )
    return files


def only_file(data: ConfigData, files: list[File], format: str) -> Path:
    """The one path that a `format` other than tables takes. Several are an error."""
    if files[1:] or files[0].table:
        raise InputError(
            f"{data.origin('instance', 'path')}: instance.path: the format {format} takes one path"
        )
    return files[0].path


def refuse_table_keys(data: ConfigData, instance: object, format: str, *keys: str) -> None:
    """Raises an error if the section `instance` sets one of these keys of travel, which the `format` has no use
    for.
    """
    for key in keys:
        if getattr(instance, key) is not None:
            raise InputError(
                f"{data.origin('instance', key)}: instance.{key}: the format {format} has its own "
                "distances; remove this key, or use `format: table`"
            )


def plain_name(path: Path) -> str:
    """A file's name in lower case, without `.gz`."""
    return path.name.lower().removesuffix(".gz")


def are_tables(files: list[File]) -> bool:
    """Whether the files look like tables, and neither like a feed nor like a benchmark's file."""
    path = files[0].path
    if files[1:] or files[0].table:
        return True
    if path.is_dir():
        try:
            names = {plain_name(file) for file in path.iterdir()}
        except OSError:
            return False
        if names.intersection(_GTFS_ONLY):
            return False
        return any(
            name.endswith(SUFFIXES) or (name.endswith(OTHER_SUFFIXES) and _MAIN_TABLE.search(name))
            for name in names
        )
    if not path.is_file():
        return False
    if plain_name(path).endswith((*SUFFIXES, ".xls", ".ods")):
        return True
    if zipfile.is_zipfile(path):
        try:
            with zipfile.ZipFile(path) as archive:
                return "xl/workbook.xml" in archive.namelist()
        except ZIP_ERRORS:
            return False
    head = read_head(path)
    if head.startswith((b"PK", b"{", b"\xef\xbb\xbf{")) or re.search(rb"DIMENSION|NUMBER\s+CAPACITY", head):
        return False
    header = rb'(?im)^\W*([a-z][\w ()]*"?[,;\t] ?"?){2}[a-z]'  # A row of three names or more.
    return bool(re.search(header, head[:1000].replace(b"\0", b"")))
