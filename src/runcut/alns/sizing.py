"""How much of a plan a removal takes out: a feedback rule that keeps its repair near a target time.

A large removal can find improvements that a small one cannot, but leaves time for fewer iterations. The numbers here
set how quickly the size follows the measured times, against how much it swings. They were chosen by trial.
"""

from random import Random

_FIRST_SHARE, _LEAST_SHARE = 0.6, 0.1
_MOST_GROWTH, _MOST_SHRINKING = 1.15, 0.6  # In one step. A repair that is far too slow costs the most.
_DAMPING = 0.25  # The power to which the ratio of the times is raised.
# Part of a repair's time is the same at any size, so it shrinks only once it takes this many times the target.
_SLOW = 4


class Size:
    """Grows while a repair takes less than `seconds`, and shrinks while it takes several times as long.

    Where a run has to be repeatable, it is told the work done in place of the time.
    """

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self.share = _FIRST_SHARE  # Of the range that a removal's settings allow.

    def limit(self, least: int, most: int) -> int:
        """The largest size to use now, within the range from `least` to `most` that the settings allow."""
        return least + round(self.share * (most - least))

    def draw(self, least: int, most: int, random: Random) -> int:
        """A size at random, from `least` up to the present limit."""
        return random.randint(least, self.limit(least, most))

    def learn(self, spent: float) -> None:
        """Takes the seconds, or the work, `spent` on the last removal and repair."""
        spent = max(spent, 1e-9)
        factor = (min(max(spent, self._seconds), _SLOW * self._seconds) / spent) ** _DAMPING
        self.share = min(1.0, max(_LEAST_SHARE, self.share * min(_MOST_GROWTH, max(_MOST_SHRINKING, factor))))
