"""`layover_percent`, `layovers`, `cost_per_route_change` and `route_groups`: by hand, and against brute force."""

import random
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from pydantic import ValidationError

import runcut
from runcut import BlocksProblem, DutiesProblem, InputError, Vehicles
from runcut.problems.blocks.edits.draft import Draft
from runcut.problems.blocks.pricing.assignment import LinkPrices, assign
from runcut.problems.duties.construct.trading import junctions
from runcut.problems.duties.pricing.cover import DutyContext
from tests.brute.blocks import cheapest_blocks
from tests.brute.fleet_instances import random_fleet_problem, with_link_rules
from tests.problems.transit.lines import chains, problem, solve
from tests.sampling import sample

# Each trip takes 50 minutes, and leaves 10 until the next. The depot is 5 km from A and 15 from B.
SHUTTLE = ("A", "B", 60, 110, "x"), ("B", "A", 120, 170, "x"), ("A", "B", 180, 230, "x")


def routed(routes, trips=SHUTTLE, kind=BlocksProblem, through=(), buses=None, options=None, **vehicles):
    """The trips, each with the route of its letter in `routes`. Route r is called Red, and stop B is Bridge."""
    plain = problem(kind, *trips, buses=buses, **options or {})
    timetable = replace(
        plain.timetable,
        stops=[replace(stop, name="Bridge" * (stop.id == "B")) for stop in plain.timetable.stops],
        trips=[replace(trip, route=route) for trip, route in zip(plain.timetable.trips, routes, strict=True)],
        through=through,
        _route_names={"r": "Red"},
    )
    return replace(plain, timetable=timetable, vehicles=Vehicles(**vehicles))


def entry(minutes, place=None, route=None):
    return {"place": place, "route": route, "minutes": minutes}


@pytest.mark.parametrize(
    ("keys", "broken"),
    [
        ({"layover_percent": 20}, []),
        ({"layover_percent": 20.1}, ["layover_percent"] * 2),
        ({"layover_percent": 5, "min_layover_minutes": 11}, ["min_layover_minutes"] * 2),
        ({"layovers": [entry(11, place="bridge")]}, ["layovers"]),
        ({"layovers": [entry(11, route="red")]}, ["layovers"]),
        ({"layovers": [entry(11, "A", "r")]}, []),
        ({"layovers": [entry(10, "B"), entry(0, "A")], "layover_percent": 90, "min_layover_minutes": 30}, []),
        ({"layovers": [entry(11, "B"), entry(3, "B", "r"), entry(12, route="r")]}, []),
        ({"layovers": [entry(11, "B"), entry(3, route="r")]}, ["layovers"]),
        ({"layovers": [entry(3, "B"), entry(11, route="r")]}, ["layovers"]),
        ({"route_groups": [["Red", "s"]]}, []),
        ({"route_groups": [["s"]]}, ["route_groups"]),
    ],
)
def test_the_check_and_the_solver_agree_on_one_bus_for_a_shuttle(keys, broken):
    one_bus, strict = solve(routed("rss")), routed("rss", **keys)
    assert chains(one_bus) == [["t1", "t2", "t3"]]
    assert [breach.rule for breach in runcut.check(strict, one_bus).breaches] == broken
    assert (len(solve(strict).blocks) > 1) == bool(broken)


@pytest.mark.parametrize(("change", "cost", "deadheads"), [(0, 210, 2), (7, 217, 2), (11, 220, 4)])
def test_a_bus_goes_through_the_depot_if_that_costs_less_than_a_change_of_route(change, cost, deadheads):
    plan = solve(routed("rs", [("A", "A", 60, 90), ("A", "A", 120, 150)], cost_per_route_change=change))
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(cost))
    assert sum(move.kind == "deadhead" for move in plan.blocks[0].activities) == deadheads


def test_a_visit_to_the_depot_does_not_free_a_bus_of_its_group():
    trips = ("A", "A", 60, 90), ("A", "A", 400, 430), ("A", "A", 440, 470)
    assert chains(solve(routed("rss", trips, route_groups=[["r"]]))) == [["t1"], ["t2", "t3"]]
    short = solve(routed("rss", trips, buses=1, route_groups=[["r"]]))
    assert (chains(short), "too few buses" in short.unserved[0].reason) == ([["t2", "t3"]], True)


def test_linked_trips_need_no_layover_but_pay_for_a_change_of_route():
    keys = {"layovers": [entry(30, "B")], "cost_per_route_change": 3}
    plan = solve(routed("rss", through=[("t1", "t2")], **keys))
    assert (chains(plan), plan.cost) == ([["t1", "t2", "t3"]], pytest.approx(223))


def test_an_agency_block_keeps_a_short_layover_but_is_split_between_groups():
    agency = {"kind": DutiesProblem, "options": {"blocks": "agency"}}
    plan = solve(routed("rss", layover_percent=50, **agency))
    assert chains(plan) == [["t1", "t2", "t3"]]
    assert any("layover below layover_percent" in warning for warning in plan.warnings)
    plan = solve(routed("rss", route_groups=[["r"]], **agency))
    assert chains(plan) == [["t1"], ["t2", "t3"]]
    assert any("route_groups" in warning for warning in plan.warnings)


