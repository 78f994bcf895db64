"""What a duty costs: the one statement of pay for the solvers' Python. The checker has its own.

The kernels take their rates and tiers from here (native/pay.hpp). Times are in seconds and costs in the config's
money. A duty's effective time is its duration less its unpaid breaks. The bounds rely on two facts: pay never falls
as a duty's effective time, duration or night time grows, and no duty costs less than `Pay.at_least` says.
"""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from runcut.instances.timetable import DAY
from runcut.problems.transit.model.duty_types import DutyType, Tier
from runcut.problems.transit.model.rules import Crew, seconds

# A step below this share of a full duty's cost is lost in the LP's tolerance, so bounds are not rounded to it.
_LEAST_STEP = 1e-6

Tiers = tuple[tuple[float, float], ...]  # The time beyond which each premium is paid, and that premium.


class Night(NamedTuple):
    """A window that `opens` at the same time every day, and its premium. With no `length` there is no night."""

    opens: int = 0
    length: int = 0
    premium: float = 0.0

    def within(self, start: int, end: int) -> int:
        """The night time between two times."""
        return self._up_to(end) - self._up_to(start) if self.length else 0

    def start_with_most(self, earliest: int, latest: int, duration: int) -> int:
        """The first start in this range at which an interval of this duration has the most night time."""
        corners = self.opens, self.opens + self.length
        starts = (
            earliest + (corner - shift - earliest) % DAY for corner in corners for shift in (0, duration)
        )
        options = sorted(start for start in (earliest, latest, *starts) if start <= latest)
        return max(options, key=lambda start: self.within(start, start + duration))

    def _up_to(self, time: int) -> int:
        days, rest = divmod(time - self.opens, DAY)
        return days * self.length + min(rest, self.length)


class TypePay(NamedTuple):
    """The rates, the guarantee and the premiums of one duty type."""

    per_duty: float
    per_hour: float
    guarantee: float
    overtime: Tiers
    spread: Tiers
    night: Night

    @property
    def per_second(self) -> float:
        return self.per_hour / 3600

    @property
    def has_premiums(self) -> bool:
        return bool(self.overtime or self.spread or self.night.length)

    def of(self, effective: float, duration: float, night: float) -> float:
        """The cost of a duty with this effective time and duration, and so much effective time in the `night`."""
        paid = max(effective, self.guarantee) + self.night.premium * night
        for tiers, time in (self.overtime, effective), (self.spread, duration):
            for after, premium in tiers:
                if time > after:
                    paid += premium * (time - after)
        return self.per_duty + self.per_second * paid


class Pay:
    """A crew's pay.

    Attributes:
        types: The pay of each duty type, by its index.
        per_duty: The least cost of a duty before any time is paid, over all types.
        per_second: The least cost of a paid second.
        guarantees: By the index of a duty type, the least time that it is paid for.
    """

    def __init__(self, crew: Crew) -> None:
        self.types = tuple(_type_pay(crew, kind) for kind in crew.duty_types)
        self.per_duty = min(own.per_duty for own in self.types)
        self.per_second = min(own.per_second for own in self.types)
        self.guarantees = tuple(own.guarantee for own in self.types)

    def of(self, type: int, effective: float, duration: float | None = None, night: float = 0) -> float:
        """The cost of a duty of the type with this index. Without its `duration` and `night` time, a lower bound."""
        return self.types[type].of(effective, effective if duration is None else duration, night)

    def at_least(self, effective: float, duties: int = 1) -> float:
        """A lower bound on the cost of so many duties, of any types, with this effective time between them.

        It is their exact cost under the basic limits, which have one rate, no guarantee and no premium.
        """
        return self.per_duty * duties + self.per_second * effective

    def full_rate(self, longest: int) -> float:
        """An estimate of the cost of a second, with `per_duty` spread over a duty of the `longest` duration."""
        return self.per_duty / max(longest, 1) + self.per_second

    def most_duties(self, cost: float, effective: float) -> float:
        """An upper bound on the duties in a plan of this `cost` that pays for at least this much effective time."""
        if not self.per_duty:
            return math.inf
        return max(0, cost - self.per_second * effective) / self.per_duty + 1e-6

    def step(self, tick: int, longest: int) -> float:
        """A sum that divides the cost of every duty whose paid time is a multiple of `tick`; 0 if none is of use."""
        if any(own.has_premiums for own in self.types):
            return 0.0
        sums = [Fraction(str(own.per_duty)) for own in self.types]
        sums += [Fraction(str(own.per_hour)) * tick / 3600 for own in self.types]
        whole = math.lcm(*(each.denominator for each in sums))
        step = math.gcd(*(int(each * whole) for each in sums)) / whole
        return step if step > _LEAST_STEP * self.at_least(longest) else 0.0


def _type_pay(crew: Crew, kind: DutyType) -> TypePay:
    night = kind.night_premium
    return TypePay(
        *crew._rates(kind),
        guarantee=seconds(kind.guaranteed_minutes),
        overtime=_tiers(kind.overtime),
        spread=_tiers(kind.spread_premium),
        night=Night(*night._window, night.premium) if night and night.premium else Night(),
    )


def _tiers(tiers: Iterable[Tier]) -> Tiers:
    return tuple((seconds(tier.after_minutes), tier.premium) for tier in tiers if tier.premium)
