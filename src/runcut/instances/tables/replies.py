"""Reads the JSON reply of a routing server as a travel matrix: OSRM's `table`, or Valhalla's `sources_to_targets`.

A reply has no ids. Its rows and columns are matched to places by their coordinates, or failing those by their order.
"""

import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from runcut.instances.errors import InputError
from runcut.instances.io.json_loader import load_json
from runcut.instances.notes import Notes
from runcut.instances.replies import REPLY_FAULTS, table_reply
from runcut.instances.tables.cells import Column, Sheet, StoredNumber
from runcut.instances.tables.numbers import Floats
from runcut.instances.values import straight_lines

NO_ROAD = "no road"
# A server moves each point to the nearest road. OSRM says how far; this much more is allowed, and for Valhalla.
_MOST_KM_APART = 0.25
_Ints = NDArray[np.intp]


class Entries(NamedTuple):
    """A column of distances or of times, with the places that each cell is from and to; -1 if not in use."""

    is_time: bool
    column: Column
    origins: _Ints
    destinations: _Ints


def reply_entries(
    sheet: Sheet, points: Mapping[str, tuple[float, float]], degrees: bool, notes: Notes, in_order: bool
) -> list[Entries]:
    """The times and distances in a sheet whose one cell is a reply. Places are numbered as `points` has them.

    `in_order` says that the user knows that order, so that a reply with no coordinates can follow it.
    """
    reply = load_json(sheet.rows[1][0], Path(sheet.source))
    if reply.get("code", "Ok") != "Ok" or "error" in reply:
        cause = reply.get("message") or reply.get("error") or reply["code"]
        raise InputError(f"{sheet.source}: the server replied with an error: {cause!s:.200}")
    if not (in_order or (degrees and reply.get("sources"))):
        raise InputError(
            f"{sheet.source}: as a travel matrix it needs latitudes and longitudes, and so do the places"
        )
    try:
        return list(_entries(sheet, reply, points, degrees, notes))
    except InputError:
        raise
    except REPLY_FAULTS:
        raise InputError(
            f"{sheet.source}: it is JSON, but neither a table from OSRM nor a matrix from Valhalla, with a row of "
            "numbers for each source"
        ) from None


def _entries(
    sheet: Sheet, reply: Any, points: Mapping[str, tuple[float, float]], degrees: bool, notes: Notes
) -> Iterator[Entries]:
    table = table_reply(reply)
    rows, columns = (
        _positions(sheet, located, moved, points, degrees, notes)
        for located, moved in zip((table.sources, table.targets), table.moved_km, strict=True)
    )
    origins, targets = np.flatnonzero(rows >= 0), np.flatnonzero(columns >= 0)

    def place(at: int) -> tuple[int, int]:
        return int(rows[origins[at // len(targets)]]) + 1, int(columns[targets[at % len(targets)]])

    for name, matrix in table.matrices.items():
        values = matrix[np.ix_(rows[origins], columns[targets])].ravel().tolist()
        cells = [NO_ROAD if math.isnan(value) else StoredNumber(value) for value in values]
        column = Column(sheet, name, cells, place, notes, "s" if name == "durations" else table.length_unit)
        yield Entries(
            name == "durations", column, origins.repeat(len(targets)), np.tile(targets, len(origins))
        )


def _positions(
    sheet: Sheet,
    located: Floats | None,
    moved: Floats,
    points: Mapping[str, tuple[float, float]],
    degrees: bool,
    notes: Notes,
) -> _Ints:
    """For each place, its position among the reply's sources or its targets; -1 if it is not there."""
    ids, xy = list(points), np.array(list(points.values()), dtype=np.float64)
    if located is None or not degrees or np.isnan(xy).all():
        if (size := len(moved)) != len(ids):
            raise InputError(
                f"{sheet.source}: this travel matrix is for {size:,} places, and the tables have {len(ids):,}; "
                "without a latitude and a longitude in both, they can only be matched by their order"
            )
        notes.add(f"{sheet.label}: places matched by their order, for lack of coordinates", *ids)
        return np.arange(size)
    apart = np.nan_to_num(straight_lines(xy, located, degrees=True), nan=math.inf)
    apart[apart > moved + _MOST_KM_APART] = math.inf
    found: _Ints = np.where(np.isfinite(apart.min(axis=1)), apart.argmin(axis=1), -1)
    if (found < 0).all():
        raise InputError(
            f"{sheet.source}: none of its coordinates is near a place in the tables; did the request have "
            "latitude and longitude swapped?"
        )
    notes.add(f"{sheet.label}: places that are not in it", *(ids[at] for at in np.flatnonzero(found < 0)))
    return found
