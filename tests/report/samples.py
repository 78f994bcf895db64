"""Small solved problems of every kind, and ways to look into what is written for them."""

import csv
import json
from dataclasses import replace
from functools import cache
from pathlib import Path

import runcut
from runcut.results.writing import results_folder, write_results
from tests.brute.networks import random_mdvsp, random_wen

CONFIGS = Path(__file__).parents[2] / "configs"
NAMES = [
    "<script>alert(1)</script>",
    "=1+1",
    "+x",
    "-y",
    "@z",
    "{{ 7*7 }}",
    "007",
    'a,"b"',
    "Café <b>",
    "'=q",
]
KINDS = ["electric", "duties", "school", "truck", "clockless", "mdvsp", "wen", "short"]


def solve(problem):
    return runcut.solve(problem, iterations=2, workers=1)


@cache
def sample(kind):
    if kind in ("mdvsp", "wen"):
        problem = random_mdvsp(1, trips=9, depots=2) if kind == "mdvsp" else random_wen(4, trips=8)
    elif kind == "clockless":
        problem = runcut.load(CONFIGS / "truck.yaml", {"hours": "none", "instance.customers": 12})
        problem = replace(problem, clock=False)
    elif kind == "short":
        problem = runcut.load(CONFIGS / "blocks.yaml", {"depots.0.buses": 3})
    else:
        problem = runcut.load(CONFIGS / f"{kind}.yaml")
    return problem, runcut.solve(problem, iterations=int(kind in ("school", "truck")), workers=1)


@cache
def oddly_named(kind):
    """Every id and name is one that a browser or a spreadsheet might take for more than text."""
    if kind == "truck":
        customers = [runcut.Customer(name, k, k % 3, demand=1, name=name) for k, name in enumerate(NAMES)]
        problem = runcut.TruckProblem(customers, runcut.TruckDepot(0, 5), fleet=runcut.TruckFleet(capacity=4))
    elif kind == "school":
        stops = [runcut.SchoolStop(name, k, k % 3, name=name) for k, name in enumerate(NAMES)]
        students = [runcut.Student(name, k, k % 3 + 0.1, stops=[name]) for k, name in enumerate(NAMES)]
        problem = runcut.SchoolProblem(stops, students, school=(0, 5), fleet=runcut.Fleet(capacity=4))
    else:
        stops = [runcut.Stop(name, 50 + k / 100, 8 + k % 3 / 100, name) for k, name in enumerate(NAMES)]
        trips = [
            runcut.Trip(name, name, NAMES[k - 1], 2400 * k, 2400 * k + 2500, km=5, route=name)
            for k, name in enumerate(NAMES)
        ]
        problem = runcut.IntegratedProblem(
            runcut.Timetable(stops, trips, warnings=NAMES),
            [runcut.Depot(name="</script>=", lat=50, lon=8.1)],
            crew=runcut.Crew(duty_types=[runcut.DutyType(name="=<i>")]),
        )
    return problem, solve(problem)


def write(problem, plan, path):
    folder = results_folder(problem, path)
    names = write_results(problem, plan, folder)
    assert folder.notes == []
    return names


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def save_rows(path, rows, **dialect):
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, rows[0], **dialect)
        writer.writeheader()
        writer.writerows(rows)
    return path


def page_of(folder):
    """The page's own HTML, and its figures."""
    html, _, rest = (
        (folder / "report.html").read_text("utf-8").partition('<script id="figures" type="application/json">')
    )
    return html, json.loads(rest.partition("</script>")[0])
