"""The rules of a duty type: the one statement of them that the solvers use. The checker has its own.

Both pricing kernels and the joint model of `integrated` are set up from `DutyLimits`. Times are whole seconds. A
limit in minutes is rounded to its strict side, so that no solver breaks it. None stands for no limit.
"""

import math
from typing import NamedTuple

from runcut.problems.duties.native._native import FAR
from runcut.problems.duties.pricing.times import at_least, at_most
from runcut.problems.transit.model.duty_types import DutyType


class DutyLimits(NamedTuple):
    """The limits on one duty. The general kernel knows each field by the same name.

    A stretch is time without a break, a piece is unbroken time with one bus, and a portion is the time between two
    long or split breaks. `changes` are steps from one block to another, and `longs` are long breaks.
    """

    min_break: int
    max_stretch: int  # Never above `max_duration`.
    min_duration: int
    max_duration: int
    max_effective: int | None
    max_driving: int | None
    sign_on: int
    sign_off: int
    pull_out: int
    earliest_start: int | None
    latest_start: int | None
    earliest_end: int | None
    latest_end: int | None
    max_changes: int | None
    min_pieces: int
    max_pieces: int | None
    min_piece: int
    max_piece: int | None
    min_portion: int
    max_portion: int | None
    max_gap: int | None
    shorts_paid: bool
    break_millionths: int  # The least time in breaks, in millionths of the effective time.
    # These are None unless the duty is split, and then `splits` is 1.
    splits: int | None = None
    min_split: int | None = None
    max_split: int | None = None
    # These are None unless the duty may have long breaks, and then `max_longs` is a number.
    min_longs: int | None = None
    max_longs: int | None = None
    min_long: int | None = None
    max_long: int | None = None
    min_long_total: int | None = None
    max_long_total: int | None = None
    longs_paid: bool | None = None

    @property
    def has_unpaid_breaks(self) -> bool:
        """Whether a duty's effective time may be less than its duration."""
        return bool(self.splits) or not self.shorts_paid or self.longs_paid is False

    @property
    def least_effective(self) -> int:
        """A lower bound on a duty's effective time."""
        unpaid = _or_far(self.max_split) if self.splits else 0
        if self.max_longs is not None and not self.longs_paid:
            unpaid += min(_or_far(self.max_long_total), self.max_longs * _or_far(self.max_long))
        return max(0, self.min_duration - unpaid) if self.shorts_paid else 0


def duty_limits(kind: DutyType, long_trip: bool = False) -> DutyLimits:
    """The limits of a duty type; with `long_trip`, those on a duty that drives one of the type's long trips."""
    pause, stretch = kind.min_break_minutes, kind.max_without_break_minutes
    if long_trip and (own := kind.long_trips):
        pause = pause if own.min_break_minutes is None else own.min_break_minutes
        stretch = own.max_without_break_minutes or stretch
    longest = at_most(kind.max_duration_minutes, 0)
    limits = DutyLimits(
        min_break=at_least(pause),
        max_stretch=min(longest, at_most(stretch, longest)),
        min_duration=at_least(kind.min_duration_minutes),
        max_duration=longest,
        max_effective=at_most(kind.max_effective_minutes),
        max_driving=at_most(kind.max_driving_minutes),
        sign_on=at_least(kind.sign_on_minutes),
        sign_off=at_least(kind.sign_off_minutes),
        pull_out=at_least(kind.pull_out_minutes),
        earliest_start=kind.earliest_start,
        latest_start=kind.latest_start,
        earliest_end=kind.earliest_end,
        latest_end=kind.latest_end,
        max_changes=kind.max_vehicle_changes,
        min_pieces=kind.min_pieces,
        max_pieces=kind.max_pieces,
        min_piece=at_least(kind.min_piece_minutes),
        max_piece=at_most(kind.max_piece_minutes),
        min_portion=at_least(kind.min_portion_minutes),
        max_portion=at_most(kind.max_portion_minutes),
        max_gap=at_most(kind.max_gap_minutes),
        shorts_paid=kind.short_breaks_paid,
        break_millionths=math.ceil(kind.min_break_percent * 1e4 - 1e-6),
    )
    # A split or long break is a break, so it is never shorter than `min_break`.
    if split := kind.split:
        shortest = max(limits.min_break, at_least(split.min_minutes))
        limits = limits._replace(splits=1, min_split=shortest, max_split=at_most(split.max_minutes))
    if long := kind.long_breaks:
        shortest, total = max(limits.min_break, at_least(long.min_minutes)), at_most(long.max_total_minutes)
        fitting = total // shortest if total is not None and shortest else None
        limits = limits._replace(
            min_longs=long.min_count,
            max_longs=min(_or_far(long.max_count), _or_far(fitting)),
            min_long=shortest,
            max_long=at_most(long.max_minutes),
            min_long_total=at_least(long.min_total_minutes),
            max_long_total=total,
            longs_paid=long.paid,
        )
    return limits


def _or_far(limit: int | None) -> int:
    return FAR if limit is None else limit
