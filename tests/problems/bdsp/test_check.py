"""Plans for `bdsp` files."""

import csv
import gzip
import re

import pytest

import runcut
from runcut import Plan
from tests.brute.bdsp import chains, duty_cost, file_of, load, random_file
from tests.sampling import sample


def plan(*duties, **more):
    return Plan.model_validate({"problem": "duties", "duties": [{"trips": list(d)} for d in duties], **more})


def spaced(*minutes):
    """Legs of one tour, from their lengths and the gaps between them in turn."""
    times = [sum(minutes[:k]) for k in range(len(minutes) + 1)]
    return list(zip(times[::2], times[1::2], strict=True))


@pytest.mark.parametrize(
    ("legs", "outcome"),
    [
        (spaced(240), 780 + 240),
        (spaced(120, 29, 121), "break"),
        (spaced(120, 30, 121), 780 + 271),
        (spaced(80, 20, 80, 20, 90), 780 + 290),
        (spaced(80, 20, 80, 19, 90), "break"),
        (spaced(60, 15, 60, 15, 60, 15, 70), 780 + 295),
        (spaced(100, 20, 100, 20, 119), 780 + 359),
        (spaced(100, 20, 100, 20, 120), "rest"),
        (spaced(200, 100, 200), 2 * 410 + 500),
        (spaced(100, 100, 240), 2 * 390 + 440),
        (spaced(200, 30, 200, 30, 140), 2 * 540 + 600),
        (spaced(120, 80, 240, 30, 30), 2 * 440 + 500),
        (spaced(200, 180, 159), 780 + 539 + 180),
        (spaced(200, 180, 160), "rest"),
        (spaced(100, 641, 100), "duration"),
        (spaced(200, 40, 200, 40, 141), "driving"),
        (spaced(200, 100, 200, 100, 91), "work"),
        (spaced(120, 14, 120, 30, 120, 14, 120, 14, 19), "break"),
        (spaced(60, 14, 60, 14, 60, 14, 60, 30, 60, 14, 60, 14, 60, 14, 37), "rest"),
        ([(0, 50), (60, 90, 2)], 780 + 90 + 30),
        ([(0, 50), (59, 90, 2)], "link"),
        ([(0, 50), (70, 90, 1, 1)], 780 + 90 + 20),
        ([(0, 50), (69, 90, 1, 1)], "link"),
        ([(0, 50), (49, 90)], "link"),
    ],
)
def test_each_rule_at_its_limit(tmp_path, legs, outcome):
    verdict = runcut.check(load(file_of(legs), tmp_path), plan(range(1, len(legs) + 1)))
    if isinstance(outcome, str):
        assert outcome in [breach.rule for breach in verdict.breaches]
    else:
        assert (verdict.breaches, verdict.cost) == ((), outcome)


@pytest.mark.parametrize("seed", range(sample(12)))
def test_the_checker_agrees_with_enumeration(tmp_path, seed):
    problem = load(file := random_file(seed, 10), tmp_path)
    for chain in chains(file):
        verdict = runcut.check(problem, plan([n + 1 for n in chain]))
        legal = not any(breach.where == "duty 1" for breach in verdict.breaches)
        assert (verdict.cost if legal else None) == duty_cost(file, chain), chain


@pytest.mark.parametrize(
    ("given", "rule"),
    [
        (plan([1, 2]), "unserved"),
        (plan([1, 2], [2, 3]), "served_twice"),
        (plan([2, 1], [3]), "link"),
        (plan([1, 2, 9], [3]), "unknown_id"),
        (plan([1, 2], [3], []), "empty"),
        (plan([1, 2], [3], cost=1), "cost"),
        (plan([1, 2], [3], blocks=[{"depot": 1, "trips": [1, 2, 3]}]), "blocks"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_faulty_plan_is_named(tmp_path, given, rule):
    problem = load(file_of([(0, 50), (60, 90), (200, 250, 2)]), tmp_path)
    assert runcut.check(problem, plan([1, 2], [3], blocks=[{"depot": 1, "trips": [1, 2]}])).ok
    assert rule in [breach.rule for breach in runcut.check(problem, given).breaches]


def test_each_published_solution_has_its_stated_cost(benchmarks):
    solutions = sorted((benchmarks / "data/bdsp").glob("*.cost*.csv.gz"))
    assert solutions
    for path in solutions:
        name, cost = re.fullmatch(r"(.*)\.cost(\d+)\.csv\.gz", path.name).groups()
        problem = runcut.load({"problem": "duties", "instance": {"path": path.with_name(f"{name}.json.gz")}})
        legs = problem.in_order(problem.legs)
        rows = csv.reader(gzip.decompress(path.read_bytes()).decode().splitlines())
        duties = [[leg for leg, flag in zip(legs, row, strict=True) if flag == "1"] for row in rows]
        verdict = runcut.check(problem, plan(*filter(None, duties)))
        assert (verdict.breaches, verdict.cost) == ((), int(cost)), name
