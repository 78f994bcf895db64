"""A file that is one long run of numbers, in which a fault is still traced to its line."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from runcut.instances.errors import InputError
from runcut.instances.values import LARGEST, number_or_nan


def words_of(text: str) -> list[str]:
    """The words of a text, wherever its lines break."""
    return text.replace("\x1a", " ").split()  # Old Windows tools end a file with Ctrl-Z.


class Numbers:
    """Hands out a file's numbers in order, wherever its lines break. `taken` counts those handed out so far."""

    def __init__(self, text: str, path: Path) -> None:
        self._text, self._path, self._words = text, path, words_of(text)
        self.taken = 0
        if not self._words:
            raise InputError(f"{path}: it is empty")

    def error(self, position: int, cause: str) -> InputError:
        """An error that names the line of the number at `position`, counted from 0; for the caller to raise."""
        seen = last = 0
        for number, line in enumerate(self._text.splitlines(), 1):
            if seen <= position and (count := len(words_of(line))):
                seen, last = seen + count, number
        return InputError(f"{self._path}, line {last}: {cause}")

    def take(self, name: str, count: int, least: float = 0) -> NDArray[np.float64]:
        """The next `count` numbers, none below `least`. `name` says in an error what one of them is."""
        words = self._words[self.taken : self.taken + count]
        if len(words) < count:
            raise self.error(len(self._words), f"the file ends where {name} should be")
        try:
            values = np.array(words, dtype=np.float64)
        except ValueError:
            values = np.array([number_or_nan(word) for word in words])
        for bad in np.flatnonzero(~((values >= least) & (values <= LARGEST)))[:1].tolist():
            cause = f"{name} should be a number from {least:g} to {LARGEST:g} (found {words[bad][:60]!r})"
            raise self.error(self.taken + bad, cause)
        self.taken += count
        return values

    def whole(self, name: str, least: int) -> int:
        """As `take`, for one whole number."""
        (value,) = self.take(name, 1, least).tolist()
        if value % 1:
            raise self.error(self.taken - 1, f"{name} should be a whole number (found {value:g})")
        return int(value)

    def require(self, total: int, header: str, side: int, first: int) -> None:
        """Raises an error unless the file has `total` numbers, as the counts described in `header` call for.

        A matrix of `side` rows starts at position `first`. If one of its rows has the wrong length, the error names
        it.
        """
        if (found := len(self._words)) == total:
            return
        cause = f"{header} call for {total:,} numbers, but the file has {found:,}"
        seen = 0
        for line in self._text.splitlines():
            count = len(words_of(line))
            if first <= seen < first + side * side and count not in (0, side) and (seen - first) % side == 0:
                raise self.error(seen, f"{cause}; this row of the matrix has {count:,}, not {side:,}")
            seen += count
        raise self.error(total, cause)
