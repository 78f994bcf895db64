"""Plans for `mdvsp` and `wen` files."""

import random
from dataclasses import replace
from itertools import pairwise, permutations

import numpy as np
import pytest

from runcut import Plan, check
from runcut.problems.blocks.model.network import Electric, NetworkProblem
from tests.brute.networks import all_network_blocks, random_mdvsp, random_wen
from tests.problems.transit.town import changed, rules, with_activity

# On one road: the depot at 0, stations at 30 and 60, and two trips that loop at 40 and use 50 each.
POINTS = np.array([0, 30, 60, 40, 40.0])
TIMES = np.array([[0, 0, 0, 480, 600.1], [0, 0, 0, 500, 620.0], [0, 0, 0, 50, 50]])
WEN = NetworkProblem((None,), abs(POINTS[:, None] - POINTS), 10_000, Electric(2, *TIMES, 100, 0.8))
DAY = [
    ("deadhead", "1", "T1", 440, 480, 0.6),
    ("trip", "T1", "T1", 480, 500, 0.1),
    ("deadhead", "T1", "S1", 500, 510, 0),
    ("charge", "S1", "S1", 510, 590, 1),
    ("deadhead", "S1", "T2", 590, 600, 0.9),
    ("trip", "T2", "T2", 600.1, 620, 0.4),
    ("deadhead", "T2", "1", 620, 660, 0),
]


def plan(*blocks):
    return Plan(problem="blocks", blocks=blocks)


def stated(rows=DAY):
    activities = [
        {"kind": kind, "from": a, "to": b, "start": round(60 * start), "end": round(60 * end), "soc": soc}
        | ({"trip": a[1:]} if kind == "trip" else {})
        for kind, a, b, start, end, soc in rows
    ]
    return plan({"depot": 1, "trips": [1, 2], "activities": activities}).blocks[0]


def broken(block, problem=WEN):
    return rules(check(problem, plan(block)))


@pytest.mark.parametrize("draw", [random_mdvsp, random_wen])
def test_a_bare_block_is_legal_at_the_cost_that_brute_force_gives(draw):
    outcomes = []
    for seed in range(12):
        problem, rng = draw(seed, trips=4), random.Random(seed)
        problem = replace(problem, limits=(None,) * problem.depots)
        legal, nodes = all_network_blocks(problem), range(problem.first_trip, len(problem.arcs))
        every = [
            (rng.randrange(problem.depots), way) for size in (1, 2, 3) for way in permutations(nodes, size)
        ]
        for depot, trips in [*legal, *every]:
            verdict = check(problem, plan({"depot": depot + 1, "trips": [problem.ids[n] for n in trips]}))
            outcomes.append(not rules(verdict) & {"link", "battery"})
            assert outcomes[-1] == ((depot, trips) in legal), (seed, depot, trips)
            assert verdict.cost == pytest.approx(legal.get((depot, trips), verdict.cost))
    assert 0.1 < np.mean(outcomes) < 0.9


def test_a_bus_may_need_two_stations_in_a_row():
    points = np.array([0, 90, 180, 190.0])
    bus = Electric(2, np.full(4, 480.0), np.full(4, 500.0), np.array([0, 0, 0, 50.0]), 100, 0.8)
    verdict = check(
        NetworkProblem((None,), abs(points[:, None] - points), 0, bus), plan({"depot": 1, "trips": [1]})
    )
    assert (verdict.ok, verdict.cost) == (True, 380)


def test_ids_caps_and_service_are_checked():
    problem = NetworkProblem((1,), np.array([[np.inf, 5, 6], [7, np.inf, 1], [8, np.inf, np.inf]]))
    verdict = check(problem, plan({"depot": "1", "trips": ["1", "2"]}))
    assert (verdict.ok, verdict.cost) == (True, 14)
    for blocks, rule in (
        ([(1, [1]), (1, [2])], "buses"),
        ([(1, [2, 1])], "link"),
        ([(2, [1, 2])], "unknown_id"),
        ([(1, [1, 2, 3])], "unknown_id"),
        ([(1, [1])], "unserved"),
        ([(1, [1, 1, 2])], "served_twice"),
        ([(1, [])], "empty"),
    ):
        assert rule in rules(check(problem, plan(*({"depot": d, "trips": trips} for d, trips in blocks))))


def test_stated_visits_are_replayed_at_their_own_cost():
    verdict = check(WEN, plan(stated()))
    assert (verdict.breaches, verdict.cost) == ((), 10_100)
    home = [("deadhead", "T2", "S2", 620, 640, 0.2), ("charge", "S2", "S2", 640, 672, 0.6)]
    verdict = check(WEN, plan(stated([*DAY[:-1], *home, ("deadhead", "S2", "1", 672, 732, 0)])))
    assert (verdict.breaches, verdict.cost) == ((), 10_140)


def test_a_missing_or_short_charge_is_not_made_up_for():
    direct = [(*row[:5], None) for row in (*DAY[:2], ("deadhead", "T1", "T2", 500, 500), *DAY[5:])]
    assert broken(stated(direct)) == {"battery"}
    assert broken(with_activity(stated(), 3, end=590 * 60 - 2)) == {"battery"}


def test_rounded_times_gain_no_charge():
    times = TIMES.copy()
    times[0, 4] = 599.999
    tight = replace(WEN, electric=Electric(2, *times, 100, 0.8))
    assert broken(with_activity(stated(), 5, start=600 * 60), tight) == {"battery"}


def test_no_change_to_a_stated_block_goes_unnoticed():
    block = stated()
    for position, activity in enumerate(block.activities):
        rest = block.activities[:position] + block.activities[position + 1 :]
        assert broken(changed(block, activities=rest))
        changes = [{"start": activity.start + 9}, {"end": activity.end - 9}, {"end": 10**400}, {"soc": 0.33}]
        changes += [{end: place} for end in ("origin", "destination") for place in WEN.nodes]
        changes += [{"kind": kind} for kind in ("trip", "deadhead", "charge")]
        for change in changes:
            mutant = with_activity(block, position, **change)
            assert mutant == block or broken(mutant), (position, change)
    for before, after in pairwise(range(len(DAY))):
        assert broken(stated([*DAY[:before], DAY[after], DAY[before], *DAY[after + 1 :]]))


def test_activities_with_other_names_for_places_give_way_to_the_trips():
    verdict = check(WEN, plan(with_activity(stated(), 3, origin="station 1")))
    assert (verdict.ok, verdict.cost, len(verdict.warnings)) == (True, 10_100, 1)
