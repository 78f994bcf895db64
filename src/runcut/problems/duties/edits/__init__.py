"""Reads blocks, staff cars and duties back from their edited tables.

The blocks come first, as `blocks.edits` reads them. Then `bus_work` settles who has each bus at each moment,
`duties` joins each driver's rows into a day, and `gaps` fills the time that is left over.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, get_args

from runcut.instances.plan import Car, CarLeg, DutyKind
from runcut.problems.blocks.edits.timetable import block_lines, read_blocks
from runcut.problems.common.edits.lines import Line, commonest, grouped
from runcut.problems.duties.edits.duties import read_duties
from runcut.problems.records import Edits, FoundTables
from runcut.problems.transit.edits import TABLES, WANTED, activity_lines
from runcut.problems.transit.model.problem import BusProblem


def _rebuild(problem: BusProblem, found: FoundTables, notes: list[str]) -> dict[str, Any]:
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
        moves = list(_as_block_lines(work, depots))
    blocks = read_blocks(problem, moves, notes)
    cars = _read_cars(activity_lines(problem, found, "cars", car=None), depots[0], notes)
    return {"blocks": blocks, "duties": read_duties(problem, blocks, cars, work, notes), "cars": cars}


def _as_block_lines(work: Sequence[Line], depots: Sequence[str]) -> Iterator[Line]:
    """The drives in a table of duties, as rows of a table of blocks. A trip that is driven in parts is taken once."""
    seen = set()
    for line in work:
        if line.kind in (None, "drive") and line.trip is None:
            depot = next((end for end in (line.origin, line.destination) if end in depots), None)
            yield replace(line, kind="deadhead", depot=depot, type=None)
        elif line.kind in (None, "drive") and (line.block, line.trip) not in seen:
            seen.add((line.block, line.trip))
            yield Line(line.sheet, line.row, block=line.block, trip=line.trip)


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
