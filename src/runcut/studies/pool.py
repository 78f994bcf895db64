"""What the runner asks of a set of workers."""

from typing import NamedTuple, Protocol

from runcut.studies.worker import Parcel


class Reply(NamedTuple):
    """What a worker sent back for a job, or else how it was `lost`."""

    name: str
    worker: str
    content: bytes = b""
    lost: str = ""


class Pool(Protocol):
    """The workers of a study: `Processes` or a `Cluster`."""

    retries: int  # How often the runner should send a lost job again.

    @property
    def slots(self) -> int:
        """How many jobs can run at once; at least 1."""

    def send(self, name: str, parcel: Parcel, worker: str | None) -> None:
        """Sends the job `name` to that `worker` if it is still there, and else to any."""

    def receive(self, timeout: float) -> Reply | None:
        """The next reply, or None if none is ready within `timeout` seconds."""

    def stop(self, study: str) -> None:
        """Asks the running jobs to reply at once."""

    def close(self) -> None:
        """Ends the local workers, or the connection to a cluster."""
