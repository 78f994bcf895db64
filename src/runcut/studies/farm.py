"""The `Farm` of a run that has a cluster: each part of its problem is a job with one thread."""

from runcut.instances.errors import InputError
from runcut.instances.plan import Plan
from runcut.run.farm import Task
from runcut.studies.jobs import Job
from runcut.studies.runner import Runner


class ClusterFarm:
    """The caller opens and closes the `runner`."""

    shares_threads = False

    def __init__(self, runner: Runner) -> None:
        self._runner, self._is_hurried = runner, False

    @property
    def slots(self) -> int:
        return self._runner.slots

    def start(self, task: Task) -> None:
        job = Job(
            name=task.name,
            time_limit=0.0 if self._is_hurried else task.seconds,
            iterations=task.iterations,
            seed=task.seed,
            start=task.start,
            change_cost=task.change_cost if task.start else 0.0,
        )
        self._runner.start(job, task.problem)

    def collect(self) -> tuple[str, Plan] | None:
        if (ended := self._runner.collect()) is None:
            return None
        job, outcome = ended
        if outcome.plan is None:
            raise (InputError if outcome.refused else RuntimeError)(f"{job.name}: {outcome.fault}")
        return job.name, outcome.plan

    def hurry(self) -> None:
        if not self._is_hurried:
            self._is_hurried = True
            self._runner.stop()
