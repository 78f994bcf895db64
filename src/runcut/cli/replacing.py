"""What `--force` means to the commands that write a config and its data."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from runcut.cli.console import show_note
from runcut.instances.errors import InputError
from runcut.interrupts import raise_on_interrupt

if TYPE_CHECKING:
    from runcut.report.keeping import Ledger

# These commands hold a folder only for a moment, so several that a script starts at once can take turns.
_WAIT_SECONDS = 5.0


@contextmanager
def replacing(folder: Path, paths: Iterable[Path], force: bool) -> Iterator["Ledger"]:
    """Locks the folder and gives the ledger to write with. Unless `force`, none of the `paths` may exist."""
    from runcut.report.keeping import Ledger
    from runcut.report.locking import locked

    raise_on_interrupt()
    with locked(folder, _WAIT_SECONDS):
        for path in paths:
            if path.exists() and not force:
                raise InputError(f"{path}: it exists already; name another --out, or replace it with --force")
        ledger = Ledger(folder)
        try:
            yield ledger
        finally:
            for note in ledger.kept.notes:
                show_note(note)
