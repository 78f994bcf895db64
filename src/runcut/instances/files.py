"""Reading and writing users' files, with errors that name them."""

import codecs
import errno
import gzip
import os
import tempfile
import threading
import zlib
from pathlib import Path

from runcut.instances.errors import InputError

_PROBE_BYTES = 1 << 16
_CAUSES = {
    errno.ENOSPC: "the disk is full",
    errno.EDQUOT: "the disk quota is used up",
    errno.EROFS: "the disk is read-only",
    errno.EEXIST: "it is a file, not a folder",
}


def read_bytes(path: Path) -> bytes:
    """A file's content, unpacked if it is gzipped."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    return gunzip(data, path)


def gunzip(data: bytes, source: object) -> bytes:
    """Unpacks gzipped data, and passes any other through."""
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        return gzip.decompress(data)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{source}: the gzip data is damaged: {error}") from None


def read_text(path: Path) -> str:
    """A file in UTF-8, or in the UTF-16 that its byte-order mark declares."""
    data = read_bytes(path)
    try:
        marked = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        return data.decode("utf-16" if marked else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: not UTF-8 text; save the file as UTF-8") from None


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
