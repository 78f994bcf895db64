import random

import openpyxl
import pytest

import runcut
from runcut.problems.common.edits.reading import read_plan
from runcut.report.workbook import workbook
from runcut.results.assembly import all_tables, report_of
from tests.brute.agreement_instances import random_agreement
from tests.brute.fleet_instances import random_fleet_problem
from tests.problems.duties import crews
from tests.problems.transit import lines
from tests.report.samples import KINDS, oddly_named, rows_of, sample, save_rows, solve
from tests.sampling import sample as some


def export(problem, plan, folder):
    """Returns the path of the main table."""
    tables = all_tables(report_of(problem, plan))
    for name, table in tables.items():
        (folder / f"{name}.csv").write_bytes(table.csv())
    (folder / "plan.xlsx").write_bytes(workbook(list(tables.values())))
    return folder / ("routes.csv" if plan.routes else "blocks.csv")


def edit(path, key, name, **cells):
    rows = rows_of(path)
    return save_rows(path, [row | cells if row[key] == name else row for row in rows])


def content(plan):
    """Without `soc`, which a table rounds."""
    parts = plan.model_dump(include={"blocks", "duties", "cars", "routes"})
    for block in parts.get("blocks", ()):
        for move in block["activities"]:
            move["soc"] = "soc" in move
    return parts


def rules(problem, plan):
    return {breach.rule for breach in runcut.check(problem, plan).breaches}


def assert_reads_back(problem, plan, path):
    read = read_plan(problem, path)
    assert content(read) == content(plan)
    assert read.cost == pytest.approx(plan.cost)
    assert rules(problem, read) == ({"unserved"} if plan.unserved else set())
    assert len(read.warnings) == (problem.name == "truck" and problem.clock)


@pytest.mark.parametrize("kind", KINDS)
def test_a_table_reads_back_as_it_was(kind, tmp_path):
    assert_reads_back(*sample(kind), export(*sample(kind), tmp_path))


@pytest.mark.parametrize("kind", ["integrated", "school", "truck"])
def test_odd_names_read_back_from_both_kinds_of_file(kind, tmp_path):
    for path in (export(*oddly_named(kind), tmp_path), tmp_path / "plan.xlsx"):
        assert_reads_back(*oddly_named(kind), path)


@pytest.mark.parametrize("seed", range(some(24)))
def test_random_days_read_back_and_survive_any_move(seed, tmp_path):
    fleet = random_fleet_problem(seed, runcut.IntegratedProblem, trips=4)
    problem = random_agreement(seed, cars=seed % 4 == 0) if seed % 2 == 0 else fleet
    plan, rng = solve(problem), random.Random(seed)
    if plan.blocks:
        assert_reads_back(problem, plan, export(problem, plan, tmp_path))
    for table, column, days in (("blocks", "block", plan.blocks), ("duties", "duty", plan.duties))[
        : 2 * bool(plan.blocks)
    ]:
        export(problem, plan, tmp_path)
        trip, target = (
            rng.choice(rng.choice(plan.blocks).trips),
            rng.choice([*(day.id for day in days), "new"]),
        )
        read = read_plan(problem, edit(tmp_path / f"{table}.csv", "trip", trip, **{column: target}))
        assert trip in next(day for day in getattr(read, table) if day.id == target).trips
        assert not rules(problem, read) & {
            "cost",
            "km",
            "soc",
            "timetable",
            "trip_list",
            "unknown_id",
            "activity",
        }


@pytest.mark.parametrize("kind", ["duties", "school", "truck", "mdvsp", "wen"])
def test_the_order_of_the_rows_does_not_matter(kind, tmp_path):
    problem, plan = sample(kind)
    rows = rows_of(path := export(problem, plan, tmp_path))
    random.Random(0).shuffle(rows)
    read = read_plan(problem, save_rows(tmp_path / "mine.txt", rows, delimiter=";"))
    assert (rules(problem, read), read.cost) == (set(), pytest.approx(plan.cost))
    assert path.exists()


