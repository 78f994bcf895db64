"""The trace of a search, `trace.csv`: a row for each iteration."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import astuple, fields
from pathlib import Path

from runcut.instances.plan.stats import Iteration
from runcut.report.cells import csv_text
from runcut.report.keeping import Ledger

TRACE = "trace.csv"


def drop_trace(out: Path) -> None:
    """Removes the trace of an earlier run into the folder, unless it was edited."""
    if (out / TRACE).is_file() and not Ledger(out).is_edited(TRACE):
        with suppress(OSError):
            (out / TRACE).unlink()


def write_trace(iterations: Sequence[Iteration], out: Path) -> list[str]:
    """Writes the file to the folder `out`, whose lock the caller holds. Returns a note if an edited one was kept."""
    rows = (
        [round(cell, 6) if isinstance(cell, float) else cell for cell in astuple(each)] for each in iterations
    )
    ledger = Ledger(out)
    ledger.write({TRACE: csv_text([[field.name for field in fields(Iteration)], *rows]).encode()})
    return ledger.kept.notes
