"""Gives the blocks of a plan their ids. Given blocks keep their own, and all others are numbered."""

from collections.abc import Collection, Sequence
from itertools import count

from runcut.instances.plan import Plan
from runcut.problems.blocks.model.problem import given_source
from runcut.problems.blocks.pricing.links import Bus
from runcut.problems.transit.model.problem import BusProblem


def given_ids(problem: BusProblem) -> dict[int, str]:
    """By trip, the id of the given block that has it. It is empty where the blocks are ours to choose."""
    if (source := given_source(problem)) is None:
        return {}
    trips = problem.timetable.trips
    if isinstance(source, Plan):
        ids = {trip: block.id for block in source.blocks for trip in block.trips}
        return {number: ids[trip.id] for number, trip in enumerate(trips) if trip.id in ids}
    return {number: trip.block for number, trip in enumerate(trips) if trip.block}


def block_ids(problem: BusProblem, buses: Sequence[Bus], reserved: Collection[str] = ()) -> list[str]:
    """A different id for each of these blocks, which are in order of their start. None is one of `reserved`.

    The first part of a given block `7` is `7`, and further parts are `7-2`, `7-3` and so on. Blocks of trips that were
    in no given block are `new-1`, `new-2`. An id that is made up is never that of a given or an agency's block.
    """
    given = given_ids(problem)
    used, ids = set(reserved), []
    taken = {*used, *given.values(), *(trip.block for trip in problem.timetable.trips if given)}
    numbers = (f"new-{number}" if given else str(number) for number in count(1))
    for bus in buses:
        own = [given[trip] for trip in bus.trips if trip in given]
        name = next((name for name in own if name not in used), None)
        if name is None:
            spare = (f"{own[0]}-{part}" for part in count(2)) if own else numbers
            name = next(name for name in spare if name not in taken)
        used.add(name)
        taken.add(name)
        ids.append(name)
    return ids
