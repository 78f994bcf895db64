"""The scenarios of a sweep: every combination of the values of some keys.

A scenario may start from the plan of a neighbour, which differs from it by one step in one key. For that, each key's
numbers are put in order from the tightest limit to the loosest.
"""

import itertools
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from runcut.instances.config.yaml_loader import parse_yaml
from runcut.instances.errors import InputError
from runcut.problems.kind import Problem, kind_of
from runcut.report.cells import label

Point = tuple[int, ...]  # A position in each key's values.

_MOST_SCENARIOS = 10_000  # A guard against a grid that is too large by mistake.
# A sweep of these compares methods, so one scenario must not profit from another's work.
_METHOD = re.compile(r"(search|exact|method|problem|blocks)(\.|$)")
# Keys that bear on the drivers, and leave the cheapest blocks as they are.
_DRIVERS_ONLY = re.compile(r"crew(\.|$)|depots\.\d+\.(staff_cars|drivers)$|travel\.(car|walk)_kmh$")
# Keys for which a greater value allows fewer plans. For any other, a smaller one is taken to.
_MORE_IS_TIGHTER = re.compile(r"(^|\.)(min_\w+|reserve_percent|recharge_minutes|kwh_per_km)$")


def parse_vary(texts: Sequence[str]) -> dict[str, list[Any]]:
    """Each `KEY=A,B,C`, with the values read as a YAML list, so that one may itself be a list."""
    vary: dict[str, list[Any]] = {}
    for text in texts:
        key, _, values = (part.strip() for part in text.partition("="))
        if not key or not values:
            raise InputError(f"--vary {text!r}: should be KEY=A,B,C, such as vehicles.range_km=120,150,200")
        if key in vary:
            raise InputError(f"--vary {key}: it is given twice; list all its values at once")
        vary[key] = parse_yaml(f"[{values}]", f"--vary {text!r}")
        if not isinstance(vary[key], list):
            raise InputError(f"--vary {text!r}: its brackets do not match")
    return vary


class Grid:
    """The combinations of `vary`, which has the values of each dotted key.

    `points` lists them in the order given, with the last key changing fastest.
    """

    def __init__(self, vary: Mapping[str, Sequence[Any]]) -> None:
        if not vary:
            raise InputError("vary: name at least one key and its values")
        self.vary: dict[str, list[Any]] = {}
        for key, given in vary.items():
            if isinstance(given, str | Mapping) or not hasattr(given, "__len__") or not len(given):
                raise InputError(f"vary: {key}: should be a list of one or more values")
            values = self.vary[key] = given.tolist() if hasattr(given, "tolist") else list(given)
            if len(set(map(label, values))) < len(values):
                raise InputError(f"vary: {key}: a value is listed twice")
        if (size := math.prod(map(len, self.vary.values()))) > _MOST_SCENARIOS:
            raise InputError(f"vary: that makes {size:,} scenarios, and the most is {_MOST_SCENARIOS:,}")
        self.points: list[Point] = list(itertools.product(*(range(len(v)) for v in self.vary.values())))
        self._orders = [_tightest_first(key, values) for key, values in self.vary.items()]

    def values(self, point: Point) -> dict[str, Any]:
        """The value of each key in a scenario."""
        return {key: values[at] for (key, values), at in zip(self.vary.items(), point, strict=True)}

    def is_second(self, point: Point, problem: Problem) -> bool:
        """Whether a scenario is solved in the second of two waves, starting from its neighbours' plans.

        The waves alternate like the squares of a chessboard, so every neighbour of a second scenario is a first one.
        """
        return sum(self._orders[axis].index(point[axis]) for axis in self._axes(problem)) % 2 == 1

    def neighbours(self, point: Point, problem: Problem, reach: float = 1) -> Iterator[Point]:
        """The scenarios whose plans it may take, up to `reach` steps away along one key."""
        for axis in self._axes(problem):
            here = self._orders[axis].index(point[axis])
            for rank, at in enumerate(self._orders[axis]):
                if 0 < abs(rank - here) <= reach:
                    yield (*point[:axis], at, *point[axis + 1 :])

    def _axes(self, problem: Problem) -> list[int]:
        """The positions of the keys along which plans may pass between scenarios.

        A plan brings its blocks along. So where blocks are planned before duties, only the drivers' keys count.
        """
        blocks_first = kind_of(problem).has_blocks_first(problem)
        return [
            axis
            for axis, key in enumerate(self.vary)
            if (_DRIVERS_ONLY.match(key) if blocks_first else not _METHOD.match(key))
        ]


def _tightest_first(key: str, values: Sequence[Any]) -> list[int]:
    """The positions of a key's values, from the tightest limit to the loosest, which is None.

    It is a guess, as only the checker knows what is legal. Values that are not numbers keep their order.
    """
    if not all(value is None or isinstance(value, int | float) for value in values):
        return list(range(len(values)))
    sign = -1 if _MORE_IS_TIGHTER.search(key) else 1
    return sorted(range(len(values)), key=lambda at: math.inf if values[at] is None else sign * values[at])
