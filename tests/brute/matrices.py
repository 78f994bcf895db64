"""Seeded travel matrices that are asymmetric and non-metric, with zeros and gaps."""

import random
from dataclasses import replace

import numpy as np

from runcut import TravelMatrix


def random_matrix(seed, ids, longest=30, whole_minutes=False):
    """Times have nothing to do with distances, and a few are far longer than a way round."""
    rng = random.Random(f"{seed}/matrix")
    gaps, zeros = rng.choice([0, 0.2, 0.6]), rng.choice([0, 0.05, 0.2])
    step = 1 if whole_minutes else rng.choice([1, 1, 0.5, 1 / 60])

    def draw(most, step):
        def entry():
            if rng.random() < gaps:
                return np.nan
            top = most if rng.random() < 0.35 else most / 4
            return 0 if rng.random() < zeros else step * rng.randint(1, max(1, int(top / step)))

        return [[entry() for _ in ids] for _ in ids]

    km, minutes = draw(longest / 4, 0.1), draw(longest, step)
    return TravelMatrix(ids, *rng.choice([(km, minutes), (km, minutes), (km, None), (None, minutes)]))


def with_matrix(problem, seed, **keys):
    ids = [*(depot.name for depot in problem.depots), *(stop.id for stop in problem.timetable.stops)]
    return replace(problem, matrix=random_matrix(seed, ids, **keys))