def test_a_trip_moves_to_another_block_and_its_driver_follows(tmp_path):
    trips = [("A", "B", 480, 500), ("B", "A", 510, 530), ("A", "A", 490, 495)]
    problem = lines.problem(runcut.IntegratedProblem, *trips)
    plan = solve(problem)
    assert lines.chains(plan) == [["t1", "t2"], ["t3"]]
    path = edit(export(problem, plan, tmp_path), "trip", "t2", block="2")
    verdict = runcut.check(problem, edit(tmp_path / "duties.csv", "trip", "t2", duty="2", block="2"))
    assert verdict.ok
    assert verdict.cost > plan.cost
    assert "a deadhead from A to B at 08:15 is added" in " ".join(verdict.warnings)
    assert [duty.trips for duty in read_plan(problem, path).duties] == [("t1",), ("t3", "t2")]
    assert runcut.solve(problem, start=path, iterations=0, workers=1).cost <= verdict.cost


def test_a_move_that_cannot_be_run_is_a_breach(tmp_path):
    problem = lines.problem(runcut.BlocksProblem, ("A", "B", 480, 500), ("A", "B", 505, 525))
    assert rules(problem, edit(export(problem, solve(problem), tmp_path), "trip", "t2", block="1")) == {
        "continuity"
    }


def test_a_new_duty_signs_on_and_gets_to_its_bus(tmp_path):
    kind = {"sign_on_minutes": 10, "sign_off_minutes": 5, "min_duration_minutes": 90}
    problem = crews.crewed([("A", "B", 480, 510), ("B", "A", 520, 560)], kind, blocks="optimal")
    export(problem, solve(problem), tmp_path)
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    next(row for row in book["duties"] if row[6].value == "t2")[0].value = 7
    book.save(tmp_path / "plan.xlsx")
    read = read_plan(problem, tmp_path / "plan.xlsx")
    assert runcut.check(problem, read).ok
    assert [step.kind for step in read.duties[1].activities] == [
        "sign_on",
        "shuttle",
        "drive",
        "drive",
        "sign_off",
        "wait",
    ]


def test_three_columns_are_enough(tmp_path):
    trips = [("A", "A", 360, 420), ("A", "B", 720, 780)]
    problem = crews.crewed(trips, {"split": {"min_minutes": 90}}, kind=runcut.IntegratedProblem)
    (tmp_path / "mine.csv").write_text("Trip ID,Block,Duty\nt1,x,Ann\nT2,x,Ann\n")
    read = read_plan(problem, tmp_path / "mine.csv")
    assert runcut.check(problem, read).ok
    assert [step.mark for step in read.duties[0].activities].count("split") == 1


def test_charges_are_booked_anew_where_they_no_longer_do(tmp_path):
    problem, plan = sample("electric")
    rows = rows_of(path := export(problem, plan, tmp_path))
    block = next(row["block"] for row in rows if row["kind"] == "charge")
    verdict = runcut.check(
        problem, save_rows(path, [r for r in rows if (r["kind"], r["block"]) != ("charge", block)])
    )
    assert verdict.ok
    assert verdict.warnings[0].startswith(f"block {block}: it now charges")


@pytest.mark.parametrize("kind", ["mdvsp", "wen"])
def test_a_trip_of_a_network_moves_to_a_new_block(kind, tmp_path):
    problem, plan = sample(kind)
    trip = max(plan.blocks, key=lambda block: len(block.trips)).trips[-1]
    read = read_plan(problem, edit(export(problem, plan, tmp_path), "trip", trip, block="new"))
    assert read.blocks[-1].trips == (trip,)
    assert rules(problem, read) <= {"buses"}


@pytest.fixture
def trucks(tmp_path):
    """Three customers to the east and three to the west, each side on a route of its own."""
    places = {"e1": (9, 3), "e2": (10, 0), "e3": (9, -3), "w1": (-9, 3), "w2": (-10, 0), "w3": (-9, -3)}
    customers = [runcut.Customer(name, *xy, closes=2700) for name, xy in places.items()]
    (tmp_path / "routes.csv").write_text(
        "route,order,customer\n"
        + "".join(f"{1 + k // 3},{1 + k % 3},{name}\n" for k, name in enumerate(places))
    )
    return runcut.TruckProblem(customers, runcut.TruckDepot(0, 0)), tmp_path / "routes.csv"


