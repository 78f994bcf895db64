"""A labour agreement in the kernel's terms."""

import math
import operator
import threading
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from runcut.exact.times import at_least, at_most
from runcut.problems.blocks.pricing.links import Ints
from runcut.problems.duties.native._native import FAR, CrewContract, CrewPricing
from runcut.problems.duties.pricing.agreement.legs import quickest_times
from runcut.problems.duties.pricing.agreement.quotas import quotas
from runcut.problems.duties.pricing.cover import DutyContext
from runcut.problems.duties.pricing.rules import walks
from runcut.problems.transit.model.duty_types import DutyType
from runcut.problems.transit.model.problem import BusProblem
from runcut.problems.transit.model.rules import seconds

ANYWHERE = -1
_NOT_TIMES = frozenset(
    {"depot", "on_foot", "max_changes", "min_pieces", "max_pieces", "min_longs", "max_longs", "splits"}
    | {"longs_paid", "shorts_paid", "breaks_in_gaps", "break_millionths", "needs_grade", "max_grade"}
)


class Contract(NamedTuple):
    """A duty type for one depot's drivers. One with rules for long trips has a contract with them, and one without."""

    type: int
    depot: int
    works: tuple[bool, ...]  # Whether its drivers may work each depot's buses.
    min_break: int
    max_stretch: int
    limits: Mapping[str, int]
    kernel: CrewContract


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
        self.context, self.crew = context, problem.crew
        self.quickest = quickest_times(context, blocks)
        self.on_foot = not relaxed and "shuttle" not in self.crew.transport
        travel = (
            self.quickest
            if relaxed
            else walks(self.crew, places)
            if self.on_foot
            else context.shuttles.seconds
        )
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
    def pricers(self) -> list[CrewPricing]:
        """One for each contract. Each thread has its own, as they work out journeys on first use."""
        if not hasattr(self._own, "pricers"):
            self._own.pricers = [CrewPricing(contract.kernel, self.quickest) for contract in self.contracts]
        return list(self._own.pricers)

    def cost(self, contract: int, effective: int) -> float:
        guaranteed = seconds(self.crew.duty_types[self.contracts[contract].type].guaranteed_minutes)
        return self.crew.fixed_cost + self.crew.cost_per_hour / 3600 * max(effective, guaranteed)

    def least_sum(self, reduced_costs: Sequence[float], cost: float) -> float:
        """Of the duties in any plan of this cost, given the least reduced cost under each contract."""
        if cost == math.inf:
            return -math.inf
        total, types = 0.0, []
        for number, kind in enumerate(self.crew.duty_types):
            own = [k for k, contract in enumerate(self.contracts) if contract.type == number]
            if (least := min((reduced_costs[k] for k in own), default=0)) < 0:
                most = math.inf if kind.max_duties is None else kind.max_duties
                types.append((self.cost(own[0], _least_effective(self.contracts[own[0]])), least, most))
        for price, least, most in sorted(types, key=lambda entry: entry[0] / -entry[1]):
            count = min(most, cost / price) if price else most
            total, cost = total + count * least, max(0.0, cost - count * price if price else cost)
        return total

    @property
    def most_cost(self) -> float:
        return max(self.cost(number, self.longest) for number in range(len(self.contracts)))

    @property
    def tick(self) -> int:
        """A time that divides every rule and every transfer; 0 if a cheapest duty need not keep to any grid."""
        if any(quota.per_hour > 0 for quota in quotas(self.crew)):
            return 0
        if any(seconds(kind.guaranteed_minutes) % 1 for kind in self.crew.duty_types):
            return 0
        times = [value for c in self.contracts for key, value in c.limits.items() if key not in _NOT_TIMES]
        breaks = [contract.min_break for contract in self.contracts]
        return math.gcd(int(np.gcd.reduce(self.travel[self.travel < FAR])), *times, *breaks)

    def _contracts(self, number: int, base: _Base, grade: int | None) -> Iterator[Contract]:
        kind = self.crew.duty_types[number]
        breaks = kind.min_break_minutes, kind.max_without_break_minutes
        yield self._contract(number, base, *breaks, {"max_grade": grade})
        if kind.long_trips and grade is not None and self.grades.max(initial=0) > grade:
            own = kind.long_trips.min_break_minutes, kind.long_trips.max_without_break_minutes
            pause, stretch = breaks[0] if own[0] is None else own[0], own[1] or breaks[1]
            yield self._contract(number, base, pause, stretch, {"needs_grade": grade})

    def _contract(
        self, number: int, base: _Base, pause: float, stretch: float | None, more: Mapping[str, int | None]
    ) -> Contract:
        kind, min_break = self.crew.duty_types[number], at_least(pause)
        switches = {
            "depot": base.depot,
            "on_foot": self.on_foot,
            "breaks_in_gaps": self.crew.change_bus_only_in_break,
        }
        given = {**_limits(kind, min_break), **switches, **more}
        limits = {key: int(value) for key, value in given.items() if value is not None}
        max_stretch = min(limits["max_duration"], math.floor(seconds(stretch or kind.max_duration_minutes)))
        kernel = CrewContract(
            self.travel, self.context.links.places.allows_break, min_break, max_stretch, limits
        )
        return Contract(number, *base, min_break, max_stretch, limits, kernel)


def _least_effective(contract: Contract) -> int:
    limits = contract.limits
    unpaid = limits.get("max_split", FAR) if "splits" in limits else 0
    if "max_longs" in limits and not limits["longs_paid"]:
        unpaid += min(limits.get("max_long_total", FAR), limits["max_longs"] * limits.get("max_long", FAR))
    return max(0, limits["min_duration"] - unpaid) if limits["shorts_paid"] else 0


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


def _limits(kind: DutyType, min_break: int) -> dict[str, int | None]:
    limits = {
        "min_duration": at_least(kind.min_duration_minutes),
        "max_duration": at_most(kind.max_duration_minutes),
        "max_effective": at_most(kind.max_effective_minutes),
        "guaranteed": at_most(kind.guaranteed_minutes),
        "sign_on": at_least(kind.sign_on_minutes),
        "sign_off": at_least(kind.sign_off_minutes),
        "earliest_start": kind.earliest_start,
        "latest_start": kind.latest_start,
        "earliest_end": kind.earliest_end,
        "latest_end": kind.latest_end,
        "max_changes": kind.max_vehicle_changes,
        "min_pieces": kind.min_pieces,
        "max_pieces": kind.max_pieces,
        "min_piece": at_least(kind.min_piece_minutes),
        "max_piece": at_most(kind.max_piece_minutes),
        "min_portion": at_least(kind.min_portion_minutes),
        "max_portion": at_most(kind.max_portion_minutes),
        "shorts_paid": kind.short_breaks_paid,
        "break_millionths": math.ceil(kind.min_break_percent * 1e4 - 1e-6),
    }
    if split := kind.split:
        shortest = max(min_break, at_least(split.min_minutes))
        limits |= {"splits": 1, "min_split": shortest, "max_split": at_most(split.max_minutes)}
    if long := kind.long_breaks:
        shortest, total = max(min_break, at_least(long.min_minutes)), at_most(long.max_total_minutes)
        counts = long.max_count, total // shortest if total is not None and shortest else None
        limits |= {
            "min_longs": long.min_count,
            "max_longs": min((count for count in counts if count is not None), default=FAR),
            "min_long": shortest,
            "max_long": at_most(long.max_minutes),
            "min_long_total": at_least(long.min_total_minutes),
            "max_long_total": total,
            "longs_paid": long.paid,
        }
    return limits
