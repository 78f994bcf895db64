"""What a duty is paid for and what it costs. This is the checker's only statement of pay, and the reports' too.

It follows docs/rules.md and works from the duty's activities, so it shares nothing with the solvers' statement.
Times are in seconds, and costs are in the unit of the crew's rates. Nothing is rounded.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from runcut.instances.checking.verdict import Findings
from runcut.instances.plan import Duty
from runcut.problems.blocks.check.reading import read_day
from runcut.problems.duties.check.shape import Shape, Work, breaks_in, pull_outs
from runcut.problems.transit.model.duty_types import DAY_SECONDS, DutyType, NightPremium, Tier
from runcut.problems.transit.model.problem import BusProblem
from runcut.problems.transit.model.rules import seconds

_TRAVEL = frozenset({"walk", "ride", "shuttle", "car"})
_SIGNING = frozenset({"sign_on", "sign_off"})


@dataclass(frozen=True, slots=True)
class Pay:
    """A duty's time by what it is paid for, in seconds, and its cost.

    Platform, report, travel and other time add up to the effective time, and with the unpaid time to the duration.

    Attributes:
        duration: From the start of the duty to its end; also called its spread.
        unpaid: Its unpaid breaks.
        platform: Its pieces of work: all the time in charge of a bus, layovers included.
        report: Signing on and off, and the time that is due before pull-outs.
        travel: Walks, rides, shuttles and staff cars.
        make_up: What the guarantee adds to the effective time.
        overtime: The premium time for overtime: an hour over the threshold at a premium of 0.5 is half an hour.
        spread: The premium time for a long duration.
        night: The premium time for work at night.
        cost: The fixed cost, and the pay for the paid time and the premium time.
    """

    duration: int = 0
    unpaid: int = 0
    platform: int = 0
    report: float = 0
    travel: int = 0
    make_up: float = 0
    overtime: float = 0
    spread: float = 0
    night: float = 0
    cost: float = 0

    @property
    def effective(self) -> int:
        """The duration less the unpaid breaks."""
        return max(self.duration - self.unpaid, 0)

    @property
    def other(self) -> float:
        """Paid breaks away from a bus, waiting and standby."""
        return self.effective - self.platform - self.report - self.travel

    @property
    def paid(self) -> float:
        """The effective time, or the guarantee if that is more. It leaves out the premium time."""
        return self.effective + self.make_up

    @property
    def premium(self) -> float:
        """All the premium time."""
        return self.overtime + self.spread + self.night


def pay_of(problem: BusProblem, duty: Duty) -> Pay:
    """The pay of a plan's duty, whether or not it is legal. One that cannot be replayed has only its fixed cost."""
    day = read_day(problem, duty.id, f"duty {duty.id}", duty.depot, duty.activities, Findings(), False)
    return duty_pay(problem, type_of(problem, duty), Shape.of(day.steps))


def type_of(problem: BusProblem, duty: Duty) -> DutyType | None:
    """The duty's type, or None if the problem has none of that name."""
    return next((kind for kind in problem.crew.duty_types if kind.name == duty.type), None)


def duty_pay(problem: BusProblem, kind: DutyType | None, shape: Shape) -> Pay:
    """The pay of a duty with this shape.

    `kind` is None if the plan names an unknown type. That is a breach already, and the whole duration is then paid
    at the crew's rates.
    """
    unpaid = [] if kind is None else _unpaid_breaks(kind, shape)
    kind = kind or DutyType()
    fixed_cost, cost_per_hour = problem.crew._rates(kind)
    if not shape.steps:
        return Pay(cost=fixed_cost)
    duration = shape.end - shape.start
    effective = max(duration - _length(unpaid), 0)
    paid = max(effective, seconds(kind.guaranteed_minutes))
    overtime = _premium_time(kind.overtime, effective)
    spread = _premium_time(kind.spread_premium, duration)
    night = _night_time(kind.night_premium, shape, unpaid) if kind.night_premium else 0.0
    before_pull_outs = sum(
        min(waited, seconds(kind.pull_out_minutes))
        for _, waited in pull_outs(shape, len(problem.depots), signs_on=kind.sign_on_minutes > 0)
    )
    return Pay(
        duration=duration,
        unpaid=_length(unpaid),
        platform=sum(map(_length, shape.pieces)),
        report=_length([step for step in shape.steps if step.activity.kind in _SIGNING]) + before_pull_outs,
        travel=_length([step for step in shape.steps if step.activity.kind in _TRAVEL]),
        make_up=paid - effective,
        overtime=overtime,
        spread=spread,
        night=night,
        cost=fixed_cost + cost_per_hour * (paid + overtime + spread + night) / 3600,
    )


def _unpaid_breaks(kind: DutyType, shape: Shape) -> list[Work]:
    """Only a break between two pieces of work can be unpaid."""
    paid = {"split": False, "long": kind.long_breaks is not None and kind.long_breaks.paid}
    breaks = (step for gap in shape.gaps for step in breaks_in(gap))
    return [step for step in breaks if not paid.get(step.activity.mark or "", kind.short_breaks_paid)]


def _premium_time(tiers: Sequence[Tier], time: int) -> float:
    return sum(tier.premium * max(time - seconds(tier.after_minutes), 0) for tier in tiers)


def _night_time(night: NightPremium, shape: Shape, unpaid: Sequence[Work]) -> float:
    """The premium time for the part of the duty that is at night, less that of its unpaid breaks."""
    opens, length = night._window

    def night_until(time: int) -> int:
        """The seconds of night from the first day's opening to `time`; negative before it."""
        days, rest = divmod(time - opens, DAY_SECONDS)
        return days * length + min(rest, length)

    off_duty = sum(night_until(step.end) - night_until(step.start) for step in unpaid)
    return night.premium * (night_until(shape.end) - night_until(shape.start) - off_duty)


def _length(steps: Sequence[Work]) -> int:
    return sum(step.seconds for step in steps)
