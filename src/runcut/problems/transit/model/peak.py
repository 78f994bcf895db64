"""The most blocks that are in progress at once.

A block is in progress from the start of its pull-out to the end of its last pull-in. Times are in seconds.
"""

from collections.abc import Iterable, Sequence

from runcut.instances.plan import Block, Plan

Span = tuple[float, float]  # A start and an end.


def busiest_sets(spans: Sequence[Span]) -> list[list[int]]:
    """The positions of the spans that are in progress together, at each moment when their number has a peak.

    A span may start at the second that another ends. One of no length comes between those two.
    """
    ending, instant, starting = range(3)
    events = []
    for position, (start, end) in enumerate(spans):
        if start < end:
            events += [(start, starting, position, 0), (end, ending, position, 1)]
        else:
            events += [(start, instant, position, 0), (start, instant, position, 1)]
    sets, in_progress, rising = [], set[int](), False
    for _, _, position, ends in sorted(events):
        if ends:
            if rising:
                sets.append(sorted(in_progress))
            in_progress.remove(position)
        else:
            in_progress.add(position)
        rising = not ends
    return sets


def most_at_once(spans: Iterable[Span]) -> int:
    """The most spans that are in progress at one moment."""
    return max(map(len, busiest_sets(list(spans))), default=0)


def peak_buses(blocks: Sequence[Block]) -> int | None:
    """The most blocks in progress at once; None if there are none or they have no times, as in some benchmarks."""
    if not blocks or not all(block.activities for block in blocks):
        return None
    return most_at_once((block.activities[0].start, block.activities[-1].end) for block in blocks)


def with_peak_buses(plan: Plan) -> Plan:
    """A copy of the plan with its `peak_buses` worked out from its blocks."""
    return plan.model_copy(update={"peak_buses": peak_buses(plan.blocks)})
