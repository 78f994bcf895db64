"""The work of one set of blocks under the general kernel, and the cost of any duties for it.

Duties depend on each other through staff cars, seats and quotas, so steps on the way to a plan often hold duties that
are not yet a legal one. `Workload.schedule` gives those a cost too: a fare for each leg that has no car, and a penalty
for each uncovered task and each unmet quota.
"""

import math
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import replace
from itertools import pairwise

import numpy as np

from runcut.exact.model import Column
from runcut.problems.blocks.pricing.links import Bus
from runcut.problems.duties.construct.cars import by_car, car_days, course, unmatched
from runcut.problems.duties.construct.hubs import hubs
from runcut.problems.duties.construct.standby import trimmed
from runcut.problems.duties.native._native import FAR
from runcut.problems.duties.pricing.agreement.agreement import Agreement
from runcut.problems.duties.pricing.agreement.duty import Duty, duty_of
from runcut.problems.duties.pricing.agreement.legs import car_depots, car_legs, rides
from runcut.problems.duties.pricing.agreement.quotas import Quota, quotas
from runcut.problems.duties.pricing.cover import DutyContext, Schedule
from runcut.problems.duties.pricing.leg import UNSCHEDULED, Leg

# Both were chosen by trial. With more tasks, every ride and stop-to-stop car leg would slow pricing severalfold.
_FEW_TASKS = 150
_RIDES_FOR_A_LEG = 3  # Tried in place of each car leg.

Remembered = tuple[Duty, tuple[int, ...]]  # A duty, and the tasks for which it changes bus.


def detailed(schedule: Schedule) -> list[Duty]:
    """A schedule's duties with every choice made. The basic kernel keeps no such detail, so it gives none."""
    return [duty_of(column) for column in schedule.duties if column.data is not None]


def carless_legs(duties: Iterable[Duty]) -> list[Leg]:
    """The legs that count on a staff car that is not there."""
    return sorted(leg for duty in duties for leg in by_car(duty) if leg.depot == UNSCHEDULED)


def as_column(duty: Duty) -> Column:
    return Column(duty.cost, duty.tasks, duty)


