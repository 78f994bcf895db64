"""Users' removals and repairs on each built-in problem, held against the checker."""

import contextlib
import math
import re
import subprocess
import sys
from pathlib import Path

import pytest

import runcut
from examples.own_operator import cheapest_place, same_time
from runcut import InputError
from runcut.alns import workers
from runcut.alns.search import Alns
from runcut.problems.common.work import accounted, faults_of
from runcut.studies.changes import with_keys
from tests.brute.truck_fleets import random_fleet

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "examples" / "own_operator.py"
CONFIGS = {
    **{name: f"configs/{name}.yaml" for name in ("electric", "duties", "school", "truck", "rosters")},
    **{name: f"tests/released/{name}.yaml" for name in ("mdvsp", "wen", "bdsp")},
    "cars": "tests/released/cars.yaml",
    "integrated": "tests/released/integrated.yaml",
}
QUICK = {
    "electric": {"search.blocks": {"dives": 0, "root_rounds": 1, "anneal_moves": 5, "repair_rounds": 2}},
    "rosters": {"search.repair": {"exchange_moves": 20, "rounds": 2}},
    "integrated": {"search.operators.joint": 0},
}


def any_items(plan, random):
    items = [*(item for group in plan.groups for item in group), *plan.left_out]
    return random.sample(items, min(len(items), random.randint(1, 2)))


def shuffle(plan, removed, random):
    """Makes any change that the view calls legal: an item goes to any place, or to a group of its own."""
    groups = [*plan.groups, *[()] * len(removed)]
    for item in removed:
        for number in random.sample(range(len(groups)), len(groups)):
            place = random.randint(0, len(groups[number]))
            longer = (*groups[number][:place], item, *groups[number][place:])
            if plan.cost(longer) < math.inf:
                groups[number] = longer
                break
    return groups


def swap_tails(plan, removed, random):
    """Puts the head of a duty back, and swaps two duties' tails: drivers can seldom trade single tasks."""
    groups = [tuple(sorted((*group, *removed), key=lambda item: item.start)) for group in plan.groups]
    groups = [new if plan.cost(new) < math.inf else old for old, new in zip(plan.groups, groups, strict=True)]
    for _ in range(200):
        one, other = random.sample(range(len(groups)), 2)
        time = random.choice(groups[one]).start
        heads, tails = (
            [[item for item in groups[at] if (item.start < time) == is_head] for at in (one, other)]
            for is_head in (True, False)
        )
        new = heads[0] + tails[1], heads[1] + tails[0]
        if all(heads) and plan.cost(new[0]) + plan.cost(new[1]) < math.inf:
            groups[one], groups[other] = new
            break
    return groups


def everything(cost, current, best, progress, random):
    return True


def only(problem, destroy=None, repair=None, **keys):
    """The problem with these operators in place of its own of the same role, and a search that accepts anything."""
    search, own = problem.search, {"accept": everything}
    off = []
    for role, given, names in (("destroy", destroy, search._removals), ("repair", repair, search._repairs)):
        if given:
            own[role], off = {given.__name__: given}, [*off, *names]
    return with_keys(problem, {"search.own": own, "search.operators": dict.fromkeys(off, 0), **keys})


@pytest.fixture
def searched(monkeypatch):
    """Lets no bound end a run, and gives the plan and the cost of every step that the main search takes."""
    steps, runs = [], []
    monkeypatch.setattr("runcut.run.incumbent.Incumbent.prove", lambda *_: None)
    monkeypatch.setattr("runcut.problems.rosters.solve.solve._FIRST_MOVES", 20)
    init, finish = workers.Run.__init__, Alns._finish

    def noting_run(run, *words):
        init(run, *words)
        runs.append(run)

    def noting_step(search, choice, after, seconds):
        if after is not None and after != choice.before and search._on_iteration:
            steps.append((runs[0].restore(runs[0].write(after)), after))
        finish(search, choice, after, seconds)
        if search._on_iteration and search._done == search._settings.stop.iterations:
            runs[0].budget.cancel()  # The proof that would follow takes longer than the search.

    monkeypatch.setattr(workers.Run, "__init__", noting_run)
    monkeypatch.setattr(Alns, "_finish", noting_step)
    return steps


def problem_named(name):
    if name == "district":
        return runcut.load(ROOT / "configs" / "district.yaml", {"rules.afternoons": True})
    if name == "fleet":
        return random_fleet(1, ["kinds", "depots", "routes", "penalties", "pickups", "hourly"], count=9)
    return runcut.load(ROOT / CONFIGS[name], QUICK.get(name, {}))


