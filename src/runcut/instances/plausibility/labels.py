"""How the tests name what they find. They see only arrays, so the caller supplies the name of each position."""

from collections.abc import Callable, Iterable

from runcut.instances.notes import grouped, quote

# Names the item at a position of the arrays under test, as in "'c3' (customers.csv, row 5)".
Label = Callable[[int], str]


def at_row(name: str, source: str, row: int, counted: str = "row") -> str:
    """The label of an item that was read from a file. `name` may be empty."""
    place = f"{source}, {counted} {row}"
    return f"{quote(name)} ({place})" if name else place


def warning_of(kind: str, cases: Iterable[str]) -> list[str]:
    """A list with one warning for all the cases, or an empty list if there are none."""
    found = list(cases)
    return [grouped(kind, found)] if found else []
