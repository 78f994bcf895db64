"""What `runcut init` does with tables of any problem: it tells whose they are, and finds a way to read them."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from runcut.instances.config.yaml_lines import comment_lines, quoted
from runcut.instances.errors import InputError
from runcut.instances.tables.book import UNUSED_SHEETS, Book, SeveralSheetsError
from runcut.instances.tables.source import File
from runcut.instances.tables.table import UNUSED_COLUMNS
from runcut.instances.tables.unsupported import UnsupportedError
from runcut.problems.kind import Kind, kinds
from runcut.problems.records import StarterRequest


def kind_of_tables(files: Sequence[File]) -> Kind[Any]:
    """The kind to which the tables point most strongly, and on a tie the first in the registry."""
    tables = list({table.name: table for kind in kinds() if (table := kind.main_table())}.values())
    book = Book(files, tables)
    sheets = [sheet for table in tables for sheet in book.sheets(table)]
    evidence = {kind: found for kind in kinds() if (found := kind.evidence(book, sheets))}
    if not evidence:
        *others, last = (table.name for table in tables)
        raise InputError(
            f"{book.source}: no table is one of {', '.join(others)} or {last}; name the problem with --problem, "
            "or see the tables that `runcut init --problem NAME` writes"
        )
    return max(evidence, key=evidence.__getitem__)


class Survey(NamedTuple):
    """`files` can be read as they stand. `keys` are lines under `instance`, and `remarks` are for the user."""

    files: list[File]
    keys: list[str]
    remarks: list[str]


def survey(files: Sequence[File], read: Callable[[Sequence[File]], Sequence[str]]) -> Survey:
    """Reads the tables, choosing a sheet where several would do and passing over what cannot be used yet.

    `read` is the problem's reader, and returns its warnings.
    The config names the chosen sheet. It has `ignore_columns` only as a comment, so that `solve` refuses the
    tables until the user has decided to plan without those columns.
    """
    ignored: list[str] = []
    sheets: dict[str, str] = {}
    remarks: list[str] = []
    while True:
        files = [file._replace(ignored=tuple(ignored), sheets=tuple(sheets.items())) for file in files]
        try:
            warnings = read(files)
            break
        except SeveralSheetsError as error:
            if error.table in sheets:
                raise
            sheets[error.table] = error.sheets[0]
            remarks.append(
                f"{len(error.sheets)} sheets look like the {error.table} table; instance.sheets names the first"
            )
        except UnsupportedError as error:
            if set(error.names) <= set(ignored):
                raise
            ignored += error.names
            remarks += str(error).splitlines()[:-1]
        except InputError as error:
            if not ignored:
                raise
            raise InputError("\n".join([*remarks, str(error)])) from None
    keys = []
    if sheets:
        pairs = ", ".join(f"{table}: {quoted(name)}" for table, name in sheets.items())
        keys.append(f"  sheets: {{{pairs}}}  # GUESS: other sheets would do too.")
    if ignored:
        remarks.append("`solve` refuses these tables until you mend them, or turn on instance.ignore_columns")
        keys.append(
            "  # These would change the problem, and cannot be used yet. To plan without them, remove the #:"
        )
        keys.append(f"  # ignore_columns: [{', '.join(map(quoted, ignored))}]")
    unused = [w for w in warnings if getattr(w, "kind", "").endswith((UNUSED_COLUMNS, UNUSED_SHEETS))]
    keys += [f"  {line}" for warning in unused for line in comment_lines(warning)]
    return Survey(files, keys, [*remarks, *warnings])


def survey_for(
    request: StarterRequest, read: Callable[[Sequence[File]], Sequence[str]]
) -> tuple[list[File], list[str]]:
    """The files and keys of a `survey` of the request's tables. Its remarks go to the user."""
    files, keys, remarks = survey(request.files, read)
    for text in remarks:
        request.remark(text)
    return files, keys
