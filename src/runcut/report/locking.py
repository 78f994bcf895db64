"""Lets one run at a time write to a folder.

The lock is the operating system's, on a hidden file in the folder. The system releases it when the process ends,
however that happens, so a file that a killed run leaves behind stops nobody.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from runcut.instances.errors import InputError
from runcut.instances.io.files import prepare_folder, remove_drafts
from runcut.instances.io.inputs import LOCK

# Where in a folder the commands write. Any other folder within it may be in use by another run.
_WRITTEN_FOLDERS = ("tods", "scenarios", "journal/*", "plans/*", "tables", "feed")


@contextmanager
def locked(folder: Path, wait_seconds: float = 0) -> Iterator[None]:
    """Makes the folder, reserves it, and removes the half-written files of any run that was killed there.

    Raises `InputError` if it cannot be written to, or if another run still has it after `wait_seconds`.
    """
    from filelock import FileLock, Timeout  # Only the calls that write need wait for this import.

    prepare_folder(folder)
    lock = FileLock(folder / LOCK)
    try:
        lock.acquire(timeout=wait_seconds)
    except Timeout:
        raise InputError(
            f"{folder}: this folder is in use by another run; wait for that to end, or give --out another folder"
        ) from None
    except OSError:
        pass  # Some network drives have no locks, which is no reason to refuse every run on them.
    if not lock.is_locked:
        yield
        return
    try:
        remove_drafts(folder)
        for pattern in _WRITTEN_FOLDERS:
            for inner in folder.glob(pattern):
                if not (inner / LOCK).exists():
                    remove_drafts(inner)
        yield
    finally:
        # The file goes while it is still locked, and filelock never takes a lock on a file that has gone.
        # Windows cannot remove an open file, so there filelock removes it on release.
        with suppress(OSError):
            (folder / LOCK).unlink()
        lock.release()