class Workload:
    """What the steps of staffing these blocks share.

    Attributes:
        blocks: Each task of the buses, in order, with the position of its block.
        type_shares: Those of the `quotas` that limit a type's share of the duties.
        car_depots: The depots whose staff cars drivers may need.
        fare: The cost of each leg in a car that is not there. With 0, no such leg is allowed.
        hubs: Whether each place is one of the main relief points.
    """

    def __init__(self, context: DutyContext, buses: Sequence[Bus]) -> None:
        self.context = context
        self._take(buses)
        self.agreement = Agreement(context, self.blocks)
        self.types = range(len(context.problem.crew.duty_types))
        self.quotas = list(quotas(context.problem.crew))
        self.type_shares = [quota for quota in self.quotas if quota.key in ("min_percent", "max_percent")]
        # A shuttle does whatever a car can.
        self.car_depots = [] if "shuttle" in context.problem.crew.transport else car_depots(context)
        self.fare = 0.0
        self.hubs = hubs(self.agreement, self.blocks)

    def _take(self, buses: Sequence[Bus]) -> None:
        self.buses = tuple(sorted(buses))
        self.blocks = self.context.tasks.blocks(self.buses)
        self.rides = rides(self.context, self.blocks)
        self._bus_cost = self.context.bus_cost(self.buses)
        self._ride_table = np.array([course(ride) for ride in self.rides], dtype=np.int64).reshape(-1, 4).T

    def with_buses(self, buses: Sequence[Bus]) -> "Workload":
        """For a search, not a proof: pricing still prunes by the quickest rides of the first blocks."""
        if tuple(sorted(buses)) == self.buses:
            return self
        workload = copy(self)
        workload._take(buses)
        return workload

    def changes(self, duty: Duty) -> tuple[int, ...]:
        """The tasks for which a duty changes bus. Beside its tasks and rides, this is all that it knows of blocks."""
        blocks = self.blocks
        return tuple(then for task, then in pairwise(duty.tasks) if blocks[task] != blocks[then])

    def still_good(self, duties: Iterable[Remembered]) -> list[Duty]:
        """Of duties made for any blocks, those that hold on these."""
        has, offered = set(self.blocks).issuperset, set(self.rides)
        return [
            duty
            for duty, changes in duties
            if has(duty.tasks)
            and self.changes(duty) == changes
            and (not offered or all(leg in offered for leg in duty.legs if leg.kind == "ride"))
        ]

    def taken_over(self, other: "Workload", duties: Iterable[Duty]) -> list[Duty]:
        """Those of another workload's duties that hold here."""
        return self.still_good((duty, other.changes(duty)) for duty in duties)

    def remembered(self, duty: Duty) -> Column:
        """A duty as it is remembered: unmatched, in a `Remembered`."""
        return Column(duty.cost, duty.tasks, (unmatched(self.context, duty), self.changes(duty)))

    def with_fare(self, share: float) -> "Workload":
        """With a fare of this share of the dearest duty's cost."""
        workload = copy(self)
        workload.fare = share * (self.agreement.most_cost or 1)
        return workload

    @property
    def penalty(self) -> float:
        """For a task with no driver, and for each duty or hour that a quota lacks. A master charges the same."""
        return 2 * (self.agreement.most_cost + 4 * self.fare) + 1

    @property
    def has_many_contracts(self) -> bool:
        """Whether pricing is slow even on few tasks."""
        return len(self.agreement.contracts) > 2

    def car_legs(self, tasks: Iterable[int], free: bool | None = None) -> list[Leg]:
        """The car legs to and from these tasks; none unless drivers may need cars. See `legs.car_legs`."""
        return car_legs(self.context, tasks, free) if self.car_depots else []

    def unscheduled(self, legs: Iterable[Leg]) -> list[Leg]:
        """The same legs, in cars that are always at hand."""
        return list(dict.fromkeys(leg._replace(depot=UNSCHEDULED) for leg in legs))

    def plain_legs(self, tasks: Sequence[int], counted: bool = False) -> list[Leg]:
        """For work on many tasks at once: cars, always at hand unless `counted`, and the rides that matter the most."""
        depots, few = len(self.context.problem.depots), len(self.blocks) <= _FEW_TASKS
        rides = (leg for leg in self.rides if few or min(leg.origin, leg.destination) < depots)
        cars = self.car_legs(tasks, None if few else False)
        return [*(cars if counted else self.unscheduled(cars)), *(rides if self.car_depots else self.rides)]

    def rides_like(self, leg: Leg) -> list[Leg]:
        """The few rides that could best stand in for a car's leg, perhaps with a walk at one end."""
        if not self.rides:
            return []
        origin, destination, start, end = self._ride_table
        there, back = (
            self.agreement.travel[leg.origin, origin],
            self.agreement.travel[destination, leg.destination],
        )
        spare = start - there - leg.start if leg.outward else leg.end - back - end
        fits = np.flatnonzero((np.maximum(there, back) < FAR) & (spare >= 0) & (origin != destination))
        taken = (spare + there + back + end - start)[fits]
        return [self.rides[k] for k in fits[np.argsort(taken, kind="stable")[:_RIDES_FOR_A_LEG]].tolist()]

    def counts(self, quota: Quota, duty: Duty) -> float:
        """What the duty adds to the quota's sum, which may be negative."""
        return quota.of(self.agreement.contracts[duty.contract].type, duty.effective)

    def lack(self, quota: Quota, duties: Iterable[Duty]) -> float:
        """By how much these duties miss the quota; 0 if they meet it."""
        lack = quota.least - sum(self.counts(quota, duty) for duty in duties)
        return lack if lack > 1e-9 else 0.0

    def schedule(self, duties: Sequence[Duty]) -> Schedule | None:
        """None if they share a task, are too many, or count on cars or seats that are not there."""
        duties = trimmed(self.agreement, self.quotas, duties)
        covered = [task for duty in duties for task in duty.tasks]
        uncovered = self.blocks.keys() - covered
        lacks = {quota: lack for quota in self.quotas if (lack := self.lack(quota, duties))}
        if (
            len(covered) + len(uncovered) > len(self.blocks)
            or any(quota.key == "max_duties" for quota in lacks)
            or car_days(self.context, duties) is None
        ):
            return None
        carless = carless_legs(duties)
        columns = tuple(sorted(map(as_column, duties), key=lambda column: column.rows))
        cost = self._bus_cost + sum(column.cost for column in columns) + self.fare * len(carless)
        cost += self.penalty * (len(uncovered) + sum(lacks.values()) + len(lacks))
        return Schedule(self.buses, columns, cost, tuple(sorted(uncovered)), len(carless), len(lacks))

    def plan(self, duties: Sequence[Duty]) -> Schedule:
        """For the tree's plans. Its rows let legs of no length go round with no car; such a plan is never the best."""
        return self.schedule(duties) or replace(self.empty, cost=math.inf)

    @property
    def empty(self) -> Schedule:
        """The schedule with no duties."""
        schedule = self.schedule(())
        assert schedule is not None
        return schedule
