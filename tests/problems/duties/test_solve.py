import pytest

import runcut
from runcut import BlocksProblem, Crew, DutiesProblem, DutyType, IntegratedProblem
from runcut.problems.duties.pricing.cover import DutyContext
from runcut.problems.duties.solve.choosing import blocks_by_line
from runcut.run.run import Run
from tests.problems.transit.lines import chains, problem, solve

BRISK = {
    "search.interlining.moves_per_meeting": 1000,
    "search.destroy.max_duties": 6,
    "search.repair.trade_moves": 100,
}
SHUTTLING = [("A", "B", t, t + 30) if t % 60 == 0 else ("B", "A", t, t + 30) for t in range(300, 1200, 30)]


def kinds(duty):
    return [activity.kind for activity in duty.activities]


def test_a_layover_serves_as_the_break():
    plan = solve(problem(DutiesProblem, ("A", "B", 60, 260), ("B", "A", 285, 485)))
    assert [kinds(duty) for duty in plan.duties] == [["drive", "drive", "break", "drive", "drive"]]
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(100 + 435 / 2))


def test_a_relief_driver_comes_by_shuttle_or_on_foot():
    trips = ("A", "A", 60, 290), ("A", "A", 290, 520)
    assert {kind for duty in solve(problem(DutiesProblem, *trips)).duties for kind in kinds(duty)} == {
        "drive",
        "shuttle",
    }
    on_foot = Crew(transport=["walk"], max_walk_m=5000, duty_types=[DutyType(max_without_break_minutes=300)])
    assert [kinds(duty) for duty in solve(problem(DutiesProblem, *trips, crew=on_foot)).duties] == [
        ["drive", "drive", "walk"],
        ["walk", "drive", "drive"],
    ]


def test_each_duty_gets_a_type_that_allows_it():
    types = [
        DutyType(name="short", max_duration_minutes=100),
        DutyType(name="long", max_without_break_minutes=None),
    ]
    plan = solve(problem(DutiesProblem, ("A", "A", 60, 400), crew=Crew(duty_types=types)))
    assert [duty.type for duty in plan.duties] == ["long"]


@pytest.mark.parametrize("kind", [DutiesProblem, IntegratedProblem])
@pytest.mark.parametrize(
    ("trip", "reason"),
    [(("B", "B", 100, 400), "it takes 300 minutes"), (("Far", "Far", 500, 530), "no legal duty")],
)
def test_a_trip_that_no_duty_can_cover_is_left_out_and_the_rest_planned(kind, trip, reason):
    case = problem(kind, ("A", "B", 60, 90), trip, ("B", "A", 410, 440))
    plan = solve(case)
    assert (plan.status, plan.lower_bound, plan.gap) == ("incomplete", None, None)
    assert [entry.id for entry in plan.unserved] == ["t2"]
    assert reason in plan.unserved[0].reason
    assert sorted(trip for duty in plan.duties for trip in duty.trips) == ["t1", "t3"]
    assert [breach.rule for breach in runcut.check(case, plan).breaches] == ["unserved"]


def test_with_no_crew_transport_integrated_planning_brings_the_bus_home_for_each_relief():
    plan = solve(problem(IntegratedProblem, *SHUTTLING, crew=Crew(transport=[])))
    assert plan.status == "feasible"
    assert not {"walk", "shuttle"} & {kind for duty in plan.duties for kind in kinds(duty)}


