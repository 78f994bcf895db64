"""Reads and writes users' files, with errors that name them.

Reading unpacks gzip, finds the text encoding, and stops at the sizes in `limits.py`. Writing goes through a
temporary file, called a draft here, so a file is never left half written. `most` is always a number of bytes, and
`source` is what an error calls the data.
"""

import codecs
import errno
import gzip
import io
import lzma
import os
import re
import tempfile
import threading
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path
from typing import IO

from runcut.instances import limits
from runcut.instances.errors import InputError

# zipfile reports damage, passwords and unknown compression through all of these.
ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError)

# What `surrogateescape` makes of a byte that is not UTF-8, and its meaning in Windows-1252 or else Latin-1.
_LEGACY = {chr(0xDC00 + n): bytes([n]).decode("cp1252", "ignore") or chr(n) for n in range(128, 256)}
_GZIP = b"\x1f\x8b"
_DRAFT = re.compile(r"\..+\.\d+-\d+\.tmp")  # .NAME.PROCESS-THREAD.tmp, as `write_bytes` names it.
_STEP_BYTES = 1 << 20  # Unpacked between two tests of the size.
_PROBE_BYTES = 1 << 16  # Read to tell a file's format, and written to test a folder.
_CAUSES = {
    errno.ENOSPC: "the disk is full",
    errno.EDQUOT: "the disk quota is used up",
    errno.EROFS: "the disk is read-only",
    errno.EEXIST: "it is a file, not a folder",
}


def read_bytes(path: Path, most: int = limits.FILE_BYTES) -> bytes:
    """A file's content, unpacked if it is gzipped. Neither may be over `most` bytes."""
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            data = b"" if size > most else file.read(size or most + 1)  # A pipe has no size.
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if max(size, len(data)) > most:
        raise InputError(f"{path}: it is over the limit of {most // limits.MB:,} MB for such a file")
    return gunzip(data, path, most)


def read_head(path: Path) -> bytes:
    """How a file begins, unpacked if need be; nothing if it cannot be read."""
    try:
        with path.open("rb") as file:
            return (gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == _GZIP else file).read(_PROBE_BYTES)
    except (OSError, EOFError, zlib.error):
        return b""


def gunzip(data: bytes, source: object, most: int = limits.FILE_BYTES) -> bytes:
    """Unpacks gzipped data, and passes any other through."""
    if not data.startswith(_GZIP):
        return data
    try:
        return _drain(gzip.GzipFile(fileobj=io.BytesIO(data)), len(data), source, most)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{source}: the gzip data is damaged: {error}") from None


def unzip(archive: zipfile.ZipFile, member: str, source: object, most: int = limits.FILE_BYTES) -> bytes:
    """The content of one member of a zip."""
    entry = archive.getinfo(member)
    require_unpackable(entry.file_size, entry.compress_size, source, most)
    try:
        with archive.open(entry) as file:
            return _drain(file, entry.compress_size, source, most)
    except InputError:
        raise
    except ZIP_ERRORS as error:
        cause = "it needs a password" if "password" in str(error) else error
        raise InputError(f"{source}: cannot be unzipped: {cause}") from None


def require_unpackable(size: int, packed: int, source: object, most: int = limits.FILE_BYTES) -> None:
    """Refuses data whose unpacked `size` is over `most`, or out of all proportion to its `packed` size."""
    if size > most:
        raise InputError(f"{source}: unpacked, it is over the limit of {most // limits.MB:,} MB")
    if size > max(limits.FREELY_PACKED_BYTES, limits.PACKING * packed):
        raise InputError(f"{source}: it unpacks to over {limits.PACKING} times its size, which is the limit")


def _drain(file: IO[bytes] | gzip.GzipFile, packed: int, source: object, most: int) -> bytes:
    """Reads to the end, and tests the size after each step, as the size that an archive states may be false."""
    unpacked = io.BytesIO()
    while unpacked.write(file.read(_STEP_BYTES)):
        require_unpackable(unpacked.tell(), packed, source, most)
    return unpacked.getvalue()


def read_text(path: Path, most: int = limits.FILE_BYTES) -> str:
    """The text of a file in UTF-8, UTF-16 or UTF-32. Any other encoding is an error."""
    data = read_bytes(path, most)
    try:
        return data.decode(_encoding(data))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: not UTF-8 text; save the file as UTF-8") from None


def decode(data: bytes, source: object) -> tuple[str, bool]:
    """A table's text, and whether its code page had to be guessed.

    A wrong guess garbles names only: numbers are ASCII, and ids still match between files.
    """
    encoding = _encoding(data)
    try:
        return data.decode(encoding), False
    except UnicodeDecodeError:
        if encoding != "utf-8-sig":
            raise InputError(f"{source}: the {encoding[:6].upper()} text is damaged") from None
    # Byte by byte, so that one stray byte does not garble a file that is otherwise UTF-8.
    text = data.decode(encoding, "surrogateescape")
    return re.sub("[\udc80-\udcff]", lambda byte: _LEGACY[byte[0]], text), True


def _encoding(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if unmarked := re.match(rb"([\t-~]\0){8}|(\0[\t-~]){8}", data):  # As databases export it.
        return "utf-16-le" if unmarked[1] else "utf-16-be"
    return "utf-8-sig"


def write_text(path: Path, text: str) -> None:
    """Writes UTF-8, as `write_bytes` does."""
    write_bytes(path, text.encode())


def write_bytes(path: Path, data: bytes) -> None:
    """Replaces a file in one step, so that a failure, a crash or a power cut leaves the earlier one whole."""
    draft = path.with_name(f".{path.name}.{os.getpid()}-{threading.get_native_id()}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())  # Some file systems tell of a full disk only now.
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {_cause(error)}") from None


def remove_drafts(folder: Path) -> None:
    """Removes the files that `write_bytes` was still writing when its process was killed.

    The caller must know that no other process is writing to the folder.
    """
    for path in folder.glob(".*.tmp"):
        if _DRAFT.fullmatch(path.name):
            with suppress(OSError):
                path.unlink()


def prepare_folder(path: Path) -> None:
    """Makes sure before a long run that its results can be written."""
    try:
        path.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=path) as probe:
            probe.write(bytes(_PROBE_BYTES))
    except OSError as error:
        raise InputError(f"{path}: cannot be written to: {_cause(error)}") from None


def _cause(error: OSError) -> str | None:
    return _CAUSES.get(error.errno or 0, error.strerror)
