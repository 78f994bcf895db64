"""Exit statuses, and printing that leaves users' text as text."""

import logging
import os
import re
import sys
from typing import TextIO

from runcut.instances.errors import InputError

BREACH, BAD_INPUT, NO_PLAN, FAILED = 1, 2, 3, 4

_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def say(text: str) -> None:
    try:
        _write(text, sys.stdout)
    except OSError as error:
        _silence(sys.stdout)
        if not isinstance(error, BrokenPipeError):  # A reader such as `head` has had enough.
            raise InputError(f"standard output: cannot be written: {error.strerror}") from None


def complain(text: str) -> None:
    """A log that is full or closed is no reason to lose a run."""
    try:
        _write(text, sys.stderr)
    except OSError:
        _silence(sys.stderr)


def show_note(text: str) -> None:
    complain(f"note: {text}")


class _RoadProgress(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        complain(record.getMessage())


def show_road_progress() -> None:
    """Prints what `instances/roads/progress.py` logs while a map is prepared or measured."""
    logger = logging.getLogger("runcut.roads")
    if not logger.handlers:
        logger.addHandler(_RoadProgress())
        logger.setLevel(logging.INFO)


def _silence(stream: TextIO) -> None:
    """What is left in its buffer would fail again on the way out."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _write(text: str, stream: TextIO) -> None:
    """An id from a feed may hold terminal escapes, or letters that the terminal's encoding lacks."""
    encoding = stream.encoding or "utf-8"
    print(_CONTROLS.sub("?", text).encode(encoding, "replace").decode(encoding), file=stream, flush=True)
