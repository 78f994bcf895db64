"""How much of a plan a repair takes on."""

from random import Random

_FIRST_SHARE, _LEAST_SHARE = 0.6, 0.1
_MOST_GROWTH, _MOST_SHRINKING = 1.15, 0.6  # In one step. A repair that is far too slow costs the most.
_DAMPING = 0.25
_SLOW = (
    4  # Times the aim. Part of a repair's time is the same at any size, so it is shrunk only when this slow.
)


class Size:
    """Grows while a repair takes less than `seconds`, and shrinks while it takes several times as long.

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
        spent = max(spent, 1e-9)
        factor = (min(max(spent, self._seconds), _SLOW * self._seconds) / spent) ** _DAMPING
        self.share = min(1.0, max(_LEAST_SHARE, self.share * min(_MOST_GROWTH, max(_MOST_SHRINKING, factor))))
