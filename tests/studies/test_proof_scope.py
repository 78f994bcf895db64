"""What a study's runs prove passes only to plans that it covers, and survives the journal."""

import csv
import json
import time

import pytest

import runcut
from runcut.instances.plan import Block, Plan, Unserved
from runcut.studies.record import Run
from runcut.studies.seeds import seeds_table, solve_seeds, with_bound_of
from runcut.studies.study import Means

pytestmark = pytest.mark.usefixtures("inline")


def duties_plan(depot, **claims):
    return Plan(problem="duties", blocks=(Block(id="1", depot=depot, trips=("a",)),), **claims)


@pytest.mark.parametrize(
    ("scope", "depot", "passes"),
    [
        ("blocks", "north", True),
        ("blocks", "south", False),
        (None, "north", True),
        (None, "south", False),
        ("problem", "south", True),
    ],
)
def test_a_proof_passes_to_other_blocks_only_if_it_covers_the_problem(scope, depot, passes):
    proven = duties_plan("north", status="optimal", cost=90, lower_bound=90, gap=0, bound_scope=scope)
    plan = with_bound_of(proven, duties_plan(depot, cost=100, bound_scope="blocks"))
    assert (plan.lower_bound, plan.bound_scope) == ((90, scope or "blocks") if passes else (None, "blocks"))

    partial = {"status": "incomplete", "unserved": (Unserved(id="b", reason="no driver"),)}
    proven = duties_plan("north", **partial, proven_incomplete=True, bound_scope=scope)
    assert with_bound_of(proven, duties_plan(depot, **partial)).proven_incomplete == passes


def test_a_bound_for_the_blocks_is_never_stated_as_one_for_the_problem():
    narrow = duties_plan("north", cost=100, lower_bound=95, bound_scope="blocks")
    wide = with_bound_of(narrow, duties_plan("north", cost=100, lower_bound=80, bound_scope="problem"))
    unbounded = with_bound_of(narrow, duties_plan("north", cost=100, bound_scope="problem"))
    assert [(plan.lower_bound, plan.bound_scope) for plan in (wide, unbounded)] == [
        (80, "problem"),
        (95, "blocks"),
    ]


def test_the_table_of_seeds_says_what_each_proof_covers(town):
    runs = [
        Run(name="a", seed=0, status="optimal", cost=9, lower_bound=9, bound_scope="problem"),
        Run(name="b", seed=1, status="optimal", cost=9, lower_bound=9, bound_scope="blocks"),
        Run(name="c", seed=2, status="optimal", cost=9, lower_bound=9),
        Run(name="d", seed=3, status="incomplete", proven_incomplete=True, bound_scope="problem"),
        Run(name="e", seed=4, fault="its process was killed"),
    ]
    lines = seeds_table(runs, town("duties")).splitlines()[1:]
    assert ["blocks" in line for line in lines] == [False, True, True, False, False]
    assert ["proven" in line for line in lines] == [False, False, False, True, False]


def two_seeds(problem, out):
    return solve_seeds(problem, range(2), None, 2, None, Means(out=out, workers=1), time.monotonic())[0]


def test_the_best_seed_keeps_its_progress_chart_when_resumed_too(district, tmp_path):
    problem = runcut.load(district)
    for _ in range(2):
        plan = two_seeds(problem, tmp_path)
        assert "progress" in runcut.figures(problem, plan)
        assert plan._history[-1].cost == plan.cost


def test_a_journal_without_the_scope_resumes(town, tmp_path, inline):
    problem = town("blocks")
    first = two_seeds(problem, tmp_path)
    (journal,) = tmp_path.glob("journal/*/runs.csv")
    assert [row["bound_scope"] for row in csv.DictReader(journal.read_text().splitlines())] == ["problem"] * 2
    journal.write_text("".join(line.rsplit(",", 2)[0] + "\n" for line in journal.read_text().splitlines()))
    for history in journal.parent.glob("*.history.json"):
        history.unlink()
    inline.clear()
    assert two_seeds(problem, tmp_path).blocks == first.blocks
    assert inline == []


@pytest.mark.parametrize("name", ["seed1", "1"])
def test_a_recorded_plan_that_fails_the_check_is_made_again(town, tmp_path, inline, name):
    problem = town("blocks")

    def study():
        if name == "seed1":
            return two_seeds(problem, tmp_path)
        vary = {"vehicles.fixed_cost": [problem.vehicles.fixed_cost]}
        return runcut.sweep(problem, vary, workers=1, out=tmp_path)[0].plan

    cost = study().cost
    (file,) = tmp_path.glob(f"journal/*/{name}.plan.json")
    saved = json.loads(file.read_text())
    file.write_text(illegal := json.dumps(saved | {"blocks": saved["blocks"][1:], "cost": 1}))
    inline.clear()
    assert study().cost == cost
    assert {sent for sent, _ in inline} == {name}
    assert (file.parent / "kept-1" / file.name).read_text() == illegal