def assert_legal(problem, steps):
    assert steps
    for plan, solution in steps:
        plan = accounted(problem, plan, "")
        assert faults_of(problem, plan) == []
        assert plan._missing or runcut.check(problem, plan).cost == pytest.approx(solution.cost)


def head_of_a_duty(plan, random):
    return random.choice(plan.groups)[:1]


@pytest.mark.parametrize("name", [*CONFIGS, "fleet", "district"])
def test_every_plan_that_a_users_repair_makes_is_legal_and_costs_what_the_checker_says(name, searched):
    problem = problem_named(name)
    is_of_drivers = name in ("duties", "cars", "integrated", "rosters")
    problem = only(problem, *((head_of_a_duty, swap_tails) if is_of_drivers else (any_items, shuffle)))
    plan = runcut.solve(problem, iterations=8, workers=1, on_iteration=lambda _: None)
    assert [each.calls for each in plan.search.operators] == [8, 8]
    assert_legal(problem, searched)


@pytest.mark.parametrize(
    "name", ["electric", "duties", "bdsp", "cars", "school", "fleet", "rosters", "district"]
)
def test_built_in_repairs_take_a_users_removal(name, searched):
    problem = only(problem_named(name), any_items)
    plan = runcut.solve(problem, iterations=4, workers=1, on_iteration=lambda _: None)
    assert plan.search.operators[0].calls == 4
    assert not [text for text in plan.warnings if "search.own" in text]
    if searched:  # They may have found nothing but the same plan again.
        assert_legal(problem, searched)


@pytest.mark.parametrize("name", ["mdvsp", "duties", "bdsp", "school", "fleet", "rosters", "district"])
def test_a_users_repair_gets_what_a_built_in_removal_took_out(name, searched):
    seen = []

    def looking(plan, removed, random):
        seen.append((len(removed), {item for group in plan.groups for item in group} & set(removed)))

    runcut.solve(
        only(problem_named(name), repair=looking), iterations=4, workers=1, on_iteration=lambda _: None
    )
    assert [(count > 0, kept) for count, kept in seen] == [(True, set())] * 4


@pytest.mark.parametrize(("name", "lock"), [("duties", "duty:1,2"), ("rosters", "roster:1,2")])
def test_locked_groups_are_not_shown_and_stay(name, lock, monkeypatch):
    monkeypatch.setattr("runcut.problems.rosters.solve.solve._FIRST_MOVES", 20)
    monkeypatch.setattr("runcut.problems.rosters.solve.proof.RosterProof.prove", lambda *_: None)
    problem, shown = problem_named(name), []
    start = runcut.solve(problem, iterations=0, workers=1)

    def counting(plan, random):
        shown.append(len(plan.groups))
        return head_of_a_duty(plan, random)

    plan = runcut.solve(only(problem, counting, swap_tails), start=start, lock=lock, iterations=3, workers=1)
    assert shown[0] == len(start._units()[name == "duties"].contents) - 2
    assert runcut.check(problem, plan).ok


def two(plan, random):
    return max(plan.groups, key=len)[:2]


@pytest.mark.parametrize(
    ("repair", "cause"),
    [
        (lambda plan, removed, _: plan.groups, r"the plan lacked \w+, \w+$"),
        (lambda plan, removed, _: [*plan.groups, removed, removed[:1]], r"the plan had \w+ more than once"),
        (
            lambda plan, removed, _: [sum(plan.groups, tuple(removed))],
            "the route of .* more is not legal: no truck",
        ),
        (
            lambda plan, removed, _: [[item] for item in sum(plan.groups, tuple(removed))],
            "each route was legal, but together they broke a limit on trucks",
        ),
        (lambda plan, removed, _: [*plan.groups, [item.id for item in removed]], "which is not an item"),
        (lambda plan, removed, _: removed, "where a list of items should be"),
        (lambda plan, removed, _: 7, "it gave 7, where a list of groups should be"),
    ],
)
def test_a_broken_plan_is_rejected_and_a_warning_says_why(repair, cause, searched):
    repair.__name__ = "mine"
    problem = only(problem_named("truck"), two, repair)
    plan = runcut.solve(problem, iterations=2, workers=1)
    (warning,) = plan.warnings
    assert warning.startswith("search.own.repair.mine: its result was rejected in 2 of 2 calls; first, ")
    assert re.search(cause, warning)
    assert plan.search.operators[-1].rejected == 2


def test_a_removal_that_names_nothing_or_no_item_still_lets_the_run_end(searched):
    def wrong(plan, random):
        return ["1"]

    plan = runcut.solve(only(problem_named("truck"), wrong), iterations=3, workers=1)
    assert (plan.search.iterations, plan.search.operators[0].idle) == (3, 3)
    assert "destroy.wrong: its result was rejected in 6 of 6 calls; first, it gave '1'" in plan.warnings[0]


