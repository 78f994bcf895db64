"""Reads blocks, staff cars and duties back from their edited tables.

The blocks come first, as `blocks.edits` reads them. Then `bus_work` settles who has each bus at each moment,
`duties` joins each driver's rows into a day, and `gaps` fills the time that is left over.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, get_args

from runcut.instances.plan import Car, CarLeg, Duty, DutyKind, Plan
from runcut.instances.tables.cells import Sheet
from runcut.problems.blocks.edits.runs import as_block_lines, holds_runs, run_lines
from runcut.problems.blocks.edits.timetable import block_lines, read_blocks, sessions_in
from runcut.problems.common.checking import check_plan
from runcut.problems.common.edits.lines import Line, columns_of, commonest, grouped
from runcut.problems.duties.edits.duties import read_duties
from runcut.problems.records import Edits, FoundTables
from runcut.problems.transit.edits import TABLES, WANTED, activity_lines
from runcut.problems.transit.model.problem import BusProblem


def _rebuild(problem: BusProblem, found: FoundTables, notes: list[str]) -> dict[str, Any]:
    if holds_runs(found):
        return _from_runs(problem, found.sheets["runs"], notes)
    if "blocks" not in found.sheets and "block" not in columns_of(found.sheets["duties"]):
        return _from_runs(problem, found.sheets["duties"], notes)
    depots = [depot.name for depot in problem.depots]
    moves = block_lines(problem, found)
    work = activity_lines(
        problem,
        found,
        "duties",
        duty=None,
        block=None,
        car=None,
        kind=get_args(DutyKind),
        mark=("long", "split", "standby"),
        type=[kind.name for kind in problem.crew.duty_types],
    )
    if "duties" not in found.sheets:
        notes.append("there is no table of duties beside that of blocks, so no bus has a driver")
    if "blocks" not in found.sheets:
        notes.append(
            "there is no table of blocks beside that of duties, so they follow from its column block"
        )
        moves = list(as_block_lines(work, depots))
    blocks = read_blocks(problem, moves, notes, sessions_in(found))
    cars = _read_cars(activity_lines(problem, found, "cars", car=None), depots[0], notes)
    return {"blocks": blocks, "duties": read_duties(problem, blocks, cars, work, notes), "cars": cars}


def _from_runs(problem: BusProblem, sheet: Sheet, notes: list[str]) -> dict[str, Any]:
    """Runs seldom say which of the config's types they are, so each gets the one under which it breaks least."""
    work = run_lines(problem, sheet, notes)
    blocks = read_blocks(problem, list(as_block_lines(work, [depot.name for depot in problem.depots])), [])
    typed = {line.duty for line in work if line.type is not None}
    best: dict[str, tuple[int, Duty]] = {}
    for kind in problem.crew.duty_types:
        lines = [line if line.duty in typed else replace(line, type=kind.name) for line in work]
        duties = tuple(read_duties(problem, blocks, (), lines, []))
        plan = Plan(problem=problem.name, blocks=tuple(blocks), duties=duties)
        faults = Counter(breach.where for breach in check_plan(problem, plan).breaches)
        for duty in duties:
            if duty.id not in best or faults[f"duty {duty.id}"] < best[duty.id][0]:
                best[duty.id] = faults[f"duty {duty.id}"], duty
    notes.append(
        "what the runs do not give, such as deadheads, travel, breaks and types, follows from the config"
    )
    return {"blocks": blocks, "duties": [duty for _, duty in best.values()]}


def _read_cars(lines: Sequence[Line], first_depot: str, notes: list[str]) -> list[Car]:
    """Each car makes the legs that its rows give, in order of time. None is derived."""
    cars = []
    for name, own in grouped(lines, "car").items():
        courses = sorted((line.course() for line in own), key=lambda course: course[2:])
        legs = tuple(CarLeg(origin=a, destination=b, start=start, end=end) for a, b, start, end in courses)
        cars.append(
            Car(id=name, depot=commonest(own, "depot", f"car {name}", notes) or first_depot, legs=legs)
        )
    return cars


EDITS = Edits(TABLES, WANTED, holder="block", rebuild=_rebuild)
