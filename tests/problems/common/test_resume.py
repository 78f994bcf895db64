"""Start plans that are outdated, and locks, on random problems of every kind."""

import random

import pytest

import runcut
from tests.problems.common.outdating import KINDS, changed
from tests.sampling import sample


def solve(problem, **options):
    return runcut.solve(problem, iterations=2, workers=1, **options)


def parts(plan):
    """A staff car's number is no part of a duty."""
    duties = (
        duty.model_copy(update={"activities": [a.model_copy(update={"car": None}) for a in duty.activities]})
        for duty in plan.duties
    )
    return {
        **{f"block:{block.id}": block for block in plan.blocks},
        **{f"duty:{duty.id}": duty for duty in duties},
        **{f"route:{number}": route for number, route in enumerate(plan.routes, 1)},
    }


def assert_sound(problem, plan):
    assert {breach.rule for breach in runcut.check(problem, plan).breaches} <= {"unserved"}


def assert_kept(start, plan, lock):
    before, after = parts(start), parts(plan)
    for name in lock:
        assert before[name] in after.values() if "route" in name else before[name] == after[name]
    assert plan.status in ("feasible", "incomplete")
    assert plan.lower_bound is plan.gap is None


def try_resuming(kind, seed):
    """Returns how many of its two runs on changed data repaired a plan."""
    rng, old = random.Random(seed), KINDS[kind](seed)
    try:
        new = changed(old, seed)
    except runcut.InputError:
        return 0
    old, new = (new, old) if seed % 3 == 2 else (old, new)
    start = solve(old)
    names = list(parts(start))
    lock = rng.sample(names, min(len(names), rng.choice([1, 1, 2, 3, len(names)])))
    if lock:
        same = solve(old, start=start, lock=lock)
        assert_sound(old, same)
        assert_kept(start, same, lock)
        assert (len(same.unserved), same.cost) <= (len(start.unserved), start.cost + 1e-5)
        assert not any("cannot express" in warning for warning in same.warnings)

    plans = [solve(new, start=start)]
    assert not any("is not used" in warning for warning in plans[0].warnings)
    try:
        plans += [solve(new, start=start, lock=lock)] if lock else []
    except runcut.InputError as error:
        assert str(error).startswith("lock: ")  # noqa: PT017
    for plan in plans:
        assert_sound(new, plan)
    if plans[1:]:
        assert_kept(start, plans[1], lock)
    return sum(any("was repaired" in warning for warning in plan.warnings) for plan in plans)


@pytest.mark.parametrize("kind", KINDS)
def test_any_plan_resumes_legally_and_its_locks_hold(kind):
    seeds = range(sample(6 if kind in ("duties", "integrated") or "agreement" in kind else 12))
    assert sum(try_resuming(kind, 1 + seed) for seed in seeds) > 0
