"""The side files in a folder of results. `run.json` lists them, so ours are told from a planner's own."""

import json
import re
import zlib
from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

from runcut.instances.errors import InputError
from runcut.instances.files import write_bytes, write_text
from runcut.instances.inputs import RECORD, is_among, read_record

_READ_TOGETHER = frozenset({"blocks.csv", "duties.csv", "cars.csv"})
_MOVED = "earlier files that runcut could not make again are moved to"
_OURS = re.compile(r"search\.json|(tods/)?[a-z_]+\.(csv|txt|html|xlsx|zip)")


def digest(data: bytes) -> str:
    return f"{len(data)}-{zlib.crc32(data):08x}"


class Folder:
    """`inputs` are never touched. `notes` say what was moved or could not be written."""

    def __init__(self, path: Path, inputs: list[Path]) -> None:
        self.path, self.notes = path, list[str]()
        self.failed = False
        self._inputs = inputs
        self._kept: Path | None = None
        self._moved: list[str] = []

    def holds_input(self, name: str) -> bool:
        return is_among(self.path / name, self._inputs)

    def retire(self) -> None:
        """Removes the earlier run's files. One that has been changed since is kept, with those that it needs."""
        record = read_record(self.path)
        listed = {name: known for name, known in record.get("files", {}).items() if _OURS.fullmatch(name)}
        there = [name for name in listed if (self.path / name).is_file() and not self.holds_input(name)]
        edited = {name for name in there if self._digest(name) != listed[name]}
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
        """Returns the names of those written. The list goes first, so that a crash leaves no file unlisted."""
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
        if self._kept is None:
            self._kept = next(path for n in count(1) if not (path := self.path / f"kept-{n}").exists())
        (self._kept / name).parent.mkdir(parents=True, exist_ok=True)
        (self.path / name).rename(self._kept / name)
        # One note for all, as there may be a dozen.
        self._moved.append(name)
        self.notes[:] = [note for note in self.notes if not note.startswith(_MOVED)]
        self.notes.append(f"{_MOVED} {self._kept}: {', '.join(self._moved)}")

    def attempt(self, name: str, step: Callable[..., object], *arguments: Any) -> bool:
        """Whatever goes wrong with one side file, the others and the plan are not lost by it."""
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
        # Releases with no list wrote search.json too, so that name is always ours.
        if name != "search.json" and (self.path / name).is_file() and self._digest(name) != digest(data):
            self.set_aside(name)

    def _digest(self, name: str) -> str | None:
        with suppress(OSError):
            return digest((self.path / name).read_bytes())
        return None
