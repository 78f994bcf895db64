"""Lays buses' shares of one slot onto the plugs, by McNaughton's wrap-around rule.

The shares are stretched until they fill the plugs, and then laid end to end. One that passes the slot's end goes on
from its start on the next plug, so no bus is on two plugs at once. Any order fits, and one is chosen that joins a
bus's time to its times in the slots before and after. Times are whole seconds from the slot's start.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

Span = tuple[int, int]  # A start and an end.
PlugTimes = Mapping[tuple[int, int], Sequence[Span]]  # By the numbers of a bus and its stand.


class Share(NamedTuple):
    """A bus needs a plug for `seconds` of a slot. It may be plugged in as the slot starts, and go on after it."""

    seconds: float
    comes_plugged: bool
    goes_on: bool


def laid_out(shares: Sequence[Share], plugs: float, length: int, shortest: int) -> list[list[Span]]:
    """The times of each share in a slot of this `length`. It avoids lone times below `shortest` where it can."""
    if len(shares) <= plugs:
        return [[(0, length)] for _ in shares]
    waiting = dict(enumerate(_stretched([share.seconds for share in shares], int(plugs), length)))
    spans: list[list[Span]] = [[] for _ in shares]
    for number in [number for number, seconds in waiting.items() if seconds in (0, length)]:
        spans[number] = [(0, length)] if waiting.pop(number) else []
    time = 0

    def parts(number: int) -> list[Span]:
        end = time + waiting[number]
        return [(time, end)] if end <= length else [(0, end - length), (time, length)]

    def demerit(number: int) -> tuple[int, int, bool, bool]:
        share = shares[number]
        joins = [
            (start == 0 and share.comes_plugged) or (end == length and share.goes_on)
            for start, end in parts(number)
        ]
        lone = [
            end - start for (start, end), is_joined in zip(parts(number), joins, strict=True) if not is_joined
        ]
        return sum(seconds < shortest for seconds in lone), len(lone), share.goes_on, not share.comes_plugged

    while waiting:
        number = min(waiting, key=demerit)
        spans[number] = parts(number)
        time = (time + waiting.pop(number)) % length
    return spans


def joined(spans: Iterable[Span]) -> list[Span]:
    """The spans in order, with those that follow on from each other as one."""
    whole: list[Span] = []
    for start, end in sorted(spans):
        whole.append((whole.pop()[0] if whole and whole[-1][1] == start else start, end))
    return whole


def _stretched(seconds: Sequence[float], plugs: int, length: int) -> list[int]:
    """Whole seconds in proportion to these, none above the `length`, that fill the plugs."""
    stretched, room, left = [0] * len(seconds), max(plugs, 0) * length, sum(seconds)
    for number in sorted(range(len(seconds)), key=lambda number: -seconds[number]):
        stretched[number] = min(length, room, round(seconds[number] * room / max(left, 1e-9)))
        room, left = room - stretched[number], left - seconds[number]
    return stretched
