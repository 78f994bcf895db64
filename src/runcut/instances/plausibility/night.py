"""The test for trips after midnight that are written as 00:30, where a service day needs 24:30.

Times are seconds from the start of the service day.
"""

import numpy as np
from numpy.typing import NDArray

from runcut.instances.plausibility.labels import Label, warning_of
from runcut.instances.timetable import DAY, clock

Ints = NDArray[np.int64]

_HOUR = 3600
# Agencies begin their service day at 03:00 or 04:00. Between the two, a trip may belong to either day.
_SMALL_HOURS_END = 3 * _HOUR
_NIGHT_ENDS = 4 * _HOUR
_SHORTEST_PAUSE = _HOUR  # A shorter time with no trip is a headway, not the end of a day's service.
_LONGEST_HEADWAY = 2 * _HOUR  # From the evening's last arrival to the first departure after midnight.


def night_trips(starts: Ints, ends: Ints, wraps: bool, label: Label) -> tuple[list[int], list[str]]:
    """Returns the positions of the trips that belong 24 hours later, and the warnings.

    Suspect are the trips before the night's longest pause, if they follow the evening more closely than the
    morning follows them. `wraps` says that some trip was written across midnight, as 23:45 to 00:20. That proves
    that the source writes clock times, unless another trip starts at 24:00 or later. With no such proof, or
    where the trips may be the morning's first, they are only named.
    """
    order = np.argsort(starts, kind="stable")
    departures = starts[order]
    pauses = (departures[1:] - np.maximum.accumulate(ends[order])[:-1])[departures[:-1] < _NIGHT_ENDS]
    if not len(pauses) or not 0 <= departures[0] < _SMALL_HOURS_END:
        return [], []
    last, after_evening = int(pauses.argmax()), departures[0] + DAY - ends.max()
    if pauses[last] < _SHORTEST_PAUSE or pauses[last] <= after_evening:
        return [], []
    early: list[int] = order[: last + 1].tolist()
    is_one_night = departures[last] < _SMALL_HOURS_END or pauses[:last].max() < _SHORTEST_PAUSE
    if wraps and departures[-1] < DAY and after_evening <= _LONGEST_HEADWAY and is_one_night:
        cases = (f"{label(at)} at {clock(int(starts[at]) + DAY)}" for at in early)
        return early, warning_of("trips after midnight, moved to the end of the day", cases)
    kind = "trips soon after midnight, kept at the start of the day (if they end it, write 00:30 as 24:30)"
    return [], warning_of(kind, (f"{label(at)} at {clock(int(starts[at]))}" for at in early))
