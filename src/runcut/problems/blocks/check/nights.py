"""Checks a bus's charges between its last pull-in and its next pull-out, and that they fill it.

The day repeats, so the next pull-out is 24 hours after the block's first. Times are whole seconds, and energy is kWh.
"""

from collections.abc import Sequence

from runcut.instances.checking.verdict import Findings
from runcut.instances.plan import Block, BlockActivity
from runcut.instances.timetable import clock
from runcut.problems.blocks.check.charging import check_uses, full_power, kwh_of, unbroken
from runcut.problems.blocks.check.reading import LATEST, Day, minutes, span
from runcut.problems.blocks.check.sites import DAY, Use
from runcut.problems.transit.model.bus_types import ResolvedType
from runcut.problems.transit.model.problem import BusProblem
from runcut.problems.transit.model.rules import seconds

KWH_SLACK = 0.01  # For the rounding of stated powers, which last for hours.


def overnight_uses(
    problem: BusProblem, block: Block, kind: ResolvedType, day: Day[BlockActivity], found: Findings
) -> list[Use]:
    """The block's own `overnight` charges, less those that are malformed."""
    uses = []
    for move in block.overnight:
        place = problem._places.index.get(move.origin)
        is_timed = -LATEST < move.start <= move.end < LATEST
        if move.kind != "charge" or place is None or move.destination != move.origin or not is_timed:
            message = "each entry of its `overnight` should be a charge at one place, from a start to an end"
            found.breach("activity", day.where, message)
        else:
            kw = full_power(problem, kind, place) if move.kw is None else move.kw
            uses.append(Use(block.id, place, move.start, move.end, kw))
    check_uses(problem, kind, uses, day.where, found)
    return uses


def check_night(
    problem: BusProblem,
    kind: ResolvedType,
    day: Day[BlockActivity],
    uses: Sequence[Use],
    missing: float,
    found: Findings,
) -> float:
    """Records the breaches of an electric bus's night, and returns the kWh that its battery then lacks.

    Args:
        problem: The rules.
        kind: The bus's type.
        day: Its block, which has steps.
        uses: Its charges of the night.
        missing: The kWh, or for a bus with a range the km, that it lacks at its last pull-in.
        found: Gets the breaches.
    """
    arrives, leaves = day.steps[-1].end, day.steps[0].start + DAY
    for use in uses:
        charge = f"its charge {span(use.start, use.end)}"
        if use.place != day.depot:
            found.breach("charge", day.where, f"{charge} is in the night, but away from its depot")
        elif not arrives <= use.start <= use.end <= leaves:
            night = f"its last pull-in and its next pull-out, {span(arrives, leaves)}"
            found.breach("charge", day.where, f"{charge} does not lie between {night}")
    by_then, must_fill = f"by its next pull-out at {clock(leaves)}", problem.vehicles.refill
    if must_fill and leaves < arrives:
        found.breach("refill", day.where, f"it is not back {by_then}")
    if kind.battery_kwh is None:
        needed = seconds(kind.recharge_minutes or 0)
        longest = max((end - start for start, end in unbroken(uses)), default=0)
        if must_fill and missing > KWH_SLACK and longest < needed:
            message = f"its longest charge of the night is {minutes(longest)}, and it takes {minutes(needed)}"
            found.breach("refill", day.where, f"it is not full {by_then}: {message}")
        return 0.0
    short = missing - sum(map(kwh_of, uses))
    if must_fill and short > KWH_SLACK:
        found.breach("refill", day.where, f"it is not full {by_then}: it lacks {short:.2f} kWh")
    return short