def config_with(folder, source, own="destroy: {mine: 'mine.py:mine'}"):
    (folder / "mine.py").write_text(source)
    (config := folder / "runcut.yaml").write_text(
        f"problem: truck\ninstance: {{path: {ROOT / 'instances' / 'truck.txt'}, speed: 70}}\n"
        f"search: {{own: {{{own}}}, operators: {{strings: 0, random_customers: 0, worst_customers: 0, "
        "related_customers: 0}}"
    )
    return config


def test_a_config_names_a_file_beside_it_whose_code_runs_only_in_a_search(tmp_path):
    mark = tmp_path / "ran"
    config = config_with(tmp_path, f"open({str(mark)!r}, 'w').close()\nmine = lambda plan, _: plan.groups[0]")
    problem = runcut.load(config)
    runcut.check(problem, runcut.Plan(problem="truck"))
    assert not mark.exists()
    assert runcut.solve(problem, iterations=2, workers=1).search.operators[0].name == "mine"
    assert mark.exists()


def test_the_functions_of_one_file_share_its_globals(tmp_path):
    source = (
        "removed = []\n"
        "def mine(plan, random):\n    removed.append(1)\n    return plan.groups[0]\n"
        "def back(plan, items, random):\n    raise ValueError(f'{len(removed)} removals')"
    )
    own = "destroy: {mine: 'mine.py:mine'}, repair: {back: 'mine.py:back'}"
    problem = runcut.load(config_with(tmp_path, source, own), {"search.operators.back": 1000})
    with pytest.raises(InputError, match=r"ValueError: [1-9]\d* removals"):
        runcut.solve(problem, iterations=5, workers=1)


@pytest.mark.parametrize(
    ("source", "own", "cause"),
    [
        (
            "def mine(plan, random):\n    yield 1 / 0",
            None,
            r"destroy.mine: .*mine.py, line 2: ZeroDivisionError",
        ),
        ("def mine(plan, random):\n    plan.cost([3])", None, r"line 2: ValueError: plan.cost: it gave 3"),
        ("def mine(plan): pass", None, r"destroy.mine: TypeError: mine\(\) takes 1"),
        ("def mine(", None, r"destroy.mine: SyntaxError: .*mine.py, line 1"),
        ("def mein(): pass", None, "has no function 'mine'; did you mean 'mein'"),
        ("import runcut\nruncut.solve('runcut.yaml')", None, "line 2: it starts a run when it is imported"),
        ("", "destroy: {mine: 'other.py:mine'}", r"runcut.yaml: search.own.destroy: mine: .*other.py"),
        ("", "destroy: {mine: mine.py}", "should be FILE.py:FUNCTION"),
        ("", "repair: {greedy: 'mine.py:mine'}", "search.own: another operator is called 'greedy'"),
        ("", "repair: {a.b: 'mine.py:mine'}", "only letters, digits and underscores"),
    ],
)
def test_a_fault_in_the_file_or_its_key_is_named(tmp_path, source, own, cause):
    with pytest.raises(InputError, match=cause):
        runcut.solve(config_with(tmp_path, source, *filter(None, [own])), iterations=2, workers=1)


def test_a_run_with_no_search_says_that_the_operators_took_no_part(town):
    plan = runcut.solve(town("blocks", **{"search.own.destroy.same_time": same_time}))
    assert plan.warnings[-1] == "search.own: same_time took no part, as this run made no search"


def test_the_example_is_short_and_runs_from_any_folder(tmp_path):
    assert len(EXAMPLE.read_text().splitlines()) < 60
    done = subprocess.run([sys.executable, EXAMPLE], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert re.search(r"same_time +[1-9].*cheapest_place +[1-9]", done.stdout, re.DOTALL)
    assert "rejected" not in done.stdout


def test_the_example_improves_a_plan_by_itself_and_repeats(searched):
    problem = only(problem_named("truck"), same_time, cheapest_place, **{"search.own.accept": None})
    one, again = (runcut.solve(problem, iterations=15, workers=1) for _ in range(2))
    assert one.routes == again.routes
    assert one.cost < one.search.start_cost


def test_a_repair_that_never_returns_is_ended_by_the_time_limit(searched):
    def endless(plan, removed, random):
        items = sum(plan.groups, ())
        while True:
            with contextlib.suppress(Exception):
                plan.cost(random.sample(items, 9))

    plan = runcut.solve(only(problem_named("truck"), two, endless), time_limit=0.3, workers=1)
    assert (plan.status, plan.search.stopped_by) == ("feasible", "time")
