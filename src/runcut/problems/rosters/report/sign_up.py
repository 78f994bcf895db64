"""The report on a week or a period: that of its lines, with its timetables, their runs, and every date's drivers."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from runcut.instances.config.units import Units
from runcut.instances.plan import Duty, Plan
from runcut.problems.blocks.report.figures import count_buses
from runcut.problems.kind import kind_of
from runcut.problems.rosters.check.sign_up import day_plan, entries_by_day, week_of
from runcut.problems.rosters.construct.calendar import Calendar
from runcut.problems.rosters.model.plan import WEEKDAYS, PlannedDay, as_rosters
from runcut.problems.rosters.model.sign_up import SignUpProblem
from runcut.problems.rosters.report.week import RostersReport
from runcut.report.geojson import Feature
from runcut.report.interface import Export, KeyFigure, Report
from runcut.report.listings import Listing, listing
from runcut.report.page import Chart
from runcut.report.sheets import Sheet
from runcut.report.table import AMOUNT, COUNT, TEXT, TIME, Format, Row, Table, text_columns

_TIMETABLES = {
    **text_columns("timetable", "usual_on", "derived_from"),
    **dict.fromkeys(("days", "trips", "buses", "duties", "changed_duties"), COUNT),
    "cost": AMOUNT,
    "gap_percent": AMOUNT,
    "dates": TEXT,
}
_WEEKS = {
    **text_columns("first_date", "last_date"),
    **dict.fromkeys(("drivers", "runs", "open_runs"), COUNT),
    **dict.fromkeys(("paid_hours", "make_up_hours", "premium_hours", "cost"), AMOUNT),
}
_CALENDAR = {
    **text_columns("date", "day", "timetable", "duty"),
    "start": TIME,
    "end": TIME,
    **text_columns("roster", "driver"),
}
_DAY_TABLES = ("run_guide", "duties", "blocks", "cars")  # Of each day's own report; they are joined.


class SignUpReport(Report[SignUpProblem]):
    """The lines and the days of a sign-up."""

    wording = RostersReport.wording._replace(title="Sign-up")

    def key_figures(self) -> Iterator[KeyFigure]:
        yield from self._lines.key_figures()
        problem, weeks = self.problem, self.tables["weeks"].rows
        yield KeyFigure("Dates", f"{len(problem._day_of):,} ({problem.first} to {problem.last})")
        derived = sum(entry.derived_from is not None for entry in self._entries.values())
        yield KeyFigure("Timetables", f"{len(problem.days):,} ({derived:,} derived by least change)")
        runs, left, cost = (sum(row[key] for row in weeks) for key in ("runs", "open_runs", "cost"))
        yield KeyFigure("Period cost", f"{cost:,.2f} ({runs:,} runs, {left:,} of them open)")

    def make_tables(self) -> Iterator[Table]:
        yield from self._lines.tables.values()
        yield Table("timetables", _TIMETABLES, list(map(self._timetable_row, self._entries)))
        yield Table("weeks", _WEEKS, list(self._week_rows()))
        yield Table("calendar", _CALENDAR, list(self._calendar_rows()))
        for name in _DAY_TABLES:
            columns: dict[str, Format] = {"timetable": TEXT}
            rows: list[Row] = []
            for number, report in self._days.items():
                if table := report.tables.get(name):
                    columns |= table.columns
                    rows += ({**row, "timetable": self.problem.days[number].name} for row in table.rows)
            if rows:
                yield Table(f"day_{name}", columns, rows)

    @property
    def units(self) -> Units:
        """The days' own reports have converted their distances, and the rest has none."""
        return "km"

    def comparisons(self) -> Iterator[Listing]:
        yield from self._lines.comparisons()
        note = (
            "The lines hold the duties of each weekday's usual timetable. A derived one keeps the duties of its source "
            "but for the changed ones. Cost and gap are one day's, under the daily agreement."
        )
        yield _listing(self.tables["timetables"], "Timetables", note, list(_TIMETABLES)[:-1])
        note = "Each week has its own timetables. Drivers keep their guarantee, and a run that fits none is open."
        yield _listing(
            self.tables["weeks"], "Weeks of the period", note, list(_WEEKS), summed=list(_WEEKS)[3:]
        )

    def charts(self, paged: bool) -> Iterable[Chart]:
        return self._lines.charts(paged)

    def postings(self) -> Iterator[Listing]:
        yield from self._lines.postings()
        for number, report in self._days.items():
            day = self.problem.days[number]
            for each in list(report.postings())[:1]:  # The run guide.
                yield each._replace(name=f"{each.name}-{day.dates[0]}", title=f"{each.title}: {day.name}")

    def sheets(self) -> Iterator[Sheet]:
        """A run that is the same in several timetables has one sheet, that of the commonest."""
        yield from self._lines.sheets()
        seen = set()
        for number in sorted(self._days, key=lambda number: -len(self.problem.days[number].dates)):
            for each in self._days[number].sheets():
                if (content := (each.title, each.rows)) not in seen:
                    seen.add(content)
                    yield each._replace(title=f"{each.title}, {self.problem.days[number].name}")

    def features(self) -> Mapping[str, Sequence[Feature]]:
        """Those of the timetable with the most dates."""
        main = max(self._days, key=lambda number: len(self.problem.days[number].dates), default=None)
        return {} if main is None else self._days[main].features()

    def exports(self) -> Iterator[Export]:
        if self.problem.days[0].timetable._feed and any(entry.blocks for entry in self._entries.values()):
            yield Export("gtfs.zip with TODS", "gtfs.zip and the TODS files", "gtfs.zip", self._feed_files)

    def day(self) -> str:
        first, last = self.problem.first, self.problem.last
        return f"{first.day} {first:%B %Y} to {last.day} {last:%B %Y}"

    @staticmethod
    def sweep_counts(plan: Plan) -> dict[str, int]:
        buses = max((count_buses(day.blocks) for day in as_rosters(plan).days), default=0)
        return {**RostersReport.sweep_counts(plan), "buses": buses}

    @staticmethod
    def further_inputs(problem: SignUpProblem) -> list[Path]:
        feed = problem.days[0].timetable._feed
        return [feed.path] if feed else []

    @cached_property
    def _entries(self) -> Mapping[int, PlannedDay]:
        return entries_by_day(self.problem, as_rosters(self.plan).days)

    @cached_property
    def _lines(self) -> RostersReport:
        return RostersReport(week_of(self.problem, as_rosters(self.plan).days), self.plan)

    @cached_property
    def _days(self) -> dict[int, Report[Any]]:
        reports = {}
        for number, entry in self._entries.items():
            own = self.problem._problems[number]
            reports[number] = kind_of(own).report(own, day_plan(own, entry, self.plan.unserved))
        return reports

    @cached_property
    def _calendar(self) -> Calendar:
        return Calendar(self.problem, as_rosters(self.plan))

    def _timetable_row(self, number: int) -> Row:
        problem, entry = self.problem, self._entries[number]
        day = problem.days[number]
        row: Row = {
            "timetable": day.name,
            "usual_on": " ".join(
                name[:3].capitalize()
                for name, own in zip(WEEKDAYS, problem._usual, strict=True)
                if own == number
            )
            or None,
            "days": len(day.dates),
            "trips": len(day.timetable.trips),
            "buses": count_buses(entry.blocks),
            "duties": len(entry.duties),
            "cost": entry.cost,
            "dates": " ".join(map(str, day.dates)),
        }
        if entry.cost and entry.lower_bound is not None:
            row["gap_percent"] = 100 * (entry.cost - entry.lower_bound) / entry.cost
        source = problem._day_of.get(entry.derived_from) if entry.derived_from else None
        if source is not None and source in self._entries:
            before, after = (set(map(_work, each.duties)) for each in (self._entries[source], entry))
            changed = {id for id, _ in before ^ after}
            row |= {"derived_from": problem.days[source].name, "changed_duties": len(changed)}
        return row

    def _week_rows(self) -> Iterator[Row]:
        for total in self._calendar.totals():
            yield {
                "first_date": str(total.first),
                "last_date": str(total.last),
                "drivers": len(as_rosters(self.plan).rosters),
                "runs": total.runs,
                "open_runs": total.open_runs,
                "paid_hours": total.paid / 60,
                "make_up_hours": total.make_up / 60,
                "premium_hours": total.premium / 60,
                "cost": total.cost,
            }

    def _calendar_rows(self) -> Iterator[Row]:
        for work in self._calendar.work:
            yield {
                "date": str(work.date),
                "day": WEEKDAYS[work.date.weekday()],
                "timetable": self.problem.days[self.problem._day_of[work.date]].name,
                "duty": work.duty.id,
                "start": work.duty.start,
                "end": work.duty.end,
                "roster": work.line,
                "driver": work.driver and f"line-{work.driver}",
            }

    def _feed_files(self, notes: list[str]) -> Mapping[str, bytes]:
        # Only a run that writes them waits for it.
        from runcut.problems.rosters.report.feed import Day, period_files

        days = [
            Day(self.problem.days[number].dates, own.problem, own.plan) for number, own in self._days.items()
        ]
        return period_files(days, self._calendar.work, notes)


