"""Keeps a user's files when a command is about to write over them.

A file may be replaced only if runcut wrote it and it has not changed since, which is told by its digest. Any
other file that is in the way is moved to a new folder `kept-N`, so kept files never replace one another.

The digests of a plan's tables and report are in its `run.json` (see `folder.py`). Those of all other files, from
`init`, `generate`, `sweep` and `tune`, are in the folder's ledger. The caller holds the folder's lock.
"""

import json
import os
import zlib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path

from runcut.instances.errors import InputError
from runcut.instances.io.files import write_bytes, write_text
from runcut.instances.io.inputs import LEDGER

KEPT_NOTE = "earlier files that runcut could not make again are kept in"


def digest(data: bytes) -> str:
    """Tells whether a file has changed by accident or by editing. It is no proof against forgery."""
    return f"{len(data)}-{zlib.crc32(data):08x}"


def file_digest(path: Path) -> str | None:
    """None if the file cannot be read."""
    with suppress(OSError):
        return digest(path.read_bytes())
    return None


class KeptFiles:
    """The files that one command moves out of its way. They share one `kept-N`, which is made for the first."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._kept: Path | None = None
        self._names: list[str] = []

    @property
    def notes(self) -> list[str]:
        """One note for all the files, as there may be a dozen; none if nothing was moved."""
        return [f"{KEPT_NOTE} {self._kept}: {', '.join(self._names)}"] if self._names else []

    def move(self, name: str) -> None:
        """`name` is the file's path from the folder, and it has the same path within `kept-N`."""
        if self._kept is None:
            numbered = (self._folder / f"kept-{number}" for number in count(1))
            self._kept = next(path for path in numbered if not os.path.lexists(path))
        try:
            (self._kept / name).parent.mkdir(parents=True, exist_ok=True)
            (self._folder / name).rename(self._kept / name)
        except OSError as error:
            raise InputError(
                f"{self._folder / name}: cannot be moved to {self._kept} to keep it: {error.strerror}"
            ) from None
        self._names.append(name)


class Ledger:
    """The digest of each file as runcut wrote it, by its path from the folder.

    With no ledger, as in a folder from release 0.1.0, every file counts as edited.
    """

    def __init__(self, folder: Path) -> None:
        self.folder, self.kept = folder, KeptFiles(folder)
        self._digests: dict[str, str | None] = {}
        with suppress(OSError, ValueError, TypeError, RecursionError):
            self._digests = dict(json.loads((folder / LEDGER).read_bytes()))

    def is_edited(self, name: str, replacement: bytes | None = None) -> bool:
        """Whether something would be lost if the file were removed, or were overwritten with `replacement`."""
        if not (self.folder / name).is_file():
            return False
        found = file_digest(self.folder / name)
        harmless = (self._digests.get(name), None if replacement is None else digest(replacement))
        return found is None or found not in harmless

    def keep_edited(self, names: Iterable[str]) -> None:
        """Call it before the named files are overwritten or removed, and `record` afterwards."""
        for name in filter(self.is_edited, names):
            self.kept.move(name)

    def record(self, names: Iterable[str]) -> None:
        """Notes that the named files are as runcut has just written them."""
        self._digests |= {name: file_digest(self.folder / name) for name in names}
        write_text(self.folder / LEDGER, json.dumps(self._digests, indent=1, sort_keys=True) + "\n")

    def write(self, files: Mapping[str, bytes]) -> None:
        """Writes each file, once the edited ones among those that it replaces are kept."""
        self.keep_edited([name for name, data in files.items() if self.is_edited(name, data)])
        for name, data in files.items():
            write_bytes(self.folder / name, data)
        self.record(files)
