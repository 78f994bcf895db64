"""Keeps prepared maps, tables and streets between runs, in a folder for each source of roads.

A name is a digest of all that the content depends on, so a changed map or place finds no entry. Files are written
in one step, and one that is damaged counts as absent. The cache may be deleted at any time.
"""

import hashlib
import io
import os
import re
import shutil
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from runcut.instances.errors import InputError
from runcut.instances.io.files import ZIP_ERRORS, write_bytes

DAY_SECONDS = 24 * 3600
_UNUSED_SECONDS = 60 * DAY_SECONDS  # After which an entry is deleted.
_FORMAT = 1  # Part of each name. Raise it when the meaning of a file changes.
_OURS = re.compile(r"[0-9a-f]{32}(\.npz)?")


def _root() -> Path:
    """The folder `roads` in RUNCUT_CACHE, or else in runcut's part of the user's cache."""
    if own := os.environ.get("RUNCUT_CACHE"):
        return Path(own) / "roads"
    usual = "~/Library/Caches" if sys.platform == "darwin" else "~/.cache"
    root = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser(usual)
    return Path(root) / "runcut" / "roads"


def folder_for(*source: object) -> Path:
    """The folder of one source of roads, which need not exist yet."""
    return _root() / name_for(*source)


def name_for(*parts: object) -> str:
    """A digest of arrays, and of other values by their `repr`."""
    digest = hashlib.sha256()
    for part in (_FORMAT, *parts):
        digest.update(part.tobytes() if isinstance(part, np.ndarray) else repr(part).encode())
        digest.update(b"\0|")
    return digest.hexdigest()[:32]


def load_arrays(file: Path) -> list[NDArray[Any]] | None:
    """The arrays that `save_arrays` wrote; None if the file is absent or damaged."""
    try:
        with file.open("rb") as opened, np.load(opened, allow_pickle=False) as saved:
            arrays = [saved[name] for name in saved.files]
    except (*ZIP_ERRORS, KeyError, TypeError):
        return None
    with suppress(OSError):  # Marks it as in use.
        os.utime(file)
        os.utime(file.parent)
    return arrays


def save_arrays(file: Path, *arrays: NDArray[Any]) -> None:
    """Writes an entry, and deletes those long unused. A cache that cannot be written only costs time."""
    data = io.BytesIO()
    np.savez(data, *arrays)
    with suppress(InputError, OSError):
        write_bytes(file, data.getvalue())
        for entry in (*file.parent.iterdir(), *file.parent.parent.iterdir()):
            if _OURS.fullmatch(entry.name) and time.time() - entry.stat().st_mtime > _UNUSED_SECONDS:
                shutil.rmtree(entry) if entry.is_dir() else entry.unlink()
