"""Reads lines back from the table `rosters`, which has a row for each line and a column for each day."""

from collections.abc import Mapping
from typing import Any

from runcut.instances.errors import InputError
from runcut.instances.notes import listed
from runcut.instances.plan import Plan
from runcut.problems.common.edits.lines import read_lines, require_once
from runcut.problems.records import EditableTable, Edits, FoundTables
from runcut.problems.rosters.check.sign_up import week_of
from runcut.problems.rosters.model.plan import WEEKDAYS, OpenDuty, Roster, as_rosters
from runcut.problems.rosters.model.problem import RostersProblem
from runcut.problems.rosters.model.sign_up import SignUpProblem


def rebuild(problem: RostersProblem, found: FoundTables, notes: list[str]) -> Mapping[str, Any]:
    """Every duty that is on no line is open, if any may be. Under rotation the rows' order is the cycles'."""
    types = [kind.name for kind in problem.rosters.types]
    ids = {day: [duty.id for duty in problem.duties if duty.day == day] for day in WEEKDAYS}
    # runcut leaves a day off blank, but a planner may write a word.
    known = {
        str(day): [*own, *(word for word in ("off", "-") if word not in own)] for day, own in ids.items()
    }
    rows = read_lines(found.sheets["rosters"], {"roster": None, "type": types, **known})
    require_once(rows, "roster")
    rosters, empty = [], []
    for row in rows:
        days = tuple(row[day] if row[day] in ids[day] else None for day in WEEKDAYS)
        if row["roster"] is None:
            if any(days):
                raise row.error("it has duties, but no roster; give the line a name, or delete the row")
        elif not any(days):
            empty.append(row["roster"])
        elif row.type is None and types[1:]:
            raise row.error(f"roster {row['roster']} has no type; the choices are {', '.join(types)}")
        else:
            rosters.append(Roster(id=row["roster"], type=row.type or types[0], days=days))
    if empty:
        notes.append(f"rosters with no duty, left out: {listed(empty, 10)}")
    held = {work for line in rosters for work in line._work}
    left = [duty for duty in problem.duties if (duty.day, duty.id) not in held]
    may_be_open = problem.rosters.open_duty_premium is not None
    return {
        "rosters": rosters,
        "open_duties": [OpenDuty(day=duty.day, duty=duty.id) for duty in left if may_be_open],
    }


def rebuild_sign_up(problem: SignUpProblem, found: FoundTables, notes: list[str]) -> Mapping[str, Any]:
    """The days' plans are those of the plan.json beside the table."""
    saved = found.path.with_name("plan.json")
    if not (saved.is_file() and (days := as_rosters(Plan.load(saved)).days)):
        raise InputError(
            f"{found.path}: the days' duties are read from the plan.json of its run; put that beside it"
        )
    return {**rebuild(week_of(problem, days), found, notes), "days": days}


TABLES = [EditableTable("rosters", has=("roster", *WEEKDAYS), lacks=("days_off",))]
EDITS = Edits(TABLES, "rosters.csv", holder="line", rebuild=rebuild)
SIGN_UP_EDITS = Edits(TABLES, "rosters.csv", holder="line", rebuild=rebuild_sign_up)