def test_given_blocks_of_different_groups_do_not_share_a_bus():
    trips = ("A", "A", 60, 90, "x"), ("A", "A", 400, 430, "y")
    agency = {"kind": DutiesProblem, "options": {"blocks": "agency"}, "buses": 1}
    shared, apart = solve(routed("rs", trips, **agency)), routed("rs", trips, route_groups=[["r"]], **agency)
    assert not shared.unserved
    assert [breach.rule for breach in runcut.check(apart, shared).breaches] == ["buses"]
    assert len(solve(apart).unserved) == 1


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"layovers": [entry(5, "Brigde")]}, r"vehicles.layovers.0.place: .*'Brigde'; did you mean 'Bridge'"),
        (
            {"layovers": [entry(5, "A"), entry(5, route="9")]},
            r"vehicles.layovers.1.route: there is no route '9'",
        ),
        ({"layovers": [entry(5)]}, r"layovers.0\n.*give a place, a route or both"),
        ({"layovers": [entry(5, "A"), entry(6, "A")]}, r"layovers\n.*entries 0 and 1"),
        ({"layover_percent": -1}, "layover_percent"),
        ({"cost_per_route_change": -1}, "cost_per_route_change"),
        ({"route_groups": [["s"], ["q"]]}, r"vehicles.route_groups.1: there is no route 'q'"),
        (
            {"route_groups": [["r"], ["Red"]]},
            r"vehicles.route_groups.1: route Red \(id r\) is in .*groups.0 too",
        ),
        ({"route_groups": ["r", "s"]}, r"route_groups\n.*each group should be a list"),
        ({"route_groups": [["r"]], "through": [("t1", "t2")]}, r"vehicles.route_groups: .*links trip t1 to"),
    ],
)
def test_nonsense_is_an_error_that_names_the_key(keys, message):
    with pytest.raises((InputError, ValidationError), match=message):
        routed("rss", **keys)


def test_keys_with_no_effect_are_warned_of():
    idle = routed("rrr", layovers=[entry(5, "Depot")], cost_per_route_change=1)._idle
    assert [warning.split()[0] for warning in idle] == [
        "vehicles.layovers.0",
        "vehicles.cost_per_route_change",
    ]


def with_a_link(given, seed):
    """With one pair of trips linked, if some pair is in order of time."""
    trips = sorted(given.timetable.trips, key=lambda trip: trip.start)
    pairs = [(one.id, other.id) for one, other in pairwise(trips) if one.start < one.end <= other.start]
    through = random.Random(seed).sample(pairs, min(1, len(pairs)))
    return replace(given, timetable=replace(given.timetable, through=through))


FLEETS = {
    "one diesel depot": lambda seed: random_fleet_problem(
        seed, trips=6, depots=1, types=False, electric=False
    ),
    "any": lambda seed: random_fleet_problem(seed, trips=6),
}


@pytest.mark.parametrize("seed", range(sample(30)))
@pytest.mark.parametrize("fleet", FLEETS)
def test_blocks_are_the_cheapest(fleet, seed):
    given = FLEETS[fleet](seed)
    given = with_link_rules(with_a_link(given, seed) if seed % 4 == 0 else given, seed)
    plan, best = runcut.certify(given, iterations=200, workers=1), cheapest_blocks(given)
    if best is None:
        assert plan.status == "incomplete"
    else:
        assert (plan.status, plan.cost) == ("optimal", pytest.approx(best, abs=1e-4))


@pytest.mark.parametrize(
    ("keys", "swaps"),
    [
        ({}, 2),
        ({"layovers": [entry(5, route="r")]}, 1),
        ({"cost_per_route_change": 1}, 0),
        ({"route_groups": [["r"]]}, 0),
    ],
)
def test_duties_swap_buses_only_where_that_is_legal_and_free(keys, swaps):
    context = DutyContext(routed("rs", [("A", "B", 60, 110)] * 2, DutiesProblem, **keys))
    buses = assign(context.links, np.arange(2), LinkPrices()).buses
    assert len(junctions(context, buses)) == swaps


def test_an_edited_block_goes_through_the_depot_only_if_its_layover_fits_there():
    trips = ("A", "A", 60, 90), ("A", "A", 160, 190)
    for minutes, parks in ((60, True), (61, False)):
        given = routed("rr", trips, layovers=[entry(minutes, "A")])
        assert Draft(given, "1", list(given.timetable.trips), [], []).via_depot == [parks]


@pytest.mark.parametrize("seed", range(sample(10)))
def test_a_plan_from_before_the_rules_is_repaired(seed):
    given = with_link_rules(random_fleet_problem(seed, trips=6), seed)
    without = {"layover_percent": 0, "layovers": (), "cost_per_route_change": 0, "route_groups": ()}
    start = solve(replace(given, vehicles=given.vehicles.model_copy(update=without)))
    plan, best = solve(given, start=start, iterations=200), cheapest_blocks(given)
    assert plan.status == "incomplete" if best is None else plan.cost == pytest.approx(best, abs=1e-4)
