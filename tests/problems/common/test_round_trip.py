"""Unedited tables read back as their plan, also with trips of no length, times past midnight and linked trips."""

import pytest

import runcut
from tests.brute.awkward import all_at_once, awkward
from tests.brute.fleet_instances import random_fleet_problem, random_joint_agreement
from tests.problems.common.test_edits import assert_reads_back, export
from tests.sampling import sample


@pytest.mark.parametrize("seed", range(sample(72)))
def test_tables_and_the_workbook_read_back_as_their_plan(seed, tmp_path):
    kind = [runcut.BlocksProblem, runcut.DutiesProblem, runcut.IntegratedProblem, None][seed % 4]
    draw = awkward if seed // 4 % 2 else all_at_once
    problem = draw(random_fleet_problem(seed, kind, 5) if kind else random_joint_agreement(seed), seed)
    plan = runcut.solve(problem, iterations=0, workers=1)
    if plan.blocks:
        for path in (export(problem, plan, tmp_path), tmp_path / "plan.xlsx"):
            assert_reads_back(problem, plan, path)
