"""Decides which sheet of some files is which table of a problem. A CSV file counts as one sheet.

What the config says comes first, then a sheet's name, and last its header. Sheets that are left over are named in a
warning.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from runcut.instances import limits
from runcut.instances.config.section import suggest
from runcut.instances.errors import InputError
from runcut.instances.io.inputs import own_files
from runcut.instances.notes import Note, Notes, note, quote
from runcut.instances.tables.cells import Sheet, letters
from runcut.instances.tables.sheets import read_sheets
from runcut.instances.tables.source import OTHER_SUFFIXES, SUFFIXES, File, plain_name
from runcut.instances.tables.table import UNUSED_COLUMNS, Field, Table, find_header
from runcut.instances.tables.units import names_header, parse_header, words

UNUSED_SHEETS = "files and sheets that are not used"


class SeveralSheetsError(InputError):
    """More than one sheet looks like the `table`. `sheets` has their names."""

    table: str
    sheets: list[str]


@dataclass(frozen=True)
class TableSpec:
    """A table that a problem reads, and how to recognise it.

    Attributes:
        names: Words, parted by spaces, any of which in a sheet's name makes it this table. The first is the table's
            name.
        fields: The meanings that its columns may have.
        header_sets: A sheet with any other name is this table if its header has all the words of one of these. Each
            word is a field's name, or a header that only this table would have.
        several: Whether the table may be spread over several sheets.
        whole_names: Further names, which count only if they are the whole of a sheet's name.
        review_unused: Called when the table is opened, to use or refuse the columns that are no field.
    """

    names: str
    fields: Sequence[Field]
    header_sets: Sequence[str] = ()
    several: bool = False
    whole_names: Sequence[str] = ()
    review_unused: Callable[[Table], None] | None = None

    @property
    def name(self) -> str:
        return self.names.split()[0]

    def is_named_by(self, text: str) -> bool:
        """Whether the name of a sheet or file says that it is this table."""
        parts = [word.rstrip("0123456789") for word in words(text)]
        return "".join(parts) in self.whole_names or not set(self.names.split()).isdisjoint(parts)

    def is_title_of(self, sheet: Sheet) -> bool:
        """Whether a sheet is this table by its name."""
        return self.is_named_by(sheet.name)

    def is_shown_by(self, sheet: Sheet) -> bool:
        """Whether a sheet's header says that it is this table."""
        top, found = find_header(sheet, self.fields)
        keys = {*found, *(parse_header(sheet.rows[top][column])[0] for column in found.values())}
        return any(keys.issuperset(headers.split()) for headers in self.header_sets)


