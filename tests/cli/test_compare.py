"""`runcut compare`, on the released plans."""

import gzip
import json
import re

import pytest

from runcut.cli import status_of
from tests.test_released import RELEASED


def released(name):
    return json.loads(gzip.decompress((RELEASED / f"{name}.json.gz").read_bytes()))


@pytest.fixture
def compare(tmp_path, capsys):
    """Takes a released config's name and two plans, each as data, a word or None for the released one."""

    def run(name, *plans):
        words = []
        for number, plan in enumerate(plans):
            if isinstance(plan, dict):
                (tmp_path / f"{number}.json").write_text(json.dumps(plan))
                plan = str(tmp_path / f"{number}.json")
            words.append(plan or str(RELEASED / f"{name}.json.gz"))
        status = status_of(["compare", str(RELEASED / f"{name}.yaml"), *words, "--out", str(tmp_path)])
        return status, "".join(capsys.readouterr())

    return run


@pytest.mark.parametrize(
    "name", ["electric", "cars", "integrated", "school", "truck", "mdvsp", "wen", "bdsp"]
)
def test_a_plan_does_not_differ_from_itself(compare, name):
    status, text = compare(name, None, None)
    cost = f"{released(name)['cost']:,.2f}"
    assert status == 0
    assert re.search(rf"Cost +{cost} +{cost} +0\n", text)
    assert re.search(r": \d+ unchanged\n", text)
    assert "Notes" not in text


def test_a_moved_customer_is_named_with_both_routes(compare):
    new = released("truck")
    first, second = new["routes"][:2]
    second["customers"].append(moved := first["customers"].pop())
    text = compare("truck", None, new)[1]
    assert f"route 1, changed: loses {moved} to route 2" in text
    assert f"route 2, changed: gains {moved} from route 1" in text
    assert "After: under this config it has" in text


def test_an_older_timetable_is_matched_and_names_stay_text(compare, tmp_path):
    old = released("duties")
    for part in (*old["blocks"], *old["duties"]):
        part["trips"] = [f"old {trip}" for trip in part["trips"]]
        for step in part["activities"]:
            step["trip"] = step["trip"] and f"old {step['trip']}"
    next(step for step in old["blocks"][0]["activities"] if step["trip"])["start"] -= 120
    old["duties"][0]["id"] = "<b>bold</b>"
    text = compare("duties", old, None)[1]
    assert "Trips retimed (1)" in text
    assert f"Blocks: {len(old['blocks']) - 1} unchanged, 1 retimed" in text
    assert "duty 1 (was <b>bold</b>), renumbered" in text
    page = (tmp_path / "compare.html").read_text()
    assert "&lt;b&gt;bold" in page
    assert "<b>bold" not in page


def test_the_agencys_blocks_have_no_duties_to_compare(compare):
    status, text = compare("duties", "agency", None)
    assert status == 0
    assert re.search(r"Duties +- +\d+ +-\n", text)
    assert "\nBlocks: " in text
    assert "\nDuties: " not in text


@pytest.mark.parametrize(
    ("name", "old", "message"),
    [
        ("truck", "agency", "agency: only a timetable"),
        ("truck", "missing.json", "missing.json: cannot be read"),
        ("truck", {"problem": "school"}, "it is a plan for 'school', and the config is for 'truck'"),
        ("truck", {"problem": "truck", "routes": [{"customers": ["x"]}]}, "none of its customers is in"),
    ],
)
def test_bad_input_is_named(compare, name, old, message):
    status, text = compare(name, old, None)
    assert status == 2
    assert message in text
