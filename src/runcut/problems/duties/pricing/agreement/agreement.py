"""A labour agreement in the terms of the agreement kernel, which prices one duty type and depot at a time.

Each such pair is a `Contract`. Times are whole seconds, and costs are in the config's money.
"""

import math
import operator
import threading
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from runcut.problems.blocks.pricing.links import Ints
from runcut.problems.duties.native._native import FAR, AgreementPricer, AgreementRules
from runcut.problems.duties.pricing.agreement.duty import Duty
from runcut.problems.duties.pricing.agreement.legs import quickest_times
from runcut.problems.duties.pricing.agreement.quotas import quotas
from runcut.problems.duties.pricing.cover import DutyContext
from runcut.problems.duties.pricing.duty_limits import DutyLimits, duty_limits
from runcut.problems.duties.pricing.rules import walks
from runcut.problems.transit.model.problem import BusProblem

ANYWHERE = -1
_NOT_TIMES = frozenset(
    {"depot", "on_foot", "max_changes", "min_pieces", "max_pieces", "min_longs", "max_longs", "splits"}
    | {"longs_paid", "shorts_paid", "breaks_in_gaps", "break_millionths", "needs_grade", "max_grade"}
    | {"breaks_between_trips"}
)


class Contract(NamedTuple):
    """A duty type for one depot's drivers. One with rules for long trips has a contract with them, and one without."""

    type: int
    depot: int
    works: tuple[bool, ...]  # Whether its drivers may work each depot's buses.
    min_break: int
    max_stretch: int
    limits: Mapping[str, int]
    least_effective: int
    kernel: AgreementRules


class _Base(NamedTuple):
    depot: int
    works: tuple[bool, ...]


class Agreement:
    """For drivers who may also ride the buses of `blocks`. Threads may share it.

    A `relaxed` one is for bounds: with no legs at all, its drivers get about as fast as any chain of walks, rides
    and cars could take them.
    """

    def __init__(self, context: DutyContext, blocks: Mapping[int, int], relaxed: bool = False) -> None:
        problem, places = context.problem, context.links.places
        self.context, self.crew, self.pay = context, problem.crew, context.pay
        self.quickest = quickest_times(context, blocks)
        self.walks = walks(self.crew, places)
        self.on_foot = not relaxed and "shuttle" not in self.crew.transport
        travel = self.quickest if relaxed else self.walks if self.on_foot else context.shuttles.seconds
        self.travel = np.minimum(travel, FAR).astype(np.int32)

        lengths = sorted({kind.long_trips.over_km for kind in self.crew.duty_types if kind.long_trips})
        self.grades: Ints = np.searchsorted(lengths, [trip.km for trip in problem.timetable.trips])
        self.contracts = [
            contract
            for number, kind in enumerate(self.crew.duty_types)
            for base in _bases(problem)
            for contract in self._contracts(
                number, base, lengths.index(kind.long_trips.over_km) if kind.long_trips else None
            )
        ]
        self.longest = max(contract.limits["max_duration"] for contract in self.contracts)
        self._own = threading.local()

    @property
    def pricers(self) -> list[AgreementPricer]:
        """One for each contract. Each thread has its own, as they work out journeys on first use."""
        if not hasattr(self._own, "pricers"):
            self._own.pricers = [
                AgreementPricer(contract.kernel, self.quickest) for contract in self.contracts
            ]
        return list(self._own.pricers)

    def cost(self, contract: int, effective: int) -> float:
        """The least pay for a duty of this effective time under the contract with this index."""
        return self.pay.of(self.contracts[contract].type, effective)

    def cost_of(self, duty: Duty) -> float:
        """The pay for a duty, from its type and its times."""
        pay = self.pay.types[self.contracts[duty.contract].type]
        night = pay.night.within(duty.start, duty.end) - duty.unpaid_night
        return pay.of(duty.effective, duty.end - duty.start, night)

    def retimed(self, duty: Duty, start: int, end: int) -> Duty:
        """The duty with more or less standby, so that it has this start and end."""
        effective = duty.effective + (duty.start - start) + (end - duty.end)
        duty = duty._replace(start=start, end=end, effective=effective)
        return duty._replace(cost=self.cost_of(duty))

    def least_sum(self, reduced_costs: Sequence[float], cost: float) -> float:
        """Of the duties in any plan of this cost, given the least reduced cost under each contract."""
        if cost == math.inf:
            return -math.inf
        total, types = 0.0, []
        for number, kind in enumerate(self.crew.duty_types):
            own = [k for k, contract in enumerate(self.contracts) if contract.type == number]
            if (least := min((reduced_costs[k] for k in own), default=0)) < 0:
                most = math.inf if kind.max_duties is None else kind.max_duties
                types.append((self.cost(own[0], self.contracts[own[0]].least_effective), least, most))
        for price, least, most in sorted(types, key=lambda entry: entry[0] / -entry[1]):
            count = min(most, cost / price) if price else most
            total, cost = total + count * least, max(0.0, cost - count * price if price else cost)
        return total

    @cached_property
    def most_cost(self) -> float:
        """No duty costs more."""
        return max(own.of(self.longest, self.longest, self.longest) for own in self.pay.types)

    @cached_property
    def tick(self) -> int:
        """A time that divides every rule and every transfer; 0 if a cheapest duty need not keep to any grid."""
        if any(quota.per_hour > 0 for quota in quotas(self.crew)):
            return 0
        if any(guarantee % 1 for guarantee in self.pay.guarantees):
            return 0
        times = [value for c in self.contracts for key, value in c.limits.items() if key not in _NOT_TIMES]
        breaks = [contract.min_break for contract in self.contracts]
        return math.gcd(int(np.gcd.reduce(self.travel[self.travel < FAR])), *times, *breaks)

    def _contracts(self, number: int, base: _Base, grade: int | None) -> Iterator[Contract]:
        kind = self.crew.duty_types[number]
        yield self._contract(number, base, duty_limits(kind), {"max_grade": grade})
        if grade is not None and self.grades.max(initial=0) > grade:
            yield self._contract(number, base, duty_limits(kind, long_trip=True), {"needs_grade": grade})

    def _contract(
        self, number: int, base: _Base, rules: DutyLimits, grades: Mapping[str, int | None]
    ) -> Contract:
        given = {
            **rules._asdict(),
            **grades,
            "guaranteed": math.floor(self.pay.guarantees[number]),
            "depot": base.depot,
            "on_foot": self.on_foot,
            "breaks_in_gaps": self.crew.change_bus_only_in_break,
            "breaks_between_trips": self.crew.breaks_between_trips,
        }
        min_break, max_stretch = given.pop("min_break"), given.pop("max_stretch")
        limits = {key: int(value) for key, value in given.items() if value is not None}
        places, pay = self.context.links.places, self.pay.types[number]
        break_places = places.allows_break, places.allows_split[self.crew.duty_types[number].name]
        kernel = AgreementRules(
            self.travel, *break_places, min_break, max_stretch, limits, pay.overtime, pay.spread, pay.night
        )
        return Contract(number, *base, min_break, max_stretch, limits, rules.least_effective, kernel)


def _bases(problem: BusProblem) -> list[_Base]:
    """Where duties start anywhere, depots differ only in their buses, and one that may work more stands for another."""
    homes = [_Base(home, works) for home, works in enumerate(problem._may_work) if any(works)]
    if problem.crew.start_at_depot:
        return homes
    rows = list(dict.fromkeys(home.works for home in homes))
    return [
        _Base(ANYWHERE, works)
        for works in rows
        if not any(other != works and all(map(operator.le, works, other)) for other in rows)
    ]
