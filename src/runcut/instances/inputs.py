"""Tells a planner's files from runcut's results, as one folder may hold both."""

import json
import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

RECORD = "run.json"
LEDGER = ".runcut-files.json"  # The digests of the files that no RECORD lists.
LOCK = ".runcut.lock"


def read_record(folder: Path) -> dict[str, Any]:
    """That of the last run into a folder. Empty if there is none, or the file is not ours."""
    with suppress(OSError, ValueError, RecursionError):
        record = json.loads((folder / RECORD).read_bytes())
        if isinstance(record, dict) and isinstance(record.get("files"), dict) and "plan" in record:
            return record
    return {}


def own_files(folder: Path) -> list[Path]:
    """The files in a folder that no run has written there."""
    record = read_record(folder)
    results = {LEDGER, LOCK, *((RECORD, *record["files"]) if record else ())}
    return sorted(
        file
        for file in folder.iterdir()
        if file.name not in results and not file.match("plan*.json") and file.is_file()
    )


def is_result(path: Path) -> bool:
    """It may have been edited since."""
    return path.name in read_record(path.parent).get("files", ())


def remember_inputs(problem: object, paths: Iterable[Path]) -> None:
    """They are no field of the problem, as they bear on no plan."""
    files = []
    for path in map(Path.absolute, paths):
        with suppress(OSError):
            files += own_files(path) if path.is_dir() else [path]
    vars(problem)["_inputs"] = files


def inputs_of(problem: object) -> list[Path]:
    """The files that it was loaded from; none if it was built in Python."""
    return list(vars(problem).get("_inputs", ()))


def is_among(path: Path, files: Iterable[Path]) -> bool:
    """By whatever link or letter case."""
    return os.path.exists(path) and any(os.path.exists(file) and path.samefile(file) for file in files)
