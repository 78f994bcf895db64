"""The change cost and stable ids, on random problems of every kind and on the released plans."""

import random
from dataclasses import replace

import pytest

import runcut
from runcut.problems.common.resume.deriving import derived
from runcut.problems.truck.resume import without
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
    for seed in range(1, 1 + sample(4)):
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
    shorter = with_trips(problem, lambda trip: [trip] * (trip.id != block.trips[-1]))
    alone = with_trips(problem, lambda trip: [trip] * (trip.id == block.trips[-1]))
    extra = solve(alone).blocks[0].model_copy(update={"id": "spare"})
    start = best.model_copy(update={"blocks": (*revise(shorter, best, 1e4).blocks, extra)})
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


def dealt_anew(items):
    """Each takes the id of the next. Also returns the new id by the old."""
    names = {one.id: other.id for one, other in zip(items, [*items[1:], items[0]], strict=True)}
    return [replace(item, id=names[item.id]) for item in items], names


@pytest.mark.parametrize("has_places", [True, False])
def test_customers_are_found_by_place_or_in_a_released_plan_by_its_schedules(has_places):
    problem, start = saved("tables-truck")
    start = revise(problem, start, 1e9, iterations=0) if has_places else start
    assert bool(start.places) == has_places
    customers, names = dealt_anew(problem.customers)
    plan = revise(replace(problem, customers=customers), start, 1e4, iterations=2)
    assert work(plan) == {route: tuple(map(names.get, own)) for route, own in work(start).items()}


def test_stops_are_found_by_place_and_students_by_their_stops():
    problem, start = saved("school")
    start = revise(problem, start, 1e9, iterations=0)
    stops, names = dealt_anew(problem.stops)
    students = [replace(student, id=f"new {student.id}") for student in problem.students]
    plan = revise(replace(problem, stops=stops, students=students), start, 1e4, iterations=2, lock="route:1")

    def calls(plan, name):
        return [[(name(call.stop), len(call.students)) for call in route.stops] for route in plan.routes]

    assert calls(plan, str) == calls(start, names.get)
    assert {place.id for place in plan.places} <= set(names)


def test_a_new_customer_changes_one_route_and_the_others_keep_their_places():
    problem, best = saved("truck")
    last = runcut.Plan(problem="truck", routes=[{"customers": [problem.customers[-1].id]}])
    start = revise(without(problem, last), best, 1e4, iterations=0)
    start = start.model_copy(update={"routes": start.routes[::-1]})
    plan = revise(problem, start, 1e4, iterations=25)
    assert len(differing(start, plan)) == 1
    assert plan.cost <= best.cost + 1e-6


@pytest.mark.parametrize("name", ["truck", "school", "mdvsp", "bdsp", "integrated"])
def test_a_slight_change_cost_lets_a_poor_plan_improve(name):
    problem, best = saved(name)
    start = runcut.solve(problem, time_limit=0, workers=1)
    plan = revise(problem, start, 1e-3, iterations=4)
    assert plan.cost < start.cost or start.cost <= best.cost + 1e-6
