"""What a repair keeps and says, and what locks allow, on the plans of the demo data."""

from dataclasses import replace

import pytest

import runcut
from tests.brute.truck_plans import least_cost, random_trucks
from tests.problems.common.test_resume import assert_kept, solve
from tests.test_released import RELEASED


def saved(name, **keys):
    return runcut.load(RELEASED / f"{name}.yaml", keys), runcut.Plan.load(RELEASED / f"{name}.json.gz")


def with_trips(problem, change):
    trips = [new for trip in problem.timetable.trips for new in change(trip)]
    return replace(problem, timetable=replace(problem.timetable, trips=trips))


def at_once(problem, start, **options):
    plan = runcut.solve(problem, start=start, time_limit=0, workers=1, **options)
    assert runcut.check(problem, plan).ok
    return plan


@pytest.mark.parametrize("name", ["duties", "agreement"])
def test_a_cancelled_trip_changes_only_its_block_and_the_duties_on_it(name):
    problem, start = saved(name)
    block = start.blocks[2]
    gone = block.trips[len(block.trips) // 2]
    plan = at_once(with_trips(problem, lambda trip: [trip] * (trip.id != gone)), start)
    assert {b.trips for b in start.blocks} - {b.trips for b in plan.blocks} == {block.trips}
    elsewhere = {d.trips for d in start.duties if all(work.block != block.id for work in d.activities)}
    assert elsewhere <= {duty.trips for duty in plan.duties}
    assert f"keeps {len(start.blocks) - 1} of {len(start.blocks)} blocks" in plan.warnings[0]
    assert any(f"block {block.id}: trip {gone}" in line for line in plan.warnings)


def test_new_customers_join_the_routes_and_a_full_truck_sheds_some():
    problem, start = saved("truck")
    first, *others = problem.customers
    plan = at_once(
        replace(problem, customers=[replace(first, id="new", service=first.service + 60), *others]), start
    )
    assert "customers that the start plan lacks: new" in plan.warnings
    schedules = {route.activities for route in plan.routes}
    assert sum(route.activities in schedules for route in start.routes) >= len(start.routes) - 2

    demand = {customer.id: customer.demand for customer in problem.customers}
    most = max(sum(map(demand.get, route.customers)) for route in start.routes)
    plan = at_once(saved("truck", **{"fleet.capacity": most - 1})[0], start)
    assert f"keeps {len(start.routes) - 1} of" in plan.warnings[0]
    assert "[capacity]" in plan.warnings[1]


def test_blocks_are_a_start_for_duties_and_may_all_be_locked():
    start, problem = saved("blocks")[1], saved("integrated")[0]
    plan = solve(problem, start=start, lock="blocks")
    assert runcut.check(problem, plan).ok
    assert plan.blocks == start.blocks


def test_duties_with_staff_cars_stay_locked_through_a_search():
    problem, start = saved("cars")
    by_car = [duty for duty in start.duties if any(work.car for work in duty.activities)]
    lock = [f"duty:{duty.id}" for duty in by_car[:1] + list(start.duties[5:])]
    plan = solve(problem, start=start, lock=lock)
    assert by_car
    assert plan.search.iterations == 2
    assert runcut.check(problem, plan).ok
    assert_kept(start, plan, lock)


def test_other_buses_charge_around_a_locked_one(town):
    problem = town("electric")
    start = runcut.solve(problem, iterations=0, workers=1)
    at_the_plug = (
        b for b in start.blocks if any(a.kind == "charge" and "X" in a.origin for a in b.activities)
    )
    block = next(at_the_plug)
    plan = runcut.solve(
        problem, start=start.model_copy(update={"blocks": (block,)}), lock="blocks", iterations=0
    )
    assert runcut.check(problem, plan).ok
    assert block in plan.blocks


def test_a_proof_beside_locks_is_no_proof_for_the_whole_problem():
    problem = next(random_trucks(seed) for seed in range(50) if least_cost(seed) < 1e9)
    best = runcut.certify(problem, iterations=50, workers=1)
    plan = runcut.solve(problem, start=best, lock="route:1", iterations=50, workers=1)
    assert (best.status, plan.status, plan.lower_bound) == ("optimal", "feasible", None)
    assert plan.cost == pytest.approx(best.cost)
    assert "no plan that keeps the locks costs less" in plan.warnings[-1]


@pytest.mark.parametrize(
    ("name", "keys", "lock", "message"),
    [
        ("blocks", {}, "block:1,99", "has no block '99'"),
        ("blocks", {}, "duty:1", "should be block:ID"),
        ("school", {}, "3", "should be route:ID"),
        ("truck", {"fleet.capacity": 1}, "route 2", r"not legal: route 2: it carries .* \[capacity\]"),
        ("truck", {"fleet.max_trucks": 1}, "route:1,2", r"together: it has 2 routes.*\[max_trucks\]"),
        ("blocks", {"vehicles.min_layover_minutes": 50}, "block:1", r"block 1: .*\[min_layover_minutes\]"),
        ("duties", {"crew.duty_types.0.max_duration_minutes": 60}, "duty:1", r"duty 1: .*\[max_duration"),
    ],
)
def test_a_lock_that_is_unknown_or_illegal_is_refused(name, keys, lock, message):
    problem, start = saved(name, **keys)
    with pytest.raises(runcut.InputError, match=f"^lock: .*{message}"):
        runcut.solve(problem, start=start, lock=lock)


def test_locks_survive_a_retimed_trip_unless_it_breaks_a_rule():
    problem, start = saved("duties")
    duty = start.duties[0]
    block = next(block for block in start.blocks if duty.trips[1] in block.trips)

    def later(by):
        return with_trips(
            problem, lambda trip: [replace(trip, end=trip.end + by * (trip.id == duty.trips[1]))]
        )

    plan = at_once(later(60), start, lock=["duty:1", f"block:{block.id}"])
    assert (plan.duties[0].id, plan.duties[0].trips) == ("1", duty.trips)
    assert next(own for own in plan.blocks if own.id == block.id).trips == block.trips
    with pytest.raises(runcut.InputError, match=r"^lock: .*duty 1"):
        runcut.solve(later(3600), start=start, lock="duty:1")


def test_locks_need_a_start_and_a_start_must_be_for_this_problem():
    with pytest.raises(runcut.InputError, match="needs a start plan"):
        runcut.solve(saved("school")[0], lock="route:1")
    with pytest.raises(runcut.InputError, match="it is for 'truck', not 'school'"):
        runcut.solve(saved("school")[0], start=saved("truck")[1])
