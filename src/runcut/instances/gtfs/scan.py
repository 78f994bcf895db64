"""Cuts unquoted CSV into columns with numpy, at several times the speed of a loop over its rows.

It finds all delimiters and line ends in a chunk of UTF-8 bytes at once, and copies out only the cells that are
asked for. A column is then stored as its distinct values and a code for each row, so each value is parsed once.
"""

from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Cells = NDArray[np.bytes_ | np.object_]

_CHUNK_BYTES = 1 << 20  # Bounds the working memory, whatever the file's size.
_WIDEST_PACKED = 128  # Cells of up to this many bytes are copied into an array of fixed width.


@dataclass(frozen=True, slots=True)
class CodedColumn:
    """Trimmed text, each value held once: row i is `values[codes[i]]`. Some values may be in no row."""

    values: list[str]
    codes: Ints

    def take(self, rows: Ints | NDArray[np.bool_]) -> "CodedColumn":
        """The column with only these rows, given by number or as a mask."""
        return CodedColumn(self.values, self.codes[rows])

    def among(self, wanted: Container[str]) -> NDArray[np.bool_]:
        """Whether each row's value is one of those `wanted`."""
        return np.array([value in wanted for value in self.values], dtype=bool)[self.codes]


@dataclass(frozen=True, slots=True)
class Scan:
    """For each row kept: its line counted from 0, its number of cells, and the cells asked for."""

    lines: Ints
    widths: Ints
    columns: list[CodedColumn]
    keys: set[str]  # Every value that was tested against `only`.


def scan(data: bytes, delimiter: str, positions: Sequence[int], only: Container[str] | None) -> Scan:
    """The cells at `positions`, in the lines where the first of them is in `only`. Absent cells are blank."""
    lines, widths = [], []
    parts: list[list[Cells]] = [[] for _ in positions]
    keys: set[str] = set()
    above = 0
    for chunk in _chunks(data):
        grid = _Grid(chunk, delimiter)
        rows = np.arange(len(grid.widths))
        if only is not None:
            key = _factorise(grid.cells(rows, positions[0]))
            keys.update(key.values)
            rows = rows[key.among(only)]
        for part, position in zip(parts, positions, strict=True):
            part.append(grid.cells(rows, position))
        lines.append(rows + above)
        widths.append(grid.widths[rows])
        above += len(grid.widths)
    columns = [_factorise(np.concatenate(part)) for part in parts]
    return Scan(np.concatenate(lines), np.concatenate(widths), columns, keys)


def _chunks(data: bytes) -> Iterator[bytes]:
    start = 0
    while (end := data.find(b"\n", start + _CHUNK_BYTES)) >= 0:
        yield data[start:end]
        start = end + 1
    yield data[start:]


class _Grid:
    """Where the cells of some lines start and end."""

    def __init__(self, chunk: bytes, delimiter: str) -> None:
        self._data = b"\n" + chunk + b"\n" + bytes(_WIDEST_PACKED)
        self._bytes = np.frombuffer(self._data, dtype=np.uint8)
        self._edges = np.flatnonzero((self._bytes == ord(delimiter)) | (self._bytes == ord("\n")))
        self._line_edges = np.flatnonzero(self._bytes[self._edges] == ord("\n"))
        self.widths = np.diff(self._line_edges)

    def cells(self, rows: Ints, position: int) -> Cells:
        """The bytes of the cell at `position` in each of these lines; blank where a line is too short."""
        widths = self.widths[rows]
        edge = self._line_edges[rows] + np.minimum(position, widths - 1)
        starts = self._edges[edge] + 1
        sizes = np.where(position < widths, self._edges[edge + 1] - starts, 0)
        size = int(sizes.max(initial=8))
        if size > _WIDEST_PACKED:  # Padding every cell to the size of one huge one would fill the memory.
            spans = zip(starts.tolist(), (starts + sizes).tolist(), strict=True)
            return np.array([self._data[start:end] for start, end in spans], dtype=object)
        packed = sliding_window_view(self._bytes, size)[starts]
        packed *= np.tri(size + 1, size, -1, dtype=np.uint8).take(sizes, axis=0)  # Zero past each cell's end.
        return np.frombuffer(packed, dtype=f"S{size}")


def _factorise(cells: Cells) -> CodedColumn:
    """Decodes and trims the cells, and gives equal ones the same code."""
    if not len(cells):
        return CodedColumn([], np.zeros(0, dtype=np.int64))
    if cells.dtype == "S8":  # Eight bytes sort as one number.
        numbers, codes = np.unique(cells.view(np.uint64), return_inverse=True)
        raw = numbers.view("S8").tolist()
    else:  # Long cells are mostly ids, in runs of equal ones.
        changes = np.append(True, cells[1:] != cells[:-1])
        codes, raw = np.cumsum(changes) - 1, cells[changes].tolist()
    texts = list(map(str.strip, b"\n".join(raw).decode().split("\n")))
    if len(set(texts)) == len(texts):
        return CodedColumn(texts, codes)
    index = {text: code for code, text in enumerate(dict.fromkeys(texts))}
    return CodedColumn(list(index), np.array(list(map(index.__getitem__, texts)))[codes])
