"""Warnings grouped by kind: each gives a count and a few examples, and keeps all its cases for a table.

A warning is a string. One that is a `Note` also carries its kind and all its cases, so pass warnings on as they
are: a new string made from one loses the list.
"""

from collections.abc import Iterable, Sequence
from itertools import islice

_MOST_NAMED = 3  # The examples in the text of a warning.


class Note(str):
    """The text of a warning. `kind` says what is wrong, and `cases` lists in full where it is."""

    kind: str
    cases: tuple[str, ...]


def note(text: str, kind: str, cases: Iterable[str]) -> Note:
    """A warning in words of the caller's own, whose `text` names only some of the `cases`."""
    warning = Note(text)
    warning.kind, warning.cases = kind, tuple(cases)
    return warning


def grouped(kind: str, cases: Sequence[str]) -> Note:
    """One warning for all the cases of a kind. Each case is a phrase, such as "trip 7 (row 12): 140 km/h"."""
    examples = [*cases[:_MOST_NAMED], *["..."] * (len(cases) > _MOST_NAMED)]
    return note(f"{kind}: {len(cases)} ({'; '.join(examples)})", kind, cases)


def case_by_case(warnings: Iterable[str]) -> list[str]:
    """The warnings with each group spelled out, a line for each of its cases."""
    lines = []
    for warning in warnings:
        if isinstance(warning, Note) and len(warning.cases) > 1:
            lines += [f"{warning.kind}: {case}" for case in warning.cases]
        else:
            lines.append(warning)
    return lines


class Notes:
    """Gathers cases by kind, so that a thousand faults of one kind make one warning.

    `counted` is the word that stands before a case that is a number, such as "line" or "row".
    """

    def __init__(self, counted: str = "line") -> None:
        self._counted = counted
        self._cases: dict[str, dict[str | int, None]] = {}
        self._worded: dict[str, None] = {}

    def keep(self, *warnings: str) -> None:
        """Adds warnings that are already worded, such as those of `grouped`."""
        self._worded.update(dict.fromkeys(warnings))

    def add(self, kind: str, *cases: str | int) -> None:
        """Adds cases of a kind, each an id or the number of a line or row. With no cases it does nothing."""
        if cases:
            self._cases.setdefault(kind, {}).update(dict.fromkeys(cases))

    def warnings(self) -> tuple[str, ...]:
        """One warning for each kind, and then those that were given to `keep`."""
        tallied = (
            note(
                f"{kind}: {len(cases)} ({some(cases, self._counted)})",
                kind,
                (f"{self._counted} {case}" if isinstance(case, int) else case for case in cases),
            )
            for kind, cases in self._cases.items()
        )
        return (*tallied, *self._worded)


def some(cases: Iterable[str | int], counted: str = "line") -> str:
    """The first few of some ids or line numbers."""
    first = islice(cases, _MOST_NAMED + 1)
    names = [f"{counted} {case}" if isinstance(case, int) else quote(case) for case in first]
    return ", ".join(names[:_MOST_NAMED] + ["..."] * (len(names) > _MOST_NAMED))


def listed(names: Sequence[str], most: int) -> str:
    """The first `most` names, and a count of the rest."""
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def quote(text: str) -> str:
    """A file's text, made short and safe to print."""
    return repr(text if len(text) <= 60 else text[:57] + "...")
