"""Configs and plans of the first release keep working. It wrote the files in `released`: never remake them."""

import gzip
import json
from pathlib import Path

import pytest

import runcut

RELEASED = Path(__file__).parent / "released"


@pytest.mark.parametrize("name", sorted(path.stem for path in RELEASED.glob("*.yaml")))
def test_a_released_plan_opens_whole_and_is_legal_under_its_config(name):
    problem, file = runcut.load(RELEASED / f"{name}.yaml"), RELEASED / f"{name}.json.gz"
    plan = runcut.Plan.load(file)
    assert json.loads(plan.model_dump_json()) == json.loads(gzip.decompress(file.read_bytes()))
    verdict = runcut.check(problem, plan)
    assert verdict.ok
    assert verdict.cost == pytest.approx(plan.cost)
