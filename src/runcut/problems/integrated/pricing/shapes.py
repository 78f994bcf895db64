"""A duty type as the joint model's kernel prices it: relaxed for a bound, or cautious for a plan.

Both kinds have the type's own pay, and its limits on duration, effective time, driving, stretches, pieces and gaps.
Neither has portions, the share of break time or the total of long breaks. Times are whole seconds, and UNLIMITED
stands for no limit. `native/duty_shape.hpp` has the same fields.
"""

from typing import NamedTuple

from runcut.exact.model import Flags
from runcut.problems.duties.pricing.duty_limits import DutyLimits, duty_limits
from runcut.problems.duties.pricing.pay import Pay
from runcut.problems.integrated.native._native import UNLIMITED
from runcut.problems.transit.model.problem import BusProblem

_FEW_PIECES = 3  # The most that the kernel's completion bounds count.


class GapKind(NamedTuple):
    """One way to spend the time between two pieces: waiting, or with a short, long or split break."""

    rests: bool
    min_break: int = 0
    max_unpaid: int = 0
    min_count: int = 0
    max_count: int = UNLIMITED
    places: Flags | None = None  # Where the break may be taken.


class Shape(NamedTuple):
    """The rules and the pay of the duty type with the index `type`."""

    type: int
    max_duration: int
    max_effective: int
    max_stretch: int
    max_driving: int
    max_gap: int
    min_break: int
    # The length of a break before the first piece or after the last; -1 if there may be none.
    edge_break: int
    min_piece: int
    max_piece: int
    min_pieces: int
    max_pieces: int
    sign_on: int
    sign_off: int
    pull_out: int
    earliest_start: int
    latest_start: int
    earliest_end: int
    latest_end: int
    between_trips: bool
    max_parking: int  # For which a driver may keep a bus in its depot; -1 if not even for an instant.
    gaps: tuple[GapKind, ...]
    rate: float  # For each paid second.
    guarantee: float
    overtime: tuple[tuple[float, float], ...]  # Each tier's threshold and premium.
    spread: tuple[tuple[float, float], ...]
    night_opens: int
    night_length: int
    night_premium: float

    @property
    def by_pieces(self) -> bool:
        """Whether a duty is just a few pieces with a break between each two, so that nothing else needs a break."""
        rested = all(gap.rests for gap in self.gaps)
        return self.max_pieces <= _FEW_PIECES and self.max_stretch >= self.max_duration and rested


def relaxed_shapes(problem: BusProblem, has_instant_tasks: bool) -> list[Shape]:
    """Every legal duty has one of these shapes, at no more than its cost. Vehicle changes are not limited.

    Args:
        problem: It has the agreement.
        has_instant_tasks: Whether some trip or deadhead takes no time. The model gives such a task no driver, so
            it cannot tell where a piece begins or ends.
    """
    shapes = [_shape(problem, number) for number in range(len(problem.crew.duty_types))]
    return [_without_pieces(shape) if has_instant_tasks else _with_possible_gaps(shape) for shape in shapes]


def cautious_shapes(problem: BusProblem) -> list[Shape]:
    """Duties of these shapes keep the limit on vehicle changes, as each piece after the first counts as one."""
    shapes = []
    for number, kind in enumerate(problem.crew.duty_types):
        shape = _shape(problem, number)
        # Keeping a bus in its depot is no change of vehicle, but it is a gap, which the kernel does not see.
        limits_pieces = shape.min_piece or min(shape.max_piece, shape.max_pieces, shape.max_gap) < UNLIMITED
        if not (limits_pieces or shape.pull_out or problem.crew.change_bus_only_in_break):
            shape = shape._replace(max_parking=UNLIMITED)
        if kind.max_vehicle_changes is not None:
            # A type that needs more pieces than that must come back to a bus. Its duties are then only drafts.
            needed = max(shape.min_pieces, 1 + sum(gap.min_count for gap in shape.gaps))
            shape = shape._replace(
                max_pieces=min(shape.max_pieces, max(kind.max_vehicle_changes + 1, needed))
            )
        shapes.append(_with_possible_gaps(shape))
    return shapes


def priced_by_pieces(problem: BusProblem) -> bool:
    """Whether every duty type is `by_pieces`. The joint model's duties are then legal as they are."""
    return all(shape.by_pieces for shape in cautious_shapes(problem))


