"""How many blocks and duties a change to the timetable alters, with a change cost.

    python benchmarks/least_change.py CONFIG [PLAN] [--draws 5] [--seconds 10]

It first gives every trip a new id, and then in each draw moves four trips by three minutes. An id counts as changed
if it has other trips, is new or is dropped, and as retimed if only its times differ.
"""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from random import Random

import runcut
from runcut.instances.plan import Block, Duty

_CHANGE_COST, _MOVED_TRIPS, _MOVED_SECONDS, _PREFIX = 100, 4, 180, "new-"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("config")
    parser.add_argument("plan", nargs="?", help="the start plan; by default one is solved in 60 s")
    parser.add_argument("--draws", type=int, default=5)
    parser.add_argument("--seconds", type=float, default=10)
    options = parser.parse_args()
    problem = runcut.load(options.config)
    assert isinstance(problem, runcut.DutiesProblem | runcut.IntegratedProblem)
    start = runcut.Plan.load(options.plan) if options.plan else runcut.solve(problem, time_limit=60)
    timetables = {"new ids": _renamed(problem.timetable)}
    timetables |= {f"draw {draw}": _moved(problem.timetable, draw) for draw in range(1, options.draws + 1)}
    for name, timetable in timetables.items():
        today = replace(problem, timetable=timetable)
        plan = runcut.solve(today, start=start, change_cost=_CHANGE_COST, time_limit=options.seconds)
        print(
            f"{name}: blocks {_changes(start.blocks, plan.blocks)}; duties {_changes(start.duties, plan.duties)}; "
            f"cost {start.cost} to {plan.cost}; {plan.status} in {plan.seconds} s",
            flush=True,
        )


def _renamed(timetable: runcut.Timetable) -> runcut.Timetable:
    trips = [replace(trip, id=_PREFIX + trip.id) for trip in timetable.trips]
    return replace(timetable, trips=trips, through=[(_PREFIX + a, _PREFIX + b) for a, b in timetable.through])


def _moved(timetable: runcut.Timetable, draw: int) -> runcut.Timetable:
    trips, by = list(timetable.trips), _MOVED_SECONDS
    for number in Random(draw).sample(range(len(trips)), _MOVED_TRIPS):
        trip = trips[number]
        calls = [(stop, time + by) for stop, time in trip.calls]
        trips[number] = replace(trip, start=trip.start + by, end=trip.end + by, calls=calls)
    return replace(timetable, trips=trips)


def _changes(old: Sequence[Block | Duty], new: Sequence[Block | Duty]) -> str:
    trips = [
        {part.id: [trip.removeprefix(_PREFIX) for trip in part.trips] for part in own} for own in (old, new)
    ]
    times = [
        {part.id: [(step.start, step.end) for step in part.activities] for part in own} for own in (old, new)
    ]
    ids = {*trips[0], *trips[1]}
    changed = {name for name in ids if trips[0].get(name) != trips[1].get(name)}
    retimed = sum(times[0][name] != times[1][name] for name in ids - changed)
    return f"{len(changed)} changed and {retimed} retimed of {len(old)}"


if __name__ == "__main__":
    main()
