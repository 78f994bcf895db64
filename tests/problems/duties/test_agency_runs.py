"""An agency's own runs as a plan: TODS run_events.txt, and tables of trips or of pieces."""

from dataclasses import replace

import pytest

import runcut
from runcut.instances.timetable import clock
from runcut.problems.common.edits.reading import read_plan
from tests.problems.common.test_locks import saved, with_trips


def trips_of(parts):
    return {part.id: part.trips for part in parts}


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    problem, plan = saved("duties")
    out = tmp_path_factory.mktemp("runs")
    runcut.write_report(problem, plan, out)
    return problem, plan, out / "tods"


def test_run_events_give_the_plan_back_even_under_new_trip_ids(published):
    problem, plan, tods = published
    read = read_plan(problem, tods)
    assert runcut.check(problem, read).ok
    assert (trips_of(read.duties), read.cost) == (trips_of(plan.duties), pytest.approx(plan.cost))
    renamed = with_trips(problem, lambda trip: [replace(trip, id=f"n{trip.id}")])
    new = runcut.solve(renamed, start=tods / "run_events.txt", change_cost=1e4, iterations=2, workers=1)
    assert trips_of(new.duties) == {duty.id: tuple(f"n{trip}" for trip in duty.trips) for duty in plan.duties}


def test_each_run_gets_a_type_that_allows_it(published):
    problem, _, tods = published
    (kind,) = problem.crew.duty_types
    types = (
        kind.model_copy(update={"name": "short", "max_duration_minutes": 5}),
        kind.model_copy(update={"name": "unbroken", "min_break_minutes": 500}),
        kind,
    )
    problem = replace(problem, crew=problem.crew.model_copy(update={"duty_types": types}))
    assert runcut.check(problem, tods).ok


def test_only_the_service_of_the_planned_day_is_read(published, tmp_path):
    problem, plan, tods = published
    head, *rows = (tods / "run_events.txt").read_text().splitlines()
    other = [f"sunday,9{row.split(',', 1)[1]}" for row in rows[: len(rows) // 2]]
    (tmp_path / "run_events.txt").write_text("\n".join([head, *other, *rows]))
    assert trips_of(read_plan(problem, tmp_path).duties) == trips_of(plan.duties)


@pytest.mark.parametrize(
    "head", ["Run,Trip", "run_id,trip_id", "duty,trip", "Run number,Block,Start time,End time"]
)
def test_a_table_of_trips_or_of_pieces_takes_its_blocks_from_the_timetable(published, tmp_path, head):
    problem, plan, _ = published
    blocks = {trip: block.id for block in plan.blocks for trip in block.trips}
    problem = with_trips(problem, lambda trip: [replace(trip, block=blocks[trip.id])])
    drives = [
        (duty.id, work)
        for duty in plan.duties
        for work in duty.activities
        if work.kind == "drive" and work.trip
    ]
    rows = (
        f"R{run},{work.block},{clock(work.start)},{clock(work.end)}"
        if "Block" in head
        else f"R{run},{work.trip}"
        for run, work in drives
    )
    (tmp_path / "ours.csv").write_text("\n".join([head, *rows]))
    read = read_plan(problem, tmp_path / "ours.csv")
    assert trips_of(read.blocks) == trips_of(plan.blocks)
    assert trips_of(read.duties) == {f"R{duty.id}": duty.trips for duty in plan.duties if duty.trips}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("run,trip\n1,nothing", "none of its runs has a trip of this timetable"),
        ("run,trip\n", "none of its runs has a trip of this timetable"),
        ("run,block\n1,7", "row 2: it names no trip"),
        ("run,block,start,end\n1,7,09:00,08:00", "row 2: it ends before it starts"),
        ("run,block,start,end\n1,7,soon,08:00", "row 2.*soon"),
    ],
)
def test_runs_that_cannot_be_read_are_refused(published, tmp_path, text, message):
    (tmp_path / "runs.csv").write_text(text)
    with pytest.raises(runcut.InputError, match=f"runs.csv.*{message}"):
        read_plan(published[0], tmp_path / "runs.csv")