def test_the_agencys_links_are_kept_with_a_warning_where_they_break_the_travel_model():
    trips = (
        ("A", "B", 0, 30, "x"),
        ("C", "C", 40, 60, "x"),
        ("C", "B", 130, 160, "x"),
        ("B", "A", 300, 330, "x"),
    )
    plan = solve(problem(DutiesProblem, *trips, ("B", "A", 35, 60, "y"), blocks="agency"))
    assert chains(plan) == [["t1", "t2", "t3", "t4"], ["t5"]]
    moves = [
        (a.origin, a.destination, (a.end - a.start) // 60) for a in plan.blocks[0].activities if not a.trip
    ]
    assert moves == [
        ("Depot", "A", 5),
        ("B", "C", 10),
        ("B", "Depot", 15),
        ("Depot", "B", 15),
        ("A", "Depot", 5),
    ]
    assert len(plan.warnings) == 3


def test_overlapping_and_unblocked_agency_trips_get_blocks_of_their_own():
    trips = ("A", "B", 0, 30, "x"), ("B", "A", 20, 50, "x"), ("A", "B", 55, 80)
    plan = solve(problem(DutiesProblem, *trips, blocks="agency"))
    assert chains(plan) == [["t1"], ["t2"], ["t3"]]
    assert ["overlap" in plan.warnings[0], "none of the given blocks" in plan.warnings[1]] == [True, True]


def test_the_blocks_of_a_saved_plan_are_kept():
    trips = ("A", "B", 0, 30), ("B", "A", 35, 60)
    apart = solve(problem(BlocksProblem, *trips, vehicles=runcut.Vehicles(min_layover_minutes=10)))
    assert chains(solve(problem(DutiesProblem, *trips, blocks=apart))) == [["t1"], ["t2"]]


@pytest.mark.parametrize(
    ("trips", "cause"),
    [
        ([("A", "B", 0, 30)], "'t2' is not in the timetable"),
        ([("A", "B", 0, 30), ("C", "A", 35, 60)], "no bus can run"),
    ],
)
def test_a_saved_plan_that_no_longer_fits_is_refused(trips, cause):
    saved = solve(problem(BlocksProblem, ("A", "B", 0, 30), ("B", "A", 35, 60)))
    with pytest.raises(runcut.InputError, match=cause):
        solve(problem(DutiesProblem, *trips, blocks=saved))


def test_the_sequential_method_keeps_the_cheapest_blocks_and_lines_keep_to_their_route(town):
    sequential, cheapest = solve(town("integrated", method="sequential")), solve(town("blocks"))
    assert runcut.check(town("blocks"), sequential.model_copy(update={"duties": ()})).cost == pytest.approx(
        cheapest.cost
    )
    case = town("integrated")
    context = DutyContext(case)
    lines = blocks_by_line(Run(case.search, False, 0, 1, None), context, {})
    assert all(len(set(context.links.route[list(bus.trips)])) == 1 for bus in lines.buses)
    assert sorted(task for duty in lines.drafts for task in duty.rows) == sorted(
        context.tasks.blocks(lines.buses)
    )


def test_a_run_repeats_with_the_same_seed_and_iterations(town):
    case = town("integrated", **BRISK)
    first, again, other = (solve(case, seed=seed, iterations=4) for seed in (3, 3, 4))
    assert (first.blocks, first.duties) == (again.blocks, again.duties)
    assert [op.weight for op in first.search.operators] == [op.weight for op in again.search.operators]
    assert first.duties != other.duties


def test_two_workers_share_the_iterations(town):
    assert solve(town("integrated", **BRISK), iterations=4, workers=2).search.iterations == 4


def test_certify_bounds_a_given_plan_and_never_returns_a_worse_one(town):
    case = town("duties")
    given = solve(case, iterations=0)
    plan = runcut.certify(case, given, iterations=2, workers=1)
    assert plan.blocks == given.blocks
    assert 0.95 * plan.cost < plan.lower_bound <= plan.cost <= given.cost


def test_certify_refuses_an_illegal_plan(town):
    given = runcut.solve(town("duties"), time_limit=0)
    with pytest.raises(runcut.InputError, match="not a legal plan"):
        runcut.certify(town("duties"), given.model_copy(update={"duties": given.duties[1:]}), time_limit=0)


def test_optimal_blocks_are_the_same_for_every_seed_and_number_of_workers(town):
    one, other = solve(town("duties"), iterations=0), solve(town("duties"), iterations=0, seed=9, workers=2)
    assert one.blocks == other.blocks


@pytest.mark.parametrize("kind", ["duties", "integrated"])
@pytest.mark.parametrize("transport", [[], ["walk"]])
def test_trips_that_can_be_served_are_served_however_short_the_time(town, kind, transport):
    assert runcut.solve(town(kind, **{"crew.transport": transport}), time_limit=0).status == "feasible"


def test_an_incomplete_plan_is_resumed_unless_more_can_now_be_served(town):
    short = town("duties", **{"depots.0.buses": 6})
    given = solve(short, iterations=0)
    again = runcut.certify(short, given, time_limit=0)
    assert (again.unserved, again.cost) == (given.unserved, pytest.approx(given.cost))
    assert runcut.solve(town("duties"), start=given, time_limit=0).status == "feasible"


def test_criteria_that_must_all_hold_keep_a_time_limit():
    def stop_at_once(now):
        raise RuntimeError(now.time_limit)

    search = runcut.BusSearch(stop={"when": "all", "target_gap": 0.5})
    with pytest.raises(RuntimeError, match="60"):
        solve(problem(IntegratedProblem, *SHUTTLING[:4], search=search), progress=stop_at_once)
