"""The key figures of a district's plan, and its table of schools."""

from collections.abc import Iterator, Sequence
from statistics import fmean

from runcut.instances.plan import Plan
from runcut.instances.timetable import clock
from runcut.problems.school.model.plan import SchoolPlan
from runcut.problems.school.model.problem import SchoolProblem
from runcut.report.distances import in_units
from runcut.report.interface import KeyFigure
from runcut.report.listings import Listing, listing
from runcut.report.table import Row, Tables
from runcut.report.words import caption, counted, tally


def length(problem: SchoolProblem, distance: float, decimals: int) -> str:
    """A distance in the report's units. On a plane the data's own unit is not known, so it is not named."""
    is_named = problem.degrees or problem.report_units == "miles"
    return f"{in_units(distance, problem.report_units):,.{decimals}f}" + f" {problem.report_units}" * is_named


def district_figures(problem: SchoolProblem, plan: Plan, tables: Tables) -> Iterator[KeyFigure]:
    """Buses with their bound, routes, students, stops, distance, rides and walks; nothing if there are no routes."""
    buses, routes, schools = (tables[name].rows for name in ("bus_totals", "route_totals", "school_summary"))
    students = [row for row in tables["students"].rows if "stop" in row]
    if not students:
        return
    least = (
        plan.least_buses if isinstance(plan, SchoolPlan) and len(buses) >= (plan.least_buses or 0) else None
    )
    proof = (
        ""
        if not least
        else " (none can be spared)"
        if least == len(buses)
        else f" (at least {least:,} {'is' if least == 1 else 'are'} needed)"
    )
    yield KeyFigure("Buses", f"{len(buses):,}{proof}")
    if len({row["type"] for row in buses}) > 1:
        yield KeyFigure("Bus types", tally(str(row["type"]) for row in buses))
    back = sum(row["period"] == "afternoon" for row in routes)
    both_ways = f" ({len(routes) - back:,} morning, {back:,} afternoon)" if back else ""
    yield KeyFigure("Routes", f"{len(routes):,}{both_ways}")
    yield KeyFigure("Students", f"{len(students):,} ({counted(len(schools), 'school')})")
    yield KeyFigure("Stops", f"{sum(row['stops'] for row in schools):,}")
    distance, empty = (sum(row.get(name, 0) for row in buses) for name in ("distance", "empty_distance"))
    number, _, unit = length(problem, distance, 1).partition(" ")
    yield KeyFigure("Distance", f"{number} ({unit}{', ' * bool(unit)}{empty / (distance or 1):.0%} empty)")
    if problem._sites.timed or problem.rules.max_ride_minutes is not None:
        rides = [row["ride_minutes"] for row in tables["routes"].rows if "ride_minutes" in row]
        yield KeyFigure("Rides", f"mean {fmean(rides):.1f} minutes, longest {max(rides):.1f}")
    if any(walks := [row["walk"] for row in students if row["walk"] is not None]):
        yield KeyFigure(
            "Walks", f"mean {length(problem, fmean(walks), 2)}, longest {length(problem, max(walks), 2)}"
        )


def schools_listing(problem: SchoolProblem, rows: Sequence[Row]) -> Listing:
    """A line for each row of `school_summary`."""

    def rides(name: str) -> list[str | None]:
        return [None if row[name] is None else f"{row[name]:.0f} min" for row in rows]

    def walks(name: str) -> list[str | None]:
        return [length(problem, row[name], 2) if row["longest_walk"] else None for row in rows]

    def counts(name: str) -> list[str | None]:
        return [f"{row[name]:,}" if row[name] else None for row in rows]

    def times(name: str) -> list[str | None]:
        return [None if row[name] is None else clock(row[name]) for row in rows]

    figures = {
        "Bell": times("bell"),
        "Dismissal": times("dismissal"),
        "Students": counts("students"),
        "Unserved": counts("unserved"),
        "Stops": counts("stops"),
        "Morning routes": counts("morning_routes"),
        "Afternoon routes": counts("afternoon_routes"),
        "Mean ride": rides("mean_ride_minutes"),
        "Longest ride": rides("longest_ride_minutes"),
        "Mean walk": walks("mean_walk"),
        "Longest walk": walks("longest_walk"),
    }
    names: list[str | None] = [caption(row["school"], row["name"]) for row in rows]
    cells = {"School": names, **figures}
    note = "A ride is the time on the bus between a student's stop and the school."
    return listing("schools", "Schools", note, cells, numbers=figures, is_wide=True)
