"""The search of `tune`: elitist iterated racing.

A heat is one instance with one seed. In each generation, new candidates and the elites, which are the best so far, run
the same heats. After each heat they are ranked by how often they served less work than another, and then by their mean
cost as a share above the heat's best. A new candidate is dropped if it ranks too low, has served less more often than
the leader, or is behind the leader by a paired t-test. The best that are left become the next elites.
"""

import itertools
from collections.abc import Callable, Sequence
from statistics import fmean
from typing import NamedTuple

from runcut.studies.breeding import Breeder, Candidate
from runcut.studies.record import Run
from runcut.studies.scoring import excesses, interval

# The candidates that go on to the next generation. These numbers are rules of thumb.
ELITES = 3

_KEPT_SHARE = 0.8  # After each heat, the places for candidates shrink to this share.
_DROP_CONFIDENCE = 0.8  # Two-sided, so a test wrongly drops one in ten that are as good as the leader.
_FIRST_TEST = 3  # The heats that are run before the first t-test.
# The fewest heats in the first generation, the new ones in each later generation, and the most in one race.
_FIRST_HEATS, _NEW_HEATS, _MOST_HEATS = 4, 2, 24

# Takes candidates, a heat and the heats that follow. Returns the candidates' runs in that heat, or None if the time is
# up. Idle workers may go on to the heats that follow.
Heats = Callable[[Sequence[Candidate], int, Sequence[int]], list[Run] | None]


class Evolved(NamedTuple):
    """The candidates from the best down, and how many generations and candidates were tried."""

    ranking: list[Candidate]
    generations: int
    candidates: int


def evolve(breeder: Breeder, population: int, instances: int, run: Heats) -> Evolved:
    """Races generation after generation, until the time is up or the space has no new candidate.

    Its choices follow from the runs' results alone, so a resumed tuning makes the same ones.

    Args:
        breeder: Proposes the candidates.
        population: The new candidates in each generation.
        instances: The number of instances to train on.
        run: Makes the runs of a heat.
    """
    ranking, elites, tried = [breeder.start], [breeder.start], 1
    known, heats = 0, min(max(_FIRST_HEATS, instances), _MOST_HEATS // 2)
    for generation in itertools.count():
        new = breeder.following(elites, population, generation) if generation else breeder.first(population)
        # Fresh heats first: the elites were chosen for their luck in the old ones too.
        order = [*range(known, heats if new else known + _MOST_HEATS), *reversed(range(known))][:_MOST_HEATS]
        alive, dropped, done = race(elites, new, order, run)
        cut = done is not None
        if done is None or done >= (_FIRST_HEATS if generation else 1):
            ranking = [*alive, *dropped, *(each for each in ranking if each not in (*alive, *dropped))]
            tried, generation = tried + len(new), generation + 1
        if cut or not new:
            return Evolved(ranking, generation, tried)
        elites, known, heats = alive[:ELITES], heats, heats + _NEW_HEATS
    raise AssertionError


def race(
    elites: Sequence[Candidate], new: Sequence[Candidate], heats: Sequence[int], run: Heats
) -> tuple[list[Candidate], list[Candidate], int | None]:
    """Runs the `elites` and the `new` candidates through the `heats` in order, and drops those that fall behind.

    Returns those left and those dropped, each the best first, and the number of heats done if time ran out, or else
    None. An elite stays to the end, as its old runs cost nothing. On a tie the older candidate is ahead.
    """
    field, dropped = [*elites, *new], list[Candidate]()
    alive, places = field, len(field)
    runs: dict[str, list[Run]] = {each.name: [] for each in field}
    for done, heat in enumerate(heats):
        results = run(alive, heat, heats[done + 1 :])
        if results is None:
            return alive, dropped, done
        for each, result in zip(alive, results, strict=True):
            runs[each.name].append(result)
        by_heat = [excesses(row) for row in zip(*(runs[each.name] for each in alive), strict=True)]
        scores = dict(zip((each.name for each in alive), zip(*by_heat, strict=True), strict=True))
        ranked = sorted(alive, key=lambda each: (*_standing(scores[each.name]), field.index(each)))
        places = max(ELITES, int(places * _KEPT_SHARE))
        alive = [
            each
            for place, each in enumerate(ranked)
            if each in elites
            or (place < places and not _is_behind(scores[each.name], scores[ranked[0].name]))
        ]
        dropped = [*(each for each in ranked if each not in alive), *dropped]
    return alive, dropped, None


def _standing(scores: Sequence[float | None]) -> tuple[int, float]:
    """A key that ranks a candidate: the heats in which it served less than the best, and then its mean excess cost."""
    return scores.count(None), fmean([score for score in scores if score is not None] or [0.0])


def _is_behind(scores: Sequence[float | None], leader: Sequence[float | None]) -> bool:
    """Whether it served less more often than the leader, or is dearer by a paired t-test."""
    if scores.count(None) > leader.count(None):
        return True
    lags = [own - led for own, led in zip(scores, leader, strict=True) if own is not None and led is not None]
    return len(lags) >= _FIRST_TEST and interval(lags, _DROP_CONFIDENCE)[0] > 0
