"""What a duty costs: the one statement of pay that the solvers use. The checker has its own.

Times are in seconds and costs in the config's money. A duty's effective time is its duration less its unpaid breaks.
The bounds rely on two facts: pay never falls as effective time grows, and no duty costs less than `at_least` says.
"""

import math
from fractions import Fraction

from runcut.problems.transit.model.rules import Crew, seconds

# A step below this share of a full duty's cost is lost in the LP's tolerance, so bounds are not rounded to it.
_LEAST_STEP = 1e-6


class Pay:
    """A crew's rates and guarantees.

    Attributes:
        per_duty: The cost of a duty before any time is paid.
        per_second: The cost of each paid second.
        guarantees: By the index of a duty type, the least time that it is paid for.
    """

    def __init__(self, crew: Crew) -> None:
        self.per_duty = crew.fixed_cost
        self.per_second = crew.cost_per_hour / 3600
        self.guarantees = tuple(seconds(kind.guaranteed_minutes) for kind in crew.duty_types)
        self._per_hour = crew.cost_per_hour

    def of(self, type: int, effective: float) -> float:
        """The cost of a duty of the type with this index, and of this effective time."""
        return self.per_duty + self.per_second * max(effective, self.guarantees[type])

    def at_least(self, effective: float, duties: int = 1) -> float:
        """A lower bound on the cost of so many duties, of any types, with this effective time between them.

        It is their exact cost under the basic limits, which have no guarantee.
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
        fixed, timed = Fraction(str(self.per_duty)), Fraction(str(self._per_hour)) * tick / 3600
        whole = fixed.denominator * timed.denominator
        step = math.gcd(int(fixed * whole), int(timed * whole)) / whole
        return step if step > _LEAST_STEP * self.at_least(longest) else 0.0
