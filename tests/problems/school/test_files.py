import gzip
import json
import math

import numpy as np
import pytest

from runcut import InputError, SchoolProblem, SchoolStop, Student, load
from runcut.problems.common.starter import starter_config
from runcut.problems.school.read.generate import graph_problem, plane_problem
from runcut.problems.school.read.json_file import json_text
from runcut.problems.school.read.schittekat import schittekat_text

TEXT = "2 3 2 25 5\n0 0\n3 4\n6 8\n3 5\n6 7.5\n50 50\n"


def loaded(tmp_path, content, overrides=None):
    path = tmp_path / "data"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return load({"problem": "school", "instance": {"path": path}}, overrides)


@pytest.mark.parametrize(
    "content",
    [
        TEXT,
        gzip.compress(TEXT.encode(), mtime=0),  # It is the test id, which all workers must agree on.
        TEXT.replace("\n", "\r\n\r\n"),
        TEXT.encode("utf-16"),
        "\ufeff" + TEXT,
    ],
)
def test_a_schittekat_file_is_read_however_it_is_saved(tmp_path, content):
    problem = loaded(tmp_path, content)
    assert [stop.id for stop in problem.stops] == ["1", "2"]
    assert (problem.fleet.capacity, problem.fleet.max_buses) == (25, 2)
    assert problem._network.reach == ((1, 2), (1, 2), ())
    assert problem._network.sizes.tolist() == [2]
    assert problem._network.cost[0].tolist() == [0, 5, 10]


def test_the_config_overrides_only_the_keys_that_it_sets(tmp_path):
    overrides = {"fleet.max_buses": None, "rules.open_routes": True, "rules.max_walk_distance": 1}
    problem = loaded(tmp_path, TEXT, overrides)
    assert (problem.fleet.capacity, problem.fleet.max_buses) == (25, None)
    assert problem._network.reach == ((1,), (2,), ())
    assert problem._network.length((2, 1)) == 10


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "data: it is empty"),
        ("2 3 2 25\n", "line 1: should be 5 numbers"),
        (TEXT.replace("25", "0"), "line 1: capacity should be a whole number"),
        (TEXT.replace("25 5", "25 -5"), "line 1: walk should be 0 or more"),
        (TEXT.replace("7.5", "7,5"), "line 6: y should be a number"),
        (TEXT.replace("7.5", "nan"), "line 6: y should be a number"),
        (TEXT.replace("50 50\n", ""), "line 6: the header calls for 6 points"),
        (TEXT + "1 1\n", "line 8: the header calls for 6 points"),
        ('{"stops": [', "line 1: not valid JSON"),
        ('{"stops": [{}], "studnets": []}', "did you mean 'students'"),
        ('{"stops": [{}], "students": [{"stops": 1}]}', "data: student '1': stops should be a list"),
        ('{"stops": [{}], "students": [{"stops": [2]}], "distances": [[0, 1], [1, 0]]}', "has no stop '2'"),
    ],
)
def test_a_bad_file_is_refused_with_its_place_and_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        loaded(tmp_path, content)


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("fleet.min_buses", 3, r"min_buses \(3\) is above max_buses \(2\)"),
        ("fleet.max_walk_distance", 3, "it belongs under rules"),
        ("instance.path", "nowhere", "there is no file or folder nowhere"),
        ("search.operators.random_duties", 1, "unknown operator"),
        ("search.acceptance.start_worse_percent", 0, "greater than 0"),
    ],
)
def test_a_bad_key_is_refused(tmp_path, key, value, message):
    with pytest.raises(InputError, match=message):
        loaded(tmp_path, TEXT, {key: value})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"stops": [], "distances": None}, "the problem has no stop"),
        ({"stops": [SchoolStop("a"), SchoolStop("a")]}, "2 stops with the id 'a'"),
        ({"distances": None}, "school: give its x and y"),
        ({"distances": None, "school": (0, 0)}, "stop 'a': give its x and y"),
        ({"distances": [[0, 1]]}, "should be 2 rows of 2 numbers"),
        ({"distances": [[0, 1], [-1, 0]]}, "row 2, column 1"),
        ({"distances": [[0, math.inf], [1, 0]]}, "row 1, column 2"),
        ({"students": [Student("1", 0, 0)]}, "list the stops in reach"),
    ],
)
def test_bad_objects_are_refused(changes, message):
    parts = {
        "stops": [SchoolStop("a")],
        "students": [Student("1", stops=["a"])],
        "distances": np.ones((2, 2)),
    }
    with pytest.raises(InputError, match=message):
        SchoolProblem(**parts | changes)


@pytest.mark.parametrize(
    ("make", "write"),
    [(plane_problem, schittekat_text), (plane_problem, json_text), (graph_problem, json_text)],
)
def test_a_generated_problem_is_seeded_and_survives_its_file_and_starter_config(tmp_path, make, write):
    problem = make(8, 70, 10, 2.5, seed=1)
    assert write(problem) == write(make(8, 70, 10, 2.5, seed=1)) != write(make(8, 70, 10, 2.5, seed=2))
    (data := tmp_path / "data").write_text(write(problem))
    (config := tmp_path / "runcut.yaml").write_text(starter_config(data, config))
    again = load(config)
    assert (again.students, again.fleet, again.rules) == (problem.students, problem.fleet, problem.rules)
    assert np.array_equal(again._network.cost, problem._network.cost)
    assert all(again._network.reach)


def test_a_random_graph_has_the_reach_that_is_asked_for():
    problem = json.loads(json_text(graph_problem(10, 100, 25, 3.4, seed=0)))
    assert sum(len(set(student["stops"])) for student in problem["students"]) == 340
    assert set(np.ravel(problem["distances"])) <= set(range(22))


def test_the_generator_refuses_more_students_than_could_be_served():
    with pytest.raises(InputError, match="at most 20"):
        plane_problem(2, 21, 10, 5, seed=0)
