"""What repairs learn from each other: good duties, and each task's worth, which is its dual in some LP.

The oldest duties are forgotten first. Threads may share a memory.
"""

import threading
from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import pairwise

import numpy as np

from runcut.exact.master import Master, Solved
from runcut.exact.model import Column, Floats
from runcut.problems.duties.pricing.cover import DutyContext, TaskCover


class DutyMemory:
    """For any rules, as long as a duty that was legal stays so."""

    def __init__(self, most_duties: int) -> None:
        self._most_duties = most_duties
        self._worth: dict[int, float] = {}
        self._by_task: defaultdict[int, dict[Column, None]] = defaultdict(dict)  # By first task.
        self._oldest: deque[Column] = deque()
        self._lock = threading.Lock()

    def learn(self, cover: TaskCover, master: Master, solved: Solved, overwrite: bool = False) -> None:
        """Keeps the duties that an LP used, and its duals for the tasks that have no worth yet."""
        self.keep(cover.duties(solved.columns))
        self.appraise(cover.tasks, master.row_duals(solved.prices), overwrite)

    def appraise(self, tasks: Sequence[int], duals: Floats, overwrite: bool = False) -> None:
        """Takes the duals as the tasks' worth. The tasks' rows come first among them."""
        worth = dict(zip(tasks, duals.tolist(), strict=False))
        with self._lock:
            self._worth.update(
                worth if overwrite else {t: w for t, w in worth.items() if t not in self._worth}
            )

    def keep(self, duties: Iterable[Column]) -> None:
        """Remembers these duties, whose rows are the numbers of their tasks."""
        with self._lock:
            for duty in duties:
                if duty not in self._by_task[duty.rows[0]]:
                    self._by_task[duty.rows[0]][duty] = None
                    self._oldest.append(duty)
            while len(self._oldest) > self._most_duties:
                duty = self._oldest.popleft()
                del self._by_task[duty.rows[0]][duty]

    def starting_with(self, tasks: Iterable[int]) -> list[Column]:
        """The known duties whose first task is one of these."""
        with self._lock:
            return [duty for task in tasks for duty in self._by_task.get(task, ())]

    def among(self, tasks: Collection[int]) -> list[Column]:
        """The known duties that keep to these tasks."""
        allowed = set(tasks)
        return [duty for duty in self.starting_with(tasks) if allowed.issuperset(duty.rows)]

    def worth(self, tasks: Sequence[int], guess: Floats) -> Floats:
        """Each task's worth, or its `guess` where none is known."""
        return np.array(
            [self._worth.get(task, value) for task, value in zip(tasks, guess.tolist(), strict=True)]
        )

    def waste(self, duty: Column) -> float:
        """The duty's reduced cost."""
        return duty.cost - sum(self._worth.get(task, 0.0) for task in duty.rows)


class Memory(DutyMemory):
    """For a timetable, whose blocks may change."""

    def __init__(self, context: DutyContext) -> None:
        super().__init__(context.problem.search.repair.pool_columns)
        self._context = context
        limits = {kind.max_vehicle_changes for kind in context.problem.crew.duty_types}
        self._one_limit = limits.pop() if len(limits) == 1 else -1

    def within(self, blocks: Mapping[int, int]) -> list[Column]:
        """The known duties that keep to these tasks and are legal on these blocks."""
        duties = self.among(blocks)
        if not self._context.has_changing_blocks:
            return duties
        return [duty for duty in duties if self.still_legal(duty, blocks)]

    def still_legal(self, duty: Column, blocks: Mapping[int, int]) -> bool:
        """New blocks can change nothing about a duty but its number of vehicle changes."""
        if self._one_limit == -1:
            return self._context.duty(duty.rows, blocks) == duty
        changes = sum(one != other for one, other in pairwise(map(blocks.__getitem__, duty.rows)))
        return self._one_limit is None or changes <= self._one_limit
