"""The long table of `runcut matrix`, which `instance.matrix` reads back to the same distances and seconds."""

import csv
import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from runcut.instances.matrix import TravelBlock
from runcut.instances.tables.replies import NO_ROAD
from runcut.report.cells import as_text

_HEADER = "from,to,km,minutes\n"
_PAIRS_AT_ONCE = 1_000_000  # Bounds the memory for the pieces of text.


def travel_csv(blocks: Iterable[TravelBlock]) -> tuple[bytes, int]:
    """The file, and the number of its pairs. A place has no row to itself."""
    texts, count = [_HEADER], 0
    for block in blocks:
        for text, pairs in _rows(block):
            texts.append(text)
            count += pairs
    data = "".join(texts)
    # Excel takes a file for UTF-8 only by its byte-order mark, which ASCII can do without.
    return data.encode("ascii" if data.isascii() else "utf-8-sig", "replace"), count


def _rows(block: TravelBlock) -> Iterator[tuple[str, int]]:
    """Each distinct id and number is worded once, which makes a million rows ten times as quick to write."""
    origins, destinations = _cells(block.origins), _cells(block.destinations)
    step = max(1, _PAIRS_AT_ONCE // max(1, len(destinations)))
    for top in range(0, len(origins), step):
        rows, columns = np.nonzero(origins[top : top + step, None] != destinations)
        rows += top
        cells = np.empty((len(rows), 4), dtype=object)
        cells[:, 0], cells[:, 1] = origins[rows], destinations[columns]
        cells[:, 2] = _worded(block.km[rows, columns].round(6), "{!r},".format)
        cells[:, 3] = "\n" if block.seconds is None else _worded(block.seconds[rows, columns], _minutes)
        yield "".join(cells.ravel().tolist()), len(rows)


def _cells(ids: Sequence[str]) -> NDArray[Any]:
    """Each id as a cell, with the comma after it."""
    cells = np.empty(len(ids), dtype=object)
    for number, name in enumerate(ids):
        line = io.StringIO()
        csv.writer(line).writerow([as_text(name), ""])
        cells[number] = line.getvalue().removesuffix("\r\n")
    return cells


def _worded(values: NDArray[Any], word: Callable[[float], str]) -> NDArray[Any]:
    distinct, which = np.unique(values, return_inverse=True)
    return np.array(list(map(word, distinct.tolist())), dtype=object)[which]


def _minutes(seconds: float) -> str:
    """Rounded down, as a time that is read is rounded up to a whole second."""
    return f"{NO_ROAD}\n" if seconds == np.inf else f"{int(seconds * 10_000 / 60) / 10_000!r}\n"
