"""The legs of a `bdsp` file as tasks, numbered tour by tour."""

from collections.abc import Collection, Iterable, Sequence

import numpy as np

from runcut.exact.model import Column, total_cost
from runcut.problems.bdsp.model import BdspProblem
from runcut.problems.bdsp.native._native import bdsp_cost
from runcut.problems.bdsp.pricing.pricer import leg_model
from runcut.problems.duties.pricing.cover import Schedule, TaskCover

LONGEST_LEG = 240  # No break falls within a leg. Any leg that is no longer is a legal duty by itself.


class Legs:
    """It leaves out those that are `taken`, and those that nobody may drive."""

    def __init__(self, problem: BdspProblem, taken: Collection[str] = ()) -> None:
        self.problem = problem
        self.overlong = [name for name, leg in problem.legs.items() if leg.end - leg.start > LONGEST_LEG]
        left_out, places = {*taken, *self.overlong}, problem.places
        self.names: list[str] = []
        rows = []
        for tour, names in enumerate(problem.tours.values()):
            for name in (name for name in names if name not in left_out):
                _, start, end, origin, destination = problem.legs[name]
                work = places[origin].start_work, places[destination].end_work
                rows.append((origin, destination, start, end, tour, *work))
                self.names.append(name)
        self.table = np.array(rows, dtype=np.int32).reshape(-1, 7)
        self.tasks = {name: task for task, name in enumerate(self.names)}

    def duty(self, tasks: Sequence[int]) -> Column | None:
        """None unless it is legal."""
        cost = bdsp_cost(self.table[list(tasks)], self.problem.distances)
        return None if cost is None else Column(cost, tuple(tasks))

    def duties(self, legal: Iterable[Sequence[int]]) -> list[Column]:
        duties = list(map(self.duty, legal))
        assert None not in duties
        return [duty for duty in duties if duty]

    def cover(self, tasks: Iterable[int]) -> TaskCover:
        tasks = sorted(tasks)
        table = self.table[tasks]
        chained = np.zeros(len(tasks), dtype=bool)
        chained[1:] = (np.diff(tasks) == 1) & (np.diff(table[:, 4]) == 0)
        return TaskCover(tasks, leg_model(table, self.problem.distances, chained, self.problem.exact))


def schedule_of(duties: Collection[Column]) -> Schedule:
    return Schedule((), tuple(sorted(duties)), total_cost(list(duties)))
