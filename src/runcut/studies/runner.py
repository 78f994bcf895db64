"""Runs a study's jobs, here or in processes of their own."""

import multiprocessing
import signal
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from typing import TypeVar

Job = TypeVar("Job")
Result = TypeVar("Result")


def run_jobs(
    work: Callable[[Job], Result], jobs: Sequence[Job], at_once: int
) -> Generator[Result, None, None]:
    """Yields each result as it is ready. Closing the generator, or Ctrl-C, ends the jobs that are running."""
    if at_once == 1 or len(jobs) < 2:
        yield from map(work, jobs)
        return
    others = set(multiprocessing.active_children())
    # Spawned, as HiGHS does not survive a fork. Only this process hears Ctrl-C, so no half run is recorded.
    with ProcessPoolExecutor(
        min(at_once, len(jobs)),
        multiprocessing.get_context("spawn"),
        initializer=signal.signal,
        initargs=(signal.SIGINT, signal.SIG_IGN),
    ) as pool:
        try:
            for future in as_completed([pool.submit(work, job) for job in jobs]):
                yield future.result()
        except BaseException:
            for process in set(multiprocessing.active_children()) - others:
                process.terminate()
            raise
