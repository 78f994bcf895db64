"""What to say of an error that is not the user's."""

import contextlib
import tempfile
import traceback

from runcut.cli.console import FAILED, NO_PLAN, complain
from runcut.interrupts import INTERRUPTED


def report_failure(error: Exception) -> int:
    """Returns the exit status."""
    if _comes_from_an_interrupt(error):
        complain("interrupted")
        return INTERRUPTED
    if isinstance(error, MemoryError):
        detail = f": {error}" if " " in str(error) else ""  # A kernel says only std::bad_alloc.
        lines, status = [f"error: the problem does not fit in this machine's memory{detail}"], NO_PLAN
    elif "can't start new thread" in str(error):
        lines, status = ["error: the system has no room for another thread; try fewer --workers"], FAILED
    else:
        lines, status = [f"error: the run failed: {type(error).__name__}: {error}"], FAILED
        with (
            contextlib.suppress(OSError),
            tempfile.NamedTemporaryFile("w", prefix="runcut-", suffix=".log", delete=False) as log,
        ):
            traceback.print_exception(error, file=log)
            lines.append(f"This may be a bug in runcut. The details for a report are in {log.name}")
    complain("\n".join([*lines, *getattr(error, "__notes__", ())]))
    return status


def _comes_from_an_interrupt(error: BaseException | None) -> bool:
    """A library that is interrupted while it loads may raise an error of its own, or several in a chain."""
    seen = set()
    while error is not None and id(error) not in seen and not isinstance(error, KeyboardInterrupt):
        seen.add(id(error))
        error = error.__cause__ or error.__context__
    return isinstance(error, KeyboardInterrupt)
