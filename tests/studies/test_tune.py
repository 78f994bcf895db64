import json
import math
import random
from statistics import fmean, stdev

import pytest
from click.testing import CliRunner

import runcut
from runcut import InputError
from runcut.cli import runcut as command
from runcut.problems.school.read.generate import plane_problem
from runcut.studies import race, trials
from runcut.studies.breeding import Breeder
from runcut.studies.changes import with_keys
from runcut.studies.record import Run
from runcut.studies.scoring import compare, excesses
from runcut.studies.space import operators_of, parameters, parse_range, search_space, traits
from runcut.studies.tune import _is_valid

pytestmark = pytest.mark.usefixtures("inline")

CONFIGS = ["duties", "agreement", "integrated", "electric", "school", "truck"]
RETRIES = "search.repair.retries"
# Only the quick repair, and with a budget that never binds: the space runs out first.
QUICK = {"search.operators": {"mip": 0, "branch_and_price": 0}, "exact.tailing_percent": 100}
AMPLE = {"budget": 1e6, "iterations": 1, "workers": 1}


@pytest.fixture(autouse=True)
def _short(monkeypatch):
    monkeypatch.setattr(trials, "_MOST_PAIRS", 8)
    monkeypatch.setattr(race, "_MOST_HEATS", 8)
    monkeypatch.setattr("runcut.problems.school.solve.proof._MOST_CHEAP_STOPS", 0)


@pytest.fixture(scope="module")
def schools():
    return [plane_problem(25, 100, 20, 20, seed) for seed in range(3)]


def space_of(problem, ranges=None, only=()):
    return search_space(parameters(problem, traits(problem)), ranges or {}, only)[0]


def run(cost, unserved=0, fault=""):
    return Run(name="", seed=0, cost=cost, unserved=unserved, fault=fault)


def test_poor_parameters_are_beaten_on_an_unseen_instance_and_the_files_feed_params(
    schools, tmp_path, configs, inline
):
    options = {
        "overrides": QUICK | {RETRIES: 0},
        "ranges": {RETRIES: [0, 60]},
        "only": RETRIES,
        "out": tmp_path,
    }
    tuning = runcut.tune(schools, **options, **AMPLE)
    assert (tuning.improved, tuning.unseen, tuning.winner) == (True, "instances", {RETRIES: 60})
    assert 0 < tuning.comparison.low < tuning.comparison.gain < tuning.comparison.high
    made = {tuple(map(int, name.split("-")[1:])) for name, _ in inline}
    assert {(instance, seed % 2) for instance, seed in made} == {(1, 0), (2, 0), (3, 1)}
    for name in ("tuned.yaml", "tuning.json"):
        search = runcut.load(configs / "school.yaml", params=tmp_path / name).search
        assert (search.repair.retries, search.operators["mip"]) == (60, 0)

    # As after a kill in the race, and then with more workers.
    (folder,) = tmp_path.glob("journal/*")
    lines = (folder / "runs.csv").read_text().splitlines(keepends=True)
    (folder / "runs.csv").write_text("".join(lines[:12]) + lines[12][:20])
    for name in ("winner.json", "pairs.json"):
        (folder / name).unlink()
    inline.clear()
    resumed = runcut.tune(schools, **options, **AMPLE | {"workers": 3})
    assert (resumed.winner, resumed.comparison) == (tuning.winner, tuning.comparison)
    assert {name for name, _ in inline} == {line.split(",")[0] for line in lines[12:]}


def test_the_start_is_kept_when_the_winner_is_no_better_and_one_config_holds_out_seeds(configs, tmp_path):
    words = ["tune", configs / "school.yaml", "--budget", 1e6, "--iterations", 0, "--out", tmp_path]
    words += ["--only", "by_run_time", "--range", "search.repair.rounds=7"]
    result = CliRunner().invoke(command, list(map(str, words)), catch_exceptions=False)
    assert "other seeds only" in result.stdout
    assert "not significantly better on unseen seeds" in result.stdout
    tuning = json.loads((tmp_path / "tuning.json").read_text())
    assert (tuning["format_version"], tuning["improved"], tuning["comparison"]["pairs"]) == (1, False, 8)
    assert tuning["params"] == {"search": {"repair": {"rounds": 7}}}


def test_no_budget_or_no_parameter_keeps_the_start(configs, inline):
    assert "too small" in runcut.tune(configs / "school.yaml", budget=0).verdict
    assert "nothing to tune" in runcut.tune(configs / "blocks.yaml", budget=1e6).verdict
    assert inline == []


def test_the_files_of_format_1_open_and_those_of_a_later_one_are_refused(configs, tmp_path):
    file = tmp_path / "tuned"
    for text in (
        "format_version: 1\nsearch: {repair: {retries: 7}}",
        '{"format_version": 1, "problem": "school", "params": {"search": {"repair": {"retries": 7}}}}',
    ):
        file.write_text(text)
        assert runcut.load(configs / "school.yaml", params=file).search.repair.retries == 7
    file.write_text("format_version: 2")
    with pytest.raises(InputError, match="this release reads 1, not 2"):
        runcut.load(configs / "school.yaml", params=file)


