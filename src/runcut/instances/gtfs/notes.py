"""The tally of what a reader left out or mended."""

from collections.abc import Iterable

_MOST_NAMED = 3


class Notes:
    """Gathers cases by kind, so that a thousand faults of one kind make one warning."""

    def __init__(self) -> None:
        self._cases: dict[str, dict[str | int, None]] = {}

    def add(self, kind: str, *cases: str | int) -> None:
        """Each case is an id, or the number of a line."""
        if cases:
            self._cases.setdefault(kind, {}).update(dict.fromkeys(cases))

    def warnings(self) -> tuple[str, ...]:
        return tuple(f"{kind}: {len(cases)} ({some(cases)})" for kind, cases in self._cases.items())


def some(cases: Iterable[str | int]) -> str:
    """The first few of some ids or line numbers."""
    names = [f"line {case}" if isinstance(case, int) else quote(case) for case in cases]
    return ", ".join(names[:_MOST_NAMED] + ["..."] * (len(names) > _MOST_NAMED))


def quote(text: str) -> str:
    """A feed's text, made short and safe to print."""
    return repr(text if len(text) <= 60 else text[:57] + "...")
