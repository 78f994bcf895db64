"""What a Solomon or VRPLIB file says, in its own units, and what their readers share."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from runcut.instances.errors import InputError
from runcut.instances.values import LARGEST, number_or_nan
from runcut.problems.truck.model.problem import MOST_LOAD


@dataclass(frozen=True, slots=True)
class Line:
    path: Path
    number: int
    text: str

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.path}, line {self.number}: {cause}")

    def numbers(self, *names: str) -> list[float]:
        words = self.text.split()
        if len(words) != len(names):
            found = " ".join(words)[:60]
            raise self.error(f"should be {len(names)} numbers: {', '.join(names)} (found {found!r})")
        return [self.value(name, word) for name, word in zip(names, words, strict=True)]

    def value(self, name: str, word: str) -> float:
        number = number_or_nan(word)
        least, most = (-LARGEST, LARGEST) if name in ("x", "y") else (0, MOST_LOAD)
        if not least <= number <= most:
            raise self.error(f"{name} should be a number from {least:g} to {most:g} (found {word[:60]!r})")
        return number

    def whole(self, name: str, number: float) -> int:
        if number % 1:
            raise self.error(f"{name} should be a whole number (found {number:g})")
        return int(number)

    def window(self, opens: float, closes: float) -> tuple[float, float]:
        if closes < opens:
            raise self.error(f"the window closes at {closes:g}, before it opens at {opens:g}")
        return opens, closes


@dataclass(frozen=True, slots=True)
class Site:
    point: tuple[float, float] | tuple[None, None]
    demand: int
    window: tuple[float, float] | None
    service: float


@dataclass(frozen=True, slots=True)
class Listing:
    """The depot is the first site. With no `distances`, they are straight lines."""

    sites: list[Site]
    trucks: int | None
    capacity: int | None
    distances: NDArray[np.float64] | None = None


def lines_of(text: str, path: Path) -> Iterator[Line]:
    """Those that are neither blank nor a comment."""
    for number, line in enumerate(text.splitlines(), 1):
        if (line := line.strip().strip("\x1a")) and not line.startswith("#"):
            yield Line(path, number, line)


def starts_with_a_number(text: str) -> bool:
    return text.lstrip("+-.")[:1].isdigit()
