"""Validates the ids and numbers that callers hand to a problem, and measures straight lines between points.

The `require_` functions raise InputError with the name of the argument at fault. The others that take a frozen
dataclass change its fields in place, and are for its `__post_init__`.
"""

import math
from collections import Counter
from collections.abc import Iterable
from numbers import Real
from typing import TypeGuard

import numpy as np
from numpy.typing import ArrayLike, NDArray

from runcut.instances.errors import InputError
from runcut.instances.geo import great_circle_km

LARGEST = 1e9  # Of a coordinate or a distance.
_PAIRS_AT_ONCE = 10_000  # Their working arrays stay in the cache.


def is_number(value: object) -> TypeGuard[float]:
    """Whether a value is a real number within ±LARGEST. NaN, True and False are not."""
    return (
        isinstance(value, Real) and not isinstance(value, bool) and not value < -LARGEST and value <= LARGEST
    )


def number_or_nan(word: str) -> float:
    """The number that a word spells, or NaN."""
    try:
        return float(word)
    except ValueError:
        return math.nan


def coerce_texts(item: object, *ids: str, **blanks: str | None) -> None:
    """Turns the fields `ids` and `blanks` of a frozen dataclass into text, as a plan has them.

    A data frame gives numbers for ids, and NaN for empty cells. `blanks` gives the value that takes the place of
    NaN or None in each field that may be empty.
    """
    for key in ids:
        if type(value := getattr(item, key)) is not str:
            object.__setattr__(item, key, str(value))
    for key, blank in blanks.items():
        if type(value := getattr(item, key)) is not str and value is not blank:
            is_blank = value is None or (isinstance(value, float) and math.isnan(value))
            object.__setattr__(item, key, blank if is_blank else str(value))


def coerce_lists(whole: object, **kinds: type) -> None:
    """Makes each of these fields a tuple, and refuses an item of another kind."""
    for key, kind in kinds.items():
        given = getattr(whole, key)
        items = tuple(given) if isinstance(given, Iterable) and not isinstance(given, kind) else None
        if items is None or not all(isinstance(item, kind) for item in items):
            raise InputError(f"{key}: should be a list of {kind.__name__} objects (found {given!r:.60})")
        object.__setattr__(whole, key, items)


def require_kinds(whole: object, **kinds: type) -> None:
    """Each named field of `whole` must be an instance of the class that is given for it."""
    for key, kind in kinds.items():
        if not isinstance(given := getattr(whole, key), kind):
            raise InputError(f"{key}: should be a {kind.__name__} (found {given!r:.60})")


def require_own_ids(ids: Iterable[str], kind: str, whole: str = "problem") -> None:
    """No id may occur twice. `kind` names an item and `whole` what holds them, for the message."""
    for name, count in Counter(ids).items():
        if count > 1:
            raise InputError(f"the {whole} has {count} {kind}s with the id {name!r}")


def require_point(name: str, x: object, y: object) -> None:
    """The place called `name` must have both coordinates or neither."""
    if not ((x is None and y is None) or (is_number(x) and is_number(y))):
        raise InputError(f"{name}: x and y should be two numbers within ±{LARGEST:g} (found {x!r}, {y!r})")


def square_matrix(
    name: str, values: ArrayLike, size: int, order: str, gaps: bool = False
) -> NDArray[np.float64]:
    """A read-only copy of a `size` by `size` matrix of numbers from 0 to LARGEST, with 0 on the diagonal.

    For the message, `name` names the matrix and `order` says what its rows stand for. `gaps` allows NaN.
    """
    shape = f"{name}: should be {size} rows of {size} numbers, for {order}"
    try:
        matrix = np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        raise InputError(shape) from None
    if matrix.shape != (size, size):
        raise InputError(f"{shape} (found {' by '.join(map(str, matrix.shape)) or 'one value'})")
    np.fill_diagonal(matrix, 0)
    for row, column in np.argwhere(~((matrix >= 0) & (matrix <= LARGEST) | gaps & np.isnan(matrix)))[:1]:
        raise InputError(
            f"{name}: row {row + 1}, column {column + 1}: "
            f"should be from 0 to {LARGEST:g} (found {matrix[row, column]:g})"
        )
    matrix.flags.writeable = False
    return matrix


def require_degrees(name: str, x: float | None, y: float | None) -> None:
    """If the place called `name` has coordinates, they must be a longitude and a latitude."""
    if x is not None and y is not None and not (abs(x) <= 180 and abs(y) <= 90):
        raise InputError(f"{name}: x and y should be a longitude and a latitude (found {x!r}, {y!r})")


def straight_lines(
    sources: NDArray[np.float64], targets: NDArray[np.float64], degrees: bool = False
) -> NDArray[np.float64]:
    """The distance from each source to each target, all given as rows of x and y.

    With `degrees` those are longitude and latitude, and the distances are great circles in km.
    """
    lines, (x, y) = np.empty((len(sources), len(targets))), np.ascontiguousarray(targets.T)
    step = 1 + _PAIRS_AT_ONCE // (1 + len(targets))
    for top in range(0, len(sources), step):
        across, up = sources[top : top + step, :1], sources[top : top + step, 1:]
        lines[top : top + step] = (
            great_circle_km(up, across, y, x) if degrees else np.hypot(across - x, up - y)
        )
    return lines
