"""Parses a routing engine's table of times and distances: OSRM's `table`, or Valhalla's `sources_to_targets`.

A reply comes from a file that a user has saved (`tables/replies.py`) or straight from an engine (`roads/`).
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# What reading JSON of another form raises. The caller words the error, as it knows where the reply is from.
REPLY_FAULTS = (LookupError, TypeError, ValueError, AttributeError, OverflowError)

_METRES = {"m": 1, "km": 1000, "kilometers": 1000, "mi": 1609.344, "miles": 1609.344}


class TableReply(NamedTuple):
    """A table with a row for each source and a column for each target.

    Attributes:
        matrices: The `durations` in seconds and the `distances`, or one of them, with NaN where there is no way.
        length_unit: That of the distances.
        sources: The longitude and latitude of each, on the road, if the reply has them.
        targets: The same for the columns.
        moved_km: How far the engine says that it moved each source and each target; 0 if it does not say.
    """

    matrices: dict[str, Floats]
    length_unit: str
    sources: Floats | None
    targets: Floats | None
    moved_km: tuple[Floats, Floats]

    @property
    def metres_in_unit(self) -> float:
        return _METRES[self.length_unit]


def table_reply(reply: Any) -> TableReply:
    """The table in a reply's decoded JSON. Anything else raises one of the `REPLY_FAULTS`."""
    is_valhalla = "sources_to_targets" in reply
    body = reply["sources_to_targets"] if is_valhalla else reply
    if isinstance(body, list):
        keys = {"durations": "time", "distances": "distance"}
        body = {name: [[cell.get(key) for cell in row] for row in body] for name, key in keys.items()}
    matrices = {
        name: np.array(body[name], dtype=np.float64) for name in ("durations", "distances") if name in body
    }
    ((height, width),) = {matrix.shape for matrix in matrices.values()}
    sources, sources_moved = _locations(reply.get("sources"), height)
    targets, targets_moved = _locations(reply.get("targets" if is_valhalla else "destinations"), width)
    length_unit = reply.get("units", "km") if is_valhalla else "m"
    return TableReply(matrices, length_unit, sources, targets, (sources_moved, targets_moved))


def _locations(ends: Any, size: int) -> tuple[Floats | None, Floats]:
    """Each one's longitude and latitude, and the km by which it was moved."""
    if not ends:
        return None, np.zeros(size)
    ends = ends[0] if isinstance(ends[0], list) else ends  # As older releases of Valhalla nest them.
    located = [end["location"] if "location" in end else (end["lon"], end["lat"]) for end in ends]
    moved = [end.get("distance") or 0 for end in ends]
    return np.array(located, dtype=np.float64).reshape(size, 2), np.array(moved, dtype=np.float64) / 1000
