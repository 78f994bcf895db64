"""The depots of given blocks, and what a proof about their duties covers."""

from collections import Counter
from dataclasses import replace
from itertools import product

import pytest

import runcut
from runcut import Crew, Depot, DutiesProblem, DutyType, IntegratedProblem, Plan, Vehicles
from runcut.instances.plan import Block
from tests.brute import duties, staffing
from tests.brute.blocks import all_days
from tests.brute.fleet_instances import random_fleet_problem
from tests.problems.transit import lines
from tests.sampling import sample

# A rule that changes nothing still calls on the solver for full agreements.
BASIC_AND_AGREED = pytest.mark.parametrize("rule", [{}, {"max_pieces": 9}], ids=["basic", "agreed"])


def certify(problem, start=None):
    return runcut.certify(problem, start, iterations=15, workers=1)


def with_own_blocks(problem):
    """The cheapest blocks for buses that cost little become the agency's; None if they leave a trip out."""
    vehicles = problem.vehicles.model_copy(update={"fixed_cost": 3})
    plan = lines.solve(
        runcut.BlocksProblem(problem.timetable, problem.depots, travel=problem.travel, vehicles=vehicles)
    )
    ids = {trip: f"line {block.id}" for block in plan.blocks for trip in block.trips}
    trips = [replace(trip, block=ids.get(trip.id)) for trip in problem.timetable.trips]
    timetable = replace(problem.timetable, trips=trips)
    chains = [block.trips for block in plan.blocks]
    # An agency's block is in order of start, end and id, which trips of no length can make another order.
    order = {trip.id: (trip.start, trip.end, trip.id) for trip in trips}
    if plan.unserved or any(list(chain) != sorted(chain, key=order.get) for chain in chains):
        return None, chains
    return replace(problem, timetable=timetable, blocks="agency"), chains


def every_way_to_run(problem, chains):
    """Each set of blocks with these trips, from any depots and with any visits to them, that has buses enough."""
    days = list(all_days(problem))
    for choice in product(*([day for day in days if day.trips == chain] for chain in chains)):
        spans = [(day.depot, day.moves[0].start, day.moves[-1].end) for day in choice]
        if all(
            depot.buses is None
            or all(
                sum(home == depot.name and start <= time < end for home, start, end in spans) <= depot.buses
                for _, time, _ in spans
            )
            for depot in problem.depots
        ):
            yield [
                Block(id=str(number), depot=day.depot, trips=day.trips, activities=day.moves)
                for number, day in enumerate(choice)
            ]


def visits_only_where_it_must(problem, blocks):
    """Whether no other legal way to run one of these blocks from its depot has fewer deadheads."""
    fewest = {}
    for day in all_days(problem):
        key = day.depot, day.trips
        fewest[key] = min(len(day.moves), fewest.get(key, len(day.moves)))
    return all(len(block.activities) == fewest[block.depot, block.trips] for block in blocks)


def test_depots_and_scopes_agree_with_brute_force():
    seen = Counter()
    for seed in range(sample(90)):
        drawn = random_fleet_problem(seed, DutiesProblem, 4, depots=2, types=False, electric=False)
        if (
            seed % 4 == 0
        ):  # With short duties and no transport, the depot decides whether a block can be staffed.
            crew = Crew(transport=[], duty_types=[DutyType(max_duration_minutes=75)])
            drawn = replace(drawn, crew=crew)
        problem, chains = with_own_blocks(drawn)
        if problem is None:
            continue
        ways = list(every_way_to_run(problem, chains))
        costs = [(duties.cheapest_duties(problem, blocks), blocks) for blocks in ways]
        staffed = [(cost, blocks) for cost, blocks in costs if cost is not None]
        usual = [cost for cost, blocks in staffed if visits_only_where_it_must(problem, blocks)]
        plan = certify(problem)
        seen[plan.status, plan.bound_scope] += 1
        if plan.unserved:
            assert not usual, seed
            assert not (plan.proven_incomplete and plan.bound_scope == "problem" and staffed), seed
            seen["proven incomplete"] += plan.proven_incomplete
            continue
        assert plan.cost == pytest.approx(duties.cheapest_duties(problem, plan.blocks)), seed
        assert plan.cost <= min(usual, default=plan.cost) + 1e-4, seed
        if plan.bound_scope == "problem":
            # It may be lower, as the agency's links are excused from rules that brute force keeps.
            assert all(plan.lower_bound <= cost + 1e-4 for cost, _ in staffed), seed
    assert seen["optimal", "problem"]
    assert seen["optimal", "blocks"]
    assert seen["proven incomplete"]


def two_depots(*trips, rule, km=44, **limits):
    """The first depot is 5 minutes from A, and the second by default 1 minute from C."""
    problem = lines.problem(DutiesProblem, *trips, blocks="agency")
    crew = Crew(transport=["shuttle"], duty_types=[DutyType(**rule, **limits)])
    return replace(problem, depots=[*problem.depots, Depot(name="East", lat=km * lines.KM, lon=0)], crew=crew)


