"""Checks a `wen` block that has activities, and so says which stations it visits.

The activities' times are rounded to seconds, so the replay of the charge uses the file's own minutes.
"""

from collections.abc import Sequence
from itertools import pairwise

from runcut.instances.checking.verdict import Findings
from runcut.instances.plan import Block, BlockActivity
from runcut.problems.blocks.check.reading import LATEST, Step, check_trip_list
from runcut.problems.blocks.check.stations import SLACK, time_between
from runcut.problems.blocks.model.network import Electric, NetworkProblem

Move = Step[BlockActivity]

_ROUNDING_SECONDS = 1.5  # A plan's times are whole seconds, and the file's are not.
_SOC_TOLERANCE = 0.002  # Of a full battery, between a stated and a replayed state of charge.


def states_its_stations(problem: NetworkProblem, block: Block) -> bool:
    """Whether the block has activities, and all their places are known."""
    named = {place for activity in block.activities for place in (activity.origin, activity.destination)}
    return bool(named) and named <= problem.nodes.keys()


def replay_activities(
    problem: NetworkProblem, bus: Electric, block: Block, depot: int, found: Findings
) -> float:
    """Records the block's breaches and returns the cost of its deadheads."""
    where, nodes = f"block {block.id}", problem.nodes
    if any(max(abs(activity.start), abs(activity.end)) > LATEST for activity in block.activities):
        found.breach("activity", where, "an activity has a time that is out of range")
        return 0.0
    steps = [Step(a, nodes[a.origin], nodes[a.destination], a.start, a.end) for a in block.activities]
    earlier = len(found.breaches)
    run = [move.trip or "" for move in block.activities if move.kind == "trip"]
    check_trip_list(where, block.trips, run, found)
    _check_shape(problem, steps, depot, where, found)
    if len(found.breaches) == earlier:
        _check_times(problem, bus, steps, where, found)
        _check_charge(problem, bus, steps, where, found)
    return sum(problem.arcs.item(s.origin, s.destination) for s in steps if s.activity.kind == "deadhead")


def _check_shape(
    problem: NetworkProblem, steps: Sequence[Move], depot: int, where: str, found: Findings
) -> None:
    if (steps[0].origin, steps[-1].destination) != (depot, depot):
        found.breach("depot", where, f"it should start and end at its depot {problem.ids[depot]}")
    for step, after in pairwise(steps):
        if after.origin != step.destination or after.start < step.end:
            found.breach("continuity", where, f"{after} does not follow on from the activity before it")
        elif (step.activity.kind == "deadhead" and step.destination >= problem.first_trip) != (
            after.activity.kind == "trip"
        ):
            found.breach("deadhead", where, f"{after} is out of turn: each trip follows a deadhead to it")
        elif step.destination < problem.depots:
            found.breach("deadhead", where, f"{step} goes to a depot before the end of the day")
    for step in steps:
        move = step.activity
        if step.seconds < 0 or (move.kind != "deadhead" and step.origin != step.destination):
            found.breach("activity", where, f"{step} runs backward in time, or moves when it should stay")
        elif move.kind == "trip" and move.origin != f"T{move.trip}":
            found.breach("timetable", where, f"{step} should be at T{move.trip}")
        elif move.kind == "charge" and not problem.depots <= step.origin < problem.first_trip:
            found.breach("charge", where, f"{step} is at no station")


def _check_times(
    problem: NetworkProblem, bus: Electric, steps: Sequence[Move], where: str, found: Findings
) -> None:
    for step in steps:
        if step.activity.kind == "trip":
            start, end = 60 * bus.start[step.origin], 60 * bus.end[step.origin]
            if max(abs(step.start - start), abs(step.end - end)) > _ROUNDING_SECONDS:
                found.breach("timetable", where, f"{step} should run from second {start:.0f} to {end:.0f}")
        elif step.activity.kind == "deadhead":
            needed = 60 * problem.arcs[step.origin, step.destination]
            if abs(step.seconds - needed) > _ROUNDING_SECONDS:
                found.breach("travel_time", where, f"{step} takes {step.seconds} s, not {needed:.0f} s")


def _check_charge(
    problem: NetworkProblem, bus: Electric, steps: Sequence[Move], where: str, found: Findings
) -> None:
    level, spare, flat = bus.battery, 0.0, False
    for number, step in enumerate(steps):
        kind = step.activity.kind
        if kind == "deadhead" and not problem.depots <= step.origin < problem.first_trip:
            spare = _spare_minutes(problem, bus, steps[number:])
            if spare < -SLACK:
                found.breach("link", where, f"{step} leaves the bus {-spare:.3g} min late for its next trip")
        if kind == "charge":
            needed = (bus.battery - level) * bus.minutes_per_unit
            taken = max(min((step.seconds + 1) / 60, spare, needed), 0)
            level, spare, flat = level + taken / bus.minutes_per_unit, spare - taken, False
        else:
            level -= (
                bus.energy[step.origin] if kind == "trip" else problem.arcs[step.origin, step.destination]
            )
        if level < -SLACK and not flat and kind != "charge":
            flat = True
            found.breach("battery", where, f"{step} needs {-level:.3g} more than the battery then holds")
        if (stated := step.activity.soc) is not None and abs(stated - level / bus.battery) > _SOC_TOLERANCE:
            found.breach("soc", where, f"{step} states a soc of {stated:.3f}, not {level / bus.battery:.3f}")


def _spare_minutes(problem: NetworkProblem, bus: Electric, steps: Sequence[Move]) -> float:
    """The time that the deadheads leave, from the first of `steps` to the next trip or the depot."""
    driving = 0.0
    for step in steps:
        if step.activity.kind == "trip":
            break
        if step.activity.kind == "deadhead":
            driving += problem.arcs.item(step.origin, step.destination)
    return time_between(problem, bus, steps[0].origin, step.destination) - driving
