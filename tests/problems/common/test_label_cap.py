"""A run whose pricing reaches its cap on labels goes on, and claims nothing that it has not proven."""

from dataclasses import replace

import pytest

import runcut
from tests.problems.common.outdating import KINDS
from tests.problems.common.test_resume import assert_sound

SEEDS = {
    "school": 2,
    "truck": 1,
    "wen": 1,
    "duties": 1,
    "integrated": 3,
    "agreement": 2,
}  # Each has a complete plan.


@pytest.mark.parametrize(("kind", "seed"), SEEDS.items())
def test_a_capped_proof_gives_a_legal_plan_and_no_false_bound(kind, seed):
    problem = KINDS[kind](seed)
    known = runcut.certify(problem, iterations=2, workers=1)
    assert not known.unserved
    capped = replace(problem, exact=problem.exact.model_copy(update={"max_labels": 20}))
    plan = runcut.certify(capped, iterations=2, workers=1)
    assert_sound(problem, plan)
    assert (plan.lower_bound or 0) <= known.cost + 1e-5
