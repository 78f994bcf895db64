"""The block_id that each block of a plan gets in gtfs.zip and TODS.

In GTFS, all trips that have one block_id on a date are one bus's work. So a new block never shares its id with
a trip that is not planned, such as one of another day, route or mode. An agency's own block keeps its id, which
such trips may have too, unless one of them would then overlap it.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence

from runcut.instances.gtfs.calendar import Calendar
from runcut.instances.gtfs.feed import Feed
from runcut.instances.gtfs.stop_times import StopTimes
from runcut.instances.notes import Notes, some
from runcut.instances.plan import BlockActivity, Plan
from runcut.instances.timetable import Standing, Timetable
from runcut.problems.transit.model.problem import BusProblem
from runcut.problems.transit.report.gtfs.copy import ListedTrip
from runcut.problems.transit.report.gtfs.rows import unused
from runcut.problems.transit.report.gtfs.services import Services


class BlockIds:
    """Chooses the block_ids.

    Args:
        feed: The feed that the timetable was read from.
        calendar: Its calendar.
        services: The dates on which the plan holds.
        problem: The problem of the plan.
        plan: A legal plan.
        listed: Every trip of the feed, by id.
        siblings: The ids of other days' blocks in the same feed. If one of them needs a prefix, these get it too.

    Attributes:
        of: By a block's id in the plan, the block_id that is written.
        notes: Tells the user of the agency's blocks that had to get a new id.
    """

    def __init__(
        self,
        feed: Feed,
        calendar: Calendar,
        services: Services,
        problem: BusProblem,
        plan: Plan,
        listed: Mapping[str, ListedTrip],
        siblings: Collection[str] = (),
    ) -> None:
        self._feed, self._calendar, self._services, self._listed = feed, calendar, services, listed
        planned = {trip.id for trip in problem.timetable.trips}
        others = [trip for trip in listed.values() if trip.block and trip.id not in planned]
        own = _agency_ids(problem, plan)
        clashing = list(self._clashing(problem.timetable, plan, own, others))
        self.notes = list[str]()
        if clashing:
            self.notes.append(
                "the agency's blocks that get a new id in gtfs.zip, as they would overlap trips of theirs "
                f"that are not planned: {len(clashing)} ({some(own[block] for block in clashing)})"
            )
        kept = {block: name for block, name in own.items() if block not in clashing}
        taken = {trip.block for trip in others}.union(kept.values())
        new = [block.id for block in plan.blocks if block.id not in kept]
        is_free = taken.isdisjoint(new) and all(trip.block not in siblings for trip in others)
        prefix = "" if is_free else unused(f"{problem.timetable.date:%Y%m%d}-", taken)
        self.of = kept | {block: prefix + block for block in new}
        self._taken = taken.union(self.of.values())

    def on_the_eve(self, block: str) -> str:
        """The block_id for what a block does before 00:00 of its service day.

        That work is listed on the day before, where the block's usual id is another bus's.
        """
        return unused(f"{self.of[block]}-eve", self._taken)

    def _clashing(
        self, timetable: Timetable, plan: Plan, own: Mapping[str, str], others: Sequence[ListedTrip]
    ) -> Iterator[str]:
        """The blocks in `own` with a trip or a deadhead that overlaps another trip of that block_id on some date."""
        assert timetable._feed is not None
        by_name: dict[str, list[ListedTrip]] = {}
        for other in others:
            by_name.setdefault(other.block, []).append(other)
        rivals: dict[str, list[ListedTrip]] = {}
        for block in plan.blocks:
            running = {self._listed[trip].service for trip in block.trips}
            rivals[block.id] = [
                other
                for other in by_name.get(own.get(block.id, ""), ())
                if any(self._calendar.meet(other.service, service) for service in running)
            ]
        spans = self._spans({other.id for each in rivals.values() for other in each})
        for block in plan.blocks:
            if any(
                self._overlaps(move, timetable._feed.standing, other, spans[other.id])
                for other in rivals[block.id]
                if other.id in spans
                for move in block.activities
            ):
                yield block.id

    def _overlaps(
        self, move: BlockActivity, standing: Mapping[str, Standing], other: ListedTrip, span: tuple[int, int]
    ) -> bool:
        before, after = standing[move.trip][:2] if move.trip and move.trip in standing else (0, 0)
        if move.end + after <= span[0] or span[1] <= move.start - before:
            return False
        if move.trip is not None:
            return self._calendar.meet(self._listed[move.trip].service, other.service)
        return move.kind == "deadhead" and move.start >= 0 and self._services.meets(other.service)

    def _spans(self, trips: set[str]) -> dict[str, tuple[int, int]]:
        """By trip, its first arrival and its last departure in seconds. With no `trips`, stop_times.txt is not read."""
        if not trips:
            return {}
        times, spans = StopTimes(self._feed, trips), {}
        for trip in trips:
            if run := times.run(trip, Notes()):
                standing = times.standing(trip, run)
                spans[trip] = run.start - standing.before, run.end + standing.after
        return spans


def _agency_ids(problem: BusProblem, plan: Plan) -> dict[str, str]:
    """The feed's block_id for each block of the plan that is one of the agency's, or a given block's first part."""
    old = {trip.id: trip.block for trip in problem.timetable.trips}
    sizes = Counter(old.values())
    within = {
        block.id: name
        for block in plan.blocks
        if (name := old[block.trips[0]]) and all(old[trip] == name for trip in block.trips)
    }
    whole = {block.id for block in plan.blocks if len(block.trips) == sizes[old[block.trips[0]]]}
    if len(within) == len(whole) == len(plan.blocks):
        return within
    if problem._given_blocks is not None:
        return {block: name for block, name in within.items() if block == name or block in whole}
    return {block: name for block, name in within.items() if block == name and block in whole}
