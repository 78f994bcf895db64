"""The run guide, the sheets and the comparison with a feed's blocks, on days small enough to work out by hand."""

import re
from dataclasses import replace
from html import unescape

import openpyxl
import pytest

import runcut
from runcut.instances.plan import Duty
from runcut.problems.blocks.report.agency import compare_with_agency
from runcut.problems.duties.report.run_guide import _in_print
from runcut.results.assembly import summary
from runcut.studies.digests import digest
from tests.instances.feeds import FILES, FREQUENCIES, write_feed
from tests.report.samples import CONFIGS, page_of, rows_of, sample, solve, write

PARTS = ["platform", "report", "travel", "other", "make_up", "overtime", "spread_premium", "night_premium"]
SIGN = "<script>=Bridge"
FEED = {
    "routes": "route_id,route_type,route_short_name,route_long_name\nR,3,=9X,Valley\nS,3,,Hill & Dale\n",
    "trips": f"route_id,service_id,trip_id,block_id,trip_headsign\nR,week,out,01,{SIGN}\nS,week,back,01,Town\n",
    "stops": FILES["stops"] + "N,Nook,50.07,8.0,\n",
    "stop_times": "trip_id,arrival_time,departure_time,stop_id,stop_sequence,timepoint\n"
    "out,08:00:00,08:00:00,007,1,1\nout,08:10:00,08:12:00,M,2,1\nout,08:20:00,08:20:00,N,3,0\n"
    "out,08:30:00,08:30:00,B,4,1\nback,09:00:00,09:00:00,B,1,1\nback,09:30:00,09:30:00,007,2,1\n",
}
# The depot is at the first stop, so pulling out and in takes no time.
CONFIG = {"depots": [{"name": "Yard", "lat": 50.0, "lon": 8.0}], "travel": {"car_kmh": 60}}


def load(folder, problem="duties", feed=(), **keys):
    path = str(write_feed(folder / "feed", **FEED | dict(feed)))
    return runcut.load({"problem": problem, "instance": {"path": path}, **CONFIG, **keys})


def duty(name, kind, *steps):
    """Each step is a kind, two places, two times in minutes, and perhaps a block and a trip."""
    keys = ("kind", "from", "to", "start", "end", "block", "trip")
    activities = [
        dict(zip(keys, (*step[:3], 60 * step[3], 60 * step[4], *step[5:]), strict=False)) for step in steps
    ]
    trips = [step[6] for step in steps if step[6:]]
    return Duty(id=name, depot="Yard", type=kind, trips=trips, activities=activities)


@pytest.fixture
def relieved(tmp_path):
    """One driver takes the bus out to the bridge, and another comes by shuttle and brings it back."""
    usual = {"sign_on_minutes": 10, "sign_off_minutes": 5}
    types = [
        {
            "name": "early",
            **usual,
            "overtime": [{"after_minutes": 45, "premium": 0.5}],
            "spread_premium": [{"after_minutes": 50, "premium": 1}],
            "night_premium": {"start": "22:00", "end": "08:00", "premium": 0.2},
        },
        {"name": "late", **usual, "guaranteed_minutes": 120, "cost_per_hour": 30},
    ]
    crew = {"fixed_cost": 100, "cost_per_hour": 60, "transport": ["shuttle"], "duty_types": types}
    problem = load(tmp_path, crew=crew, blocks="agency")
    blocks = solve(load(tmp_path, "blocks")).blocks
    bus = blocks[0].id
    duties = (
        duty(
            "A",
            "early",
            ("sign_on", "Yard", "Yard", 470, 480),
            ("drive", "Yard", "007", 480, 480, bus),
            ("drive", "007", "B", 480, 510, bus, "out"),
            ("shuttle", "B", "Yard", 510, 525),
            ("sign_off", "Yard", "Yard", 525, 530),
        ),
        duty(
            "B",
            "late",
            ("sign_on", "Yard", "Yard", 482, 492),
            ("shuttle", "Yard", "B", 492, 507),
            ("wait", "B", "B", 507, 510),
            ("attend", "B", "B", 510, 540, bus),
            ("drive", "B", "007", 540, 570, bus, "back"),
            ("drive", "007", "Yard", 570, 570, bus),
            ("sign_off", "Yard", "Yard", 570, 575),
        ),
    )
    plan = runcut.Plan(problem="duties", blocks=blocks, duties=duties, cost=339.5)
    verdict = runcut.check(problem, plan)
    assert (list(verdict.breaches), verdict.cost) == ([], pytest.approx(339.5))
    write(problem, plan, tmp_path / "out")
    return problem, plan, tmp_path / "out"


def lines_of(folder, opening):
    """The text of each table row on the page, from an opening tag to the end of its table."""
    table = page_of(folder)[0].partition(opening)[2].partition("</table>")[0]
    rows = (re.sub(r"<[^>]*>", " ", row) for row in table.split("</tr>"))
    return [" ".join(unescape(row).split()) for row in rows]


