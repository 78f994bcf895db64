"""The tally of what a reader left out or mended."""

from collections.abc import Iterable, Sequence
from itertools import islice

_MOST_NAMED = 3


class Notes:
    """Gathers cases by kind, so that a thousand faults of one kind make one warning."""

    def __init__(self, counted: str = "line") -> None:
        self._counted = counted
        self._cases: dict[str, dict[str | int, None]] = {}

    def add(self, kind: str, *cases: str | int) -> None:
        """Each case is an id, or the number of a line or row."""
        if cases:
            self._cases.setdefault(kind, {}).update(dict.fromkeys(cases))

    def warnings(self) -> tuple[str, ...]:
        return tuple(
            f"{kind}: {len(cases)} ({some(cases, self._counted)})" for kind, cases in self._cases.items()
        )


def some(cases: Iterable[str | int], counted: str = "line") -> str:
    """The first few of some ids or line numbers."""
    first = islice(cases, _MOST_NAMED + 1)
    names = [f"{counted} {case}" if isinstance(case, int) else quote(case) for case in first]
    return ", ".join(names[:_MOST_NAMED] + ["..."] * (len(names) > _MOST_NAMED))


def listed(names: Sequence[str], most: int) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def quote(text: str) -> str:
    """A file's text, made short and safe to print."""
    return repr(text if len(text) <= 60 else text[:57] + "...")
