"""Gives edited electric blocks their charges.

A block keeps the table's charges as far as they still fit its stands. If its battery then runs out, its charges
are booked anew on the plugs that the other blocks leave free, by way of the depot if need be. If that fails too,
it is left for the check to name.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from runcut.instances.plan import Block, Session
from runcut.instances.timetable import clock
from runcut.problems.blocks.edits.draft import Draft
from runcut.problems.blocks.pricing.links import Bus, Fleet, Links
from runcut.problems.blocks.pricing.plugs import Charge, Plugs
from runcut.problems.blocks.pricing.stands import Day, day_of
from runcut.problems.blocks.solve.charges import overnight, with_charges
from runcut.problems.common.edits.lines import Line
from runcut.problems.transit.model.problem import BusProblem


def charged_blocks(
    problem: BusProblem, drafts: Sequence[Draft], sessions: Sequence[Session], notes: list[str]
) -> list[Block]:
    """The finished block of each draft, in order. `notes` gains one for each block whose charges have changed.

    The `sessions` give the power of the drafts' charges, with 0 for full power, and the charges of the night.
    """
    links = Links(problem)
    numbers = {trip.id: number for number, trip in enumerate(problem.timetable.trips)}
    types = [kind.name for kind in links.types]
    buses: dict[Draft, Bus] = {}
    charges: dict[Draft, Sequence[Charge]] = {}
    run_out = []
    for draft in drafts:
        group = links.group.item(numbers[draft.trips[0].id])
        fleet = Fleet(links.places.index[draft.depot], types.index(draft.type), group)
        if fleet in links.fleets:
            bus = Bus(
                tuple(numbers[trip.id] for trip in draft.trips),
                tuple(draft.via_depot),
                links.fleets.index(fleet),
            )
            if day := day_of(links, bus):
                own = [session for session in sessions if session.block == draft.name]
                buses[draft], charges[draft] = bus, list(_fitted(links, draft, day, own))
                run_out += [] if day.lasts(charges[draft]) else [draft]
    for draft in list(run_out):
        plugs = Plugs(
            links.plugs, (charge for other, own in charges.items() if other is not draft for charge in own)
        )
        for bus in _ways(draft, buses[draft]):
            if (day := day_of(links, bus)) and (booked := day.book(plugs)) is not None:
                buses[draft], charges[draft], draft.via_depot = bus, booked, list(bus.via_depot)
                run_out.remove(draft)
                break

    blocks = []
    for draft in drafts:
        moves = draft.moves()
        if draft in buses:
            moves = list(with_charges(links, buses[draft], moves, charges[draft]))
        if draft in run_out:  # The check names where it runs out.
            moves = [move.model_copy(update={"soc": None}) for move in moves]
        times = [(move.start, move.end) for move in moves if move.kind == "charge"]
        if times != sorted(line.course()[2:] for line in draft.lines if line.kind == "charge"):
            spans = ", ".join(f"{clock(start)}-{clock(end)}" for start, end in times)
            notes.append(
                f"block {draft.name}: " + (f"it now charges {spans}" if spans else "its charges are dropped")
            )
        night = overnight(links, buses[draft], charges[draft]) if draft in buses else ()
        known = {(session.start, session.end) for session in sessions if session.block == draft.name}
        if any((move.start, move.end) not in known for move in night):
            spans = ", ".join(f"{clock(move.start)}-{clock(move.end)}" for move in night)
            notes.append(f"block {draft.name}: in the night it now charges {spans}")
        blocks.append(draft.block(moves).model_copy(update={"overnight": night}))
    return blocks


def _fitted(links: Links, draft: Draft, day: Day, sessions: Sequence[Session]) -> Iterator[Charge]:
    """The table's charges, cut to the stands that the block now has at their places."""
    given = sorted(
        (line for line in draft.lines if line.kind == "charge"), key=lambda line: line.course()[2:]
    )
    powers = {(session.start, session.end): session.kw for session in sessions if session.kw > 0}
    for stand in day.stands:
        # Several stands may share the instant of a charge that has no length.
        rows = (line for line in given if line.start != line.end or draft.may_follow(line, stand.after))
        times = [(place, start, end) for place, _, start, end in map(Line.course, rows)]
        if stand.after == len(draft.trips) - 1:
            times = sorted((session.at, session.start, session.end) for session in sessions)
        for place, start, end in times:
            charge = stand._replace(start=max(start, stand.start), end=min(end, stand.end))
            if day.battery.recharge_seconds is None:
                kw = powers.get((start, end), stand.kw)
                charge = charge._replace(
                    kw=kw if kw < round(stand.kw, 9) else stand.kw
                )  # A table has 9 decimals.
            is_long_enough = charge.end - charge.start >= links.problem.vehicles._shortest_charge
            if links.places.index.get(place) == stand.place and is_long_enough and day.gain(charge) > 0:
                yield charge


def _ways(draft: Draft, bus: Bus) -> Iterator[Bus]:
    """As it is, and then by way of its depot in more and more of its longest gaps."""
    yield bus
    gaps = list(pairwise(draft.trips))
    for k in sorted(range(len(gaps)), key=lambda k: gaps[k][0].end - gaps[k][1].start):
        if not bus.via_depot[k] and draft.has_time_to_park(*gaps[k]):
            yield (bus := bus._replace(via_depot=(*bus.via_depot[:k], True, *bus.via_depot[k + 1 :])))
