"""Tells of long work on the roads, through the logger `runcut.roads`, which the command prints."""

import logging
import threading
import time
from typing import ClassVar, Self

LOGGER = logging.getLogger("runcut.roads")

_QUIET_SECONDS = 1.0  # Work that ends within this is not mentioned.
_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = (
    2.0,
    30.0,
)  # The pauses between lines grow from one to the other.


class Stage:
    """A context that logs now and then what is being done, and for how long.

    A stage within another speaks in its place, once it has lasted long enough to speak at all.

    Attributes:
        seconds_in_all: How long this process has spent in stages.
    """

    seconds_in_all: ClassVar[float] = 0.0
    _open: ClassVar[list["Stage"]] = []

    def __init__(self, doing: str) -> None:
        self._doing, self._detail = doing, ""
        self._started, self._ended = time.monotonic(), threading.Event()

    def __enter__(self) -> Self:
        Stage._open.append(self)
        threading.Thread(target=self._log, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        Stage._open.remove(self)
        if not Stage._open:
            Stage.seconds_in_all += time.monotonic() - self._started

    def tell(self, detail: str) -> None:
        """Sets what the next line adds, such as the share that is done."""
        self._detail = f": {detail}"

    def _log(self) -> None:
        wait, pause = _QUIET_SECONDS, _FIRST_PAUSE_SECONDS
        while not self._ended.wait(wait):
            lasting = [own for own in Stage._open if time.monotonic() - own._started >= _QUIET_SECONDS]
            if lasting[-1:] == [self]:
                LOGGER.info("%5.1f s  %s%s", time.monotonic() - self._started, self._doing, self._detail)
                wait, pause = pause, min(1.5 * pause, _LONGEST_PAUSE_SECONDS)
