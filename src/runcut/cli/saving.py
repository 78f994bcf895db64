"""The `plan.json` of a run: saved as the run goes, and never at the cost of an earlier result."""

import contextlib
import math
import os
from collections.abc import Callable
from itertools import count
from pathlib import Path
from typing import NamedTuple

from runcut.cli.console import complain
from runcut.instances.errors import InputError
from runcut.instances.io.files import prepare_folder, write_bytes
from runcut.instances.plan import Plan
from runcut.problems.common.checking import check_plan
from runcut.problems.common.work import unclaimed
from runcut.problems.kind import Problem
from runcut.report.keeping import file_digest
from runcut.report.record import is_as_solved

_HALF_A_CENT = 0.005  # Costs are shown with two decimals, so a smaller difference cannot be seen.
_NOT_AS_SOLVED = "it was edited, or no finished run wrote it"


class _Copy(NamedTuple):
    """A copy of an earlier plan. With no `reason` to keep it, that depends on how the run ends."""

    path: Path
    reason: str | None


class PlanFile:
    """Saves a run's plans, and copies any plan that it did not write to `plan.earlier-N.json` first.

    The run's end removes a copy only if it is an earlier run's unedited result, and no better than the new plan.
    `retire` clears away the earlier plan's side files, before they could pass for the new one's.
    `is_input` says that the problem was read from the earlier plan, whose copy then stays in any case.
    """

    def __init__(
        self,
        problem: Problem,
        folder: Path,
        retire: Callable[[], None] = lambda: None,
        is_input: bool = False,
    ) -> None:
        prepare_folder(folder)
        self._problem, self._retire, self._is_input = problem, retire, is_input
        self.path, self._partial = folder / "plan.json", folder / "plan.incomplete.json"
        for path in (self.path, self._partial):
            if path.is_dir():
                raise InputError(f"{path}: cannot be written: it is a folder")
            if path.exists() and not os.access(path, os.R_OK):
                raise InputError(f"{path}: cannot be read, so it could not be kept safe during the run")
        self.saved: Path | None = None  # Where the run's best plan is so far.
        self._copies: list[_Copy] = []
        self._replaceable: dict[Path, str | None] = {}  # The digest of what this run last wrote or copied.
        self._retired = self._warned = False

    @property
    def notes(self) -> list[str]:
        """Where each earlier plan is kept, and why."""
        return [
            f"the earlier plan is kept as {path}, as {reason or 'this run did not finish'}"
            for path, reason in self._copies
        ]

    def checkpoint(self, plan: Plan) -> None:
        """`plan.json` gets only plans that pass `check`. A disk that is full now may have room later."""
        try:
            self._save(plan, self._partial if plan._missing else self.path)
        except InputError as error:
            if not self._warned:
                complain(f"warning: {error}; the run goes on, and will try again")
            self._warned = True

    def finish(self, plan: Plan, interrupted: bool) -> None:
        """Saves the run's last plan, and decides which copies stay."""
        self._save(plan, self.path)
        with contextlib.suppress(OSError, InputError):
            self._copy_aside(self._partial)
            self._partial.unlink(missing_ok=True)
        if interrupted:
            return
        copies, self._copies = self._copies, []
        for path, reason in copies:
            if reason := reason or _advantage(self._problem, path, plan):
                self._copies.append(_Copy(path, reason))
            else:
                with contextlib.suppress(OSError):
                    path.unlink()

    def _save(self, plan: Plan, path: Path) -> None:
        self._copy_aside(path)
        if path == self.path and not self._retired:
            self._retire()
            self._retired = True
        plan.save(path)
        self._replaceable[path], self.saved = file_digest(path), path

    def _copy_aside(self, path: Path) -> None:
        """It comes before every save, as a planner may edit the file while the run goes on."""
        found = file_digest(path)
        if found is None or found == self._replaceable.get(path):
            return
        data = path.read_bytes()
        reason = None if path == self.path and is_as_solved(data, path.parent) else _NOT_AS_SOLVED
        if path == self.path and self._is_input:
            reason = "it is this run's input"
        twins = (copy for copy in path.parent.glob("plan.earlier-*.json") if file_digest(copy) == found)
        if twin := next(twins, None):
            # The twin belongs to another run, so this one must not remove it.
            self._copies.append(_Copy(twin, reason or "an earlier run had kept it already"))
        else:
            names = (path.with_name(f"plan.earlier-{number}.json") for number in count(1))
            copy = next(name for name in names if not os.path.lexists(name))
            write_bytes(copy, data)
            self._copies.append(_Copy(copy, reason))
        self._replaceable[path] = found


def _advantage(problem: Problem, path: Path, plan: Plan) -> str | None:
    """In what way the earlier plan in `path` is better than `plan`, if it is.

    The data, rules or prices may have changed since. So its cost counts only if it is legal for today's problem,
    and as the checker now works it out. Its stated cost spares that check where it cannot be the cheaper one.
    """
    try:
        earlier = Plan.load(path)
    except InputError:
        return "it cannot be compared with the new one"
    if plan._missing and _left_out(plan) > _left_out(earlier):
        return "it leaves less work unserved"
    if earlier.problem != plan.problem or earlier.cost is None or plan.cost is None:
        return None
    loses_a_proof = earlier.status == "optimal" and plan.status != "optimal"
    most = plan.cost + _HALF_A_CENT if loses_a_proof else plan.cost - _HALF_A_CENT
    if earlier.cost > most or len(earlier._missing) > len(plan._missing):
        return None
    verdict = check_plan(problem, unclaimed(earlier))
    if verdict._faults or verdict.cost > most:
        return None
    if verdict.cost < plan.cost - _HALF_A_CENT:
        return f"it is cheaper: {verdict.cost:,.2f} against {plan.cost:,.2f}"
    return "it has a proof that the new one lacks"


def _left_out(plan: Plan) -> float:
    return len(plan._missing) if any(units.contents for units in plan._units()) else math.inf
