"""The charts of a district's plan: the buses' days, the buses in use over the day, and rides and walks."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from runcut.instances.timetable import clock
from runcut.problems.school.model.problem import SchoolProblem
from runcut.problems.school.report.district.tables import WALKING_KM_AN_HOUR
from runcut.report.charts import at_once, columns, counts_over_time
from runcut.report.gantt import BLUE, GREEN, GREY, ORANGE, THIN, Bar, Gantt, Look, lane_names
from runcut.report.page import Chart
from runcut.report.table import Row, Tables
from runcut.report.words import counted

_ROUTES = {"morning": Look("Morning route", BLUE), "afternoon": Look("Afternoon route", GREEN)}
_AT_SCHOOL = Look("At the school", ORANGE)
_EMPTY = Look("Empty drive", GREY, THIN)
_MOST_BARS = 14  # Of a histogram. The labels of more would overlap.


def days_charts(problem: SchoolProblem, buses: Sequence[Row], paged: bool) -> Iterator[Chart]:
    """The Gantt chart of the rows of `bus_totals`, and the count of buses at work; nothing without a bell."""
    days = {row["bus"]: [row] for row in buses if "start" in row}
    if not days:
        return
    gantt = Gantt([_EMPTY, *_ROUTES.values(), _AT_SCHOOL], lambda seconds: clock(seconds // 60 * 60))
    names = {school.id: school.name or school.id for school in problem._sites.schools}
    lanes = lane_names("bus", days, ["type"])
    by_period = {
        period: [list(_bars(gantt, rows[0], names, period)) for rows in days.values()] for period in _ROUTES
    }
    bars = [[*morning, *afternoon] for morning, afternoon in zip(*by_period.values(), strict=True)]
    note = "A line for each bus. A bar is a route, with the name of its school."

    def chart(own: Sequence[Sequence[Bar]]) -> Chart:
        return gantt.chart("buses", "Buses' days", note, list(zip(lanes, own, strict=True)), paged)

    whole = chart(bars)
    if paged and all(
        map(any, by_period.values())
    ):  # The hours between would leave the routes too small to read.
        panels = {
            f"{period.capitalize()}, {part}": panel
            for period, own in by_period.items()
            for part, panel in chart(own).panels.items()
        }
        whole = replace(whole, panels=panels)
    yield whole
    moves = [bar for lane in bars for bar in lane if bar.look != _AT_SCHOOL]
    at_work = at_once((bar.start, bar.end) for bar in moves)
    on_routes = at_once((bar.start, bar.end) for bar in moves if bar.look != _EMPTY)
    if on_routes:
        note = "The highest peak sets the size of the fleet. A bell that moves away from it may save buses."
        drawn = counts_over_time({"On a route": on_routes, "With empty drives": at_work})
        yield Chart("in-use", "Buses in use", note, {"": drawn})


def _bars(gantt: Gantt, bus: Row, schools: dict[str, str], period: str) -> Iterator[Bar]:
    """The bus's routes of one period, each with the empty drive before it."""
    routes, deadheads = bus["route_rows"], bus["deadheads"]

    def empty(start: float, seconds: float) -> Iterator[Bar]:
        if round(seconds):
            yield gantt.bar(
                {"start": round(start), "end": round(start + seconds)}, _EMPTY, "", "Empty drive", []
            )

    for route, before in zip(routes, deadheads, strict=False):
        if (route["period"] or "morning") != period:
            continue
        yield from empty(route["start"] - before, before)
        school = schools.get(route["school"], "School")
        load = f"{counted(route['students'], 'student')} at {counted(route['stops'], 'stop')}"
        details = [school, load, f"Longest ride {route['ride_minutes']:.0f} minutes"]
        yield gantt.bar(route, _ROUTES[period], school, f"Route {route['route']}", details)
        if route["leaves_school"] > route["at_school"]:
            stay = {"start": route["at_school"], "end": route["leaves_school"]}
            yield gantt.bar(stay, _AT_SCHOOL, "", f"At {school}", [])
        if route is routes[-1]:
            yield from empty(route["end"], deadheads[-1])


def student_charts(problem: SchoolProblem, tables: Tables) -> Iterator[Chart]:
    """How many students have each length of ride and of walk."""
    rides = [row["ride_minutes"] for row in tables["routes"].rows if "ride_minutes" in row]
    if any(rides) and (problem._sites.timed or problem.rules.max_ride_minutes is not None):
        note = "The time on the bus. A student who rides both ways counts twice."
        yield Chart("rides", "Ride times", note, {"": columns(_histogram(rides), "Minutes", "Rides")})
    column = "walk_minutes" if problem.degrees else "walk"
    if any(walks := [row[column] for row in tables["students"].rows if row.get(column) is not None]):
        note = "From home to the stop" + f", at {WALKING_KM_AN_HOUR} km/h" * problem.degrees + "."
        counts = {"0": walks.count(0), **_histogram([walk for walk in walks if walk])}
        drawn = columns(counts, "Minutes" if problem.degrees else "Distance", "Students")
        yield Chart("walks", "Walk times" if problem.degrees else "Walks", note, {"": drawn})


def _histogram(values: Sequence[float]) -> dict[str, float]:
    """The counts in bands of a round width, each of which includes its upper end. Some value must be above 0."""
    unit = 10 ** math.floor(math.log10(max(values) / _MOST_BARS))
    width = next(step * unit for step in (1, 2, 5, 10) if max(values) <= _MOST_BARS * step * unit)
    counts = Counter(max(0, math.ceil(value / width - 1e-9) - 1) for value in values)
    return {f"{band * width:g} to {(band + 1) * width:g}": counts[band] for band in range(max(counts) + 1)}
