"""The last part of the plausibility pass, which runs on a whole problem just before it is solved.

It covers what no reader has seen: problems built in Python, JSON and benchmark files, and a config's depots.
It mends nothing, and names items by their ids. A kind of fault that a reader has reported is not repeated.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from runcut.instances.plausibility.speeds import odd_pairs
from runcut.instances.values import straight_lines
from runcut.problems.kind import Problem, kind_of

Floats = NDArray[np.float64]

_MATRIX_SAMPLE = 300  # Places whose pairs are tested. That shows a wrong unit in a few milliseconds.


def new_doubts(problem: Problem) -> list[str]:
    """Warnings of implausible data that are not yet among the problem's own."""
    kind = kind_of(problem)
    reported = {getattr(warning, "kind", warning) for warning in kind.warnings(problem)}
    return [warning for warning in kind.doubts(problem) if getattr(warning, "kind", warning) not in reported]


def matrix_doubts(
    names: Sequence[str],
    points: Floats,
    degrees: bool,
    km: ArrayLike | None,
    times: ArrayLike | None,
    minutes_in_a_unit: float = 1,
) -> list[str]:
    """Warnings of distances and times that do not fit the straight lines between a sample of the `points`.

    `km` and `times` are square matrices over those points, which are in degrees or else on a plane.
    """
    if not names or (km is None and times is None):
        return []
    step = 1 + (len(names) - 1) // _MATRIX_SAMPLE
    names, straight = names[::step], straight_lines(points[::step], points[::step], degrees).ravel()

    def sample(values: ArrayLike | None) -> Floats:
        return (
            np.full_like(straight, np.nan) if values is None else np.asarray(values)[::step, ::step].ravel()
        )

    def label(at: int) -> str:
        return f"{names[at // len(names)]} to {names[at % len(names)]}"

    return odd_pairs(sample(km), sample(times) * minutes_in_a_unit, straight, label)
