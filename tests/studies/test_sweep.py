import csv
import json
import pickle

import pytest
from click.testing import CliRunner

import runcut
from runcut import InputError
from runcut.cli import runcut as command
from runcut.problems.transit.read import config as bus_config
from runcut.report.cells import as_text, from_text
from runcut.studies import jobs
from runcut.studies.grid import Grid, parse_vary
from runcut.studies.packing import digest, pack
from runcut.studies.starts import restated

pytestmark = pytest.mark.usefixtures("inline")


@pytest.fixture(autouse=True)
def _no_plotly(monkeypatch, request):
    """It is megabytes long, and one test is enough for it."""
    if "offline" not in request.node.name:
        monkeypatch.setattr("runcut.report.sweep.page", lambda *_, **__: "")


def invoke(*words):
    return CliRunner().invoke(command, list(map(str, words)), standalone_mode=False, catch_exceptions=False)


def table(out):
    return list(csv.DictReader((out / "sweep.csv").read_text().splitlines()))


def test_the_feed_is_read_again_only_for_keys_that_bear_on_reading_it(configs, monkeypatch):
    detours, read = [], bus_config.read_gtfs
    monkeypatch.setattr(bus_config, "read_gtfs", lambda *words: detours.append(words[2]) or read(*words))
    vary = {"vehicles.fixed_cost": [100, 200], "travel.detour": [1.2, 1.4]}
    assert len({each.cost for each in runcut.sweep(configs / "blocks.yaml", vary, iterations=0)}) == 4
    assert detours == [1.2, 1.4]


def test_cost_never_rises_with_range_and_each_plan_is_legal_in_its_scenario(configs, tmp_path):
    config, ranges = configs / "blocks.yaml", [250, 90, None, 120, 100]
    fixed = {"vehicles.recharge_minutes": 60}
    found = runcut.sweep(config, {"vehicles.range_km": ranges}, overrides=fixed, iterations=0, out=tmp_path)
    costs = [found[at].cost for at in (1, 4, 3, 0, 2)]
    assert costs == sorted(costs, reverse=True)
    assert costs[0] > costs[-1]
    assert [bool(each.start) for each in found] == [True, False, False, False, True]
    for km, row in zip(ranges, table(tmp_path), strict=True):
        verdict = runcut.check(runcut.load(config, fixed | {"vehicles.range_km": km}), tmp_path / row["plan"])
        assert verdict.ok
        assert verdict.cost == pytest.approx(float(row["cost"]))


def test_a_plan_carries_its_states_of_charge_over_to_another_range(town):
    short, long = (town("blocks", **{"vehicles.range_km": km}) for km in (120, 240))
    plan = runcut.solve(short, iterations=0, workers=1)
    carried = restated(long, plan)
    assert not runcut.check(long, plan).ok
    assert runcut.check(long, carried).ok
    assert 1 - carried.blocks[0].activities[-1].soc == pytest.approx(
        (1 - plan.blocks[0].activities[-1].soc) / 2, abs=1e-5
    )
    assert restated(town("blocks", **{"vehicles.range_km": 60}), plan) is None


def test_a_cheaper_plan_goes_back_to_the_scenarios_that_allow_it(district, monkeypatch):
    """Only the last scenario is searched, and none of the limits binds."""
    solve = jobs.api._run

    def lopsided(proving, problem, start, limit, iterations, *rest):
        return solve(proving, problem, start, limit, 20 * (problem.fleet.max_buses == 9), *rest)

    monkeypatch.setattr(jobs.api, "_run", lopsided)
    problem, vary = district, {"fleet.max_buses": [7, 8, 9]}
    cold, warm = (runcut.sweep(problem, vary, iterations=1, cold=cold) for cold in (True, False))
    assert cold[0].cost > cold[2].cost
    assert [each.cost for each in warm] == pytest.approx([cold[2].cost] * 3)
    assert "the plan of scenario" in warm[0].note
    assert runcut.check(runcut.load(district, {"fleet.max_buses": 7}), warm[0].plan).ok


