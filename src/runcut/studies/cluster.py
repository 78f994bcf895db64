"""Workers of a Dask cluster. Its scheduler runs a lost worker's job again on another."""

import contextlib
import queue
import time
import uuid
from collections import Counter
from typing import Any

from runcut.instances.errors import InputError
from runcut.studies import worker as remote
from runcut.studies.pool import Reply

# How long to wait for the scheduler, how long it may have no worker, and how long a count of the workers is reused.
_CONNECT_SECONDS, _EMPTY_SECONDS, _CENSUS_SECONDS = 10, 60, 1.0


def _serve(parcel: remote.Parcel) -> tuple[str, bytes]:
    from distributed import get_worker

    return get_worker().address, remote.serve(parcel)


def _prepare() -> str:
    """Imports what every run needs before any run's clock starts."""
    import runcut.studies.jobs  # noqa: F401

    return remote.release()


class Cluster:
    """The `Pool` of the Dask scheduler at an `address`. It waits for a worker, and refuses any of another release."""

    retries = 0

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError('--scheduler needs Dask: pip install "runcut[cluster]"') from None
        self._address = address
        self._futures: dict[str, Any] = {}
        self._done: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._places: dict[str, str | None] = {}  # The worker that each job was meant for.
        self._threads: dict[str, int] = {}
        self._counted, self._workers_seen = -_CENSUS_SECONDS, time.monotonic()
        try:
            self._client: Any = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(f"--scheduler {address}: no Dask scheduler answers there: {error}") from None
        try:
            while not self._census():
                time.sleep(0.2)
            self._check_releases()
        except BaseException:
            self.close()
            raise

    @property
    def slots(self) -> int:
        return max(1, self._census())

    def send(self, name: str, parcel: remote.Parcel, worker: str | None) -> None:
        """Submits a job to that `worker`, or else to the least busy one: Dask cannot know that it will take minutes."""
        if worker not in self._threads:
            busy = Counter(self._places.values())
            worker = max(self._threads, key=lambda at: self._threads[at] - busy[at], default=None)
        where = {"workers": [worker], "allow_other_workers": True} if worker else {}
        try:
            future = self._client.submit(_serve, parcel, key=f"runcut-{uuid.uuid4().hex}", **where)
        except Exception:
            raise self._gone() from None
        self._futures[name], self._places[name] = future, worker
        future.add_done_callback(lambda _: self._done.put(name))

    def receive(self, timeout: float) -> Reply | None:
        from distributed import KilledWorker, TimeoutError

        self._census()
        try:
            name = self._done.get(timeout=timeout)
        except queue.Empty:
            return None
        future = self._futures[name]
        try:
            reply = Reply(name, *future.result(timeout=_CONNECT_SECONDS))
        except TimeoutError:  # The result went with its worker, and is being made again.
            self._done.put(name)
            return None
        except KilledWorker:
            reply = Reply(name, "", lost="every worker that took it was lost")
        except Exception as error:
            if future.cancelled():
                raise self._gone() from None
            reply = Reply(name, "", lost=f"its worker failed: {error!r}")
        del self._futures[name], self._places[name]
        return reply

    def stop(self, study: str) -> None:
        if self._client.status == "running":
            with contextlib.suppress(OSError):
                self._client.run(remote.stop, study, on_error="ignore")

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._client.close(timeout=2)

    def _census(self) -> int:
        """The number of the workers' threads, counted anew now and then, as workers may come and go."""
        now = time.monotonic()
        if now - self._counted >= _CENSUS_SECONDS:
            try:
                self._threads, self._counted = self._client.nthreads(), now
            except Exception:
                raise self._gone() from None
            if self._threads:
                self._workers_seen = now
            elif now - self._workers_seen > _EMPTY_SECONDS:
                raise InputError(
                    f"--scheduler {self._address}: it has had no worker for {_EMPTY_SECONDS} s; start some with "
                    f"`dask worker {self._address}`, and the same command resumes"
                )
        return sum(self._threads.values())

    def _check_releases(self) -> None:
        try:
            releases = self._client.run(_prepare, on_error="return")
        except Exception:
            raise self._gone() from None
        for address, release in releases.items():
            if release != remote.release() and not isinstance(release, OSError):  # It has just left.
                has = f"has runcut {release}" if isinstance(release, str) else f"cannot run it: {release}"
                raise InputError(
                    f"--scheduler {self._address}: this is runcut {remote.release()}, and the worker "
                    f"{address} {has}; install the same release on every machine"
                )

    def _gone(self) -> InputError:
        return InputError(f"--scheduler {self._address}: the connection is lost; the same command resumes")
