"""How one worker shares its time between a proof and the search."""

import pytest

from runcut.alns.workers import _interludes
from runcut.run.budget import Budget


def test_the_search_gets_ever_rarer_turns_and_a_small_share_of_a_proofs_time():
    budget, turns = Budget(1000), []

    def search(turn):
        turns.append(turn.seconds)
        budget.started -= turn.seconds

    give_way = _interludes(budget, search)
    for second in range(1, 101):
        budget.started -= 1
        give_way()
        assert bool(turns) == (second >= 4)
    assert 4 <= len(turns) <= 6
    assert turns == sorted(turns, key=lambda seconds: round(seconds, 1))
    assert sum(turns) == pytest.approx(12, abs=3.1)
