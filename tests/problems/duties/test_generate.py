from dataclasses import replace

import pytest
from click.testing import CliRunner

import runcut
from runcut.cli.generate import generate
from runcut.instances.plan import Duty, DutyActivity
from runcut.problems.duties.read.generate import town_and_crew
from runcut.problems.transit.read.random_town import CENTRAL
from tests.brute.agreements import tasks_of


def random_duties(trips, types, seed, depots):
    town, crew = town_and_crew(trips, types, seed, None, depots)
    return runcut.DutiesProblem(town.timetable, town.depots, crew=runcut.Crew(**crew), blocks="agency")


def agency_blocks(problem):
    """With roomy basic rules, the first plan is found at once."""
    crew = runcut.Crew(duty_types=[runcut.DutyType(max_without_break_minutes=None)])
    return runcut.solve(
        replace(problem, depots=problem.depots[:1], crew=crew), iterations=0, workers=1
    ).blocks


def walking_duty(problem, name, tasks):
    names, walk = problem._places.names, problem._places.walk_seconds
    first, last = tasks[0], tasks[-1]
    start, end = first.start - walk[0, first.origin], last.end + walk[last.destination, 0]
    rows = [
        ("sign_on", 0, 0, start - 600, start, None, None),
        ("walk", 0, first.origin, start, first.start, None, None),
        *(("attend" if task.stand else "drive", *task[2:6], task.key[0], task.trip) for task in tasks),
        ("walk", last.destination, 0, last.end, end, None, None),
        ("sign_off", 0, 0, end, end + 300, None, None),
    ]
    work = [
        DutyActivity(
            kind=kind, origin=names[a], destination=names[b], start=start, end=end, block=block, trip=trip
        )
        for kind, a, b, start, end, block, trip in rows
    ]
    trips = [task.trip for task in tasks if task.trip]
    return Duty(id=name, depot="Garage", type=problem.crew.duty_types[0].name, trips=trips, activities=work)


@pytest.mark.parametrize(("trips", "types", "depots"), [(10, 2, 5), (40, 1, 1), (77, 4, 1), (130, 7, 3)])
def test_drivers_who_walk_to_the_central_hub_can_do_all_the_work(trips, types, depots):
    problem = random_duties(trips, types, seed=trips, depots=depots)
    assert (len(problem.timetable.trips), len(problem.crew.duty_types), len(problem.depots)) == (
        trips,
        types,
        depots,
    )
    blocks, pieces = agency_blocks(problem), [[]]
    for task in tasks_of(problem, blocks):
        pieces[-1].append(task)
        if not task.stand and task.destination in (0, problem._places.index[CENTRAL]):
            pieces.append([])
    duties = [walking_duty(problem, str(number), piece) for number, piece in enumerate(pieces[:-1])]
    verdict = runcut.check(problem, runcut.Plan(problem="duties", blocks=blocks, duties=duties))
    assert (verdict.breaches, verdict.warnings) == ((), ())


def test_the_command_writes_the_same_problem_and_replaces_nothing(tmp_path):
    words = [
        "duties",
        "--trips",
        "90",
        "--duty-types",
        "7",
        "--depots",
        "2",
        "--seed",
        "3",
        "--out",
        str(tmp_path),
    ]
    assert CliRunner().invoke(generate, words).exit_code == 0
    read, made = runcut.load(tmp_path / "duties.yaml"), random_duties(90, 7, seed=3, depots=2)
    assert (read.crew, read.depots, read.blocks, read.timetable.warnings) == (
        made.crew,
        made.depots,
        "agency",
        (),
    )
    assert [replace(trip, km=round(trip.km, 6)) for trip in read.timetable.trips] == [
        replace(trip, km=round(trip.km, 6)) for trip in made.timetable.trips
    ]
    assert max(trip.km for trip in made.timetable.trips) > 50
    assert made.timetable != random_duties(90, 7, seed=4, depots=2).timetable

    assert "exists already" in str(CliRunner().invoke(generate, words).exception)
    assert CliRunner().invoke(generate, [*words, "--force"]).exit_code == 0
    (tmp_path / "feed" / "frequencies.txt").touch()
    assert "another feed" in str(CliRunner().invoke(generate, [*words, "--force"]).exception)


def test_premiums_change_nothing_but_the_pay(tmp_path):
    for name, options in (("plain", []), ("paid", ["--premiums"])):
        CliRunner().invoke(generate, ["duties", "--trips", "20", "--out", str(tmp_path / name), *options])
    plain, paid = (runcut.load(tmp_path / name / "duties.yaml") for name in ("plain", "paid"))
    unpaid = {"overtime": (), "spread_premium": (), "night_premium": None}
    assert all(kind.overtime and kind.spread_premium and kind.night_premium for kind in paid.crew.duty_types)
    assert tuple(kind.model_copy(update=unpaid) for kind in paid.crew.duty_types) == plain.crew.duty_types
    assert (paid.timetable.trips, paid.timetable.warnings) == (
        plain.timetable.trips,
        plain.timetable.warnings,
    )
