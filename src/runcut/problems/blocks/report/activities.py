"""The words and the look of each activity of a bus."""

from collections.abc import Mapping

from runcut.problems.transit.report.activities import Vocabulary, deadhead_words, trip_words
from runcut.report.gantt import BLUE, GREEN, GREY, HAIRLINE, ORANGE, Look
from runcut.report.table import Row

LOOKS = {
    "out": Look("Out of the depot", GREY, HAIRLINE),
    "trip": Look("Trip", BLUE),
    "deadhead": Look("Empty running", ORANGE),
    "charge": Look("Charging", GREEN),
}


def _what(row: Row, route_names: Mapping[str, str]) -> str:
    if row["kind"] == "trip":
        return trip_words(row, route_names)
    return deadhead_words(row) if row["kind"] == "deadhead" else "Charge"


BUS_VOCABULARY = Vocabulary(kind_of=lambda row: row["kind"], looks=LOOKS, what=_what)