@pytest.mark.parametrize("name", CONFIGS)
def test_every_range_holds_its_default_and_gives_valid_candidates(town, name):
    problem = town(name)
    space = space_of(problem)
    for each in space:
        assert each.span.low <= each.shipped <= each.span.high if each.span else each.shipped in each.choices
        space_of(problem, {each.key: (each.span.low, each.span.high) if each.span else list(each.choices)})
    state = random.getstate()
    candidates = Breeder(space, lambda keys: _is_valid([problem], [traits(problem)], keys), 0).first(9)
    assert len({repr(with_keys(problem, each.keys)) for each in candidates}) == 9
    assert random.getstate() == state


@pytest.mark.parametrize("name", ["duties", "integrated", "school", "truck"])
def test_the_operators_in_the_space_are_those_that_the_search_has(town, name):
    problem = town(name, **{"search.interlining.max_tasks": 0} if name in CONFIGS[:4] else {})
    used = runcut.solve(problem, iterations=0, workers=1).search.operators
    repairs = problem.search.repair_names
    expected = {(name, name in repairs) for name in operators_of(problem.search, traits(problem))}
    assert {(each.name, each.role == "repair") for each in used} == expected


def test_only_parameters_that_bear_are_in_the_space(town):
    keys = {name: {each.key for each in space_of(town(name))} for name in CONFIGS}
    for key, names in {
        "search.weights.reaction_factor": CONFIGS,
        "search.destroy.max_blocks": ["integrated"],
        "search.repair.seats": ["agreement"],
        "search.blocks.anneal_moves": ["electric"],
        "search.operators.trade": ["duties", "integrated"],
    }.items():
        assert [name for name in CONFIGS if key in keys[name]] == names


def test_a_narrowed_range_holds_for_every_candidate(town):
    ranges = dict(map(parse_range, [f"{RETRIES}=100..120", "search.repair.noise=0.5,0.75"]))
    space = space_of(town("school"), ranges, only=["greed"])
    candidates = Breeder(space, lambda keys: True, 0).first(20)
    assert {key for each in candidates for key in each.keys} == {*ranges, "search.destroy.greed"}
    assert all(100 <= each.keys[RETRIES] <= 120 for each in candidates)
    assert {each.keys["search.repair.noise"] for each in candidates} == {0.5, 0.75}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ranges": {"search.repair.retrys": 1}}, "did you mean 'search.repair.retries'"),
        ({"ranges": {RETRIES: (-1, 5)}}, "greater than or equal to 0"),
        ({"ranges": {RETRIES: (9, 5)}}, "the lower first"),
        ({"ranges": {"search.destroy.min_stops": (90, 99)}, "only": "min_stops"}, "no valid"),
        ({"only": ["cars"]}, "matches no parameter"),
        ({"budget": math.nan}, "budget"),
        ({"held_out": "truck"}, "one problem at a time"),
        ({"held_out": "school"}, "cannot be held out"),
    ],
)
def test_bad_requests_are_refused(configs, options, message):
    if "held_out" in options:
        options = {"held_out": configs / f"{options['held_out']}.yaml"}
    with pytest.raises(InputError, match=message):
        runcut.tune(configs / "school.yaml", **{"budget": 1e6} | options)


def test_the_race_finds_a_hidden_optimum_through_noise_and_drops_most_candidates_early(town):
    """The instances differ a thousandfold in cost, and many retries leave work unserved."""
    space = space_of(town("school"), only=["search.repair"])
    made = {}

    def heats(field, heat, following):
        for each in field:
            retries, noise = each.keys.get(RETRIES, 50), each.keys.get("search.repair.noise", 0.25)
            luck = random.Random(f"{each.name}{heat}").gauss(0, 0.01)
            cost = 1000 ** (heat % 2) * (2 + abs(noise - 0.8) / 4 - math.log(retries) / 20 + luck)
            made[each.name, heat] = run(cost, unserved=int(retries > 200))
        return [made[each.name, heat] for each in field] if len(made) < 300 else None

    evolved = race.evolve(Breeder(space, lambda keys: True, 0), 6, 2, heats)
    assert 100 < evolved.ranking[0].keys[RETRIES] <= 200
    assert evolved.ranking[0].keys["search.repair.noise"] == pytest.approx(0.8, abs=0.15)
    assert evolved.candidates > 50


def test_plans_that_serve_less_rank_last_however_cheap():
    assert excesses([run(110), run(100), run(5, unserved=1), run(None, fault="x")]) == [0.1, 0, None, None]
    assert compare([(run(5, unserved=1), run(100))] * 6).is_better
    assert not compare([(run(5, unserved=1), run(100))] * 5).is_better
    assert not compare([(run(100), run(90))] * 20 + [(run(100), run(5, unserved=1))]).is_better


def test_the_interval_is_students_and_seldom_favours_an_equal():
    rng, claims = random.Random(0), 0
    for _ in range(200):
        pairs = [(run(size), run(size * rng.gauss(1, 0.02))) for size in (1, 10, 100, 1000) * 3]
        claims += (found := compare(pairs)).is_better
    gains = [1 - other.cost / start.cost for start, other in pairs]
    half = 2.200985 * stdev(gains) / math.sqrt(12)  # From a table of t, for 11 degrees of freedom.
    assert (found.low, found.high) == pytest.approx((fmean(gains) - half, fmean(gains) + half), abs=1e-7)
    assert 0 < claims < 12
