"""Reads two plans of one problem for `runcut compare`, and works out their figures and what has changed.

Either plan may be illegal or from older data. Its work is matched to today's ids, but its times stay as they were.
"""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from runcut.instances.checking.verdict import Breach
from runcut.instances.errors import InputError
from runcut.instances.plan import Plan, Units
from runcut.instances.timetable import clock
from runcut.problems.common.checking import check_plan
from runcut.problems.common.edits.reading import read_plan
from runcut.problems.common.resume.naming import forerunners, parts_of, units_of
from runcut.problems.common.work import accounted, served_by, work_of
from runcut.problems.kind import Problem, kind_of
from runcut.report.comparison import Change, Comparison, Figure, Span, UnitChanges
from runcut.report.words import counted
from runcut.results.assembly import report_of

AGENCY = "agency"

# The columns of a report's tables of totals that make sense as sums, with their decimals.
_SUMMED = {
    **dict.fromkeys(
        ("empty_km", "empty_miles", "distance", "miles", "hours", "paid_hours", "driving_hours"), 1
    ),
    **{"stops": 0, "cost": 2},
}
_COST_TOLERANCE = 0.005  # Less than this does not show in a cost as it is printed.


class _Side(NamedTuple):
    """One of the two plans, with today's ids, and the sorts of unit that it plans."""

    plan: Plan
    cost: float | None
    nouns: Sequence[str]
    notes: Sequence[str]


def compare(problem: Problem, old: str, new: str) -> Comparison:
    """Sets two plans side by side. Each is the path of a plan in any form, or `agency` for the timetable's blocks.

    Raises:
        InputError: A plan cannot be read, is for another problem, or has none of this problem's work.
    """
    before, after = _read(problem, old, "Before"), _read(problem, new, "After")
    figures = [_figures(problem, side) for side in (before, after)]
    decimals = {name: own[1] for side in figures for name, own in side.items()}
    rows = [
        Figure(name, figures[0].get(name, (None,))[0], figures[1].get(name, (None,))[0], places)
        for name, places in decimals.items()
    ]
    changes = [
        UnitChanges(units.noun, units.plural, list(_changes(before.plan, after.plan, units, others)))
        for units, others in zip(units_of(problem, before.plan), units_of(problem, after.plan), strict=True)
        if units.noun in before.nouns and units.noun in after.nouns
    ]
    work = _work_changes(kind_of(problem).work_name.capitalize(), before.plan, after.plan)
    return Comparison(old, new, rows, changes, work, [*before.notes, *after.notes])


def _read(problem: Problem, source: str, role: str) -> _Side:
    kind = kind_of(problem)
    given = kind.agency_plan(problem) if source == AGENCY else read_plan(problem, Path(source))
    if given.problem not in (problem.name, *kind.related):
        raise InputError(
            f"{source}: it is a plan for {given.problem!r}, and the config is for {problem.name!r}"
        )
    crews = {} if "duty" in kind.lockable else {"duties": (), "cars": ()}
    plan = kind.carried_over(problem, given.model_copy(update={"problem": problem.name, **crews}))
    if served_by(plan) and served_by(plan).isdisjoint(work_of(problem)):
        raise InputError(f"{source}: none of its {kind.work_name} is in the config's data, by id or by place")
    notes = [] if source == AGENCY else [f"{role}: {note}" for note in _shortened(plan._derived)]
    plan = accounted(problem, plan, "")
    sorts = units_of(problem, plan)
    lacking = [units for units in sorts[1:] if sorts[0].contents and not units.contents]
    nouns = [units.noun for units in sorts if units not in lacking]
    verdict = check_plan(problem, plan)
    faults = [
        fault for fault in verdict._faults if not lacking or fault.rule not in ("no_driver", "min_duties")
    ]
    cost: float | None = verdict.cost
    stated = given.cost if given.problem == problem.name else None
    if source == AGENCY:
        faults = []  # It is what the agency runs. Its links may be quicker than the config's travel allows.
        notes.append(
            f"{role}: its empty running is worked out with the config's depots and speeds, and no rule is checked"
        )
    if lacking:
        cost = None
        notes.append(f"{role}: it has no {lacking[0].plural}, so those and its cost are not compared")
    elif stated is not None and abs(stated - verdict.cost) > _COST_TOLERANCE:
        cost, why = (stated, "as it was planned") if faults else (verdict.cost, "at the config's prices")
        notes.append(f"{role}: its cost is given {why}" + f"; it states {stated:,.2f}" * (not faults))
    return _Side(plan, cost, nouns, [*notes, *_breach_note(role, faults)])


def _shortened(notes: Sequence[str]) -> Sequence[str]:
    """A plan from a table may have a note on each of its units."""
    return (
        notes if len(notes) <= 3 else [f"{len(notes)} things were derived from its table; `check` lists them"]
    )


def _breach_note(role: str, faults: Sequence[Breach]) -> list[str]:
    count = counted(len(faults), "breach", "breaches")
    return [f"{role}: under this config it has {count}, such as {faults[0]}"] if faults else []


