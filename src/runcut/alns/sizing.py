"""How much of a plan a repair takes on."""

from random import Random

_FIRST_SHARE, _LEAST_SHARE = 0.6, 0.02
_MOST_GROWTH, _MOST_SHRINKING = 1.15, 0.6  # In one step. A repair that is far too slow costs the most.
_DAMPING = 0.25


class Size:
    """Grows while a repair takes less than `seconds`, and shrinks while it takes more.

    Where a run has to be repeatable, it is told the work done in place of the time.
    """

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self.share = _FIRST_SHARE  # Of the range that a removal's settings allow.

    def limit(self, least: int, most: int) -> int:
        return least + round(self.share * (most - least))

    def draw(self, least: int, most: int, random: Random) -> int:
        return random.randint(least, self.limit(least, most))

    def learn(self, spent: float) -> None:
        factor = (self._seconds / max(spent, 1e-9)) ** _DAMPING
        self.share = min(1.0, max(_LEAST_SHARE, self.share * min(_MOST_GROWTH, max(_MOST_SHRINKING, factor))))
