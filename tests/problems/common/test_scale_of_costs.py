"""Tolerances must not grow with the largest number in a problem."""

import random

import pytest

from runcut import Fleet, SchoolProblem, SchoolStop, Student, certify


def school(distances):
    stops = [SchoolStop(str(k)) for k in range(1, len(distances))]
    students = [Student(f"s{stop.id}", stops=[stop.id]) for stop in stops]
    return SchoolProblem(stops, students, distances=distances, fleet=Fleet(capacity=3))


def test_a_huge_whole_cost_is_proven():
    plan = certify(school([[0, 6e8], [6e8, 0]]), iterations=5, workers=1)
    assert (plan.status, plan.cost) == ("optimal", 1.2e9)


@pytest.mark.parametrize("seed", range(3))
def test_a_huge_distance_that_stands_for_no_road_does_not_block_the_proof(seed):
    rng = random.Random(seed)
    distances = [[rng.uniform(1, 20) * (one != other) for other in range(11)] for one in range(11)]
    distances[3][7] = 1e9
    assert certify(school(distances), iterations=100, workers=1).status == "optimal"
