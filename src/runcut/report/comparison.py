"""Two plans side by side, as lines for a terminal and as a page. Times are in seconds."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from textwrap import shorten
from typing import NamedTuple

from runcut.instances.notes import listed
from runcut.instances.timetable import clock
from runcut.report.cells import aligned, figure
from runcut.report.page import page

_STATUSES = ("unchanged", "renumbered", "retimed", "changed", "new", "dropped")
# The terminal shows so many changes of each sort of unit, characters of each, and items of a list. The page has all.
_MOST_CHANGES, _MOST_CHARACTERS, _MOST_ITEMS = 30, 150, 6
_MOST_TICKS = 8


class Figure(NamedTuple):
    """A figure of each plan, or None where a plan does not have it."""

    name: str
    before: float | None
    after: float | None
    decimals: int

    @property
    def cells(self) -> tuple[str, str, str, str]:
        """Its name, its two values and their difference."""
        form, before, after = f",.{self.decimals}f", self.before, self.after
        change = None if before is None or after is None else round(after - before, self.decimals)
        difference = "0" if change == 0 else figure(change, f"+{form}")
        return self.name, figure(before, form), figure(after, form), difference


class Span(NamedTuple):
    """An activity on a unit's timeline. Its `tone` is "same", "retimed" or "moved" for work, and else "other"."""

    start: int
    end: int
    tone: str
    label: str


class Change(NamedTuple):
    """What became of one block, duty or the like.

    Attributes:
        status: "unchanged", "renumbered", "retimed", "changed", "new" or "dropped".
        before: Its id in the old plan, unless it is new.
        after: Its id in the new plan, unless it is dropped.
        details: What differs, in words.
        old_spans: Its activities in the old plan.
        new_spans: Those in the new plan.
    """

    status: str
    before: str | None
    after: str | None
    details: Sequence[str]
    old_spans: Sequence[Span]
    new_spans: Sequence[Span]

    @property
    def name(self) -> str:
        """Its id, with the old one if that differs."""
        is_renamed = None not in (self.before, self.after) and self.before != self.after
        return f"{self.after} (was {self.before})" if is_renamed else self.after or self.before or ""


class UnitChanges(NamedTuple):
    """What became of every unit of one sort."""

    noun: str
    plural: str
    changes: Sequence[Change]

    @property
    def tally(self) -> str:
        """Such as "97 unchanged, 2 changed, 1 new"."""
        counts = Counter(change.status for change in self.changes)
        return ", ".join(f"{counts[status]:,} {status}" for status in _STATUSES if counts[status]) or "none"

    @property
    def differing(self) -> list[Change]:
        """All but the unchanged, by id. Those with other work come first."""
        own = (change for change in self.changes if change.status != "unchanged")
        by_id = sorted(own, key=lambda change: (change.after or change.before or "").zfill(20))
        return sorted(by_id, key=lambda change: (change.status == "renumbered", change.status == "retimed"))


class Comparison(NamedTuple):
    """All that `runcut compare` shows.

    Attributes:
        old: What the user called the plan before.
        new: Likewise the plan after.
        figures: The rows of the table of figures.
        units: The changes, for each sort of unit that both plans have.
        work: By a heading, the items of work that differ between the plans.
        notes: What a reader must know to read the figures rightly.
    """

    old: str
    new: str
    figures: Sequence[Figure]
    units: Sequence[UnitChanges]
    work: Mapping[str, Sequence[str]]
    notes: Sequence[str]

    @property
    def rows(self) -> list[tuple[str, str, str, str]]:
        """The cells of the figures, less those that are 0 or absent in both plans."""
        return [row.cells for row in self.figures if row.before or row.after or row.name == "Cost"]


def comparison_text(comparison: Comparison) -> str:
    """The figures, the first of the changes, and the notes."""
    lines = [f"Before: {comparison.old}", f"After:  {comparison.new}", ""]
    lines += aligned([("", "before", "after", "change"), *comparison.rows], left=1)
    lines += [""] * bool(comparison.work)
    lines += (
        f"{heading} ({len(own):,}): {listed(own, _MOST_ITEMS)}" for heading, own in comparison.work.items()
    )
    for units in comparison.units:
        lines += ["", f"{units.plural.capitalize()}: {units.tally}", *_change_lines(units)]
    if comparison.notes:
        lines += ["", "Notes:", *(f"  {note}" for note in comparison.notes)]
    return "\n".join(lines)


def _change_lines(units: UnitChanges) -> Iterator[str]:
    differing = units.differing
    for change in differing[:_MOST_CHANGES]:
        details = shorten("; ".join(change.details), _MOST_CHARACTERS, placeholder=" ...")
        yield f"  {units.noun} {change.name}, {change.status}" + f": {details}" * bool(details)
    if len(differing) > _MOST_CHANGES:
        yield f"  and {len(differing) - _MOST_CHANGES:,} more on the page"


class _Axis(NamedTuple):
    """The time that all the timelines of a page share."""

    start: int
    end: int
    step: int

    def at(self, time: int) -> str:
        """A time as a position in CSS."""
        return self.width(time - self.start)

    def width(self, seconds: int) -> str:
        """A length of time as a width in CSS."""
        return f"{100 * seconds / (self.end - self.start):.2f}%"

    @property
    def ticks(self) -> list[tuple[str, str]]:
        """The position and the label of each."""
        return [(self.at(time), clock(time)) for time in range(self.start, self.end, self.step)]


def comparison_page(comparison: Comparison) -> str:
    """The HTML of a page that needs no script and no network."""
    changes = (change for units in comparison.units for change in units.differing)
    times = [
        time for change in changes for span in (*change.old_spans, *change.new_spans) for time in span[:2]
    ]
    axis = None
    if times:
        start = min(times) // 3600 * 3600
        step = 3600 * (1 + (max(times) - start) // 3600 // _MOST_TICKS)
        axis = _Axis(start, start + step * (1 + (max(times) - start) // step), step)
    lead = f"Before: {comparison.old}. After: {comparison.new}."
    return page("comparison.html", "What has changed", lead, (), comparison=comparison, axis=axis)