@pytest.mark.parametrize(
    ("cells", "route", "breaches"),
    [
        ({}, "w1 e1 e2 e3", set()),
        ({"order": ""}, "w1 e1 e2 e3", set()),
        ({"order": "1.5"}, "e1 w1 e2 e3", {"window"}),
    ],
)
def test_a_customer_moves_to_the_best_place_or_to_the_one_given(trucks, cells, route, breaches):
    problem, path = trucks
    edit(path, "customer", "w2", order="1")
    edit(path, "customer", "w1", order="2")
    read = read_plan(problem, edit(path, "customer", "w1", route="1", **cells))
    assert [" ".join(each.customers) for each in read.routes] == [route, "w2 w3"]
    assert rules(problem, read) == breaches


def test_a_blank_route_leaves_a_customer_unserved(trucks):
    problem, path = trucks
    read = read_plan(problem, edit(path, "customer", "e2", route=""))
    assert ([entry.id for entry in read.unserved], rules(problem, read)) == (["e2"], {"unserved"})


@pytest.mark.parametrize(
    ("student", "cells", "routes", "note"),
    [
        ("a1", {"route": "2"}, ["A:a2 B:b1", "C:a1,c1,c2"], "boards at stop C"),
        ("a2", {"stop": "C"}, ["A:a1 B:b1", "C:a2,c1,c2"], "rides on route 2"),
        ("b1", {"route": "2", "order": ""}, ["A:a1,a2", "B:b1 C:c1,c2"], "stop B is put where it fits best"),
    ],
)
def test_a_student_moves_by_route_or_by_stop(student, cells, routes, note, tmp_path):
    stops = [runcut.SchoolStop(name, k, 5) for k, name in enumerate("ABC")]
    students = [runcut.Student(name, "abc".index(name[0]), 6) for name in ("a1", "a2", "b1", "c1", "c2")]
    problem, path = runcut.SchoolProblem(stops, students, school=(0, 0)), tmp_path / "routes.csv"
    path.write_text("route,order,stop,student\n1,1,A,a1\n1,1,A,a2\n1,2,B,b1\n2,1,C,c1\n2,1,C,c2\n")
    read = read_plan(problem, edit(path, "student", student, **cells))
    assert [
        " ".join(f"{c.stop}:{','.join(c.students)}" for c in route.stops) for route in read.routes
    ] == routes
    assert note in read.warnings[0]
    assert runcut.check(problem, read).ok


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("block,trip\n1,t1\n1,t9\n", r"row 3, column B \(trip\): 't9' is none of t1, t2"),
        ("block,trip\n1,t1\n\n2,t1\n", "row 4: trip 't1' is also in row 2"),
        ("block,trip\n1,t1\n1,\n", "row 3: it names no trip"),
        ("block,trip,start\n1,t1,soon\n", "row 2, column C .* should be a time"),
        ("block,trip,kind\n1,t1,trip\n1,,deadhead\n", "row 3: a deadhead needs its start"),
        ("block,trip,depot\n1,t1,Moon\n", "row 2, column C .* is none of Depot"),
        ("block,trips\n1,2\n", "not a plan for this problem"),
    ],
)
def test_an_error_names_the_row(text, message, tmp_path):
    (tmp_path / "mine.csv").write_text(text)
    problem = lines.problem(runcut.BlocksProblem, ("A", "B", 480, 500), ("B", "A", 505, 525))
    with pytest.raises(runcut.InputError, match=f"mine.csv.*{message}"):
        runcut.check(problem, tmp_path / "mine.csv")


def test_an_id_that_lost_its_zeros_is_found(tmp_path):
    problem, plan = oddly_named("truck")
    assert_reads_back(problem, plan, edit(export(problem, plan, tmp_path), "customer", "007", customer="7"))
