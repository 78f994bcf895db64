"""A study's folder: `runs.csv`, each run's plan, and the choices that a resumed study must make alike."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, TypeAdapter, ValidationError

from runcut.instances.errors import InputError
from runcut.instances.files import read_text, write_text
from runcut.instances.plan import Plan
from runcut.instances.stats import SearchStats
from runcut.studies.jobs import Job, Outcome
from runcut.studies.journal import Journal

T = TypeVar("T")

_STATS: TypeAdapter[SearchStats | None] = TypeAdapter(SearchStats | None)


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


class Record:
    def __init__(self, folder: Path) -> None:
        self.folder, self._journal = folder, Journal(folder / "runs.csv", Run)
        self.runs = {run.name: run for run in self._journal.rows}

    @property
    def elapsed(self) -> float:
        return max((run.elapsed for run in self.runs.values()), default=0.0)

    def add(self, job: Job, outcome: Outcome, elapsed: float) -> None:
        """The row comes last, so a row's plan is always whole."""
        run = Run(name=job.name, seed=job.seed, seconds=outcome.seconds, elapsed=round(elapsed, 3))
        run.start, run.worker, run.fault = outcome.start, outcome.worker, outcome.fault
        run.keys = json.dumps(job.keys) if job.keys else ""
        if outcome.refused:
            run.status = "invalid"
        if plan := outcome.plan:
            run.status, run.cost, run.lower_bound = plan.status, plan.cost, plan.lower_bound
            run.unserved = len(plan.unserved)
            if not job.figures_only:
                write_text(self._file(job.name, "search"), _STATS.dump_json(plan.search).decode())
                plan.save(self._file(job.name, "plan"))
        self._journal.add(run)
        self.runs[run.name] = run

    def has_plan(self, name: str) -> bool:
        return name in self.runs and not self.runs[name].fault and self._file(name, "plan").exists()

    def plan(self, name: str) -> Plan:
        plan = Plan.load(self._file(name, "plan"))
        if (stats := self._file(name, "search")).exists():
            plan._search = self._read(stats, _STATS)
        return plan

    def remember(self, name: str, kind: type[T], choose: Callable[[], T]) -> T:
        """What `choose` gave the first time that the study got here."""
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
