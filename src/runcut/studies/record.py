"""A study's folder: `runs.csv`, each run's plan, and the choices that a resumed study must make alike."""

import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, TypeAdapter, ValidationError

from runcut.instances.errors import InputError
from runcut.instances.io.files import read_text, write_text
from runcut.instances.plan import BoundScope, Plan
from runcut.instances.plan.stats import Moment, SearchStats
from runcut.problems.common.checking import check_plan
from runcut.problems.kind import Problem
from runcut.report.keeping import KeptFiles
from runcut.report.words import scope_of
from runcut.studies.jobs import Job, Outcome
from runcut.studies.journal import Journal

T = TypeVar("T")

_STATS: TypeAdapter[SearchStats | None] = TypeAdapter(SearchStats | None)
_HISTORY: TypeAdapter[tuple[Moment, ...]] = TypeAdapter(tuple[Moment, ...])


class Run(BaseModel):
    """A row of `runs.csv`. `elapsed` is the study's time when the run ended."""

    name: str
    seed: int
    status: str = "error"
    cost: float | None = None
    lower_bound: float | None = None
    unserved: int = 0
    seconds: float = 0.0
    elapsed: float = 0.0
    start: str = ""
    worker: str = ""
    keys: str = ""
    fault: str = ""
    # New columns come last and have defaults, as the journals of earlier releases lack them.
    bound_scope: BoundScope | None = None
    proven_incomplete: bool = False


class Record:
    """The runs of one study in its `folder`, with those of earlier commands. `runs` has each by its name."""

    def __init__(self, folder: Path) -> None:
        self.folder, self._journal = folder, Journal(folder / "runs.csv", Run)
        self.runs = {run.name: run for run in self._journal.rows}

    @property
    def elapsed(self) -> float:
        """The study's time in seconds when the last run ended."""
        return max((run.elapsed for run in self.runs.values()), default=0.0)

    def add(self, job: Job, outcome: Outcome, elapsed: float) -> None:
        """Records a run that ended at the study's time `elapsed`. Its plan is written first, so no row lacks one."""
        run = Run(name=job.name, seed=job.seed, seconds=outcome.seconds, elapsed=round(elapsed, 3))
        run.start, run.worker, run.fault = outcome.start, outcome.worker, outcome.fault
        run.keys = json.dumps(job.keys) if job.keys else ""
        if outcome.refused:
            run.status = "invalid"
        if plan := outcome.plan:
            run.status, run.cost, run.lower_bound = plan.status, plan.cost, plan.lower_bound
            run.unserved = len(plan._missing)
            run.bound_scope, run.proven_incomplete = scope_of(plan), plan.proven_incomplete
            if not job.figures_only:
                write_text(self._file(job.name, "search"), _STATS.dump_json(plan.search).decode())
                write_text(self._file(job.name, "history"), _HISTORY.dump_json(plan._history).decode())
                plan.save(self._file(job.name, "plan"))
        self._journal.add(run)
        self.runs[run.name] = run

    def has_plan(self, name: str) -> bool:
        """Whether a run ended with no fault, and its plan is still on the disk."""
        return name in self.runs and not self.runs[name].fault and self._file(name, "plan").exists()

    def plan(self, name: str) -> Plan:
        """A run's plan, with how its search went. It says what its proof covers, even if its file does not."""
        plan = Plan.load(self._file(name, "plan"))
        plan = plan.model_copy(update={"bound_scope": scope_of(plan)})
        if (history := self._file(name, "history")).exists():
            plan._history = self._read(history, _HISTORY)
        if (stats := self._file(name, "search")).exists():
            plan._search = self._read(stats, _STATS)
        return plan

    def drop_illegal(self, problems: Mapping[str, Problem]) -> list[str]:
        """Forgets each of the named runs whose plan breaks a rule of its problem, and returns their names.

        An earlier release may have allowed such a plan, or the file may have been edited. It is kept in a `kept-N`
        within the record's folder.
        """
        illegal = [
            name
            for name, problem in problems.items()
            if self.has_plan(name) and check_plan(problem, self.plan(name))._faults
        ]
        kept = KeptFiles(self.folder)
        for name in illegal:
            kept.move(self._file(name, "plan").name)
            del self.runs[name]
        return illegal

    def remember(self, name: str, kind: type[T], choose: Callable[[], T]) -> T:
        """What `choose` gave the first time that the study got here. It is kept as `NAME.json`, of the type `kind`."""
        adapter, path = TypeAdapter(kind), self.folder / f"{name}.json"
        if not path.exists():
            write_text(path, adapter.dump_json(choose(), indent=1).decode() + "\n")
        return self._read(path, adapter)

    def _file(self, name: str, kind: str) -> Path:
        return self.folder / f"{name}.{kind}.json"

    def _read(self, path: Path, adapter: TypeAdapter[T]) -> T:
        try:
            return adapter.validate_json(read_text(path))
        except ValidationError:
            raise InputError(f"{path}: it is damaged; remove {self.folder} to start again") from None