def _work(duty: Duty) -> tuple[str, Hashable]:
    """A duty's id, and what it drives by places and times, as timetables may give one trip different ids."""
    drives = (step for step in duty.activities if step.trip and step.kind == "drive")
    return duty.id, tuple((step.origin, step.destination, step.start, step.end) for step in drives)


def _listing(
    table: Table, title: str, note: str, columns: Sequence[str], summed: Sequence[str] = ()
) -> Listing:
    def cell(column: str, value: Any) -> str:
        form = table.columns[column]
        if value is None or form.holds != "number":
            return str(value or "").replace("-", "\N{NON-BREAKING HYPHEN}")  # It keeps a date on one line.
        return f"{value:,.{form.decimals}f}"

    heads = {
        column: column.replace("_percent", " %").replace("make_up", "make-up").replace("_", " ").capitalize()
        for column in columns
    }
    cells = {head: [cell(column, row.get(column)) for row in table.rows] for column, head in heads.items()}
    numbers = [head for column, head in heads.items() if table.columns[column].holds == "number"]
    totals = {heads[column]: cell(column, sum(row[column] for row in table.rows)) for column in summed}
    return listing(
        table.name,
        title,
        note,
        cells,
        numbers=numbers,
        totals={heads[columns[0]]: "Period", **totals} if totals else None,
    )
