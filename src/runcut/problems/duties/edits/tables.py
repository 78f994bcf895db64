"""The blocks, duties and cars of a timetable, from their tables."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, get_args

from runcut.instances.plan import Car, CarLeg, DutyKind
from runcut.instances.tables.cells import Sheet
from runcut.problems.blocks.edits.blocks import read_blocks
from runcut.problems.blocks.model.problem import BlocksProblem
from runcut.problems.common.edits.lines import Line, commonest, grouped, read_lines
from runcut.problems.duties.edits.duties import read_duties
from runcut.problems.transit.model.problem import BusProblem


def bus_parts(problem: BusProblem, sheets: Mapping[str, Sheet], notes: list[str]) -> dict[str, Any]:
    places, depots = problem._places.index, [depot.name for depot in problem.depots]
    shared = {"depot": depots, "from": places, "to": places, "trip": [t.id for t in problem.timetable.trips]}

    def lines(name: str, **known: Sequence[str] | None) -> list[Line]:
        return read_lines(sheets[name], {**shared, **known}, "start", "end") if name in sheets else []

    types = [kind.name for kind in problem._bus_types if kind.name is not None]
    moves = lines("blocks", block=None, kind=("trip", "deadhead", "charge"), type=types or None)
    if isinstance(problem, BlocksProblem):
        return {"blocks": read_blocks(problem, moves, notes)}

    work = lines(
        "duties",
        duty=None,
        block=None,
        car=None,
        kind=get_args(DutyKind),
        mark=("long", "split", "standby"),
        type=[kind.name for kind in problem.crew.duty_types],
    )
    if "duties" not in sheets:
        notes.append("there is no table of duties beside that of blocks, so no bus has a driver")
    if "blocks" not in sheets:
        notes.append(
            "there is no table of blocks beside that of duties, so they follow from its column block"
        )
        moves = list(_driven(work, depots))
    blocks, cars = read_blocks(problem, moves, notes), _cars(lines("cars", car=None), depots[0], notes)
    return {"blocks": blocks, "duties": read_duties(problem, blocks, cars, work, notes), "cars": cars}


def _driven(work: Sequence[Line], depots: Sequence[str]) -> Iterator[Line]:
    """A trip that is driven in parts is taken once."""
    seen = set()
    for line in work:
        if line.kind in (None, "drive") and line.trip is None:
            depot = next((end for end in (line.origin, line.destination) if end in depots), None)
            yield replace(line, kind="deadhead", depot=depot, type=None)
        elif line.kind in (None, "drive") and (line.block, line.trip) not in seen:
            seen.add((line.block, line.trip))
            yield Line(line.sheet, line.row, block=line.block, trip=line.trip)


def _cars(lines: Sequence[Line], first_depot: str, notes: list[str]) -> list[Car]:
    cars = []
    for name, own in grouped(lines, "car").items():
        courses = sorted((line.course() for line in own), key=lambda course: course[2:])
        legs = tuple(CarLeg(origin=a, destination=b, start=start, end=end) for a, b, start, end in courses)
        cars.append(
            Car(id=name, depot=commonest(own, "depot", f"car {name}", notes) or first_depot, legs=legs)
        )
    return cars
