"""A table of duties that has only the work with buses is filled in under the rules on pull-outs, splits and breaks."""

import pytest

import runcut
from runcut.problems.common.edits.reading import read_plan
from tests.problems.common.test_edits import export
from tests.problems.duties.test_check_pay import READY, night, tiers
from tests.problems.transit import town
from tests.report.samples import rows_of, save_rows

KEYS = {
    "pull_out_minutes": 10,
    "breaks_between_trips": True,
    "overtime": tiers((200, 0.5)),
    **night("22:00", "08:00"),
}


def case(**keys):
    problem = town.problem(runcut.DutiesProblem, **KEYS | keys)
    plan = town.plan(duties=[READY], problem="duties")
    return problem, town.changed(plan, cost=runcut.check(problem, plan).cost)


def refilled(folder, moves=None, **keys):
    """The legal plan that comes of the rows with a bus. `moves` gives the rows from a time onwards to a new duty."""
    problem, plan = case(**keys)
    export(problem, plan, folder)
    rows = [row for row in rows_of(folder / "duties.csv") if row["block"]]
    rows = [row | {"duty": "2"} if moves and row["start"] >= moves else row for row in rows]
    read = read_plan(problem, save_rows(folder / "duties.csv", rows))
    assert runcut.check(problem, read).breaches == ()
    return [[(work.mark or work.kind, work.origin) for work in duty.activities] for duty in read.duties]


def test_a_plan_reads_back_at_its_cost(tmp_path):
    problem, plan = case(long_breaks={}, sign_on_minutes=10)
    read = read_plan(problem, export(problem, plan, tmp_path))
    assert (read.duties, read.cost) == (plan.duties, pytest.approx(100 + (251 + 51 / 2 + 15 / 2) / 2))


@pytest.mark.parametrize(("minutes", "first"), [(0, "wait"), (5, "sign_on")])
def test_pull_outs_get_their_time(tmp_path, minutes, first):
    (day,) = refilled(tmp_path, sign_on_minutes=minutes)
    assert day[:2] == [(first, "D"), ("drive", "D")]
    assert day[-5:-2] == [("break", "D"), ("wait", "D"), ("drive", "D")]


def test_the_driver_travels_to_the_place_for_splits(tmp_path):
    (day,) = refilled(tmp_path, split={"min_minutes": 30, "places": ["A"]}, break_places=["B"])
    assert day[-7:-3] == [("shuttle", "D"), ("split", "A"), ("shuttle", "A"), ("wait", "D")]


def test_time_before_the_first_trip_is_no_break(tmp_path):
    _, late = refilled(tmp_path, moves="10:20")
    assert ("wait", "D") in late
    assert ("break", "D") not in late
