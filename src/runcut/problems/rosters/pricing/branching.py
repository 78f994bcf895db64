"""How the tree splits: on the numbers of lines, on the type of line that holds a duty, and on pairs of duties.

Once each duty has one type and each pair of duties is together or apart, the LP's solution is whole.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from runcut.exact.branching import WHOLE, either_side
from runcut.exact.model import Column, Decision, Floats, Split
from runcut.problems.rosters.pricing.cuts import LineCount, weights_of
from runcut.problems.rosters.pricing.week import Week, type_of

_CLEARLY_FRACTIONAL = 0.03  # The first-order method's sums are off by nearly this much.
_MOST_SPLITS = 20  # Strong branching has no time for more.


@dataclass(frozen=True)
class Placement(Decision):
    """A duty is on a line of this type, or open if the type is `OPEN`; or, unless `holds`, it is not."""

    duty: int
    type: int
    holds: bool

    def allows(self, column: Column) -> bool:
        return self.duty not in column.rows or (column.data == self.type) == self.holds


def on_counts(week: Week, columns: Sequence[Column], values: Floats) -> list[Split]:
    """On the number of all lines, and on that of each type."""
    splits = []
    for weights in dict.fromkeys(weights_of(week, type) for type in (None, *range(len(week.types)))):
        count = float(LineCount(weights).coefficients(columns) @ values)
        if abs(count - round(count)) > _CLEARLY_FRACTIONAL:
            splits.append(either_side(count, partial(LineCount, weights)))
    return splits


def on_placements(columns: Sequence[Column], values: Floats) -> list[Split]:
    """On the duties that are most evenly divided between one type and the others."""
    shares: defaultdict[tuple[int, int], float] = defaultdict(float)
    for column, value in zip(columns, values.tolist(), strict=True):
        for duty in column.rows:
            shares[duty, type_of(column)] += value
    divided = sorted((abs(share - 0.5), key) for key, share in shares.items() if WHOLE < share < 1 - WHOLE)
    return [Split((Placement(*key, True), Placement(*key, False))) for _, key in divided[:_MOST_SPLITS]]
