"""Runs a study's jobs on local processes or a cluster, and gives one outcome for each."""

import math
import pickle
import time
import uuid
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import cloudpickle

from runcut.problems.kind import Problem
from runcut.studies.cluster import Cluster
from runcut.studies.jobs import Job, Outcome
from runcut.studies.packing import Packed, pack
from runcut.studies.pool import Pool
from runcut.studies.processes import Processes
from runcut.studies.worker import Parcel, release

# How long `collect` waits for a reply, and how long `halt` waits for the stopped jobs' plans.
_TICK_SECONDS, _HALT_SECONDS = 0.1, 12.0
_PACKS_KEPT = 32  # The problems whose digests are cached, as working them out reads all the data.


def open_pool(workers: int, scheduler: str | None) -> Pool:
    """So many local `workers`, or the Dask cluster at the address `scheduler` if that is given."""
    return Processes(workers) if scheduler is None else Cluster(scheduler)


@dataclass(slots=True)
class _Flight:
    """A job that has been sent, with all that is needed to send it again. `losses` counts the workers lost with it."""

    job: Job
    problem: Problem
    packed: Packed
    deadline: float
    losses: int = 0


class Runner:
    """Sends jobs to the pool of `open_pool`, and collects their outcomes. Use it as a context manager.

    A problem's data goes only to a worker that asks for it, so each gets it once and needs no shared disk. It is
    sent by cloudpickle, which also takes the functions of a user's script or notebook.
    """

    def __init__(self, workers: int, scheduler: str | None) -> None:
        self._pool, self._study, self._release = open_pool(workers, scheduler), uuid.uuid4().hex, release()
        self._flights: dict[str, _Flight] = {}
        self._packs: list[tuple[Problem, Packed]] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        try:
            if self._flights:
                self._pool.stop(self._study)
        finally:
            self._pool.close()

    @property
    def slots(self) -> int:
        """How many jobs can run at once."""
        return self._pool.slots

    @property
    def running(self) -> Sequence[str]:
        """The names of the jobs that have been started and not yet collected."""
        return list(self._flights)

    @property
    def has_room(self) -> bool:
        return len(self._flights) < self.slots

    def start(self, job: Job, problem: Problem, deadline: float = math.inf) -> None:
        """The job ends by `deadline`, a time of `time.monotonic`, whatever its own limit."""
        flight = _Flight(job, problem, self._packed(problem), deadline)
        self._send(flight)
        self._flights[job.name] = flight  # Only now, or after Ctrl-C a halt might wait for a job never sent.

    def collect(self, timeout: float = _TICK_SECONDS) -> tuple[Job, Outcome] | None:
        """The next job to end, or None if none has within `timeout` seconds.

        It also gives None after it has sent a job again, because its worker was lost or asked for data.
        """
        reply = self._pool.receive(timeout)
        if reply is None or reply.name not in self._flights:
            return None
        flight = self._flights[reply.name]
        if reply.lost and flight.losses < self._pool.retries:
            flight.losses += 1
            self._send(flight)
            return None
        answer = Outcome(fault=reply.lost) if reply.lost else pickle.loads(reply.content)
        if not isinstance(answer, Outcome):
            self._send(flight, reply.worker, answer)
            return None
        del self._flights[reply.name]
        return flight.job, replace(answer, worker=reply.worker)

    def stop(self) -> None:
        """Asks the running jobs to reply at once. `collect` gives what they have."""
        self._pool.stop(self._study)

    def halt(self) -> Iterator[tuple[Job, Outcome]]:
        """Stops the running jobs, and gives what they have within a few seconds. No job may follow."""
        self.stop()
        until = time.monotonic() + _HALT_SECONDS
        while self._flights and time.monotonic() < until:
            if ended := self.collect():
                yield ended

    def _send(self, flight: _Flight, worker: str | None = None, wanted: Sequence[str] = ()) -> None:
        data = {
            key: cloudpickle.dumps(getattr(flight.problem, name))
            for name, key in flight.packed.digests.items()
            if key in wanted
        }
        content, left = cloudpickle.dumps((flight.job, flight.packed)), flight.deadline - time.monotonic()
        self._pool.send(flight.job.name, Parcel(self._study, self._release, content, left, data), worker)

    def _packed(self, problem: Problem) -> Packed:
        for known, packed in self._packs:
            if known is problem:
                return packed
        self._packs = [*self._packs[1 - _PACKS_KEPT :], (problem, pack(problem))]
        return self._packs[-1][1]