def test_the_run_guide_has_each_part_of_the_pay(relieved):
    problem, plan, out = relieved
    early, late = rows_of(out / "run_guide.csv")
    minutes = [[60 * float(row[f"{part}_hours"]) for part in (*PARTS, "paid")] for row in (early, late)]
    assert minutes[0] == pytest.approx([30, 15, 15, 0, 0, 7.5, 10, 2, 79.5], abs=0.01)
    assert minutes[1] == pytest.approx([60, 15, 15, 3, 27, 0, 0, 0, 120], abs=0.01)
    assert [early["cost"], late["cost"]] == ["179.5", "160.0"]
    assert [row["cost"] for row in rows_of(out / "duty_totals.csv")] == ["179.5", "160.0"]
    printed = lines_of(out, 'id="run_guide"')
    piece = "08:00-08:30 block 1 (route =9X), Yard to Bridge"
    assert f"A early 07:50 {piece} 08:50 1:00 0:30 0:15 0:15 · · 0:08 0:10 0:02 1:20" in printed
    assert "All 1:30 0:30 0:30 0:03 0:27 0:08 0:10 0:02 3:20" in printed
    assert "Pay-to-platform 2.217 " in summary(problem, plan)


def test_a_printed_line_adds_up_whatever_its_seconds():
    assert _in_print([0.6 / 60, 0.5 / 60, 0.7 / 60, 1]) == ["0:01", "·", "0:01", "1:00", "1:02"]


def test_the_sheets_say_who_relieves_whom(relieved):
    out = relieved[2]
    assert "08:30 Bridge 1 A shuttle B shuttle 09:00 Hill & Dale" in lines_of(out, 'id="reliefs"')
    assert "08:00 1 A =9X, Hill & Dale Café 08:00 09:30 B 29" in lines_of(out, 'id="pull_outs"')
    first, second = lines_of(out, "<h3>Duty A"), lines_of(out, "<h3>Duty B")
    assert first[3:7] == [
        "08:00 08:00 Pull out 1 Yard Café",
        "08:00 08:30 Route =9X 1 Café Bridge out",
        f"Sign: {SIGN} 08:12 Mill",
        "08:30 Relieved by duty B 1 Bridge",
    ]
    assert second[5:7] == ["08:30 Relieve duty A 1 Bridge", "08:30 09:00 Stay with the bus 1 Bridge"]
    pieces = [(row["duty"], row["relieves"], row["relieved_by"]) for row in rows_of(out / "pieces.csv")]
    assert pieces == [("A", "", "B"), ("B", "A", "")]


def test_the_time_before_a_pull_out_is_report_time_for_getting_the_bus_ready(tmp_path):
    problem = load(tmp_path, crew={"duty_types": [{"name": "day", "pull_out_minutes": 12}]})
    write(problem, solve(problem), tmp_path / "out")
    assert "07:48 08:00 Get the bus ready Yard" in lines_of(tmp_path / "out", "<h3>Duty 1")
    assert rows_of(tmp_path / "out" / "run_guide.csv")[0]["report_hours"] == "0.2"


def test_a_feeds_names_stay_text_and_the_workbook_reads_back(relieved):
    problem, _, out = relieved
    assert page_of(out)[0].count("<script") == 1
    trips = [row for row in rows_of(out / "duties.csv") if row["trip"]]
    assert [(row["route"], row["route_name"]) for row in trips] == [("R", "'=9X"), ("S", "Hill & Dale")]
    book = openpyxl.load_workbook(out / "plan.xlsx")
    assert {"run_guide", "pieces", "pull_outs", "reliefs"} < set(book.sheetnames)
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    for name in ("plan.xlsx", "duties.csv"):
        verdict = runcut.check(problem, out / name)
        assert (list(verdict.breaches), list(verdict.warnings)) == ([], [])
        assert verdict.cost == pytest.approx(339.5)


def test_the_chart_counts_the_buses_and_the_drivers_out(relieved):
    lines = runcut.figures(*relieved[:2])["out"].data
    counts = {line.name: list(zip(line.text, line.y, strict=True))[1:] for line in lines}
    assert counts == {
        "Buses on trips": [("08:00", 1), ("08:30", 0), ("09:00", 1), ("09:30", 0)],
        "Buses out of the depot": [("08:00", 1), ("09:30", 0)],
        "Drivers on duty": [("07:50", 1), ("08:02", 2), ("08:50", 1), ("09:35", 0)],
    }


def test_each_departure_of_a_frequency_has_its_own_timepoints(tmp_path):
    problem = load(tmp_path, "blocks", {"frequencies": FREQUENCIES + "out,23:00:00,24:01:00,3600\n"})
    write(problem, solve(problem), tmp_path / "out")
    assert re.findall(r"<b>(.*?)</b> Mill", page_of(tmp_path / "out")[0]) == ["23:12", "24:12"]


