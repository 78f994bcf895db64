"""Exit statuses, and printing that leaves users' text as text."""

import re
import sys
from typing import TextIO

BREACH, BAD_INPUT, NO_PLAN, INTERRUPTED = 1, 2, 3, 130

_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def say(text: str) -> None:
    _write(text, sys.stdout)


def complain(text: str) -> None:
    _write(text, sys.stderr)


def _write(text: str, stream: TextIO) -> None:
    """An id from a feed may hold terminal escapes, or letters that the terminal's encoding lacks."""
    encoding = stream.encoding or "utf-8"
    print(_CONTROLS.sub("?", text).encode(encoding, "replace").decode(encoding), file=stream, flush=True)
