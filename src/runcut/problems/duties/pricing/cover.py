"""The duty problem on some of the tasks of some blocks."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from runcut.exact.model import Column, Duals, Model, total_cost
from runcut.problems.blocks.pricing.links import Bus, Links
from runcut.problems.duties.pricing.kernel_choice import has_basic_limits, has_scheduled_transport
from runcut.problems.duties.pricing.pricer import duty_model
from runcut.problems.duties.pricing.rules import Timing, crew_rules
from runcut.problems.duties.pricing.shuttles import Shuttles
from runcut.problems.duties.pricing.tasks import Tasks
from runcut.problems.transit.model.problem import BusProblem
from runcut.run.budget import Budget


@dataclass(frozen=True, slots=True)
class Schedule:
    """Blocks and their duties. A duty's rows are the numbers of its tasks, in order of work.

    Each duty is legal by itself, and no two share a task. Under the general kernel a duty's `data` is a `Duty`.
    A schedule that is not yet a legal plan has faults, and the general kernel's search adds penalties for them to
    its cost.

    Attributes:
        uncovered: The tasks that have no driver.
        carless: How many legs count on a staff car that is not there.
        unmet: How many least numbers and averages of duties are not met.
    """

    buses: tuple[Bus, ...]
    duties: tuple[Column, ...]
    cost: float
    uncovered: tuple[int, ...] = ()
    carless: int = 0
    unmet: int = 0

    @property
    def faults(self) -> int:
        return len(self.uncovered) + self.carless + self.unmet

    @property
    def legal(self) -> bool:
        return not self.faults


@dataclass(frozen=True, slots=True)
class Locked:
    """The blocks that no search may change, and the duties, by their tasks."""

    buses: frozenset[Bus] = frozenset()
    duties: frozenset[tuple[int, ...]] = frozenset()


class DutyContext:
    """What every step of planning one timetable shares.

    Attributes:
        rules: The basic limits alone, with walks and shuttles. They are all the rules only if `is_basic`.
        has_basic_limits: Whether no other rule can bind, though drivers may need rides or staff cars.
        is_basic: Whether the basic kernel prices the duties. Otherwise the general kernel does.
        has_changing_blocks: Whether a search may change the blocks, so that a known duty may cease to be legal.
    """

    def __init__(self, problem: BusProblem) -> None:
        self.problem = problem
        self.links = Links(problem)
        self.tasks = Tasks(self.links)
        self.shuttles = Shuttles(self.links.places)
        self.rules = crew_rules(problem.crew, self.links.places, self.shuttles)
        self.pay = self.rules.pay
        self.has_basic_limits = has_basic_limits(problem)
        self.is_basic = self.has_basic_limits and not has_scheduled_transport(problem)
        self.locked = Locked()
        self.has_changing_blocks = problem.name != "duties"
        self._bus_costs: dict[Bus, float] = {}

    def bus_cost(self, buses: Iterable[Bus]) -> float:
        """What buses add to this problem's cost; nothing if they are given."""
        if self.problem.name == "duties":
            return 0.0
        costs = self._bus_costs
        return sum(
            costs[bus] if bus in costs else costs.setdefault(bus, self.links.cost(bus)) for bus in buses
        )

    def schedule(self, buses: Sequence[Bus], duties: Sequence[Column] = ()) -> Schedule:
        return Schedule(
            tuple(sorted(buses)), tuple(sorted(duties)), self.bus_cost(buses) + total_cost(duties)
        )

    def has_every_trip(self, schedule: Schedule) -> bool:
        """Whether its blocks leave no trip out."""
        return sum(len(bus.trips) for bus in schedule.buses) == len(self.links)

    def timing(self, tasks: Sequence[int], blocks: Mapping[int, int]) -> Timing | None:
        """For a driver from the depot of these tasks' buses; None if that is not one depot."""
        depots = {self.tasks[task].depot for task in tasks}
        table = self.tasks.table(tasks, [blocks[task] for task in tasks])
        return self.rules.timing(table, depots.pop()) if len(depots) == 1 else None

    def duty(self, tasks: Sequence[int], blocks: Mapping[int, int]) -> Column | None:
        """The cheapest legal duty that does these tasks in this order."""
        timing = self.timing(tasks, blocks)
        return timing and Column(self.rules.cost(timing.end - timing.start), tuple(tasks))


class TaskCover:
    """A model with one row for each of some tasks, under any rules."""

    def __init__(self, tasks: list[int], model: Model) -> None:
        self.tasks, self.model = tasks, model
        self._rows = {task: row for row, task in enumerate(tasks)}

    def rows(self, tasks: Iterable[int]) -> tuple[int, ...]:
        return tuple(map(self._rows.__getitem__, tasks))

    def columns(self, duties: Iterable[Column]) -> list[Column]:
        return [Column(duty.cost, self.rows(duty.rows)) for duty in duties]

    def duties(self, columns: Iterable[Column]) -> list[Column]:
        return [Column(column.cost, tuple(map(self.tasks.__getitem__, column.rows))) for column in columns]

    def uncovered(self, columns: Iterable[Column]) -> list[int]:
        """The rows that none of these columns has."""
        covered = {row for column in columns for row in column.rows}
        return [row for row in range(len(self.tasks)) if row not in covered]

    def best(self, *options: list[Column]) -> list[Column]:
        """The option that covers the most, and then costs the least."""
        return min(options, key=lambda columns: (len(self.uncovered(columns)), total_cost(columns)))

    def impossible(self, rows: Sequence[int], budget: Budget) -> list[int]:
        """Those of `rows` that no legal duty has; none if the budget runs out before that is proven."""
        pricer, wanted = self.model.pricer, np.zeros(len(self.tasks))
        wanted[rows] = 1
        while wanted.any():
            priced = pricer.price(Duals(wanted, cost_weight=0), pricer.efforts - 1, -0.5, budget)
            if not priced.columns:
                return [] if priced.least_reduced_cost is None else np.flatnonzero(wanted).tolist()
            for column in priced.columns:
                wanted[list(column.rows)] = 0
        return []


class Cover(TaskCover):
    """That of the tasks in `blocks`, which lists them block by block with their block."""

    def __init__(self, context: DutyContext, blocks: Mapping[int, int]) -> None:
        tasks = list(blocks)
        self.table = context.tasks.table(tasks, list(blocks.values()))
        super().__init__(
            tasks, duty_model(context.rules, self.table, context.problem.exact, context.tasks.by_depot(tasks))
        )
