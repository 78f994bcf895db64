"""The words and the look of each activity of a bus."""

from collections.abc import Mapping

from runcut.problems.transit.report.activities import Vocabulary, trip_words
from runcut.report.gantt import BLUE, GREEN, GREY, HAIRLINE, ORANGE, Look
from runcut.report.table import Row

LOOKS = {
    "out": Look("Out of the depot", GREY, HAIRLINE),
    "trip": Look("Trip", BLUE),
    "deadhead": Look("Empty running", ORANGE),
    "charge": Look("Charging", GREEN),
}
WORDS = {"deadhead": "Drive empty", "charge": "Charge"}


def _what(row: Row, route_names: Mapping[str, str]) -> str:
    return trip_words(row, route_names) if row["kind"] == "trip" else WORDS[row["kind"]]


BUS_VOCABULARY = Vocabulary(kind_of=lambda row: row["kind"], looks=LOOKS, what=_what)
