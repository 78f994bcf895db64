"""The `Farm` of a run that has no cluster: each day is planned in a thread of this process."""

import queue
import threading
from typing import Any

from runcut.instances.plan import Plan
from runcut.problems.common.resume.deriving import derived
from runcut.problems.kind import solver_for
from runcut.run.budget import Budget
from runcut.run.farm import Task
from runcut.run.run import Run

_TICK_SECONDS = 0.1


class Threads:
    """Cancelling the `budget` ends every task."""

    shares_threads = True

    def __init__(self, slots: int, budget: Budget) -> None:
        self.slots, self._budget = slots, budget
        self._ended: queue.SimpleQueue[tuple[str, Plan | BaseException]] = queue.SimpleQueue()

    def start(self, task: Task) -> None:
        def work() -> None:
            try:
                self._ended.put((task.name, self._solved(task)))
            except BaseException as error:
                self._ended.put((task.name, error))

        threading.Thread(target=work).start()

    def collect(self) -> tuple[str, Plan] | None:
        try:
            name, result = self._ended.get(timeout=_TICK_SECONDS)
        except queue.Empty:
            return None
        if isinstance(result, BaseException):
            raise result
        return name, result

    def hurry(self) -> None:
        self._budget.cancel()

    def _solved(self, task: Task) -> Plan:
        problem = task.problem
        if task.start:
            return derived(
                problem,
                task.start,
                change_cost=task.change_cost,
                seconds=task.seconds,
                iterations=task.iterations,
                seed=task.seed,
                workers=task.threads,
                budget=self._budget,
            )
        stop = problem.search.stop.model_copy(update={"seconds": task.seconds, "iterations": task.iterations})
        search, budget = problem.search.model_copy(update={"stop": stop}), self._budget.part()
        if task.seconds is not None:
            budget.seconds = min(budget.seconds, task.seconds)
        return solver_for(problem)(problem, Run[Any](search, False, task.seed, task.threads, None, budget))
