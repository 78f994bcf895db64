from random import Random

import pytest

from runcut.alns.sizing import Size


@pytest.mark.parametrize(("per_duty", "limit"), [(0.001, 24), (0.1, 16), (0.4, 10), (10, 6)])
def test_a_repair_settles_at_the_size_that_it_has_time_for(per_duty, limit):
    size = Size(seconds=1)
    for _ in range(60):
        size.learn(per_duty * size.limit(4, 24))
    assert {size.draw(4, 24, Random(seed)) for seed in range(200)} == set(range(4, limit + 1))
