"""How much memory a run has. Past that the system would kill the process, with no word of why."""

import contextlib
import math
import os
from pathlib import Path

from runcut.problems.duties.model import DutiesProblem
from runcut.problems.kind import Problem
from runcut.problems.school.model.problem import SchoolProblem
from runcut.problems.transit.model.problem import BusProblem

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


def require_room(problem: Problem) -> None:
    """Counts only the one matrix of floats that the solver cannot do without, so it refuses nothing that fits."""
    if isinstance(problem, SchoolProblem):
        cells, size = len(problem.stops) ** 2, f"{len(problem.stops):,} stops"
    elif isinstance(problem, BusProblem):
        given = isinstance(problem, DutiesProblem) and problem.blocks != "optimal"
        # One diesel fleet needs no matrix.
        fleets = [kind.electric for kind in problem._bus_types for _ in kind.depots]
        trips = 0 if given or fleets == [False] else len(problem.timetable.trips)
        cells, size = trips**2, f"{trips:,} trips"
    else:
        return  # Its matrices are in memory already, or small.
    if 8 * cells > (machine := machine_bytes()):
        raise TooLargeError(f"{size} need over {8e-9 * cells:.1f} GB, and it has {1e-9 * machine:.1f} GB")