def test_a_feed_that_times_every_stop_and_marks_none_is_thinned(tmp_path):
    stops = ["007", *"MN" * 7, "B"]
    times = "".join(f"out,08:{2 * n:02}:00,08:{2 * n:02}:00,{stop},{n}\n" for n, stop in enumerate(stops))
    problem = load(tmp_path, "blocks", {"stop_times": FILES["stop_times"].split("out")[0] + times})
    write(problem, solve(problem), tmp_path / "out")
    assert re.findall(r"<b>(.*?)</b>", page_of(tmp_path / "out")[0]) == ["08:08", "08:16", "08:24"]


def test_a_report_does_without_a_feed_that_has_gone(relieved):
    problem, plan, out = relieved
    (out.parent / "feed" / "stop_times.txt").unlink()
    runcut.write_report(problem, plan, out)
    assert "08:00 08:30 Route =9X 1 Café Bridge out" in lines_of(out, "<h3>Duty A")


def test_the_summary_sets_the_plan_beside_the_feeds_blocks(tmp_path):
    trips = "route_id,service_id,trip_id,block_id\nR,week,out,01\nS,week,back,{}\n"
    problem = load(tmp_path, "blocks", {"trips": trips.format("02")}, travel={"bus_kmh": 20})
    text = summary(problem, solve(problem))
    assert "Feed blocks  2 peak buses, 29 km empty, 0 route changes\n" in text
    assert "This plan    1 peak bus, 0 km empty, 1 route change\n" in text
    problem = load(tmp_path, "blocks", {"trips": trips.format("")})
    assert "14 km empty, 0 route changes, for 1 trip\n" in summary(problem, solve(problem))
    problem = load(tmp_path, "blocks", {"trips": trips.replace("01", "").format("")})
    assert "Feed blocks" not in summary(problem, solve(problem))


def test_the_feeds_blocks_measure_the_same_as_a_plan_that_keeps_them():
    problem = runcut.load(CONFIGS / "duties.yaml", {"blocks": "agency", "vehicles.max_wait_minutes": 20})
    timetable = replace(problem.timetable, trips=[trip for trip in problem.timetable.trips if trip.block])
    problem = replace(problem, timetable=timetable)
    agency, own = compare_with_agency(problem, runcut.solve(problem, iterations=0, workers=1))
    assert agency.empty_km > 0
    assert agency == pytest.approx(own, abs=0.05)


def test_the_paperwork_of_a_town_agrees_with_its_plan():
    problem, plan = sample("duties")
    tables = runcut.frames(problem, plan)
    guide, pieces, reliefs = tables["run_guide"], tables["pieces"], tables["reliefs"]
    assert guide.cost.sum() == pytest.approx(plan.cost, abs=0.1)
    assert list(sum(guide[f"{part}_hours"] for part in PARTS)) == pytest.approx(
        list(guide.paid_hours), abs=1e-3
    )
    hours_out = (tables["pull_outs"].pull_in - tables["pull_outs"].pull_out).sum().total_seconds() / 3600
    assert guide.platform_hours.sum() == pytest.approx(hours_out, abs=0.01)
    assert len(reliefs) == pieces.relieves.count() == (pieces.start_place != "Garage").sum() > 0


def test_the_blocks_costs_count_their_route_changes(tmp_path):
    problem = load(tmp_path, "blocks", vehicles={"fixed_cost": 200, "cost_per_route_change": 7})
    plan = solve(problem)
    assert runcut.frames(problem, plan)["block_totals"].cost.sum() == plan.cost == 207


@pytest.mark.parametrize(
    ("kind", "table", "km", "miles"),
    [
        ("duties", "block_totals", "empty_km", "empty_miles"),
        ("electric", "blocks", "km", "miles"),
        ("school", "routes", "walk", "walk_miles"),
        ("truck", "route_totals", "distance", "distance_miles"),
    ],
)
def test_miles_are_shown_to_those_who_ask(kind, table, km, miles, tmp_path):
    in_km, plan = sample(kind)
    problem = runcut.load(CONFIGS / f"{kind}.yaml", {"report_units": "miles"})
    assert digest(problem) == digest(in_km)
    write(problem, plan, tmp_path)
    before, after = runcut.frames(in_km, plan)[table], runcut.frames(problem, plan)[table]
    assert after[before.columns].equals(before)
    assert list(after.columns[: len(before.columns)]) == list(before.columns)
    assert after[miles].sum() * 1.609344 == pytest.approx(before[km].sum(), rel=0.01)
    assert "miles" in summary(problem, plan).lower()
    assert "miles" not in summary(in_km, plan).lower()
    assert not re.search(r"\d km\b(?!\)|<)|Empty km|>Km<", page_of(tmp_path)[0])
    assert runcut.check(problem, tmp_path / "plan.xlsx").cost == pytest.approx(plan.cost)


def test_other_units_are_refused():
    with pytest.raises(runcut.InputError, match=r"report_units.*'km' or 'miles'"):
        runcut.load(CONFIGS / "blocks.yaml", {"report_units": "mi"})
    with pytest.raises(runcut.InputError, match=r"report_units.*'km' or 'miles'"):
        replace(sample("truck")[0], report_units="mi")
