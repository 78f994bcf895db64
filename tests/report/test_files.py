import datetime
import json
import re
import signal
import subprocess
import sys
from html import escape

import openpyxl
import pytest

import runcut
from runcut.cli import runcut as cli
from runcut.instances.plan import Sequential
from runcut.report.words import percent, shares
from tests.brute.networks import network_text
from tests.problems.duties import crews
from tests.report.samples import KINDS, NAMES, oddly_named, page_of, rows_of, sample, write
from tests.test_released import RELEASED

CHARTS = {
    "electric": {"blocks", "charge", "map"},
    "duties": {"blocks", "duties", "map"},
    "school": {"map", "loads", "operators"},
    "truck": {"schedules", "map", "loads", "operators"},
    "clockless": {"map", "loads"},
    "mdvsp": {"loads"},
    "wen": {"blocks", "charge"},
    "short": {"blocks", "map"},
}


@pytest.mark.parametrize("kind", KINDS)
def test_every_plan_gets_tables_a_workbook_and_a_page(kind, tmp_path):
    problem, plan = sample(kind)
    names = write(problem, plan, tmp_path)
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx", read_only=True)
    assert [f"{name}.csv" for name in book.sheetnames] == [name for name in names if name.endswith(".csv")]
    for sheet in book:
        assert sheet.max_row == len(rows_of(tmp_path / f"{sheet.title}.csv")) + 1
    html, figures = page_of(tmp_path)
    assert CHARTS[kind] <= {name.partition("-")[0] for name in figures}
    assert f"{plan.cost:,.2f}" in html
    assert html.count("<article") == len(plan.duties or plan.blocks or plan.routes)
    assert not re.search(r"(src|href)=\"(?!#|data:)", html)
    assert all(escape(entry.id) in html for entry in plan.unserved)
    assert ("unserved.csv" in names) == bool(plan.unserved)


@pytest.mark.parametrize(
    ("kind", "table", "column"),
    [
        ("electric", "block", "cost"),
        ("duties", "duty", "cost"),
        ("truck", "route", "cost"),
        ("school", "route", "distance"),
    ],
)
def test_the_totals_add_up_to_the_cost(kind, table, column):
    problem, plan = sample(kind)
    assert runcut.frames(problem, plan)[f"{table}_totals"][column].sum() == pytest.approx(plan.cost, abs=0.1)


def test_a_split_break_is_not_paid():
    problem = crews.crewed(
        [("A", "A", 360, 420), ("A", "A", 720, 780)], {"split": {"min_minutes": 90}}, blocks="optimal"
    )
    plan = runcut.solve(problem, iterations=1, workers=1)
    (total,) = runcut.frames(problem, plan)["duty_totals"].to_dict("records")
    assert total["paid_hours"] < total["hours"] - 4
    assert total["cost"] == pytest.approx(plan.cost, abs=0.01)


def test_frames_and_figures_are_pandas_and_plotly():
    problem, plan = sample("electric")
    trips = runcut.frames(problem, plan)["blocks"].query("kind == 'trip'").set_index("trip")
    first = problem.timetable.trips[0]
    assert trips.loc[first.id, "start"] == datetime.timedelta(seconds=first.start)
    figures = runcut.figures(problem, plan)
    assert sum(len(trace.x) for trace in figures["blocks"].data if trace.name == "Trip") == len(trips)
    assert min(min(trace.y) for trace in figures["charge"].data) >= 15
    assert set(runcut.figures(*sample("truck"))) >= CHARTS["truck"]


@pytest.mark.parametrize("kind", ["integrated", "school", "truck"])
def test_names_stay_text(kind, tmp_path):
    write(*oddly_named(kind), tmp_path)
    html, figures = page_of(tmp_path)
    assert html.count("<script") == html.count("</script") == 1
    assert all(escape(name).replace("&quot;", "&#34;").replace("&#x27;", "&#39;") in html for name in NAMES)
    charted = json.dumps(figures)
    assert "&lt;script&gt;alert(1)&lt;/script&gt;" in charted
    assert set(re.findall(r"<[^>]*>", charted)) <= {"<b>", "</b>", "<br>", "<extra>", "</extra>"}
    assert charted.count("<b>") == charted.count("</b>")
    cells = {cell for path in tmp_path.glob("*.csv") for row in rows_of(path) for cell in row.values()}
    assert "'=1+1" in cells
    assert not any(cell.startswith(tuple("=+-@")) for cell in cells)
    stored = [
        cell for sheet in openpyxl.load_workbook(tmp_path / "plan.xlsx") for row in sheet for cell in row
    ]
    assert set(NAMES) <= {cell.value for cell in stored if cell.data_type == "s"}
    assert not any(cell.data_type == "f" for cell in stored)