def test_results_do_not_depend_on_the_workers_and_data_travels_once(district, inline):
    vary = {"fleet.capacity": [8, 10, 12], "rules.max_stops_per_route": [4, 6]}
    one, four = (runcut.sweep(district, vary, iterations=1, workers=count) for count in (1, 4))
    assert [(each.start, each.plan.routes) for each in one] == [
        (each.start, each.plan.routes) for each in four
    ]
    assert sum(bool(parcel.data) for _, parcel in inline) == 1


def test_infeasible_invalid_and_crashed_scenarios_are_rows(configs, tmp_path, monkeypatch, inline):
    words = ["sweep", configs / "blocks.yaml", "--vary", "depots.0.buses=2,-1,40,50", "--out", tmp_path]
    solve = jobs.api._run
    with monkeypatch.context() as patch:
        patch.setattr(
            jobs.api, "_run", lambda *given: solve(*given) if given[1].depots[0].buses < 50 else 1 / 0
        )
        assert invoke(*words).return_value == 0
    rows = table(tmp_path)
    assert [row["status"] for row in rows] == ["incomplete", "invalid", "optimal", "error"]
    assert [bool(row["cost"]) for row in rows] == [False, False, True, False]
    assert [row["depots.0.buses"] for row in rows] == ["2", "-1", "40", "50"]
    assert "too few buses" in rows[0]["note"]
    assert "ZeroDivisionError" in rows[3]["note"]

    inline.clear()
    invoke(*words)
    assert [name for name, _ in inline] == ["4"]
    assert table(tmp_path)[3]["status"] == "optimal"
    assert invoke(*words[:3], "depots.0.buses=1,2", *words[4:]).return_value == 3
    assert sorted(path.name for path in (tmp_path / "scenarios").iterdir()) == ["1.json", "2.json"]


def test_changed_data_or_limits_start_a_new_record(district, tmp_path, inline):
    def runs(**options):
        inline.clear()
        runcut.sweep(district, {"fleet.capacity": [40, 50]}, iterations=0, out=tmp_path, **options)
        return len({name for name, _ in inline})

    assert [runs(), runs(workers=3), runs(seed=1), runs()] == [2, 0, 2, 0]
    (tmp_path / "school.txt").write_text("1 1 1 5 1\n0 0\n3 4\n3 4\n")
    assert runs() == 2
    assert table(tmp_path)[0]["cost"] == "10.0"


def test_the_page_works_offline_and_users_text_stays_text(configs, tmp_path):
    names = ["=1+1", "../</script><img src=x>", "@a\r\nb"]
    runcut.sweep(configs / "blocks.yaml", {"depots.0.name": names}, out=tmp_path)
    assert [row["depots.0.name"] for row in table(tmp_path)] == ["'=1+1", names[1], "'@a b"]
    page = (tmp_path / "sweep.html").read_text()
    assert "<img src=x>" not in page
    assert "plotly.js v" in page
    charts = json.loads(page.partition('type="application/json">')[2].partition("</script>")[0])
    assert list(charts) == ["cost-0", "buses-0"]
    assert charts["cost-0"]["data"][0]["x"][1] == "../&lt;/script&gt;&lt;img src=x&gt;"
    assert all(from_text(as_text(text)) == text for text in ["=a", "'=a", "'a", "", " -1"])


def test_duties_share_plans_only_where_the_blocks_are_due_to_be_the_same(town):
    grid = Grid({"vehicles.fixed_cost": [1, 2], "crew.fixed_cost": [1, 2], "search.repair.rounds": [1, 2]})
    assert list(grid.neighbours((0, 0, 0), town("duties"))) == [(0, 1, 0)]
    assert list(grid.neighbours((0, 0, 0), town("integrated"))) == [(1, 0, 0), (0, 1, 0)]


