"""Tells a planner's files from runcut's results, as one folder may hold both.

A run lists the files that it wrote in `RECORD`. Readers use that list to pass over results, and writers use a
problem's list of inputs to avoid overwriting them.
"""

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
    """The record of the last run into a folder. It is empty if there is none, or if the file is not runcut's."""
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
    """Whether the last run into its folder wrote this file. It may have been edited since."""
    return path.name in read_record(path.parent).get("files", ())


def remember_inputs(problem: object, paths: Iterable[Path]) -> None:
    """Notes the files that a problem was loaded from, beside its fields, as they bear on no plan."""
    files, given = [], list(map(Path.absolute, paths))
    for path in given:
        with suppress(OSError):
            files += own_files(path) if path.is_dir() else [path]
    vars(problem)["_inputs"] = files
    vars(problem)["_input_paths"] = given


def is_in_input_folder(problem: object, file: Path) -> bool:
    """Whether a file lies in a folder that the problem's tables are read from."""
    return is_among(file.absolute().parent, vars(problem).get("_input_paths", ()))


def inputs_of(problem: object) -> list[Path]:
    """The files that a problem was loaded from; none if it was built in Python."""
    return list(vars(problem).get("_inputs", ()))


def is_among(path: Path, files: Iterable[Path]) -> bool:
    """Whether a path leads to one of these files, even through a link or in another letter case."""
    return os.path.exists(path) and any(os.path.exists(file) and path.samefile(file) for file in files)
