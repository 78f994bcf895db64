"""One edited block before it has its charges: its trips, its depot and type, and the deadheads that follow.

Between two trips the bus goes through its depot if the table lists just that visit, or if it would otherwise wait
longer than is allowed and has the time. Otherwise it drives straight on. Times are in seconds.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, pairwise

from runcut.instances.plan import Block, BlockActivity
from runcut.instances.timetable import Trip, clock
from runcut.problems.blocks.check.layovers import least_layover
from runcut.problems.common.edits.lines import Line, commonest
from runcut.problems.transit.model.problem import BusProblem
from runcut.problems.transit.model.rules import seconds

Course = tuple[int, int, int, int]  # The numbers of an origin and a destination, and a start and an end.


class Draft:
    """A block's trips in order, and after which of them it goes through its depot.

    Args:
        problem: The timetable and its rules.
        name: The block's id.
        trips: Its trips in order of time; at least one.
        lines: All its rows.
        notes: Gains a note if its depot or type is outvoted or has to be chosen.

    Attributes:
        via_depot: For each two neighbouring trips, whether the bus goes through its depot between them.
    """

    def __init__(
        self, problem: BusProblem, name: str, trips: list[Trip], lines: Sequence[Line], notes: list[str]
    ):
        self.problem, self.name, self.trips, self.lines = problem, name, trips, lines
        self._index = index = problem._places.index
        given = (line.course() for line in lines if line.kind == "deadhead")
        self._given = Counter((index[a], index[b], start, end) for a, b, start, end in given)
        self._trips_before = _trips_before(lines)
        self.depot = commonest(lines, "depot", f"block {name}", notes) or self._nearest_depot(notes)
        self.type = problem._bus_types[0].name and (
            commonest(lines, "type", f"block {name}", notes) or self._first_type(notes)
        )
        self.via_depot = [self._parks(after, *pair) for after, pair in enumerate(pairwise(trips))]

    def moves(self) -> list[BlockActivity]:
        """The trips with the deadheads around them, from the pull-out to the pull-in."""
        moves = [self._pull_out(self.trips[0])]
        for trip, after, parks in zip(
            self.trips, [*self.trips[1:], None], [*self.via_depot, True], strict=True
        ):
            course = {
                "origin": trip.origin,
                "destination": trip.destination,
                "start": trip.start,
                "end": trip.end,
            }
            moves.append(BlockActivity(kind="trip", km=round(trip.km, 6), trip=trip.id, **course))
            if parks:
                moves += [self._pull_in(trip), *([self._pull_out(after)] if after else [])]
            elif after and self._index[trip.destination] != self._index[after.origin]:
                moves.append(self._direct(trip, after))
        return moves

    def block(self, activities: Iterable[BlockActivity]) -> Block:
        """The finished block, with these activities."""
        trips = tuple(trip.id for trip in self.trips)
        return Block(
            id=self.name, depot=self.depot, type=self.type, trips=trips, activities=tuple(activities)
        )

    def has_time_to_park(self, first: Trip, second: Trip) -> bool:
        """Whether the bus can go through its depot between two trips, and take its layover there."""
        if self._are_linked(first, second):
            return False
        stands = self._pull_out(second).start - self._pull_in(first).end
        return stands >= least_layover(self.problem, first).seconds

    def changes(self, block: Block) -> Iterator[str]:
        """In words, each deadhead that the finished block has and the table has not, and the reverse."""
        left = self._given.copy()
        for move in block.activities:
            if move.kind == "deadhead" and left[self._course(move)]:
                left[self._course(move)] -= 1
            elif move.kind == "deadhead":
                yield f"a deadhead from {move.origin} to {move.destination} at {clock(move.start)} is added"
        yield from (f"the deadhead at {clock(start)} is dropped" for _, _, start, _ in left.elements())

    def _are_linked(self, first: Trip, second: Trip) -> bool:
        return self.problem._linked.following.get(first.id) == second.id

    def may_follow(self, line: Line, after: int) -> bool:
        """Whether a row may lie between the trip at a position and the next. Only rows in order of time can tell."""
        return self._trips_before is None or self._trips_before[line.row] == after + 1

    def _lists_a_visit(self, after: int, first: Trip, second: Trip) -> bool:
        pull_in, pull_out = self._pull_in(first), self._pull_out(second)
        if self._course(pull_in) not in self._given or self._course(pull_out) not in self._given:
            return False
        if first.start < first.end and second.start < second.end:
            return True
        # A trip of no length shares its times with its neighbour, whose pull-out or pull-in these may be.
        between = sum(line.kind == "deadhead" and self.may_follow(line, after) for line in self.lines)
        return between > 1 and pull_in.end <= pull_out.start

    def _parks(self, after: int, first: Trip, second: Trip) -> bool:
        if self._lists_a_visit(after, first, second):
            return True
        wait = second.start - self._direct(first, second).end
        return wait > seconds(self.problem.vehicles.max_wait_minutes) and self.has_time_to_park(first, second)

    def _direct(self, first: Trip, second: Trip) -> BlockActivity:
        length, gap = self._seconds(first.destination, second.origin), second.start - first.end
        given = self.problem._given_blocks is not None
        agency_link = given and first.block and first.block == second.block and gap >= 0
        if agency_link or self._are_linked(first, second):  # The agency runs this link, so the gap is enough.
            length = min(length, gap)
        return self._deadhead(first.destination, second.origin, first.end, first.end + length)

    def _pull_out(self, trip: Trip) -> BlockActivity:
        return self._deadhead(
            self.depot, trip.origin, trip.start - self._seconds(self.depot, trip.origin), trip.start
        )

    def _pull_in(self, trip: Trip) -> BlockActivity:
        end = trip.end + self._seconds(trip.destination, self.depot)
        return self._deadhead(trip.destination, self.depot, trip.end, end)

    def _seconds(self, origin: str, destination: str) -> int:
        return self.problem._places.bus_seconds.item(self._index[origin], self._index[destination])

    def _deadhead(self, origin: str, destination: str, start: int, end: int) -> BlockActivity:
        km = round(self.problem._places.km.item(self._index[origin], self._index[destination]), 6)
        return BlockActivity(
            kind="deadhead", origin=origin, destination=destination, start=start, end=end, km=km
        )

    def _course(self, move: BlockActivity) -> Course:
        return self._index[move.origin], self._index[move.destination], move.start, move.end

    def _nearest_depot(self, notes: list[str]) -> str:
        depots, first, last = self.problem.depots, self.trips[0].origin, self.trips[-1].destination
        name = min(
            depots, key=lambda d: (d.buses == 0, self._seconds(d.name, first) + self._seconds(last, d.name))
        ).name
        notes += [f"block {self.name}: it is given the nearest depot, {name}"] * (len(depots) > 1)
        return name

    def _first_type(self, notes: list[str]) -> str | None:
        depot = self._index[self.depot]
        kind = max(
            self.problem._bus_types,
            key=lambda kind: (all(map(kind.serves, self.trips)), depot in kind.depots),
        )
        notes.append(f"block {self.name}: it is given the type {kind.name}")
        return kind.name


def _trips_before(lines: Sequence[Line]) -> dict[int, int] | None:
    """By row, the number of a block's trips that are listed above it; None if its rows are not in order of time."""
    starts = [line.start for line in lines if line.start is not None]
    if len(starts) < len(lines) or starts != sorted(starts):
        return None
    counts = accumulate((line.trip is not None for line in lines), initial=0)
    return dict(zip((line.row for line in lines), counts, strict=False))