def test_values_may_be_lists_and_times():
    vary = parse_vary(["crew.transport=[walk],[walk, car]", "a=08:30,null, 1.5"])
    assert vary == {"crew.transport": [["walk"], ["walk", "car"]], "a": ["08:30", None, 1.5]}


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ("vehicles.rang_km=1,2", "did you mean 'range_km'"),
        ("vehicles.range_km", "should be KEY=A,B,C"),
        ("vehicles.range_km=1,1", "listed twice"),
        ("crew.transport=[walk", "not valid YAML"),
    ],
)
def test_a_bad_request_is_refused_before_anything_is_written(configs, tmp_path, vary, message):
    with pytest.raises(InputError, match=message):
        invoke("sweep", configs / "blocks.yaml", "--vary", vary, "--out", tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("name", ["agreement", "electric", "integrated", "school", "truck"])
def test_a_problem_is_the_same_after_its_journey(town, name):
    problem = town(name)
    packed = pickle.loads(pickle.dumps(pack(problem)))
    data = {key: pickle.dumps(getattr(problem, field)) for field, key in packed.digests.items()}
    assert digest(packed.unpack(data)) == digest(problem) != digest(town(name, **{"exact.smoothing": 0.1}))


def test_several_seeds_give_the_best_of_their_plans(district, tmp_path, inline):
    words = [
        "solve",
        district,
        "--seeds",
        3,
        "--seed",
        4,
        "--iterations",
        1,
        "--out",
        tmp_path,
    ]
    costs = {seed: runcut.solve(district, iterations=1, seed=seed, workers=1).cost for seed in (4, 5, 6)}
    assert len(set(costs.values())) > 1
    for _ in range(2):
        inline.clear()
        assert all(f"{cost:,.2f}" in invoke(*words).stdout for cost in costs.values())
        plan = runcut.Plan.load(tmp_path)
        assert plan.cost == costs[plan.seed] == min(costs.values())
        assert runcut.check(district, plan).ok
    assert inline == []


def test_every_seed_keeps_the_locks_and_other_locks_are_other_runs(configs, tmp_path, inline):
    start = runcut.solve(config := configs / "truck.yaml", iterations=0, workers=1)
    start.save(tmp_path / "start.json")
    words = ["solve", config, "--seeds", 2, "--iterations", 0, "--start", tmp_path / "start.json"]
    for route in (1, 2):
        invoke(*words, "--lock", f"route:{route}", "--out", tmp_path, "--no-report")
        plan = runcut.Plan.load(tmp_path)
        assert (plan.routes[route - 1], plan.lower_bound) == (start.routes[route - 1], None)
    assert len(list(tmp_path.glob("journal/*/seed?.plan.json"))) == 4


def test_no_more_seeds_begin_once_time_is_out(district, tmp_path, inline):
    words = ["solve", district, "--seeds", 50, "--time-limit", 0, "--workers", 1, "--no-report"]
    assert "time ran out before 49 of the runs" in invoke(*words, "--out", tmp_path).stderr
    assert {name for name, _ in inline} == {"seed0"}
    assert runcut.check(district, tmp_path).ok


def test_seeds_that_all_meet_bad_input_say_so(district, tmp_path):
    with pytest.raises(InputError, match="every repair operator is off"):
        invoke("solve", district, "--seeds", 2, "--set", "search.operators.insertion=0", "--out", tmp_path)


@pytest.mark.parametrize("name", ["blocks", "school", "truck"])
def test_a_problem_from_tables_travels_too(tmp_path, name):
    invoke("init", "--problem", name, "--out", tmp_path)
    problem = runcut.load(tmp_path / "runcut.yaml")
    (scenario,) = runcut.sweep(problem, {"search.destroy.greed": [2]}, iterations=0)
    assert runcut.check(problem, scenario.plan).ok


def test_ctrl_c_leaves_a_table_of_the_scenarios_that_ended(district, tmp_path):
    def interrupt(now):
        if now.stage.startswith("1 of"):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        runcut.sweep(
            district,
            {"fleet.capacity": [8, 9, 10]},
            iterations=0,
            workers=1,
            out=tmp_path,
            progress=interrupt,
        )
    assert [row["status"] for row in table(tmp_path)] == ["feasible", "not_run", "feasible"]