@pytest.mark.parametrize(
    ("figures", "words"),
    [
        ({"status": "optimal"}, "This is the cheapest plan possible"),
        ({"cost": 200, "lower_bound": 190, "gap": 0.05}, "more than 5.0% cheaper"),
        ({"lower_bound": None, "gap": None}, "It is not known how much cheaper"),
        ({"status": "infeasible", "cost": None, "gap": None, "blocks": ()}, "No plan can keep all the rules"),
    ],
)
def test_the_result_is_put_in_words(figures, words, tmp_path):
    problem, plan = sample("mdvsp")
    write(problem, plan.model_copy(update={"status": "feasible", **figures}), tmp_path)
    assert words in page_of(tmp_path)[0]


def test_an_integrated_plan_states_its_saving(tmp_path):
    problem, plan = oddly_named("integrated")
    figures = {"cost": 90, "lower_bound": None, "sequential": Sequential(cost=100, buses=3, duties=4)}
    write(problem, plan.model_copy(update=figures), tmp_path)
    assert "saves 10.00, or 10.0%" in page_of(tmp_path)[0]


def test_loads_are_told_as_a_range_only_if_they_differ():
    told = [shares(sizes, "student") for sizes in ([24], [1, 1], [4, 20, 9])]
    assert told == ["1 (24 students)", "2 (1 student each)", "3 (4 to 20 students each)"]


def test_a_small_map_names_its_places_and_a_sheet_has_a_drivers_times(tmp_path):
    write(*oddly_named("integrated"), tmp_path)
    html, figures = page_of(tmp_path)
    assert re.search(r"<td>23:\d\d the day before</td>", html)
    assert "<td>-00:" not in html
    assert any("  007" in trace.get("text", ()) for trace in figures["map-0"]["data"])
    (names,) = (
        trace.text for trace in runcut.figures(*sample("duties"))["map"].data if trace.name == "Names"
    )
    assert sum("Alderwick Exchange" in name for name in names) == 1
    write(*oddly_named("truck"), tmp_path)
    assert re.search(r"\d\d:\d\d:\d\d", (tmp_path / "schedules.csv").read_text("utf-8"))
    assert not re.search(r"\d\d:\d\d:\d\d", page_of(tmp_path)[0])


def test_a_gap_is_never_understated():
    assert [percent(gap) for gap in (0, 1e-7, 0.0101, 0.07)] == ["0.00%", "0.01%", "1.1%", "7.0%"]


def test_the_commands_write_remake_and_skip_the_files(tmp_path, monkeypatch):
    out, config = tmp_path / "out", tmp_path / "runcut.yaml"
    (tmp_path / "small.inp").write_text(network_text(sample("mdvsp")[0]))
    config.write_text("problem: blocks\ninstance: {path: small.inp}\n")
    command = [sys.executable, "-X", "importtime", "-m", "runcut", "solve", config, "--workers", "1"]
    solved = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert set(re.findall(r"\| +(pandas|plotly|openpyxl|jinja2)\n", solved.stderr)) == {"jinja2"}
    assert "progress-0" in page_of(out)[1]

    def run(name, *words):
        return cli.main([name, *map(str, (config, *words))], standalone_mode=False)

    before = {path.name: path.read_bytes() for path in out.iterdir()}
    (out / "report.html").unlink()
    assert run("report", out / "plan.json") == 0
    assert {path.name: path.read_bytes() for path in out.iterdir()} == before

    monkeypatch.setattr(signal, "signal", lambda *_: None)
    assert run("solve", "--no-report", "--start", out / "blocks.csv", "--out", out, "--workers", 1) == 0
    assert {path.name for path in out.iterdir()} == {"plan.json", "run.json", "search.json"}


def test_a_bdsp_plan_with_tours_but_no_duties_gets_a_page(tmp_path):
    plan = runcut.Plan.load(RELEASED / "bdsp.json.gz").model_copy(update={"duties": ()})
    runcut.write_report(RELEASED / "bdsp.yaml", plan, tmp_path)
    assert "This plan breaks the rules" in (tmp_path / "report.html").read_text(encoding="utf-8")
