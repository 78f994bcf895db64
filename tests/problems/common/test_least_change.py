"""The change cost and stable ids, on random problems of every kind and on the released plans."""

import random
from dataclasses import replace

import pytest

import runcut
from runcut.problems.common.resume.deriving import derived
from tests.problems.common.outdating import KINDS, changed
from tests.problems.common.test_locks import saved, with_trips
from tests.problems.common.test_resume import assert_sound, parts, solve
from tests.sampling import sample


def work(plan):
    """By id, as a dispatcher would tell whether it has changed."""
    return {
        name: getattr(part, "trips", None) or getattr(part, "customers", None) or getattr(part, "stops", ())
        for name, part in parts(plan).items()
    }


def differing(old, new, noun=""):
    before, after = work(old), work(new)
    return {
        name for name in {*before, *after} if name.startswith(noun) and before.get(name) != after.get(name)
    }


def revise(problem, start, change_cost=100, iterations=20, **options):
    plan = runcut.solve(
        problem, start=start, change_cost=change_cost, iterations=iterations, workers=1, **options
    )
    assert_sound(problem, plan)
    assert plan.cost == pytest.approx(runcut.check(problem, plan).cost)
    assert plan.lower_bound is plan.gap is None
    assert plan.status in ("feasible", "incomplete")
    return plan


@pytest.mark.parametrize("kind", KINDS)
def test_any_plan_is_revised_legally_and_its_locks_hold(kind):
    for seed in range(1, 1 + sample(6)):
        old = KINDS[kind](seed)
        try:
            new = changed(old, seed)
        except runcut.InputError:
            continue
        old, new = (new, old) if seed % 3 == 2 else (old, new)
        start = solve(old)
        if not start.unserved:
            assert parts(revise(old, start, 1e12, iterations=4)) == parts(start)
        revise(new, start, random.Random(seed).choice([0.01, 100, 1e12]), iterations=4)
        lock = [name for name in parts(start) if "route" not in name][-1:]
        try:
            plan = revise(new, start, iterations=4, lock=lock)
        except runcut.InputError as error:
            assert str(error).startswith("lock: ")  # noqa: PT017
        else:
            assert all(work(plan)[name] == work(start)[name] for name in lock)


@pytest.mark.parametrize("name", ["blocks", "electric", "duties", "agreement", "integrated"])
def test_trip_ids_that_are_dealt_out_anew_change_nothing(name):
    problem, start = saved(name)
    ids = [trip.id for trip in problem.timetable.trips]
    names = dict(zip(ids, ids[1:] + ids[:1], strict=True))
    plan = revise(
        with_trips(problem, lambda trip: [replace(trip, id=names[trip.id])]), start, 1e4, iterations=3
    )
    assert work(plan) == {part: tuple(map(names.get, trips)) for part, trips in work(start).items()}


@pytest.mark.parametrize("name", ["duties", "agreement"])
def test_a_cancelled_trip_changes_one_block_and_at_most_two_duties(name):
    problem, start = saved(name)
    gone = start.blocks[2].trips[-1]
    plan = derived(with_trips(problem, lambda trip: [trip] * (trip.id != gone)), start, 1000, iterations=10)
    assert differing(start, plan, "block") == {f"block:{start.blocks[2].id}"}
    assert 1 <= len(differing(start, plan, "duty")) <= 2


def test_a_change_is_made_only_if_it_saves_more_than_it_is_charged():
    """A bus that runs one trip of another block costs 200 and its pull-outs. To save it changes two blocks."""
    problem, best = saved("blocks")
    block = best.blocks[0]
    without = with_trips(problem, lambda trip: [trip] * (trip.id != block.trips[-1]))
    alone = with_trips(problem, lambda trip: [trip] * (trip.id == block.trips[-1]))
    extra = solve(alone).blocks[0].model_copy(update={"id": "spare"})
    start = best.model_copy(update={"blocks": (*revise(without, best, 1e4).blocks, extra)})
    saving = runcut.check(problem, start).cost - best.cost
    assert not differing(start, revise(problem, start, saving / 2 + 1, iterations=60))
    plan = revise(problem, start, saving / 2 - 1, iterations=60)
    assert differing(start, plan) == {f"block:{block.id}", "block:spare"}
    assert plan.cost == pytest.approx(best.cost)


def test_ids_are_stable_with_no_change_cost_too():
    problem, start = saved("blocks")
    named = tuple(block.model_copy(update={"id": f"B{block.id}"}) for block in start.blocks)
    start = start.model_copy(update={"blocks": named})
    assert work(solve(problem, start=start)) == work(start)


@pytest.mark.parametrize("cost", [-1, float("nan"), float("inf"), "5"])
def test_a_change_cost_is_a_number_and_needs_a_start(cost):
    problem, start = saved("blocks")
    with pytest.raises(runcut.InputError, match="change_cost: should be a finite number"):
        runcut.solve(problem, start=start, change_cost=cost)
    with pytest.raises(runcut.InputError, match="needs a start plan"):
        runcut.solve(problem, change_cost=5)