def _shape(problem: BusProblem, number: int) -> Shape:
    """Where a type has other limits for duties with long trips, the looser of each holds."""
    crew, kind = problem.crew, problem.crew.duty_types[number]
    limits, long_trip, pay = duty_limits(kind), duty_limits(kind, long_trip=True), Pay(crew).types[number]
    pause = min(limits.min_break, long_trip.min_break)
    # A break of no length ends a stretch wherever one is due.
    stretch = max(limits.max_stretch, long_trip.max_stretch) if pause else limits.max_duration
    limits = (limits if limits.min_break == pause else long_trip)._replace(max_stretch=stretch)
    effective = min(limits.max_duration, _limit(limits.max_effective))
    longest = limits.max_duration if limits.has_unpaid_breaks else effective
    return Shape(
        type=number,
        max_duration=longest,
        max_effective=effective,
        max_stretch=stretch,
        max_driving=_limit(limits.max_driving),
        max_gap=_limit(limits.max_gap),
        min_break=max(pause, 1),
        edge_break=-1 if crew.breaks_between_trips else pause,
        min_piece=limits.min_piece,
        max_piece=_limit(limits.max_piece),
        min_pieces=limits.min_pieces,
        max_pieces=_limit(limits.max_pieces),
        sign_on=limits.sign_on,
        sign_off=limits.sign_off,
        pull_out=limits.pull_out,
        earliest_start=_limit(limits.earliest_start, -UNLIMITED),
        latest_start=_limit(limits.latest_start),
        earliest_end=_limit(limits.earliest_end, -UNLIMITED),
        latest_end=_limit(limits.latest_end),
        between_trips=crew.breaks_between_trips,
        max_parking=-1 if limits.pull_out else 0,
        gaps=tuple(_gap_kinds(problem, kind.name, limits)),
        rate=pay.per_second,
        # Standby fills a duty up to its least duration, so that is a guarantee too.
        guarantee=max(pay.guarantee, limits.least_effective),
        overtime=pay.overtime,
        spread=pay.spread,
        night_opens=pay.night.opens,
        night_length=pay.night.length,
        night_premium=pay.night.premium,
    )


def _gap_kinds(problem: BusProblem, name: str, limits: DutyLimits) -> list[GapKind]:
    """Where short breaks are unpaid, so is all the time in a gap that holds any break."""
    places, only_in_break = problem._places, problem.crew.change_bus_only_in_break

    def unpaid(most: int | None) -> int:
        return _limit(most) if limits.shorts_paid else UNLIMITED

    kinds = [] if only_in_break else [GapKind(rests=False)]
    if only_in_break or not limits.shorts_paid or limits.max_stretch < limits.max_duration:
        kinds.append(GapKind(True, limits.min_break, unpaid(0), places=places.allows_break))
    if limits.max_longs and (limits.min_longs or limits.min_long_total or not limits.longs_paid):
        least = max(limits.min_longs or 0, bool(limits.min_long_total))
        shortest = max(limits.min_long or 0, (limits.min_long_total or 0) if limits.max_longs == 1 else 0)
        longest = min(_limit(limits.max_long), _limit(limits.max_long_total))
        most = unpaid(0 if limits.longs_paid else longest)
        kinds.append(GapKind(True, shortest, most, least, _limit(limits.max_longs), places.allows_break))
    if limits.splits:
        kinds.append(
            GapKind(True, limits.min_split or 0, unpaid(limits.max_split), 1, 1, places.allows_split[name])
        )
    return kinds


def _with_possible_gaps(shape: Shape) -> Shape:
    """Each kind of gap takes memory in the kernel, and those that a type requires may leave no room for others."""
    required = tuple(gap for gap in shape.gaps if gap.min_count)
    is_full = 1 + sum(gap.min_count for gap in required) >= shape.max_pieces
    return shape._replace(gaps=required) if is_full else shape


def _without_pieces(shape: Shape) -> Shape:
    """A task that the model does not see may be a piece, a first or last trip, or a pull-out.

    So what the model takes for one gap may be several, and what it takes for the start or end of a duty may hold one.
    """
    gaps = [GapKind(rests=False)]
    for gap in shape.gaps:
        if gap.rests:
            gaps.append(gap._replace(min_count=0, max_unpaid=UNLIMITED if gap.max_unpaid else 0))
    if any(gap.max_unpaid for gap in gaps):  # The time until the first or from the last task may be unpaid.
        shape = shape._replace(latest_start=UNLIMITED, earliest_end=-UNLIMITED)
    return shape._replace(
        gaps=tuple(gaps),
        edge_break=0 if any(gap.max_unpaid for gap in gaps) else shape.min_break,
        min_piece=0,
        max_piece=UNLIMITED,
        min_pieces=1,
        max_pieces=UNLIMITED,
        max_gap=UNLIMITED,
        pull_out=0,
        between_trips=False,
        max_parking=0,
    )


def _limit(value: int | None, otherwise: int = UNLIMITED) -> int:
    return otherwise if value is None else min(value, UNLIMITED)
