"""The limits of a duty type that the joint model can price."""

import math
from typing import NamedTuple

from runcut.problems.duties.pricing.times import at_least, at_most
from runcut.problems.transit.model.duty_types import DutyType
from runcut.problems.transit.model.rules import Crew

_MOST_LEVELS = 3


class Shape(NamedTuple):
    """A duty as a row of spans: its pieces of work if `by_pieces`, and else its stretches with no break."""

    type: int
    by_pieces: bool
    min_span: int
    max_span: int
    min_break: int
    min_gap: int  # The break between two pieces, travel aside.
    unpaid: bool  # Whether that break is.
    min_pieces: int
    max_pieces: int | None
    max_duration: int
    max_effective: int  # Below the duration only for two pieces and an unpaid break.
    sign_on: int
    sign_off: int
    starts: tuple[float, float]
    ends: tuple[float, float]


def relaxed_shapes(crew: Crew, in_pieces: bool, leeway: int) -> list[Shape]:
    """Every legal duty has one of these shapes, at no more than its cost.

    `in_pieces` is whether the network keeps pieces whole, and `leeway` by how much it may shorten one.
    """
    shapes = [_shape(crew, number, in_pieces) for number in range(len(crew.duty_types))]
    return [
        shape._replace(
            min_span=max(0, shape.min_span - leeway),
            max_pieces=shape.max_pieces
            if shape.by_pieces or (in_pieces and shape.max_pieces in (1, 2))
            else None,
        )
        for shape in shapes
    ]


def cautious_shapes(crew: Crew) -> list[Shape]:
    """Duties of these shapes keep the limit on vehicle changes, as each piece of work counts as one."""
    shapes = []
    for number, kind in enumerate(crew.duty_types):
        shape = _shape(crew, number, in_pieces=True)
        changes = math.inf if kind.max_vehicle_changes is None else kind.max_vehicle_changes
        most = int(min(shape.max_pieces or math.inf, changes + 1, _MOST_LEVELS))
        if not shape.by_pieces:  # Which of its gaps may be unpaid, and for how long, is not known here.
            longest = min(shape.max_duration, at_most(kind.max_effective_minutes, shape.max_duration))
            shape = shape._replace(unpaid=False, max_duration=longest, max_effective=longest)
        shapes.append(shape._replace(max_pieces=most))
    return shapes


def priced_by_pieces(crew: Crew) -> bool:
    """Whether every duty is a few pieces of work with breaks between, which the joint model prices best."""
    return all(shape.by_pieces for shape in cautious_shapes(crew))


def _shape(crew: Crew, number: int, in_pieces: bool) -> Shape:
    kind = crew.duty_types[number]
    longest = at_most(kind.max_duration_minutes, 0)
    pause, stretch = at_least(kind.min_break_minutes), at_most(kind.max_without_break_minutes, longest)
    if long := kind.long_trips:
        pause = min(pause, pause if long.min_break_minutes is None else at_least(long.min_break_minutes))
        stretch = max(stretch, at_most(long.max_without_break_minutes, stretch))
    unpaid = bool(
        kind.split or not kind.short_breaks_paid or (kind.long_breaks and not kind.long_breaks.paid)
    )
    marked = _marked_gap(kind, pause)
    few = kind.max_pieces is not None and kind.max_pieces <= _MOST_LEVELS
    by_pieces = in_pieces and few and stretch >= longest and pause > 0
    by_pieces = by_pieces and (crew.change_bus_only_in_break or bool(marked) or kind.max_pieces == 1)
    effective = min(longest, at_most(kind.max_effective_minutes, longest))
    if not unpaid or kind.max_pieces == 1:
        longest = effective
    elif not (by_pieces and kind.max_pieces == 2):
        effective = longest
    needs_gap = bool(kind.split or (kind.long_breaks and kind.long_breaks.min_count))
    return Shape(
        number,
        by_pieces,
        at_least(kind.min_piece_minutes) if by_pieces else 0,
        min(
            longest, at_most(kind.max_piece_minutes, longest) if by_pieces else stretch if pause else longest
        ),
        max(pause, 1),
        max(marked if by_pieces else 0, pause, 1),
        unpaid,
        max(kind.min_pieces, 1 + needs_gap) if by_pieces else 1,
        kind.max_pieces,
        longest,
        effective,
        at_least(kind.sign_on_minutes),
        at_least(kind.sign_off_minutes),
        _window(kind.earliest_start, kind.latest_start),
        _window(kind.earliest_end, kind.latest_end),
    )


def _marked_gap(kind: DutyType, pause: int) -> int:
    """The least length of the long or split break that a duty of two pieces must have; 0 if it need not."""
    if kind.max_pieces == 2 and kind.split:
        return max(pause, at_least(kind.split.min_minutes))
    if kind.max_pieces == 2 and kind.long_breaks and kind.long_breaks.min_count:
        return max(pause, at_least(max(kind.long_breaks.min_minutes, kind.long_breaks.min_total_minutes)))
    return 0


def _window(earliest: int | None, latest: int | None) -> tuple[float, float]:
    return -math.inf if earliest is None else earliest, math.inf if latest is None else latest
