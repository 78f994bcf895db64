"""The benchmark format `bdsp` (Kletzander and Musliu, 2020)."""

import re
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from runcut.instances import limits
from runcut.instances.errors import InputError
from runcut.instances.io.files import read_head, read_text
from runcut.instances.io.json_loader import load_json
from runcut.problems.bdsp.model import BdspProblem, Leg, Place

_LATEST = 20_000
_FARTHEST = 10**9
# A duty this long needs a rest, and a leg that is longer than the other can have no driver at all.
_REST_DUE, _LONGEST_LEG = 360, 240


def is_bdsp(path: Path) -> bool:
    """Whether a file looks like one. A damaged one is told by how it begins."""
    head = read_head(path).replace(b"\0", b"") if path.is_file() else b""
    keys = rb'"legs"\s*:|"startPos"\s*:|"startWork"\s*:|"distances"\s*:\s*\{'
    return head.lstrip(b" \t\r\n\xef\xbb\xbf\xfe\xff").startswith(b"{") and bool(re.search(keys, head))


def read_bdsp(path: Path) -> BdspProblem:
    if path.is_dir() or zipfile.is_zipfile(path):
        raise InputError(f"{path}: not a JSON file, as the format bdsp is; for a feed, use `format: gtfs`")
    file = load_json(read_text(path), path)
    try:
        return _problem(file)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _problem(file: Any) -> BdspProblem:
    entries, rows, extra = (_value(file, key, "the file") for key in ("legs", "distances", "extra"))
    if not isinstance(entries, list) or not entries:
        raise InputError("legs: should be a list of one leg or more")
    rows, extra = _by_place(rows, "distances"), _by_place(extra, "extra")
    limits.require_at_most(len(entries), limits.BDSP_LEGS, "legs")
    limits.require_at_most(len(rows), limits.BDSP_PLACES, "places")

    places, distances = [], []
    for name, row in rows.items():
        row, work = _by_place(row, where := f"distances.{name}"), _value(extra, name, "extra")
        distances.append([_minutes(row, other, where, 0, _FARTHEST) for other in rows])
        start, end = (
            _minutes(work, key, f"extra.{name}", 0, _REST_DUE - 1) for key in ("startWork", "endWork")
        )
        places.append(Place(name, start, end))
    numbers = {name: number for number, name in enumerate(rows)}
    legs = {str(n): _leg(entry, f"leg {n}", numbers) for n, entry in enumerate(entries, 1)}
    for name, leg in legs.items():
        alone = places[leg.origin].start_work + leg.end - leg.start + places[leg.destination].end_work
        if leg.end - leg.start <= _LONGEST_LEG and alone >= _REST_DUE:
            raise InputError(
                f"leg {name}: with the startWork and endWork of its places it takes {alone} minutes; "
                f"the limit is {_REST_DUE - 1}, so that it can be a duty by itself"
            )
    matrix = np.array(distances, dtype=np.int32)
    matrix.flags.writeable = False
    return BdspProblem(legs, tuple(places), matrix)


def _leg(entry: Any, where: str, places: Mapping[str, int]) -> Leg:
    start, end = (_minutes(entry, key, where, -_LATEST, _LATEST) for key in ("start", "end"))
    if end <= start:
        raise InputError(f"{where}: it should end after it starts at {start} (found {end})")
    ends = []
    for key in ("startPos", "endPos"):
        if (name := _name(entry, key, where)) not in places:
            raise InputError(f"{where}: {key}: distances has no place {_shown(name)}")
        ends.append(places[name])
    return Leg(_name(entry, "tour", where), start, end, *ends)


def _by_place(table: Any, where: str) -> Mapping[str, Any]:
    if isinstance(table, list):
        return {str(number): value for number, value in enumerate(table)}
    if not isinstance(table, dict) or not all(map(str.isprintable, table)):
        raise InputError(f"{where}: should have an entry for each place, by its number")
    return table


def _value(keys: Any, key: str, where: str) -> Any:
    if not isinstance(keys, dict):
        raise InputError(f"{where} should be keys and values (found {_shown(keys)})")
    if key not in keys:
        raise InputError(f"{where} has no key {_shown(key)}")
    return keys[key]


def _minutes(keys: Any, key: str, where: str, least: int, most: int) -> int:
    value = _value(keys, key, where)
    if type(value) not in (int, float) or not least <= value <= most or value % 1:
        raise InputError(
            f"{where}: {key}: should be whole minutes from {least:,} to {most:,} (found {_shown(value)})"
        )
    return int(value)


def _name(keys: Any, key: str, where: str) -> str:
    value = _value(keys, key, where)
    if type(value) is int or (type(value) is float and value.is_integer()):
        return str(int(value))
    if not (isinstance(value, str) and value and value.isprintable()):
        raise InputError(f"{where}: {key}: should be a whole number or a name (found {_shown(value)})")
    return value


def _shown(value: Any) -> str:
    return (
        "a list"
        if isinstance(value, list)
        else "keys and values"
        if isinstance(value, dict)
        else ascii(value)[:60]
    )
