"""Which trip of today's timetable an old plan's trip is taken for."""

import pytest

import runcut
from runcut.problems.blocks.resume.carrying import with_todays_trips

STOPS = [runcut.Stop(name, x=x, y=0) for name, x in zip("abc", (0, 5, 10), strict=True)]


def problem_of(**departures):
    """Each trip is given as its departure in minutes, and perhaps its two stops."""
    rows = {name: own if isinstance(own, tuple) else (own, "ab") for name, own in departures.items()}
    trips = [runcut.Trip(name, *ends, 60 * at, 60 * at + 900) for name, (at, ends) in rows.items()]
    depot = runcut.Depot(name="Yard", x=0, y=1)
    return runcut.BlocksProblem(timetable=runcut.Timetable(STOPS, trips), depots=[depot])


@pytest.mark.parametrize(
    ("today", "expected"),
    [
        ({"x": 400, "y": 420, "z": 440}, "x y z"),
        ({"x": 403, "y": 423, "z": 443}, "x y z"),
        ({"p": 400, "q": 420, "r": 700}, "p q r"),  # The ids hold, so one may move far.
        ({"p": 412, "q": 432, "r": 452}, "p q r"),  # An id comes before a nearer time.
        ({"p": 380, "q": 400, "r": 420, "s": 440}, "q r s"),  # A trip was put in, and the rest numbered on.
        ({"p": 380, "q": 400, "r": 420, "s": 443}, "q r s"),
        ({"p": 400, "q": 420, "r": (700, "bc")}, "p q r (old)"),  # Its id has gone to another route.
        ({"p": 400, "q": 420, "r": (440, "ac")}, "p q r"),  # It has been extended.
        ({"p": 400, "q": 420, "x": (440, "ba"), "y": 500}, "p q r"),  # Neither is near enough.
    ],
)
def test_trips_are_matched_by_id_or_else_by_stops_and_time(today, expected):
    plan = runcut.solve(problem_of(p=400, q=420, r=440), iterations=0, workers=1)
    blocks = with_todays_trips(problem_of(**today), plan).blocks
    moves = sorted((move.start, move.trip) for block in blocks for move in block.activities if move.trip)
    assert " ".join(trip for _, trip in moves) == expected
