"""Checks the limits on the number of duties, on their mean effective time and on each type's share of them.

Times are in seconds, and the config's limits in minutes.
"""

from collections.abc import Sequence

from runcut.instances.checking.verdict import Findings
from runcut.problems.blocks.check.reading import minutes
from runcut.problems.duties.check.duties import Hours
from runcut.problems.transit.model.duty_types import DutyType
from runcut.problems.transit.model.rules import Crew, seconds


def check_counts(crew: Crew, duties: Sequence[Hours], complete: bool, found: Findings) -> None:
    """Records each limit that the plan breaks.

    A plan that is not `complete` lacks the duties for its unserved trips, so it is held to `max_duties` and the
    shares alone.
    """
    _check(crew, "plan", duties, complete, found)
    for kind in crew.duty_types:
        _check(
            kind, f"type {kind.name}", [duty for duty in duties if duty.type == kind.name], complete, found
        )
        _check_share(kind, duties, found)


def _check_share(kind: DutyType, duties: Sequence[Hours], found: Findings) -> None:
    """A duty with no bus work could make up any share, so it counts only where that goes against the plan."""
    own = [duty for duty in duties if duty.type == kind.name]
    others = [duty for duty in duties if duty.type != kind.name]
    least, most, where = kind.min_percent, kind.max_percent, f"type {kind.name}"

    def share(count: int, total: int) -> str:
        return f"it has {count} of the {total} duties, or {100 * count / total:.2f}%"

    count = sum(duty.works for duty in own)
    total = count + len(others)
    if 100 * count < least * total - 1e-9:
        found.breach("min_percent", where, f"{share(count, total)}; the least is {least:g}%")
    total = len(own) + sum(duty.works for duty in others)
    if most is not None and 100 * len(own) > most * total + 1e-9:
        found.breach("max_percent", where, f"{share(len(own), total)}; the most is {most:g}%")


def _check(
    limits: Crew | DutyType, where: str, duties: Sequence[Hours], complete: bool, found: Findings
) -> None:
    if limits.max_duties is not None and len(duties) > limits.max_duties:
        found.breach("max_duties", where, f"its duties number {len(duties)}; the most is {limits.max_duties}")
    if not complete:
        return
    # A duty with no bus work could make up any number or any average.
    times = [duty.effective for duty in duties if duty.works]
    if len(times) < limits.min_duties:
        message = f"its duties with bus work number {len(times)}; the least is {limits.min_duties}"
        found.breach("min_duties", where, message)
    if not times:
        return
    mean, least, most = (
        sum(times) / len(times),
        limits.min_average_effective_minutes,
        limits.max_average_effective_minutes,
    )
    fact = f"its duties' effective time is {minutes(mean)} on average"
    if mean < seconds(least) - 1e-6:
        found.breach(
            "min_average_effective_minutes", where, f"{fact}; the least is {minutes(seconds(least))}"
        )
    if most is not None and mean > seconds(most) + 1e-6:
        found.breach("max_average_effective_minutes", where, f"{fact}; the most is {minutes(seconds(most))}")
