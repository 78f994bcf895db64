"""What a Solomon or VRPLIB file says, in its own units, and what their readers share."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from runcut.instances.errors import InputError
from runcut.instances.values import LARGEST, number_or_nan
from runcut.problems.truck.model.problem import MOST_LOAD


@dataclass(frozen=True, slots=True)
class Line:
    """A line of a file, with its number from 1. Its methods read values from it, and raise errors that name it."""

    path: Path
    number: int
    text: str

    def error(self, cause: str) -> InputError:
        """An error that names the file and this line, for the caller to raise."""
        return InputError(f"{self.path}, line {self.number}: {cause}")

    def numbers(self, *names: str) -> list[float]:
        """The line's numbers, which must be one for each of the `names`."""
        words = self.text.split()
        if len(words) != len(names):
            found = " ".join(words)[:60]
            raise self.error(f"should be {len(names)} numbers: {', '.join(names)} (found {found!r})")
        return [self.value(name, word) for name, word in zip(names, words, strict=True)]

    def value(self, name: str, word: str) -> float:
        """The number in `word`. Only one with the `name` x or y may be negative."""
        number = number_or_nan(word)
        least, most = (-LARGEST, LARGEST) if name in ("x", "y") else (0, MOST_LOAD)
        if not least <= number <= most:
            raise self.error(f"{name} should be a number from {least:g} to {most:g} (found {word[:60]!r})")
        return number

    def whole(self, name: str, number: float) -> int:
        """The number as an int; a fraction is an error."""
        if number % 1:
            raise self.error(f"{name} should be a whole number (found {number:g})")
        return int(number)

    def window(self, opens: float, closes: float) -> tuple[float, float]:
        """The two times, which must be in order."""
        if closes < opens:
            raise self.error(f"the window closes at {closes:g}, before it opens at {opens:g}")
        return opens, closes


@dataclass(frozen=True, slots=True)
class Site:
    """The depot or a customer, in the file's own units. `window` has the times at which it opens and closes."""

    point: tuple[float, float] | tuple[None, None]
    demand: int
    window: tuple[float, float] | None
    service: float
    release: float = 0
    skills: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Listing:
    """A file's sites and its fleet. With no `distances`, they are straight lines.

    The sites are the first depot, the customers, and any other depots. `shared` has further keys of `fleet`, and
    `vehicles` has each vehicle's own, if they are not all alike.
    """

    sites: list[Site]
    trucks: int | None
    capacity: int | None
    distances: NDArray[np.float64] | None = None
    depot_ids: Sequence[str] = ("depot",)
    shared: Mapping[str, Any] = field(default_factory=dict)
    vehicles: Sequence[Mapping[str, Any]] = ()

    @property
    def customers(self) -> int:
        return len(self.sites) - len(self.depot_ids)


def lines_of(text: str, path: Path) -> Iterator[Line]:
    """The lines that are neither blank nor a comment."""
    for number, line in enumerate(text.splitlines(), 1):
        if (line := line.strip().strip("\x1a")) and not line.startswith("#"):
            yield Line(path, number, line)


def starts_with_a_number(text: str) -> bool:
    """Whether the text starts with a digit, after any sign or point."""
    return text.lstrip("+-.")[:1].isdigit()
