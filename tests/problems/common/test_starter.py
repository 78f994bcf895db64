import pytest

from runcut import Crew, solve
from runcut.instances.errors import InputError
from runcut.instances.gtfs import read_gtfs
from runcut.problems.common.loading import load_config
from runcut.problems.common.starter import starter_config
from runcut.problems.duties.model import DutiesProblem
from tests.instances.feeds import FREQUENCIES, STOPS, TIMES, extra, write_feed

LONG_TRIP = extra(stop_times="back,14:01:00,14:01:00,M,3\n")
# Departures from 007 draw the depot there, some 200 minutes by shuttle from a loop at B.
REMOTE_LOOP = {
    "stops": STOPS + "007,,50,8,\nB,,50.9,8,\n",
    "stop_times": TIMES + "out,8:00,,007,1\nout,8:10,,007,2\nback,9:00,,B,1\nback,11:00,,B,2\n",
    "frequencies": FREQUENCIES + "out,6:00,20:00,1800\n",
}


def start(feed, config, problem=None, preset=None):
    text = starter_config(feed, config, problem, preset=preset)
    config.parent.mkdir(exist_ok=True)
    config.write_text(text, encoding="utf-8")
    return load_config(config), text.replace("\n# ", " ")


def test_the_starter_has_an_agreement_and_a_layover_and_marks_the_guesses(tmp_path):
    feed = write_feed(tmp_path / "feed")
    problem, text = start(feed, tmp_path / "configs/run.yaml")
    assert problem == DutiesProblem(read_gtfs(feed), crew=problem.crew, vehicles=problem.vehicles)
    assert [kind.name for kind in problem.crew.duty_types] == ["straight", "split", "short"]
    assert problem.crew.breaks_between_trips
    assert (problem.vehicles.min_layover_minutes, problem.vehicles.layover_percent) == (3, 10)
    assert 'path: "../feed"' in text
    assert text.count("GUESS:") == 4


@pytest.mark.parametrize("name", ["null", "1.10", "a: b #c", 'it\'s "ours"', "~", "Århus\nproblem"])
def test_any_path_stays_text(tmp_path, name):
    problem, _ = start(write_feed(tmp_path / name), tmp_path / "run.yaml")
    assert len(problem.timetable.trips) == 2


def test_the_path_holds_where_the_config_is_in_a_linked_folder(tmp_path):
    (tmp_path / "far/away").mkdir(parents=True)
    (tmp_path / "link").symlink_to(tmp_path / "far/away")
    problem, _ = start(write_feed(tmp_path / "feed"), tmp_path / "link/run.yaml")
    assert len(problem.timetable.trips) == 2


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (LONG_TRIP, "trip 'back' takes 313 minutes"),
        (
            {"stops": STOPS + "007,,50,8,\nM,,50,8,\nB,,51.5,8,\n"},
            "trip 'out' takes 356 minutes with the travel",
        ),
        (
            REMOTE_LOOP,
            "a driver may work 285 minutes without a break",
        ),
    ],
)
def test_work_that_no_driver_could_do_gives_a_blocks_config_that_says_why(tmp_path, changes, words):
    problem, text = start(write_feed(tmp_path / "feed", **changes), tmp_path / "run.yaml")
    assert problem.name == "blocks"
    assert words in text


def test_a_problem_that_is_asked_for_is_kept_with_a_caution(tmp_path):
    problem, text = start(write_feed(tmp_path / "feed", **LONG_TRIP), tmp_path / "run.yaml", "integrated")
    assert problem.name == "integrated"
    assert "may be incomplete" in text


@pytest.mark.parametrize("preset", ["us", "eu", "five_types"])
def test_a_preset_is_written_out_with_its_splits_at_the_depot(tmp_path, preset):
    problem, text = start(write_feed(tmp_path / "feed"), tmp_path / "run.yaml", preset=preset)
    expected = Crew(preset=preset).model_dump() | {"preset": None}
    for kind in expected["duty_types"]:
        if kind["split"] and preset != "five_types":
            kind["split"]["places"] = ("Depot",)
    assert problem.crew.model_dump() == expected
    assert "an example, not law" in text


def test_a_preset_that_does_not_exist_is_refused(tmp_path, configs):
    with pytest.raises(InputError, match="did you mean 'us'"):
        starter_config(write_feed(tmp_path), tmp_path / "run.yaml", preset="USA")
    with pytest.raises(InputError, match="this problem has no presets"):
        starter_config(configs.parent / "instances" / "truck.txt", tmp_path / "run.yaml", preset="eu")


@pytest.mark.parametrize("block", ["", "7"])
def test_a_route_that_turns_round_at_once_is_given_no_more_buses(tmp_path, block):
    (tmp_path / "stops.csv").write_text("id,lat,lon\nA,50,8\nB,50.1,8\n")
    rows = [f"l{hour},loop,A,A,{hour}:00,{hour + 1}:00,{block}" for hour in range(6, 10)]
    rows += [f"s{hour},slack,B,B,{hour}:00,{hour}:50," for hour in range(6, 10)]
    (tmp_path / "trips.csv").write_text("\n".join(["id,route,from,to,start,end,block", *rows]))
    problem, _ = start([tmp_path / "trips.csv", tmp_path / "stops.csv"], tmp_path / "run.yaml", "blocks")
    assert [(entry.route, entry.minutes) for entry in problem.vehicles.layovers] == [("loop", 0)]
    assert len(solve(problem, iterations=0, workers=1).blocks) == 2


def test_an_unknown_problem_is_refused(tmp_path):
    with pytest.raises(InputError, match="did you mean 'duties'"):
        starter_config(write_feed(tmp_path), tmp_path / "run.yaml", "dutys")