class Book:
    """The sheets of some files, each assigned to one of a problem's tables or left spare.

    Where a sheet's name fits several of the `kinds` of table, the first of them counts. `notes` gathers the
    warnings of all its tables, and `source` names the files in errors.
    """

    def __init__(self, files: Sequence[File], kinds: Sequence[TableSpec]) -> None:
        self.notes = Notes("row")
        self.source = ", ".join(str(file.path) for file in files)
        self._files, self._kinds = files, kinds
        self._sheets: dict[str, list[Sheet]] = {kind.name: [] for kind in kinds}
        self._spare: list[Sheet] = []
        self._listed = {str(file.path) for file in files}
        self._ignored = tuple(dict.fromkeys(name for file in files for name in file.ignored))
        self._all: list[Sheet] = []
        for file in dict.fromkeys(files):
            self._open(file)
        choices = dict(pair for file in files for pair in file.sheets)
        chosen = [self._take_chosen(table, name) for table, name in choices.items()]
        for kind in chosen:
            self._leave_lookalikes(kind)
        missing = [kind for kind in kinds if kind not in chosen and (kind.several or not self.sheets(kind))]
        for kind in missing:
            self._take_by_name(kind)
        for kind in sorted(missing, key=lambda kind: kind.several):
            if not self.sheets(kind):
                self.take(kind, [sheet for sheet in self._spare if kind.is_shown_by(sheet)])

    def _open(self, file: File) -> None:
        """Reads the sheets of a file or folder. They stay spare unless the config says which table they hold."""
        sheets = [
            replace(sheet, ignored=self._ignored)
            for path in self._paths(file.path)
            for sheet in read_sheets(path, self.notes)
        ]
        self._all += sheets
        if file.path.is_file() and not any(sheet.rows for sheet in sheets) and len(self._files) == 1:
            raise InputError(f"{file.path}: it is empty")
        if file.table is None:
            self._spare += sheets
        else:
            self._take_named(file, sheets)

    def _take_by_name(self, kind: TableSpec) -> None:
        """Takes the spare sheets that are named for a table. One called "trips" wins over "trips old"."""
        named = [sheet for sheet in self._spare if kind.is_title_of(sheet)]
        exact = [sheet for sheet in named if words(sheet.name) == [kind.name] and not kind.several]
        self.take(kind, exact or named)
        for sheet in named:  # An old copy beside the real one is no other table either.
            if sheet in self._spare:
                self._leave(sheet)

    def sheets(self, kind: TableSpec) -> list[Sheet]:
        """The sheets that are assigned to a table."""
        return self._sheets[kind.name]

    def named(self, kind: TableSpec) -> list[File]:
        """The files that the config itself names as this table."""
        return [file for file in self._files if file.table in kind.names.split()]

    def optional(self, kind: TableSpec) -> Table | None:
        """Opens a table, or returns None if no sheet is that table. Several such sheets are an error."""
        if not (sheets := self.sheets(kind)):
            return None
        if sheets[1:]:
            mend = f"name one under instance, as in `sheets: {{{kind.name}: {quote(sheets[0].name)}}}`"
            if sheets[0].name.casefold() == sheets[1].name.casefold():
                mend = f"rename one, or name the file as in `path: {{{kind.name}: FILE}}`"
            error = SeveralSheetsError(
                f"{sheets[0].source} and {sheets[1].source} both look like the {kind.name} table; {mend}"
            )
            error.table, error.sheets = kind.name, [sheet.name for sheet in sheets]
            raise error
        return Table(sheets[0], kind.fields, self.notes, kind.review_unused)

    def unused_sheets(self) -> list[Sheet]:
        """The sheets that hold something but are no table of this problem, unless the config ignores them."""
        used = [sheet for sheets in self._sheets.values() for sheet in sheets]
        return [s for s in self._all if s.rows and s not in used and not s.ignores(s.name)]

    def table(self, kind: TableSpec, alone: bool = False) -> Table:
        """Opens a table that must be there. With `alone`, the spare sheet that names the most fields may stand in."""
        if alone and not self.sheets(kind) and self._spare:
            self.take(kind, [max(self._spare, key=lambda sheet: len(find_header(sheet, kind.fields)[1]))])
        if (table := self.optional(kind)) is None:
            raise InputError(
                f"{self.source}: there is no {kind.name} table; call its file or sheet {kind.name!r}, and let "
                "instance.path be the workbook, the folder or a list of the files"
            )
        return table

    def warnings(self) -> tuple[str, ...]:
        """All the warnings, with those of unused sheets. Call it once every table has been read."""
        for sheet in list(self._spare):
            if sheet.source in self._listed and not sheet.ignores(sheet.name):
                names = ", ".join(self._sheets)
                raise InputError(f"{sheet.source}: its name does not say which table it is: {names}")
            self._leave(sheet)
        if self._ignored:
            headers = [*self._headers(), *(sheet.name for sheet in self._all)]
            self.notes.add(
                "instance.ignore_columns: names that match no column",
                *(name for name in self._ignored if not any(names_header(name, each) for each in headers)),
            )
        return tuple(map(_in_full, self.notes.warnings()))

    def _headers(self) -> Iterator[str]:
        for kind in self._kinds:
            for sheet in self.sheets(kind):
                header = sheet.rows.get(find_header(sheet, kind.fields)[0], [])
                yield from (cell or f"column {letters(at)}" for at, cell in enumerate(header))

    def _paths(self, path: Path) -> Iterator[Path]:
        """A file itself, or the files in a folder that may be tables."""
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

    def _kind_called(self, table: str, source: object) -> TableSpec:
        kind = next((kind for kind in self._kinds if table in kind.names.split()), None)
        if kind is None:
            hint = suggest(table, list(self._sheets))
            raise InputError(f"{source}: this problem has no table {table!r}; {hint}")
        return kind

    def _take_chosen(self, table: str, name: str) -> TableSpec:
        """Takes the sheet, or the file of a folder, that `instance.sheets` names for a table."""
        kind = self._kind_called(table, f"{self.source}: instance.sheets")
        sheets = [s for s in self._all if name.casefold() in (s.name.casefold(), s.label.casefold())]
        if not sheets:
            names = ", ".join(dict.fromkeys(quote(sheet.name) for sheet in self._all))
            raise InputError(
                f"{self.source}: instance.sheets.{table}: there is no sheet {quote(name)}; it has {names}"
            )
        # A workbook that the config names for two tables has been read twice.
        sheets = list({sheet.source: sheet for sheet in sheets}.values())
        self._sheets[kind.name] = []
        self.take(kind, sheets)
        return kind

    def _leave_lookalikes(self, kind: TableSpec) -> None:
        """The trips of another day must not be taken for a travel matrix, whose columns they also have."""
        for sheet in list(self._spare):
            named = [other for other in self._kinds if other.is_named_by(sheet.name)]
            if named[:1] == [kind] or not (named or kind.several or not kind.is_shown_by(sheet)):
                self._leave(sheet)

    def _take_named(self, file: File, sheets: list[Sheet]) -> None:
        """Takes the sheets of a file that the config names for one table."""
        kind = self._kind_called(str(file.table), file.path)
        if any(table in kind.names.split() for table, _ in file.sheets):
            return
        sheets = [sheet for sheet in sheets if sheet.rows] or sheets
        named = [sheet for sheet in sheets if kind.is_named_by(sheet.name)]
        if kind.several or not named:
            named = [sheet for sheet in sheets if sheet in named or kind.is_shown_by(sheet)] or sheets
        self._sheets[kind.name] += named
        self.notes.add(
            f"sheets that are not read as {kind.name}", *(s.name for s in sheets if s not in named)
        )

    def take(self, kind: TableSpec, sheets: Sequence[Sheet]) -> None:
        """Reads these sheets as that table."""
        self._sheets[kind.name] += sheets
        self._spare = [sheet for sheet in self._spare if sheet not in sheets]

    def leave(self, kind: TableSpec) -> None:
        """Gives up the sheets of a table as unused."""
        self._spare += self._sheets[kind.name]
        self._sheets[kind.name] = []

    def _leave(self, sheet: Sheet) -> None:
        """Gives up a spare sheet as unused."""
        self._spare.remove(sheet)
        if sheet.rows and not sheet.ignores(sheet.name):
            self.notes.add(UNUSED_SHEETS, sheet.label if sheet.delimiter else sheet.name)


def _in_full(warning: str) -> str:
    """Names every unused column and sheet, since the one that matters may not be among the first three."""
    if not (isinstance(warning, Note) and warning.kind.endswith((UNUSED_COLUMNS, UNUSED_SHEETS))):
        return warning
    names = ", ".join(map(quote, warning.cases))
    return note(f"{warning.kind}: {len(warning.cases)} ({names})", warning.kind, warning.cases)
