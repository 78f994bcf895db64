"""Finds a feed's files in a zip or a folder, and decodes them.

The files may lie in a subfolder or in one inner zip, may be gzipped, and may have names in any letter case. A file
is unpacked only when its text is asked for.
"""

import io
import zipfile
from collections.abc import Callable, Container, Sequence
from pathlib import Path, PurePosixPath

from runcut.instances.errors import InputError
from runcut.instances.io.files import ZIP_ERRORS, decode, gunzip, read_bytes, unzip
from runcut.instances.limits import FEED_BYTES
from runcut.instances.notes import Notes, some

# The methods of compression that Python unpacks. Windows uses another, Deflate64, for large files.
_READABLE = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)
_METHOD_NAMES = {9: "Deflate64", 93: "Zstandard", 95: "XZ", 98: "PPMd"}


class Feed:
    """The files of one feed by their GTFS names, and the notes taken while reading them."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.notes = Notes()
        self.trip_ids: Container[str] = ()  # Of every mode and day, once trips.txt has been read.
        self._read: Callable[[str], bytes]
        self._zip: bytes | None = None  # The zip that holds the files, unless a folder does.
        try:
            names = self._open_folder() if path.is_dir() else self._open_zip(read_bytes(path, FEED_BYTES))
        except OSError as error:
            raise InputError(f"{path}: cannot be read: {error.strerror}") from None
        self._members = self._locate(names)

    def __contains__(self, name: str) -> bool:
        return name in self._members

    def source(self, name: str) -> str:
        """A file's name for messages."""
        return f"{self.path}/{self._members.get(name, [name])[0]}"

    def text(self, name: str) -> str:
        """The text of the file with this GTFS name, such as "trips.txt". It is an error if the feed lacks it."""
        if name not in self:
            raise InputError(f"{self.path}: the feed has no {name}")
        member, *others = self._members[name]
        if others:
            raise InputError(f"{self.path}: {name} is there more than once ({some([member, *others])})")
        text, guessed = decode(self._read(member), self.source(name))
        if guessed:
            self.notes.add("files that are not UTF-8, read as Windows-1252 or Latin-1", name)
        if "\0" in text:
            raise InputError(f"{self.source(name)}: not a text file; save it as CSV in UTF-8")
        return text

    def note_empty(self, name: str) -> None:
        """Warns of a file that lacks even its header, as a failed export leaves it."""
        self.notes.add("files that are empty, read as having no rows", name)

    def _open_folder(self) -> list[str]:
        self._read = lambda member: read_bytes(self.path / member, FEED_BYTES)
        files = list(self.path.iterdir())
        if not any(_gtfs_name(file.name) == "trips.txt" for file in files):
            files = [*self.path.glob("*/*"), *(file for file in files if _is_zip(file.name))]
        return sorted(file.relative_to(self.path).as_posix() for file in files)

    def _open_zip(self, data: bytes) -> list[str]:
        """A zip that holds one zip and no feed of its own stands for the inner one."""
        try:
            archive = zipfile.ZipFile(io.BytesIO(data))
        except ZIP_ERRORS:
            cause = "the zip is damaged or cut short" if data.startswith(b"PK") else "not a GTFS feed"
            cause = cause if data else "it is empty"
            raise InputError(f"{self.path}: {cause}; give the feed's zip file or its folder") from None

        def read(member: str) -> bytes:
            source = f"{self.path}/{member}"
            method = archive.getinfo(member).compress_type
            if method not in _READABLE and not archive.getinfo(member).flag_bits & 1:  # Bit 0: a password.
                raise InputError(
                    f"{source}: it is compressed with {_METHOD_NAMES.get(method, f'method {method}')}, which "
                    f"runcut cannot unpack; unzip {self.path.name} with another program, such as 7-Zip, "
                    "and give the folder in its place"
                )
            return gunzip(unzip(archive, member, source, FEED_BYTES), source, FEED_BYTES)

        is_outermost, names = self._zip is None, archive.namelist()
        self._read, self._zip = read, data
        inner = list(filter(_is_zip, names))
        if is_outermost and len(inner) == 1 and not any("trips.txt" in name.lower() for name in names):
            return self._open_zip(read(inner[0]))
        return names

    def _locate(self, names: Sequence[str]) -> dict[str, list[str]]:
        """By GTFS name, the members of the one folder that holds trips.txt. The top folder wins over others."""
        folders: dict[PurePosixPath, dict[str, list[str]]] = {}
        for name in names:
            file = PurePosixPath(name.replace("\\", "/"))
            if "__MACOSX" not in file.parts:
                folders.setdefault(file.parent, {}).setdefault(_gtfs_name(file.name), []).append(name)
        feeds = [folder for folder, members in folders.items() if "trips.txt" in members]
        if not feeds and (inner := list(filter(_is_zip, names))):
            step = "give" if self._zip is None else "unzip it, and give"
            raise InputError(
                f"{self.path}: it holds no trips.txt but zip files ({some(inner)}); "
                f"{step} the one with the bus trips in its place"
            )
        if not feeds:
            raise InputError(f"{self.path}: not a GTFS feed: it has no trips.txt")
        if PurePosixPath() in feeds:
            return folders[PurePosixPath()]
        if len(feeds) > 1:
            raise InputError(f"{self.path}: it holds several feeds ({some(map(str, feeds))}); give just one")
        return folders[feeds[0]]


def _is_zip(name: str) -> bool:
    return name.lower().endswith(".zip") and "__MACOSX" not in name


def _gtfs_name(file_name: str) -> str:
    return file_name.lower().removesuffix(".gz")