def _figures(problem: Problem, side: _Side) -> dict[str, tuple[float | None, int]]:
    """By name, each figure with its decimals."""
    plan, report, work = side.plan, report_of(problem, side.plan), kind_of(problem).work_name.capitalize()
    figures = {"Cost": (side.cost, 2), f"{work} served": (len(served_by(plan)), 0)}
    sorts = units_of(problem, plan)
    lacking = {units.plural for units in sorts if units.noun not in side.nouns}
    counts = {units.plural: len(units.contents) for units in sorts} | report.sweep_counts(plan)
    figures |= {
        name.replace("_", " ").capitalize(): (n, 0) for name, n in counts.items() if name not in lacking
    }
    for table in (table for table in report.tables.values() if table.name.endswith("_totals") and table.rows):
        for column in (column for column in table.columns if column in _SUMMED):
            if None not in (values := table.values(column)):
                name = f"{table.name.removesuffix('_totals').capitalize()} {column.replace('_', ' ')}"
                figures[name] = sum(values), _SUMMED[column]
    # Where there is one sort of unit, the plan's cost says it all.
    return {
        name: own
        for name, own in figures.items()
        if len(sorts) > 1 or name != f"{sorts[0].noun.capitalize()} cost"
    }


def _work_changes(work: str, old: Plan, new: Plan) -> dict[str, list[str]]:
    """By a heading, the items of work that only one plan serves, or that the two serve at other times."""
    before, after = (
        {move.trip: move for block in plan.blocks for move in block.activities} for plan in (old, new)
    )
    moved = [
        f"{trip} ({clock(move.start)}-{clock(move.end)} to {clock(now.start)}-{clock(now.end)})"
        for trip, move in before.items()
        if trip and (now := after.get(trip)) and (move.start, move.end) != (now.start, now.end)
    ]
    lists = {
        f"{work} served only before": sorted(served_by(old) - served_by(new)),
        f"{work} served only after": sorted(served_by(new) - served_by(old)),
        f"{work} retimed": moved,
    }
    return {heading: own for heading, own in lists.items() if own}


def _changes(old: Plan, new: Plan, before: Units, after: Units) -> Iterator[Change]:
    """One for each unit of the new plan, and then for each of the old that none continues."""
    noun, pairs = before.noun, forerunners(old, new, before.noun)
    old_parts, new_parts = parts_of(old, before), parts_of(new, after)
    old_items, new_items = old._items(noun), new._items(noun)
    was_in, is_in = (
        {item: name for name, own in items.items() for item in own} for items in (old_items, new_items)
    )
    dropped = [name for name in before.contents if name not in set(pairs.values())]
    for earlier, name in (
        *((pairs.get(name), name) for name in after.contents),
        *((own, None) for own in dropped),
    ):
        had, has = old_items.get(earlier or "", ()), new_items.get(name or "", ())
        gains, losses = [item for item in has if item not in had], [item for item in had if item not in has]
        then, now = old_parts.get(earlier or ""), new_parts.get(name or "")
        details = [*_moved("gains", "from", noun, gains, was_in), *_moved("loses", "to", noun, losses, is_in)]
        if earlier is None or name is None:
            status = "new" if earlier is None else "dropped"
        elif details or before.contents[earlier] != after.contents[name] or _traits(then) != _traits(now):
            status = "changed"
            details += _other_differences(then, now) or ([] if details else [_same_work(had, has)])
        elif _times(then) != _times(now):
            status, details = "retimed", [f"the same work, {_retiming(then, now)}"]
        else:
            status = "unchanged" if earlier == name else "renumbered"
        yield Change(status, earlier, name, details, _spans(then, losses, now), _spans(now, gains, then))


def _moved(
    verb: str, side: str, noun: str, items: Sequence[str], holders: Mapping[str, str]
) -> Iterator[str]:
    """Such as "gains 12, 14 from duty 7"."""
    by_holder: dict[str | None, list[str]] = {}
    for item in items:
        by_holder.setdefault(holders.get(item), []).append(item)
    for holder, own in by_holder.items():
        yield f"{verb} {', '.join(own)}" + ("" if holder is None else f" {side} {noun} {holder}")


def _traits(part: Any) -> dict[str, str | None]:
    return {name: getattr(part, name, None) for name in ("type", "depot")}


def _other_differences(then: Any, now: Any) -> list[str]:
    return [
        f"its {name} is {value}, and was {old}"
        for (name, value), old in zip(_traits(now).items(), _traits(then).values(), strict=True)
        if value != old
    ]


def _same_work(had: Sequence[str], has: Sequence[str]) -> str:
    return (
        "the same work, with other stops or empty running"
        if list(had) == list(has)
        else "the same work in another order"
    )


def _times(part: Any) -> list[tuple[int, int]]:
    return [(step.start, step.end) for step in getattr(part, "activities", ())]


def _retiming(then: Any, now: Any) -> str:
    old, new = (
        f"{clock(own[0][0])}-{clock(own[-1][1])}" if own else "untimed" for own in map(_times, (then, now))
    )
    return f"with other times within {new}" if old == new else f"{new}, and was {old}"


def _spans(part: Any, moved: Sequence[str], other: Any) -> list[Span]:
    """The activities of a unit, each with how it compares with the `other` plan's unit."""
    spans, times = [], set(_times(other))
    for step in getattr(part, "activities", ()):
        item = None if step.kind == "ride" else getattr(step, "trip", None) or getattr(step, "customer", None)
        tone = "moved" if item in moved else "same" if (step.start, step.end) in times else "retimed"
        label = f"{item or step.kind.replace('_', ' ')} {clock(step.start)}-{clock(step.end)}"
        spans.append(Span(step.start, step.end, tone if item else "other", label))
    return spans
