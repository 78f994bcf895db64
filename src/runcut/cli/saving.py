"""The `plan.json` of a run: saved as the run goes, and never at the cost of an earlier result."""

import contextlib
import math
import os
from collections.abc import Callable
from itertools import count
from pathlib import Path

from runcut.cli.console import complain
from runcut.instances.errors import InputError
from runcut.instances.files import prepare_folder, write_bytes
from runcut.instances.plan import Plan


class PlanFile:
    """Before it first replaces an earlier plan it copies that aside, and only a good end removes the copy.

    `retire` clears away the earlier plan's side files, before they could pass for the new one's.
    With `keep` the copy stays in any case.
    """

    def __init__(self, folder: Path, retire: Callable[[], None] = lambda: None, keep: bool = False) -> None:
        prepare_folder(folder)
        self._retire, self._keep = retire, keep
        self.path, self._partial = folder / "plan.json", folder / "plan.incomplete.json"
        if self.path.is_dir():
            raise InputError(f"{self.path}: cannot be written: it is a folder")
        if self.path.exists() and not os.access(self.path, os.R_OK):
            raise InputError(f"{self.path}: cannot be read, so it could not be kept safe during the run")
        self.earlier: Path | None = None
        self.saved: Path | None = None  # Where the run's best plan is so far.
        self._replaced = self._warned = False

    def checkpoint(self, plan: Plan) -> None:
        """`plan.json` gets only plans that pass `check`. A disk that is full now may have room later."""
        try:
            if plan.unserved:
                plan.save(self._partial)
            else:
                self._save(plan)
            self.saved = self._partial if plan.unserved else self.path
        except InputError as error:
            if not self._warned:
                complain(f"warning: {error}; the run goes on, and will try again")
            self._warned = True

    def finish(self, plan: Plan, interrupted: bool) -> None:
        self._save(plan)
        self.saved = self.path
        with contextlib.suppress(OSError):
            self._partial.unlink(missing_ok=True)
            if self.earlier and not (interrupted or self._keep or _is_worse(plan, self.earlier)):
                self.earlier.unlink()
                self.earlier = None

    def _save(self, plan: Plan) -> None:
        if not self._replaced and self.earlier is None and self.path.exists():
            names = (self.path.with_name(f"plan.earlier-{number}.json") for number in count(1))
            copy = next(name for name in names if not name.exists())
            write_bytes(copy, self.path.read_bytes())
            self.earlier = copy
        if not self._replaced:
            self._retire()
        plan.save(self.path)
        self._replaced = True


def _is_worse(plan: Plan, earlier: Path) -> bool:
    """Costs are not compared, as the data or the prices may have changed."""
    if not plan.unserved:
        return False
    try:
        return _left_out(plan) > _left_out(Plan.load(earlier))
    except InputError:
        return True


def _left_out(plan: Plan) -> float:
    return len(plan.unserved) if plan.blocks or plan.routes else math.inf
