"""The words and the look of each activity of a driver or a staff car."""

from collections.abc import Iterable, Iterator, Mapping

from runcut.problems.blocks.report import activities as bus
from runcut.problems.transit.report.activities import Vocabulary, deadhead_words, trip_words
from runcut.report.gantt import GREEN, GREY, HAIRLINE, PURPLE, THIN, Look
from runcut.report.table import Row

_LOOKS = {
    "trip": bus.LOOKS["trip"],
    "deadhead": bus.LOOKS["deadhead"],
    "attend": Look("With a standing bus", "#a9c7e8"),
    "break": Look("Break", GREEN),
    "long": Look("Meal break", "#22774f"),
    "split": Look("Off duty", "#dde2e8", HAIRLINE),
    **dict.fromkeys(("walk", "ride", "shuttle"), Look("Walk or lift", PURPLE, THIN)),
    "car": Look("Staff car", "#cf5fa2"),
    **dict.fromkeys(("wait", "standby"), Look("Waiting", GREY, THIN)),
    **dict.fromkeys(("sign_on", "sign_off"), Look("Signing on or off", "#52607a", THIN)),
}
_WORDS = {  # Any other kind is called by its own name.
    "attend": "Stay with the bus",
    "long": "Meal break",
    "split": "Off duty",
    "ride": "Ride as a passenger",
    "shuttle": "Take the shuttle",
}


def as_shown(rows: Iterable[Row]) -> Iterator[Row]:
    """The rows of `duties` as charts and sheets show them.

    A drive from a relief stop begins when the bus arrives there. If the bus `departs` later, the wait is shown
    by itself, so that no driver takes its start for the time to leave.
    """
    for row in rows:
        departs = row.get("departs")
        if departs is None:
            yield row
            continue
        stop = {"to": row["from"], "to_name": row["from_name"]}
        yield row | stop | {"kind": "attend", "trip": None, "route": None, "end": min(departs, row["end"])}
        if departs <= row["end"]:
            yield row | {"start": departs}


def _kind_of(row: Row) -> str:
    """A row's mark or else its kind, except that a duty's drive is a trip or a deadhead. A car's leg is "car"."""
    kind: str = row.get("mark") or row.get("kind", "car")
    if kind == "drive" and "duty" in row:
        return "deadhead" if row["trip"] is None else "trip"
    return kind


def _what(row: Row, route_names: Mapping[str, str]) -> str:
    """A row that its kind does not describe, such as a relief, brings its own `words`."""
    kind = _kind_of(row)
    if kind == "trip":
        return trip_words(row, route_names)
    if "words" in row:
        return str(row["words"])
    if kind == "deadhead":
        return deadhead_words(row)
    if kind == "car":
        return f"Staff car {row['car']}"
    if kind == "break" and row.get("block") is not None:
        return "Break with the bus"
    return _WORDS.get(kind) or kind.replace("_", " ").capitalize()


DRIVER_VOCABULARY = Vocabulary(kind_of=_kind_of, looks=_LOOKS, what=_what)