@BASIC_AND_AGREED
def test_blocks_go_to_one_depot_where_that_saves_a_driver(rule):
    problem = two_depots(("A", "A", 360, 400, "a"), ("C", "C", 490, 530, "c"), rule=rule)
    plan = lines.solve(problem)
    # From East: out at 05:21 and back at 08:51, against 100 more for a second driver.
    assert [block.depot for block in plan.blocks] == ["East", "East"]
    assert (plan.cost, plan.status, plan.bound_scope) == (100 + 30 * 210 / 60, "optimal", "problem")
    assert staffing.cheapest_duties(problem, plan.blocks) == pytest.approx(plan.cost)


@BASIC_AND_AGREED
def test_certify_moves_a_start_plans_blocks_but_a_given_plans_stay(rule):
    problem = two_depots(("C", "C", 490, 530, "c"), rule=rule)
    dear = lines.solve(replace(problem, depots=problem.depots[:1]))
    assert (dear.cost, certify(problem, dear).cost) == (165, 121)
    kept = certify(replace(problem, blocks=dear))
    assert (kept.cost, kept.status, kept.bound_scope) == (165, "optimal", "blocks")


@BASIC_AND_AGREED
@pytest.mark.parametrize("count", [1, 30])
def test_a_block_that_no_driver_can_work_from_its_depot_goes_to_another(rule, count):
    """Thirty blocks are too many to try each choice. From the first depot a duty would last 130 minutes."""
    trips = [("C", "C", 400 + 5 * k, 440 + 5 * k, f"c{k}") for k in range(count)]
    problem = two_depots(*trips, rule=rule)
    given = lines.solve(replace(problem, depots=problem.depots[:1], crew=Crew()))
    blocks = Plan(problem="blocks", blocks=[b.model_copy(update={"id": f"b{b.id}"}) for b in given.blocks])
    tight = two_depots(*trips, rule=rule, max_duration_minutes=80)
    plan = lines.solve(replace(tight, blocks=blocks))
    assert not plan.unserved
    assert {block.depot for block in plan.blocks} == {"East"}


def test_many_blocks_take_the_depot_that_is_quicker_though_further():
    trips = [("A", "A", 400 + 5 * k, 440 + 5 * k, f"a{k}") for k in range(12)]
    problem = two_depots(*trips, rule={}, km=-1)
    matrix = runcut.TravelMatrix(["Depot", "A"], km=[[0, 5], [5, 0]], minutes=[[0, 25], [25, 0]])
    plan = lines.solve(replace(problem, matrix=matrix))
    assert {block.depot for block in plan.blocks} == {"East"}
    assert plan.bound_scope == "blocks"


@BASIC_AND_AGREED
@pytest.mark.parametrize(
    ("trips", "options", "scope"),
    [
        ([("B", "B", 400, 430, "x"), ("B", "B", 440, 470, "x")], {}, "problem"),
        ([("B", "B", 400, 430, "x"), ("B", "B", 470, 500, "x")], {}, "blocks"),  # Time to visit the depot.
        ([("B", "B", 400, 430, "x"), ("B", "B", 440, 470)], {}, "problem"),
        ([("B", "B", 400, 430, "x"), ("B", "B", 440, 470), ("B", "B", 475, 500)], {}, "blocks"),
        ([("B", "B", 400, 430, "x"), ("B", "B", 440, 470, "x")], {"blocks": "optimal"}, "blocks"),
        (
            [("B", "B", 400, 430, "x"), ("B", "B", 461, 490, "x")],
            {"vehicles": Vehicles(min_layover_minutes=5)},  # An agency's link excuses a short stay there.
            "blocks",
        ),
    ],
)
def test_a_bound_is_the_problems_only_where_the_blocks_are_forced(rule, trips, options, scope):
    crew = Crew(duty_types=[DutyType(**rule)])
    plan = certify(lines.problem(DutiesProblem, *trips, crew=crew, **{"blocks": "agency"} | options))
    assert (plan.status, plan.bound_scope) == ("optimal", scope)


@BASIC_AND_AGREED
@pytest.mark.parametrize(
    "options",
    [
        {"kind": DutiesProblem},
        {"kind": DutiesProblem, "blocks": "agency"},
        {"kind": IntegratedProblem},
        {"kind": IntegratedProblem, "method": "sequential"},
    ],
)
@pytest.mark.parametrize(
    ("trips", "buses"),
    [
        ([("A", "A", 400, 700, "x"), ("A", "A", 710, 730, "x")], None),  # Five hours with no break.
        ([("A", "A", 400, 430, "x"), ("B", "B", 432, 460, "y")], 1),  # B is ten minutes from A.
    ],
)
def test_a_problem_with_no_complete_plan_is_proven_so(rule, options, trips, buses):
    options = dict(options)
    crew = Crew(duty_types=[DutyType(**rule)])
    plan = certify(lines.problem(options.pop("kind"), *trips, buses=buses, crew=crew, **options))
    assert (plan.status, plan.proven_incomplete, plan.bound_scope) == ("incomplete", True, "problem")
    assert not any("certify" in warning for warning in plan.warnings)
