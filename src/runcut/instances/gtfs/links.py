"""The agency's own ties between trips: block_ids in trips.txt, and same-vehicle transfers in transfers.txt.

Ties that the feed states but that cannot be used are dropped, with a warning.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise

from runcut.instances.gtfs.feed import Feed
from runcut.instances.gtfs.table import read_table
from runcut.instances.timetable import Trip


class _UnusualTypes:
    """A container of every transfer_type but 0 to 3 and blank, which are passengers' changes and fill most rows."""

    def __contains__(self, cell: object) -> bool:
        return cell != "" and _transfer_type(str(cell)) not in (0, 1, 2, 3)


def is_same_vehicle(cell: str) -> bool:
    """Whether a transfer_type says that one vehicle runs both trips."""
    return _transfer_type(cell) in (4, 5)


def _transfer_type(cell: str) -> float | None:
    try:
        return float(cell)
    except ValueError:
        return None


def drop_shared_blocks(feed: Feed, trips: Sequence[Trip], expanded: Collection[str]) -> list[Trip]:
    """Removes the block_id from the departures of a frequency where they overlap, as one bus cannot run them.

    `trips` are in order of time, and `expanded` has the ids of those that are such departures.
    """
    blocks: dict[str, list[Trip]] = {}
    for trip in trips:
        if trip.block:
            blocks.setdefault(trip.block, []).append(trip)
    shared = [
        block
        for block, members in blocks.items()
        if any(trip.id in expanded for trip in members) and any(b.start < a.end for a, b in pairwise(members))
    ]
    feed.notes.add("frequencies.txt: block_ids dropped from departures that overlap", *shared)
    dropped = set(shared)
    return [
        replace(trip, block=None) if trip.block in dropped and trip.id in expanded else trip for trip in trips
    ]


def read_through(
    feed: Feed, trips: Sequence[Trip], repeated: Collection[str], unplanned: Collection[str]
) -> list[tuple[str, str]]:
    """The day's pairs of transfer_type 4 and 5.

    `repeated` holds the day's frequency-based trip_ids, and `unplanned` its trips of routes that are left out.
    """
    if "transfers.txt" not in feed:
        return []
    text = feed.text("transfers.txt")
    if not text.strip():
        feed.note_empty("transfers.txt")
    if "trip" not in text.lower():
        return []  # Transfers between stops are no concern of ours, in whatever state their file is.
    optional = ("from_trip_id", "to_trip_id")
    table = read_table(feed, "transfers.txt", ("transfer_type",), optional, only=_UnusualTypes())
    by_id = {trip.id: trip for trip in trips}
    pairs = []
    columns = (table[column] for column in ("transfer_type", *optional))
    for line, kind, first, second in zip(table.lines.tolist(), *columns, strict=True):
        if not is_same_vehicle(kind):
            if first in by_id and second in by_id:
                feed.notes.add(
                    "transfers.txt: transfers between trips whose type is not 0 to 5, ignored", line
                )
            continue
        if first not in feed.trip_ids or second not in feed.trip_ids:
            feed.notes.add(
                "transfers.txt: same-vehicle links of trips that are not in trips.txt, ignored", line
            )
        planned = [trip in by_id or trip in repeated for trip in (first, second)]
        if any(planned) and (first in unplanned or second in unplanned):
            feed.notes.add("transfers.txt: same-vehicle links to routes that are not planned, ignored", line)
        if not all(planned):
            continue
        if first in repeated or second in repeated:
            feed.notes.add("transfers.txt: same-vehicle links of frequency-based trips, ignored", line)
        elif first == second or by_id[second].start < by_id[first].end:
            feed.notes.add("transfers.txt: same-vehicle links to a trip that has already left, ignored", line)
        else:
            pairs.append((first, second))
    return list(dict.fromkeys(pairs))
