"""All the sheets of some files, and which table each one is."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from runcut.instances import limits
from runcut.instances.errors import InputError
from runcut.instances.inputs import own_files
from runcut.instances.notes import Notes
from runcut.instances.section import suggest
from runcut.instances.tables.cells import Sheet
from runcut.instances.tables.sheets import read_sheets
from runcut.instances.tables.source import OTHER_SUFFIXES, SUFFIXES, File, plain_name
from runcut.instances.tables.table import Field, Table, find_header
from runcut.instances.tables.units import parse_header, words


@dataclass(frozen=True)
class Kind:
    """A table. A sheet is one if its name has a word of `names`, or else if its header has all of some `signs`.

    A sign is a field's name, or a header that only this table would have.
    """

    names: str
    fields: Sequence[Field]
    signs: Sequence[str] = ()
    several: bool = False
    whole_names: Sequence[str] = ()  # Words that tell only if a sheet's name is nothing more.

    @property
    def name(self) -> str:
        return self.names.split()[0]

    def is_named_by(self, text: str) -> bool:
        parts = [word.rstrip("0123456789") for word in words(text)]
        return "".join(parts) in self.whole_names or not set(self.names.split()).isdisjoint(parts)

    def is_shown_by(self, sheet: Sheet) -> bool:
        top, found = find_header(sheet, self.fields)
        keys = {*found, *(parse_header(sheet.rows[top][column])[0] for column in found.values())}
        return any(keys.issuperset(sign.split()) for sign in self.signs)


class Book:
    """Where a sheet's name fits several `kinds`, the first of them counts."""

    def __init__(self, files: Sequence[File], kinds: Sequence[Kind]) -> None:
        self.notes = Notes("row")
        self.source = ", ".join(str(file.path) for file in files)
        self._kinds = kinds
        self._sheets: dict[str, list[Sheet]] = {kind.name: [] for kind in kinds}
        self._spare: list[Sheet] = []
        self._listed = {str(file.path) for file in files}
        for file in dict.fromkeys(files):
            sheets = [sheet for path in self._paths(file.path) for sheet in read_sheets(path, self.notes)]
            if file.path.is_file() and not any(sheet.rows for sheet in sheets) and len(files) == 1:
                raise InputError(f"{file.path}: it is empty")
            if file.table is None:
                self._spare += sheets
            else:
                self._take_named(file, sheets)
        open_kinds = [kind for kind in kinds if kind.several or not self._sheets[kind.name]]
        for kind in open_kinds:
            named = [sheet for sheet in self._spare if kind.is_named_by(sheet.name)]
            exact = [sheet for sheet in named if words(sheet.name) == [kind.name] and not kind.several]
            self._take(kind, exact or named)
            for sheet in named:  # An old copy beside the real one is no other table either.
                if sheet in self._spare:
                    self._leave(sheet)
        for kind in sorted(open_kinds, key=lambda kind: kind.several):
            if not self._sheets[kind.name]:
                self._take(kind, [sheet for sheet in self._spare if kind.is_shown_by(sheet)])

    def sheets(self, kind: Kind) -> list[Sheet]:
        return self._sheets[kind.name]

    def optional(self, kind: Kind) -> Table | None:
        if not (sheets := self.sheets(kind)):
            return None
        if sheets[1:]:
            raise InputError(
                f"{sheets[0].source} and {sheets[1].source} both look like the {kind.name} table; rename one, "
                f"or name the file as in `path: {{{kind.name}: FILE}}`"
            )
        return Table(sheets[0], kind.fields, self.notes)

    def table(self, kind: Kind, alone: bool = False) -> Table:
        """With `alone`, it is the problem's main table, and so the likeliest sheet stands in for it."""
        if alone and not self.sheets(kind) and self._spare:
            self._take(kind, [max(self._spare, key=lambda sheet: len(find_header(sheet, kind.fields)[1]))])
        if (table := self.optional(kind)) is None:
            raise InputError(
                f"{self.source}: there is no {kind.name} table; call its file or sheet {kind.name!r}, and let "
                "instance.path be the workbook, the folder or a list of the files"
            )
        return table

    def warnings(self) -> tuple[str, ...]:
        """Once every table has been read."""
        for sheet in list(self._spare):
            if sheet.source in self._listed:
                names = ", ".join(self._sheets)
                raise InputError(f"{sheet.source}: its name does not say which table it is: {names}")
            self._leave(sheet)
        return self.notes.warnings()

    def _paths(self, path: Path) -> Iterator[Path]:
        if not path.is_dir():
            yield path
            return
        try:
            files = [file for file in own_files(path) if not file.name.startswith(("~$", "."))]
        except OSError as error:
            raise InputError(f"{path}: cannot be read: {error.strerror}") from None
        tables = [
            file
            for file in files
            if plain_name(file).endswith(SUFFIXES)
            or (
                plain_name(file).endswith(OTHER_SUFFIXES)
                and any(k.is_named_by(file.name) for k in self._kinds)
            )
        ]
        limits.require_at_most(len(tables), limits.TABLES, "tables", path)
        yield from tables

    def _take_named(self, file: File, sheets: list[Sheet]) -> None:
        kind = next((kind for kind in self._kinds if file.table in kind.names.split()), None)
        if kind is None:
            hint = suggest(str(file.table), list(self._sheets))
            raise InputError(f"{file.path}: this problem has no table {file.table!r}; {hint}")
        sheets = [sheet for sheet in sheets if sheet.rows] or sheets
        named = [sheet for sheet in sheets if kind.is_named_by(sheet.name)]
        if kind.several or not named:
            named = [sheet for sheet in sheets if sheet in named or kind.is_shown_by(sheet)] or sheets
        self._sheets[kind.name] += named
        self.notes.add(
            f"sheets that are not read as {kind.name}", *(s.name for s in sheets if s not in named)
        )

    def _take(self, kind: Kind, sheets: Sequence[Sheet]) -> None:
        self._sheets[kind.name] += sheets
        self._spare = [sheet for sheet in self._spare if sheet not in sheets]

    def _leave(self, sheet: Sheet) -> None:
        self._spare.remove(sheet)
        if sheet.rows:
            self.notes.add(
                "files and sheets that are not used", sheet.label if sheet.delimiter else sheet.name
            )
