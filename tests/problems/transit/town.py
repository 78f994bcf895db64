"""A tiny timetable, a legal plan for it, and a short way to write plans by hand.

Places lie on one road. Minutes by bus, and by shuttle in brackets:

    D --5 (10)-- A --10 (20)-- B --1 (1), or 5 on foot-- C

D is the depot, and the stop A2 is part of the place A.
"""

from runcut.instances.plan import Block, BlockActivity, Car, CarLeg, Duty, DutyActivity, Plan, Unserved
from runcut.instances.timetable import Stop, Timetable, Trip
from runcut.problems.blocks.model.problem import BlocksProblem
from runcut.problems.common.checking import check_plan
from runcut.problems.duties.model import DutiesProblem
from runcut.problems.integrated.model import IntegratedProblem
from runcut.problems.transit.model.fleet import Vehicles
from runcut.problems.transit.model.rules import Crew, Depot, DutyType, Travel
from tests.brute.instances import DEGREES_PER_KM

KM = {"A": 4.9, "A2": 4.9, "B": 14.8, "C": 15.29}

TRIPS = """
    t1 A B 8:00 8:30
    t2 B A2 9:00 9:30
    t3 B A 9:50 10:20
    t4 C A 12:00 12:30
"""
BLOCK = """
    deadhead D A 7:55 8:00
    t1 A B 8:00 8:30
    t2 B A2 9:00 9:30
    deadhead A B 9:30 9:40
    t3 B A 9:50 10:20
    deadhead A D 10:20 10:25
    deadhead D C 11:44 12:00
    t4 C A 12:00 12:30
    deadhead A D 12:30 12:35
"""
EARLY = """
    drive D A 7:55 8:00 1
    drive A B 8:00 8:30 1 t1
    break B B 8:30 9:00 1
    drive B A2 9:00 9:30 1 t2
    drive A B 9:30 9:40 1
    shuttle B D 9:40 10:10
"""
LATE = """
    shuttle D C 9:04 9:35
    walk C B 9:35 9:40
    attend B B 9:40 9:50 1
    drive B A 9:50 10:20 1 t3
    drive A D 10:20 10:25 1
    wait D D 10:25 11:00
    break D D 11:00 11:44
    drive D C 11:44 12:00 1
    drive C A 12:00 12:30 1 t4
    drive A D 12:30 12:35 1
"""
BUS_COST = 200 + 4.9 + 9.9 + 4.9 + 15.29 + 4.9
CREW_COST = 2 * 100 + 30 * (135 + 211) / 60


def problem(
    kind=IntegratedProblem,
    trips=TRIPS,
    *,
    depot_km=0,
    buses=None,
    through=(),
    calls=None,
    bases=(),
    routes=None,
    **keys,
):
    """Trips are rows of `id from to start end [block]`. Each other key goes to the section that has it.

    `calls` and `routes` are by trip id, and `bases` are further depots.
    """

    def section(model, **fixed):
        own = {key: keys.pop(key) for key in list(keys) if key in model.model_fields}
        return model(**(fixed | own))

    stops = [Stop(name, 0, km * DEGREES_PER_KM) for name, km in KM.items()]
    runs = [
        Trip(
            *row[:5],
            km=10,
            route=(routes or {}).get(row[0], "r"),
            block=row[5],
            calls=(calls or {}).get(row[0], ()),
        )
        for row in _rows(trips)
    ]
    return kind(
        Timetable(stops, runs, through=through),
        [section(Depot, name="D", lat=0, lon=depot_km * DEGREES_PER_KM, buses=buses), *bases],
        travel=Travel(detour=1, bus_kmh=60, car_kmh=30, walk_kmh=6),
        vehicles=section(Vehicles),
        crew=section(Crew, duty_types=(section(DutyType),)),
        **keys,
    )


def block(name, text, depot="D", type=None):
    """Rows of `kind from to start end`, with a trip's id for its kind."""
    moves = []
    for what, origin, destination, start, end, _, _ in _rows(text):
        kind, trip = (what, None) if what in ("deadhead", "charge") else ("trip", what)
        moves.append(
            BlockActivity(kind=kind, origin=origin, destination=destination, start=start, end=end, trip=trip)
        )
    return Block(
        id=name, depot=depot, type=type, trips=[move.trip for move in moves if move.trip], activities=moves
    )


def duty(name, text):
    """Rows of `kind from to start end [block [trip]]`. A kind may be `car:ID`, or have a mark as in `break:long`."""
    fields = ("kind", "from", "to", "start", "end", "block", "trip")
    work = []
    for what, *row in _rows(text):
        kind, _, detail = what.partition(":")
        named = {"car" if kind == "car" else "mark": detail or None}
        work.append(DutyActivity(**dict(zip(fields, (kind, *row), strict=True)), **named))
    trips = [step.trip for step in work if step.trip and step.kind == "drive"]
    return Duty(id=name, depot="D", type="straight", trips=trips, activities=work)


def car(name, text, depot="D"):
    """Rows of `leg from to start end`."""
    legs = [CarLeg(origin=row[1], destination=row[2], start=row[3], end=row[4]) for row in _rows(text)]
    return Car(id=name, depot=depot, legs=legs)


def plan(blocks=(BLOCK,), duties=(EARLY, LATE), *, problem="integrated", unserved=(), **fields):
    """Blocks and duties given as text are numbered from 1."""
    return Plan(
        problem=problem,
        blocks=[block(str(n), one) if isinstance(one, str) else one for n, one in enumerate(blocks, 1)],
        duties=[duty(str(n), one) if isinstance(one, str) else one for n, one in enumerate(duties, 1)],
        unserved=[Unserved(id=trip, reason="no duty fits") for trip in unserved],
        **fields,
    )


def check_blocks(*blocks, trips=TRIPS, **keys):
    return check_plan(problem(BlocksProblem, trips, **keys), plan(blocks, (), problem="blocks"))


def check_duties(*duties, blocks=(BLOCK,), trips=TRIPS, cars=(), **keys):
    return check_plan(
        problem(DutiesProblem, trips, **keys), plan(blocks, duties, problem="duties", cars=cars)
    )


def swap(text, old, new):
    """Replaces one row, or several parted by semicolons."""
    text = "; ".join(row.strip() for row in text.strip().splitlines())
    assert text.count(old) == 1
    return text.replace(old, new)


def changed(part, **fields):
    return part.model_copy(update=fields)


def with_activity(part, position, **fields):
    activities = list(part.activities)
    activities[position] = changed(activities[position], **fields)
    return changed(part, activities=tuple(activities))


def rules(verdict):
    return {breach.rule for breach in verdict.breaches}


def _rows(text):
    for line in text.replace(";", "\n").splitlines():
        if words := line.split():
            yield (*words[:3], _time(words[3]), _time(words[4]), *[*words[5:], None, None][:2])


def _time(text):
    return sum(int(part) * unit for part, unit in zip(text.split(":"), (3600, 60, 1), strict=False))
