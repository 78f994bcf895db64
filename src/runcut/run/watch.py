"""Watches over a run from the calling thread: saves its best plan, and ends it early without losing that."""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, NamedTuple

from runcut.instances.checking.verdict import Verdict
from runcut.instances.errors import InputError
from runcut.instances.plan import Plan
from runcut.run.budget import Budget
from runcut.run.incumbent import Incumbent
from runcut.run.memory import is_nearly_full, machine_bytes
from runcut.run.run import Run

_TICK_SECONDS = 0.1
_GRACE_SECONDS = 2.0  # For the workers to stop. Some steps of HiGHS and scipy cannot be stopped.
_PATIENCE_SECONDS = 10.0  # For a first plan, if there is none yet.
_LEAST_FINISHING_SECONDS = 1.0  # It passes even once the limit has, and is within the workers' grace.
_FINISHING_SHARE = 0.2  # Of a time limit at most.
_ECHO_SECONDS = 1.0  # A signal to a process and then to its group is one interrupt.
_LEAST_PAUSE_SECONDS = 0.5  # Between saves.
_SAVING_SHARE = 0.03  # Of the run's time at most, so that a large plan is saved less often.

_UNFINISHED = "this plan was saved while its run went on; `--start` resumes from it"
_NO_MEMORY = "the run ended early, as memory ran out; fewer workers or a lower exact.max_labels need less"


class PlanSteps(NamedTuple):
    """What a watch needs done to a plan, and only its problem knows how to do."""

    check: Callable[[Plan], Verdict]
    list_unserved: Callable[[Plan, str], Plan]  # Lists the work that a plan leaves out, with this reason.
    add_figures: Callable[[Plan], Plan]
    finish: Callable[[Plan, Budget], Plan] = lambda plan, _: plan  # Adds what is planned after the search.
    finishing_seconds: float = 0.0  # What a time limit holds back for that.


class _Costed(NamedTuple):
    cost: float


class Watch:
    """Runs one solver to its end, or to Ctrl-C or the end of the memory, and gives a checked plan.

    `save` gets the best plan now and then, checked. `tick` is called about ten times a second.
    """

    def __init__(
        self, steps: PlanSteps, run: Run[Any], tick: Callable[[], None], save: Callable[[Plan], None] | None
    ) -> None:
        self.interrupted = False
        self._steps, self._run, self._tick, self._save = steps, run, tick, save
        self._limit = run.budget.seconds
        self._held_back = min(steps.finishing_seconds, _FINISHING_SHARE * self._limit)
        run.budget.seconds -= self._held_back
        self._machine = machine_bytes()
        self._notes: list[str] = []
        self._cancelled = math.inf  # When.
        self._saved: object = None
        self._saving_seconds, self._next_save = 0.0, time.monotonic() + _LEAST_PAUSE_SECONDS

    def result(self, job: Callable[[], Plan]) -> Plan:
        """Solves in another thread, which leaves this one free to hear Ctrl-C at once."""
        future: Future[Plan] = Future()

        def work() -> None:
            try:
                future.set_result(self._checked(job()))
            except BaseException as error:
                future.set_exception(error)

        threading.Thread(target=work).start()
        while True:
            try:
                if plan := self._outcome(future) if wait([future], _TICK_SECONDS).done else self._look():
                    return plan.model_copy(update={"warnings": (*plan.warnings, *self._notes)})
            except KeyboardInterrupt:
                if self.interrupted and time.monotonic() > self._cancelled + _ECHO_SECONDS:
                    if plan := self.draft():
                        return plan
                    raise
                self.interrupted = True
                self._cancel()
            except BaseException:
                self._cancel()
                raise

    def draft(self) -> Plan | None:
        """The incumbent's plan, checked. It changes nothing in the run, which may be going on."""
        run = self._run
        best, bound, method = run.incumbent.solution, run.incumbent.bound, run.incumbent.bound_method
        if best is None or run.write is None:
            return None
        plan = self._steps.list_unserved(run.restore(run.write(best)), "the search has found no room for it")
        verdict = self._steps.check(plan)
        if verdict._faults:
            return None
        side = run.aside(Incumbent(), run.budget, 1)
        side.incumbent.offer(_Costed(verdict.cost))
        if run.locked_cost is None and not plan._missing:
            side.incumbent.prove(bound, method)
        plan = self._steps.add_figures(self._steps.finish(side.stamp(plan), Budget(0)))
        seconds, warnings = round(run.budget.elapsed, 3), (*plan.warnings, *verdict.warnings)
        return plan.model_copy(update={"seconds": seconds, "warnings": warnings})

    def _checked(self, plan: Plan) -> Plan:
        verdict = self._legal(plan)
        left = 0.0 if self._cancelled < math.inf else self._limit - self._run.budget.elapsed
        finished = self._steps.finish(plan, Budget(max(left, self._held_back, _LEAST_FINISHING_SECONDS)))
        if finished is not plan:
            verdict = self._legal(finished)
        warnings = (*finished.warnings, *verdict.warnings)
        return self._steps.add_figures(finished).model_copy(update={"warnings": warnings})

    def _legal(self, plan: Plan) -> Verdict:
        verdict = self._steps.check(plan)
        if faults := list(map(str, verdict._faults)):
            raise RuntimeError("runcut made an illegal plan, which is a bug: " + "; ".join(faults[:3]))
        return verdict

    def _outcome(self, future: Future[Plan]) -> Plan:
        error = future.exception()
        if isinstance(error, MemoryError):
            error.__traceback__ = None  # Its frames hold the memory.
            if plan := self.draft():
                self._notes[:] = [_NO_MEMORY]
                return plan
        elif isinstance(error, InputError) and self.interrupted:
            raise KeyboardInterrupt  # A search that was cut short has not shown that a lock cannot be kept.
        elif error and not isinstance(error, InputError):
            self._save_best()
        return future.result()

    def _look(self) -> Plan | None:
        """Gives a plan only to end the run without its workers."""
        now = time.monotonic()
        if self._cancelled < math.inf:
            plan = self.draft() if now > self._cancelled + _GRACE_SECONDS else None
            if plan is None and now > self._cancelled + _PATIENCE_SECONDS:
                raise KeyboardInterrupt if self.interrupted else MemoryError
            return plan
        self._tick()
        if is_nearly_full(self._machine):
            self._notes.append(_NO_MEMORY)
            self._cancel()
            self._save_best()
        elif now >= self._next_save and self._run.budget.remaining > 2 * self._saving_seconds:
            self._save_best()
        return None

    def _save_best(self) -> None:
        best, began = self._run.incumbent.solution, time.monotonic()
        if self._save is None or best is self._saved:
            return
        if plan := self.draft():
            self._save(plan.model_copy(update={"warnings": (_UNFINISHED, *plan.warnings)}))
        self._saved, self._saving_seconds = best, time.monotonic() - began
        self._next_save = began + max(_LEAST_PAUSE_SECONDS, self._saving_seconds / _SAVING_SHARE)

    def _cancel(self) -> None:
        self._run.budget.cancel()
        self._cancelled = min(self._cancelled, time.monotonic())
