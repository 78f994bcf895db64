"""Randomised picks from a ranking, as in Ropke and Pisinger's worst removal and related removal."""

import math
from collections.abc import Sequence
from random import Random
from typing import TypeVar

T = TypeVar("T")


def pick_ranked(ranking: Sequence[T], count: int, greed: float, random: Random) -> list[T]:
    """Draws items without replacement, favouring the first.

    Args:
        ranking: The items, the most wanted first.
        count: How many to draw; all of them if there are fewer.
        greed: The power to which a uniform number is raised to give a position. 1 ignores the ranking.
        random: The source of those numbers.
    """
    left = list(ranking)
    return [left.pop(int(math.pow(random.random(), greed) * len(left))) for _ in range(min(count, len(left)))]
