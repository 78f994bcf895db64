"""Warnings are grouped by kind, and a table lists every case."""

import pickle

import runcut
from runcut.instances.checking.verdict import Findings
from runcut.instances.notes import case_by_case


def test_the_checker_gives_one_warning_for_each_kind():
    found = Findings()
    for number in range(200):
        found.warn(f"block {number}", f"it is {number} minutes late", kind="late buses")
    found.warn("plan", "its duties were not checked")
    late, other = pickle.loads(pickle.dumps(found.verdict(0))).warnings
    assert late.startswith("late buses: 200 (block 0: it is 0 minutes late; block 1: ")
    assert "block 3" not in late
    assert other == "plan: its duties were not checked"
    assert case_by_case([late, other])[-2:] == ["late buses: block 199: it is 199 minutes late", other]


def test_the_table_lists_every_case_for_a_fresh_plan_and_for_a_saved_one(tmp_path):
    rows = [f"c{k},{k},{k % 3},1,{'' if k % 2 else 5}" for k in range(1, 21)]
    (tmp_path / "customers.csv").write_text("\n".join(["id,x,y,demand,service", "depot,0,0,0,0", *rows]))
    instance = {"path": str(tmp_path / "customers.csv")}
    problem = runcut.load({"problem": "truck", "instance": instance, "fleet": {"capacity": 30}})
    plan = runcut.solve(problem, iterations=0, workers=1)
    plan.save(tmp_path / "plan.json")
    (warning,) = (text for text in plan.warnings if "no service time" in text)
    assert warning.endswith("10 (row 3, row 5, row 7, ...)")
    for shown in (plan, tmp_path / "plan.json"):
        table = runcut.frames(problem, shown)["warnings"]
        cases = table[table["warning"].str.contains("no service time")]["case"]
        assert list(cases) == [f"row {row}" for row in range(3, 22, 2)]
