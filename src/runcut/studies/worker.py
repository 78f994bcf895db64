"""What a worker runs, in a local process or on a cluster: it unpacks a job, makes the run, and pickles the outcome.

It imports little, as a cluster's scheduler imports it too.
"""

import gc
import os
import pickle
import queue
import signal
import sys
import threading
import time
from collections.abc import Mapping
from dataclasses import dataclass

from runcut.instances.errors import InputError

# The most data of other problems that a worker keeps for later jobs, besides that of the present one.
_MOST_BYTES = 2**29

_held: dict[str, bytes] = {}  # Problems' data by digest, the last used last.
_stopped: set[str] = set()
_lock = threading.Lock()


@dataclass(frozen=True, slots=True)
class Parcel:
    """What a worker is sent for one job.

    Attributes:
        study: The id of the study, by which `stop` names its runs.
        release: The sender's release of runcut. A worker with another refuses the job.
        content: The pickled job and its packed problem.
        seconds_left: Until the job's deadline. It is no time of day, as machines' clocks differ.
        data: Pickles of the problem's data, by digest. It is empty unless the worker has asked for them.
    """

    study: str
    release: str
    content: bytes
    seconds_left: float
    data: Mapping[str, bytes]


def release() -> str:
    """The installed version of runcut, or "unknown"."""
    from importlib import metadata

    try:
        return metadata.version("runcut")
    except metadata.PackageNotFoundError:
        return "unknown"


def serve(parcel: Parcel) -> bytes:
    """Runs a job. Returns a pickle of its outcome, or of the digests of the data that must be sent first."""
    deadline = time.monotonic() + parcel.seconds_left  # Imports count against it.
    from runcut.studies.jobs import Outcome, execute, fault_of

    try:
        if parcel.release != release():
            return pickle.dumps(Outcome(fault=f"the worker has runcut {release()}, not {parcel.release}"))
        job, packed = pickle.loads(parcel.content)
        data = _gather(list(packed.digests.values()), parcel.data)
        if missing := [key for key in packed.digests.values() if key not in data]:
            return pickle.dumps(missing)
        return pickle.dumps(execute(job, packed.unpack(data), deadline, lambda: parcel.study in _stopped))
    except Exception as error:  # One run's failure should not cost the others theirs.
        return pickle.dumps(Outcome(fault=fault_of(error), refused=isinstance(error, InputError)))


def stop(study: str) -> None:
    """The study's runs end now, each with its best plan so far."""
    _stopped.add(study)


def _gather(wanted: list[str], sent: Mapping[str, bytes]) -> dict[str, bytes]:
    """Those of the `wanted` data that are cached or were just `sent`. It drops the least recently used of the rest."""
    with _lock:
        _held.update(sent)
        data = {key: _held.pop(key) for key in set(wanted) if key in _held}
        while _held and sum(map(len, _held.values())) > _MOST_BYTES:
            del _held[next(iter(_held))]
        _held.update(data)
        return data


def main() -> None:
    """Serves the parcels on standard input. It ends when that does, so it never outlives its study."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(200_000)
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a library prints must not get among the replies.
    parcels: queue.SimpleQueue[Parcel] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                message = pickle.load(sys.stdin.buffer)
                parcels.put(message) if isinstance(message, Parcel) else stop(message)
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    try:
        while True:
            pickle.dump(serve(parcels.get()), replies)
            replies.flush()
    except BrokenPipeError:
        os._exit(0)
