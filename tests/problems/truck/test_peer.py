import json
from importlib import metadata

import pytest
from click.testing import CliRunner

from runcut import InputError
from runcut.cli import runcut
from runcut.problems.truck.peer import peer

pytestmark = pytest.mark.usefixtures("inline")

# Two customers are too heavy for one truck with the third, and their windows fix their order.
TINY = """tiny
VEHICLE
NUMBER CAPACITY
2 10
CUSTOMER
CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME
0 0 0 0 0 100 0
1 1 1 5 50 60 1
2 2 2 5 0 10 1
3 0 3 6 0 90 1
"""


@pytest.fixture
def bench(tmp_path):
    (data := tmp_path / "data/solomon").mkdir(parents=True)
    (data / "tiny.txt").write_text(TINY)
    (data / "tiny.sol").write_text("Cost 11.6\n")
    (tmp_path / "values").mkdir()
    (tmp_path / "values/goel.csv").write_text("file,customers,published,proven\ntiny.txt,3,11,0\n")

    def run(options="--set-name solomon --time-limit 0.1 --workers 2"):
        command = ["bench", str(tmp_path), "--pyvrp", "--out", str(tmp_path / "out"), *options.split()]
        return CliRunner().invoke(runcut, command, standalone_mode=False, catch_exceptions=False)

    return run


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    """Takes the code of a process that plays PyVRP."""
    real = metadata.version
    monkeypatch.setattr(metadata, "version", lambda name: "0.14.1" if name == "pyvrp" else real(name))
    monkeypatch.setattr(peer, "_SCRIPT", script := tmp_path / "stand_in.py")
    return script.write_text


def answer(routes):
    return f"print({json.dumps({'routes': routes, 'seconds': 0.1})!r})"


def test_pyvrp_plans_the_same_problem(bench):
    if not any(metadata.distributions(name="pyvrp")):
        pytest.skip("PyVRP is not installed")
    result = bench("--set-name solomon --time-limit 0.1 --workers 1")
    assert (result.return_value, result.stdout.splitlines()[1].split()[-3:-1]) == (0, ["11.60", "+0.00%"])


@pytest.mark.parametrize(
    ("code", "status", "words"),
    [
        (answer([[1], [2, 3]]), 1, "FAULT tiny, PyVRP: illegal plan"),
        (answer([[2, 1], [3]]), 0, "PyVRP +0.000%"),
        (answer(None), 0, "1 where either has no complete plan"),
        ("raise MemoryError('no room')", 1, "PyVRP failed: MemoryError: no room"),
    ],
    ids=["illegal", "legal", "no plan", "crash"],
)
def test_what_pyvrp_gives_is_checked(bench, stand_in, code, status, words):
    stand_in(code)
    result = bench()
    assert result.return_value == status
    assert words in result.stdout


@pytest.mark.usefixtures("stand_in")
@pytest.mark.parametrize(
    ("options", "words"),
    [("solomon", "give --time-limit"), ("goel --time-limit 1", "no drivers' hours")],
)
def test_an_unfair_comparison_is_refused_before_any_run(bench, tmp_path, options, words):
    with pytest.raises(InputError, match=words):
        bench(f"--set-name {options}")
    assert not (tmp_path / "out").exists()


def test_a_missing_extra_is_named(bench, monkeypatch):
    def missing(name):
        raise metadata.PackageNotFoundError(name)

    monkeypatch.setattr(metadata, "version", missing)
    with pytest.raises(InputError, match=r"pip install .runcut\[pyvrp\]"):
        bench()
