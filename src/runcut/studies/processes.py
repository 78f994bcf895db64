"""Workers as processes of this machine, which exchange pickles with the study over their standard streams.

It does not use a `ProcessPoolExecutor`, which would lose every job when one process dies, outlive a killed parent, and
import the caller's script again.
"""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading

from runcut.studies.pool import Reply
from runcut.studies.worker import Parcel


class _Process:
    def __init__(self, replies: "queue.SimpleQueue[tuple[_Process, bytes | None]]") -> None:
        self.job: str | None = None
        self.child = subprocess.Popen(
            [sys.executable, "-P", "-c", "from runcut.studies.worker import main; main()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
            start_new_session=True,  # Only the study hears Ctrl-C, so no half run is recorded.
        )
        self.name = f"process {self.child.pid}"
        threading.Thread(target=self._listen, args=(replies,), daemon=True).start()

    def _listen(self, replies: "queue.SimpleQueue[tuple[_Process, bytes | None]]") -> None:
        assert self.child.stdout
        with self.child.stdout as stream, contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                replies.put((self, pickle.load(stream)))
        replies.put((self, None))

    def tell(self, message: Parcel | str) -> None:
        assert self.child.stdin
        with contextlib.suppress(OSError):  # It has died, which the listener reports.
            pickle.dump(message, self.child.stdin)
            self.child.stdin.flush()

    def end(self) -> int:
        assert self.child.stdin
        self.child.kill()
        with contextlib.suppress(OSError):
            self.child.stdin.close()
        return self.child.wait()


class Processes:
    """A `Pool` of up to `slots` processes. They are started as they are needed, and one that dies is replaced."""

    retries = 1

    def __init__(self, slots: int) -> None:
        self.slots = slots
        self._processes: list[_Process] = []
        self._replies: queue.SimpleQueue[tuple[_Process, bytes | None]] = queue.SimpleQueue()

    def send(self, name: str, parcel: Parcel, worker: str | None) -> None:
        idle = [process for process in self._processes if process.job is None]
        if not idle:
            idle.append(_Process(self._replies))
            self._processes += idle
        process = max(idle, key=lambda process: process.name == worker)
        process.job = name
        process.tell(parcel)

    def receive(self, timeout: float) -> Reply | None:
        try:
            process, content = self._replies.get(timeout=timeout)
        except queue.Empty:
            return None
        name, process.job, lost = process.job, None, ""
        if content is None:
            self._processes.remove(process)
            status = process.end()
            lost = "its process " + (
                f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"
            )
        return None if name is None else Reply(name, process.name, content or b"", lost)

    def stop(self, study: str) -> None:
        for process in self._processes:
            process.tell(study)

    def close(self) -> None:
        while self._processes:
            self._processes.pop().end()
