"""How much memory a run has. Past that the system would kill the process, with no word of why."""

import contextlib
import math
import os
from pathlib import Path

_NEARLY_FULL = 0.9
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


class TooLargeError(MemoryError):
    """Its message says how much memory the problem needs."""


def machine_bytes() -> float:
    """The machine's memory or the container's, whichever is less; infinite if the system does not say."""
    sizes = [math.inf]
    with contextlib.suppress(AttributeError, ValueError, OSError):
        sizes.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for name in _CONTAINER_LIMITS:
        with contextlib.suppress(ValueError, OSError):
            sizes.append(int(Path(name).read_text()))
    return min(sizes)


def is_nearly_full(machine: float) -> bool:
    """Only Linux says what a process holds now."""
    try:
        pages = int(Path("/proc/self/statm").read_text().split()[1])
    except OSError:
        return False
    return pages * os.sysconf("SC_PAGE_SIZE") > _NEARLY_FULL * machine


def require_room(side: int, rows: str) -> None:
    """Refuses a problem whose solver must build a square matrix of floats, over `side` `rows`, that cannot fit.

    Nothing else is counted, so no problem that fits is refused.
    """
    needed, machine = 8 * side**2, machine_bytes()
    if needed > machine:
        raise TooLargeError(
            f"{side:,} {rows} need over {1e-9 * needed:.1f} GB, and it has {1e-9 * machine:.1f} GB"
        )
