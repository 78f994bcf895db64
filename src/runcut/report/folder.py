"""Writes the files that stand beside plan.json, and removes those of an earlier run.

`run.json` lists each file with its digest, which tells runcut's files from a planner's own and from edited ones.
Only a file that is as runcut wrote it is ever removed; any other that is in the way is moved to `kept-N`.
"""

import json
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from runcut.instances.errors import InputError
from runcut.instances.io.files import write_bytes, write_text
from runcut.instances.io.inputs import RECORD, is_among, read_record
from runcut.report.keeping import KEPT_NOTE, KeptFiles, digest, file_digest

# These two describe what any earlier run may have left, whatever its problem was. An edited CSV file is read back
# with the others of its set, so they are kept together. A record cannot have a file of another pattern removed.
_READ_TOGETHER = frozenset({"blocks.csv", "duties.csv", "cars.csv"})
_OURS = re.compile(r"search\.json|(tods/)?[a-z_]+\.(csv|txt|html|xlsx|zip|geojson)")


class Folder:
    """A folder of results.

    Args:
        path: Where it is.
        inputs: The run's own inputs, which are never moved or replaced.

    Attributes:
        notes: What was moved or could not be written, for the user.
        failed: Whether a step failed.
    """

    def __init__(self, path: Path, inputs: list[Path]) -> None:
        self.path, self.notes = path, list[str]()
        self.failed = False
        self._inputs = inputs
        self._kept = KeptFiles(path)

    def holds_input(self, name: str) -> bool:
        """Whether the file of this name in the folder is one of the run's inputs."""
        return is_among(self.path / name, self._inputs)

    def retire(self) -> None:
        """Removes the earlier run's files. One that has been changed since is kept, with those that it needs."""
        record = read_record(self.path)
        listed = {name: known for name, known in record.get("files", {}).items() if _OURS.fullmatch(name)}
        there = [name for name in listed if (self.path / name).is_file() and not self.holds_input(name)]
        edited = {name for name in there if file_digest(self.path / name) != listed[name]}
        for name in there:
            if name in edited or (name in _READ_TOGETHER and edited & _READ_TOGETHER):
                self.attempt(name, self.set_aside, name)
            else:
                self.attempt(name, (self.path / name).unlink)
        if any(name.startswith("tods/") for name in there):
            with suppress(OSError):
                (self.path / "tods").rmdir()
        if record:
            self.attempt(RECORD, (self.path / RECORD).unlink)

    def write(self, files: Mapping[str, bytes], record: Mapping[str, Any]) -> list[str]:
        """Writes the `files` by name, and `record` as run.json. Returns the names of the files that were written.

        The record, which lists them, goes first, so that a crash leaves no file unlisted.
        """
        free = {
            name: data
            for name, data in {RECORD: b"", **files}.items()
            if self.attempt(name, self._make_room, name, data)
        }
        listed = {name: digest(data) for name, data in free.items() if name != RECORD}
        if RECORD in free:
            self.attempt(
                RECORD, write_text, self.path / RECORD, json.dumps({**record, "files": listed}) + "\n"
            )
        return [name for name in listed if self.attempt(name, write_bytes, self.path / name, files[name])]

    def set_aside(self, name: str) -> None:
        """Moves a file to `kept-N`, and says so in the notes."""
        self._kept.move(name)
        self.notes[:] = [*(note for note in self.notes if not note.startswith(KEPT_NOTE)), *self._kept.notes]

    def attempt(self, name: str, step: Callable[..., object], *arguments: Any) -> bool:
        """Calls `step(*arguments)` for the file `name`, and returns whether it succeeded.

        A failure becomes a note, so that the other files and the plan are not lost by it.
        """
        try:
            step(*arguments)
        except InputError as error:
            self.notes.append(f"{name} is not written: {error}")
        except OSError as error:
            self.notes.append(f"{self.path / name} cannot be replaced: {error.strerror}")
        except Exception as error:
            self.notes.append(f"{name} is not written: {type(error).__name__}: {error}")
        else:
            return True
        self.failed = True
        return False

    def _make_room(self, name: str, data: bytes) -> None:
        if self.holds_input(name):
            raise InputError(f"{self.path / name} is this run's input; give --out another folder")
        if (self.path / name).is_file() and file_digest(self.path / name) != digest(data):
            self.set_aside(name)
