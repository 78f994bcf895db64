import gzip
import re

import numpy as np
import pytest

from runcut import InputError, load
from runcut.problems.blocks.read.formats import network_format
from runcut.problems.common.starter import starter_config
from runcut.studies.sets import read_set
from tests.brute.networks import network_text, random_mdvsp, random_wen

MDVSP = "1 2 2\n-1 50 60\n70 -1 1\n80 -1 -1\n"
WEN = "1 1 1 5 5\n0 1440 0 0\n0 1440 0 0\n480 500.5 20.5 9\n0 1 2\n1 0 3\n4 5 6\n150\n0.8\n"


@pytest.fixture
def read(tmp_path):
    def read(data, format=None, **keys):
        (tmp_path / "net").write_bytes(data.encode() if isinstance(data, str) else data)
        return load({"problem": "blocks", "instance": {"path": tmp_path / "net", "format": format}} | keys)

    return read


@pytest.mark.parametrize("draw", [random_mdvsp, random_wen])
@pytest.mark.parametrize(
    "save",
    [
        str.encode,
        lambda text: gzip.compress(text.replace(" ", "\t").encode()),
        lambda text: text.replace(" ", " \r\n \r\n").encode("utf-16"),
    ],
    ids=["plain", "gzipped", "a number a line"],
)
def test_a_file_is_recognised_and_read_as_written(read, draw, save):
    written = draw(1)
    problem = read(save(network_text(written)))
    assert (problem.limits, problem.fixed_cost) == (written.limits, written.fixed_cost)
    assert np.array_equal(problem.arcs, written.arcs)
    assert network_text(problem) == network_text(written)


@pytest.mark.parametrize(
    ("text", "old", "new", "words"),
    [
        (MDVSP, "70 -1 1", "70 -1", "line 3: 1 depots and 2 trips call for 12 numbers, but the file has 11"),
        (MDVSP, "80 -1 -1\n", "", "line 3: 1 depots and 2 trips call for 12"),
        (MDVSP, "-1 -1\n", "-1 -1\n\n7", "line 6: 1 depots"),
        (MDVSP, "70", "7o", "line 3: a cost should be a number from -1 to 1e+09 (found '7o')"),
        (MDVSP, "80", "nan", "line 4: a cost should be"),
        (MDVSP, "80", "-0.5", "line 4: a cost should be 0 or more, or -1"),
        (MDVSP, "80 -1", "80 3", "line 3: trips 1 and 2 can each come after the other"),
        (MDVSP, "1 2 2", "1 999999 2", "call for 1,000,000,000,003 numbers"),
        (WEN, "500.5", "470", "line 4: it ends at 470, before it starts at 480"),
        (WEN, "500.5", "500,5", "line 4: a time or an energy should be a number"),
        (WEN, "4 5 6", "4 -5 6", "line 7: a deadhead should be"),
        (WEN, "150", "0", "line 8: the battery should be above 0"),
        (WEN, "0.8\n", "", "line 8: 1 depots, 1 stations and 1 trips call for 28 numbers"),
    ],
)
def test_a_damaged_file_is_refused_with_its_line(read, text, old, new, words):
    with pytest.raises(InputError, match=f"net, .*{re.escape(words)}"):
        read(text.replace(old, new))


@pytest.mark.parametrize(
    ("text", "format", "keys", "words"),
    [
        ("", "wen", {}, "it is empty"),
        ("4", "mdvsp", {}, "the file ends where the number of trips should be"),
        ("1.5 2", "mdvsp", {}, "the number of depots should be a whole number"),
        (MDVSP, None, {"problem": "integrated"}, "use `problem: blocks`"),
        (WEN, None, {"vehicles": {"fixed_cost": 1}}, "vehicles: a file in the format wen has its own"),
    ],
)
def test_what_does_not_fit_the_format_is_refused(read, text, format, keys, words):
    with pytest.raises(InputError, match=re.escape(words)):
        read(text, format, **keys)


def test_init_tells_the_formats_apart(tmp_path):
    school = "2 1 1 5 9\n0 0\n-1 4\n3 4\n3 4\n"  # As many numbers as an mdvsp file would have.
    for text, format in ((MDVSP, "mdvsp"), (WEN, "wen"), (school, "schittekat")):
        (tmp_path / "data").write_text(text)
        config = starter_config(tmp_path / "data", tmp_path / "run.yaml")
        (tmp_path / "run.yaml").write_text(config)
        assert f"format: {format}" in config
        assert load(tmp_path / "run.yaml").name == ("school" if text is school else "blocks")


@pytest.mark.parametrize(
    ("name", "file", "trips"), [("mdvsp", "n50m2s0.inp", 50), ("wen", "D2_S4_C100_01", 100)]
)
def test_a_public_file_is_read(benchmarks, name, file, trips):
    case = next(case for case in read_set(benchmarks, name) if case.name.startswith(file))
    assert (network_format(case.config["instance"]["path"]), load(case.config).trips) == (name, trips)
