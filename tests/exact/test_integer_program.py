"""The ways to state a MIP, against enumeration."""

import math
from itertools import product

import numpy as np
import pytest
from scipy import sparse

from runcut.exact.integer_program import IntegerProgram
from runcut.run.budget import Budget


def by_rows(costs, matrix, lower, upper):
    program = IntegerProgram()
    variables = [program.variable(cost) for cost in costs]
    for row, least, most in zip(matrix, lower, upper, strict=True):
        program.require(zip(variables, row, strict=True), least, most)
    return program


def by_variables(costs, matrix, lower, upper):
    program = IntegerProgram()
    rows = [program.require(lower=least, upper=most) for least, most in zip(lower, upper, strict=True)]
    for cost, column in zip(costs, matrix.T, strict=True):
        program.variable(cost, entries=dict(zip(rows, column, strict=True)))
    return program


def as_matrix(costs, matrix, lower, upper):
    return IntegerProgram.of_matrix(costs, sparse.csc_array(matrix), lower, upper)


def mixed(costs, matrix, lower, upper):
    program = as_matrix(costs[:-1], matrix[:-1, :-1], lower[:-1], upper[:-1])
    program.variable(costs[-1], entries=dict(enumerate(matrix[:-1, -1])))
    program.require(enumerate(matrix[-1]), lower[-1], upper[-1])
    return program


@pytest.mark.parametrize("state", [by_rows, by_variables, as_matrix, mixed])
def test_it_finds_the_optimum_or_proves_that_there_is_none(state):
    random, points, verdicts = np.random.default_rng(0), np.array(list(product((0, 1), repeat=6))), set()
    for _ in range(25):
        costs, matrix = random.normal(size=6), random.integers(-2, 4, size=(3, 6)).astype(float)
        lower = random.integers(0, 4, size=3).astype(float)
        loads = points @ matrix.T
        feasible = points[((lower <= loads) & (loads <= lower + 1)).all(axis=1)]
        result = state(costs, matrix, lower, lower + 1).solve(Budget())
        best = feasible[np.argmin(feasible @ costs)].tolist() if len(feasible) else None
        assert (result.rounded, result.infeasible) == (best, best is None)
        verdicts.add(result.infeasible)
    assert verdicts == {True, False}


def test_variables_keep_their_bounds_and_need_not_be_whole():
    program = IntegerProgram()
    whole, rest = program.variable(1, upper=9), program.variable(3, lower=0.25, upper=math.inf, whole=False)
    program.require([(whole, 1), (rest, 1)], 2.5, 2.5)
    assert program.solve(budget := Budget()).values == pytest.approx([2, 0.5])
    assert budget.work > 0


def test_running_out_of_time_is_no_proof():
    random = np.random.default_rng(0)
    matrix = random.integers(1, 99, size=(4, 40)).astype(float)
    target = matrix @ random.integers(2, size=40)
    result = as_matrix(np.ones(40), matrix, target, target).solve(Budget(0))
    assert (result.values, result.infeasible) == (None, False)


@pytest.mark.parametrize(("lower", "values"), [(0, []), (1, None)])
def test_a_program_without_variables_still_has_to_meet_its_rows(lower, values):
    program = IntegerProgram()
    program.require(lower=lower)
    assert program.solve(Budget()).rounded == values
