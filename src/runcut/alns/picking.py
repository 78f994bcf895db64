"""Randomised picks from a ranking, for worst and related removal."""

import math
from collections.abc import Sequence
from random import Random
from typing import TypeVar

T = TypeVar("T")


def pick_ranked(ranking: Sequence[T], count: int, greed: float, random: Random) -> list[T]:
    """Draws without replacement. A greed of 1 ignores the ranking; a high one keeps to its head."""
    left = list(ranking)
    return [left.pop(int(math.pow(random.random(), greed) * len(left))) for _ in range(min(count, len(left)))]
