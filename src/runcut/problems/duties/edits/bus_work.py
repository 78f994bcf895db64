"""Settles who has each bus at each moment, once trips have changed block or duty.

Each block is cut into tasks: its trips, its deadheads and its stands outside the depot. A row of the table of duties
claims the task that it matches. Deadheads and stands that a moved trip has left behind are freed, and each free one
goes to the driver of the task beside it. A trip that no row claims has no driver. Times are in seconds.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise

from runcut.instances.plan import Block, DutyActivity
from runcut.instances.timetable import Trip
from runcut.problems.blocks.edits.draft import Course
from runcut.problems.blocks.edits.rows import note_retiming
from runcut.problems.common.edits.lines import Line
from runcut.problems.transit.model.problem import BusProblem

_Times = dict[str | None, list[tuple[int, int]]]  # By duty, the start and end of each of its activities.


@dataclass(slots=True, eq=False)
class Step:
    """An activity of a duty, and the row that it comes from; that is None if the activity is derived."""

    duty: str
    work: DutyActivity
    line: Line | None


@dataclass(slots=True, eq=False)
class _Task:
    """A trip, a deadhead or a stand outside the depot, as one driver would work it, and those who do."""

    work: DutyActivity
    steps: list[Step] = field(default_factory=list)


def activity_of(line: Line, **changes: object) -> DutyActivity:
    """The activity that a row states, with `changes` to its fields. A row with no kind is a drive."""
    course = dict(zip(("origin", "destination", "start", "end"), line.course(), strict=True))
    named = {
        "kind": line.kind or "drive",
        "block": line.block,
        "trip": line.trip,
        "car": line.car,
        "mark": line.mark,
    }
    return DutyActivity.model_validate(course | named | changes)


def is_bus_work(line: Line) -> bool:
    """Whether the driver of a row is in charge of a bus."""
    return line.kind in (None, "drive", "attend") or (line.kind == "break" and line.block is not None)


class BusWork:
    """The tasks of the rebuilt `blocks`, and who works them. `notes` gains one for each row that is overruled."""

    def __init__(self, problem: BusProblem, blocks: Sequence[Block], notes: list[str]) -> None:
        self._problem, self._index, self._notes = problem, problem._places.index, notes
        self._trips = {trip.id: trip for trip in problem.timetable.trips}
        self._blocks = {block.id: list(self._tasks(block)) for block in blocks}
        self._of_trip: dict[str, _Task] = {}
        self._by_course: dict[Course, list[_Task]] = defaultdict(list)
        for task in (task for tasks in self._blocks.values() for task in tasks):
            self._by_course[self.course(task.work)].append(task)
            if task.work.trip is not None:
                self._of_trip[task.work.trip] = task

    def course(self, work: DutyActivity) -> Course:
        """Where and when an activity is. The stops of one terminal are one place."""
        return self._index[work.origin], self._index[work.destination], work.start, work.end

    def ride(self, work: DutyActivity) -> DutyActivity | None:
        """The same ride on whichever bus now makes that move, or None if no bus does."""
        moves = [
            task.work for task in self._by_course.get(self.course(work), ()) if task.work.kind == "drive"
        ]
        move = max(moves, key=lambda move: (move.trip == work.trip, move.block == work.block), default=None)
        return move and work.model_copy(
            update={"block": work.block and move.block, "trip": work.trip and move.trip}
        )

    def rides(self) -> list[DutyActivity]:
        """Every trip and deadhead, as a ride that another driver could take."""
        moves = (task.work for tasks in self._blocks.values() for task in tasks if task.work.kind == "drive")
        return [move.model_copy(update={"kind": "ride"}) for move in moves]

    def assign(self, lines: Sequence[Line]) -> dict[str, list[Step]]:
        """By duty, its work with buses, in no order. `lines` are all the rows that have a duty. Call it once."""
        unmatched = [line for line in lines if is_bus_work(line) and not self._claim(line)]
        for line in unmatched:
            if line.trip is None:
                self._claim_on_any_block(line)
        times: _Times = defaultdict(list)
        for line in lines:
            if not is_bus_work(line):
                times[line.duty].append(line.course()[2:])
        for step in self._steps():
            times[step.duty].append((step.work.start, step.work.end))
        for tasks in self._blocks.values():
            _free_stands_held_in_part(tasks)
            self._free_what_is_left_behind(tasks, times)
        duties: dict[str, list[Step]] = defaultdict(list)
        for step in self._steps():
            duties[step.duty].append(step)
        for tasks in self._blocks.values():
            self._hand_out(tasks, duties)
        return duties

    def _steps(self) -> Iterator[Step]:
        return (step for tasks in self._blocks.values() for task in tasks for step in task.steps)

    def _tasks(self, block: Block) -> Iterator[_Task]:
        moves = [move for move in block.activities if move.kind != "charge"]
        for move, after in zip(moves, [*moves[1:], None], strict=True):
            course = {name: getattr(move, name) for name in ("origin", "destination", "start", "end")}
            yield _Task(DutyActivity(kind="drive", block=block.id, trip=move.trip, **course))
            if after and move.destination != block.depot and move.end < after.start:
                here = move.destination
                yield _Task(
                    DutyActivity(
                        kind="attend",
                        origin=here,
                        destination=here,
                        start=move.end,
                        end=after.start,
                        block=block.id,
                    )
                )

    def _claim(self, line: Line) -> bool:
        """Gives a row its trip, or the matching task of the block that it names. Returns whether there is one."""
        if line.trip is not None and line.kind in (None, "drive"):
            return self._claim_trip(line, self._trips[line.trip])
        work = activity_of(line)
        for task in self._blocks.get(line.block or "", ()):
            whole, part = self.course(task.work), self.course(work)
            within = whole[:2] == part[:2] and whole[2] <= part[2] and part[3] <= whole[3]
            if _is_like(task.work, work) and (
                within if work.kind != "drive" else whole == part and not task.steps
            ):
                task.steps.append(Step(str(line.duty), work, line))
                return True
        return False

    def _claim_trip(self, line: Line, trip: Trip) -> bool:
        if (task := self._of_trip.get(trip.id)) is None:
            self._notes.append(f"{line}: trip {trip.id} is in no block, so the row is dropped")
            return False
        if line.block not in (None, task.work.block):
            self._notes.append(
                f"{line}: the table of blocks has trip {trip.id} on block {task.work.block}, which is taken"
            )
        calls = {(trip.origin, trip.start), *trip.calls, (trip.destination, trip.end)}
        if {(line.origin, line.start), (line.destination, line.end)} <= calls:
            work = activity_of(line, block=task.work.block)
        else:
            note_retiming(line, trip, self._notes)
            work = task.work
        task.steps.append(Step(str(line.duty), work, line))
        task.steps.sort(key=lambda step: step.work.start)
        return True

    def _claim_on_any_block(self, line: Line) -> None:
        """A deadhead or a stand may have gone to another block with its trips."""
        work = activity_of(line)
        for task in self._by_course.get(self.course(work), ()):
            if _is_like(task.work, work) and not task.steps:
                task.steps.append(Step(str(line.duty), activity_of(line, block=task.work.block), line))
                return

    def _free_what_is_left_behind(self, tasks: Sequence[_Task], times: _Times) -> None:
        """Frees each piece of work that has no trip and no longer joins the rest of its duty."""
        drivers = [(task, duty) for task in tasks for duty in [step.duty for step in task.steps] or [""]]
        for duty, run in groupby(drivers, key=lambda pair: pair[1]):
            piece = [task for task, _ in run]
            if duty and not any(task.work.trip for task in piece) and not self._joins_up(piece, times[duty]):
                for task in piece:
                    task.steps = []

    def _joins_up(self, piece: Sequence[_Task], own: Sequence[tuple[int, int]]) -> bool:
        """A duty may take a bus out for others. Then its `own` times leave no gap before that piece, or after it."""
        first, last = piece[0].work, piece[-1].work
        before = max((end for start, end in own if start < first.start), default=None)
        after = min((start for start, end in own if end > last.end), default=None)
        # Its other work of no length shows in neither of these, and may lie on either side.
        instants = Counter(own) - Counter((task.work.start, task.work.end) for task in piece)
        before = first.start if instants[first.start, first.start] else before
        after = last.end if instants[last.end, last.end] else after
        return self._adjoins(before, first.start, first.origin) and self._adjoins(
            after, last.end, last.destination
        )

    def _adjoins(self, other: int | None, time: int, place: str) -> bool:
        """Whether a piece that starts or ends at `time` meets the duty's `other` work, or with none may be its end."""
        if other is None:
            return self._index[place] < len(self._problem.depots) or not self._problem.crew.start_at_depot
        return other == time

    def _hand_out(self, tasks: Sequence[_Task], duties: dict[str, list[Step]]) -> None:
        """Gives each free deadhead and stand to the driver before it if they are free, or else to the one after.

        If neither is free, one gets it all the same, for the check to name. Nobody keeps a bus across a depot.
        """
        neighbours = [
            *((task, before, -1) for before, task in pairwise(tasks)),
            *((task, after, 0) for after, task in pairwise(tasks[::-1])),
        ]
        for must_be_free in (True, False):
            for task, other, end in neighbours:
                place = other.work.destination if end else other.work.origin
                if (
                    task.steps
                    or task.work.trip
                    or not other.steps
                    or self._index[place] < len(self._problem.depots)
                ):
                    continue
                duty, work = other.steps[end].duty, task.work
                busy = any(step.work.start < work.end and work.start < step.work.end for step in duties[duty])
                if not (busy and must_be_free):
                    task.steps.append(Step(duty, work, None))
                    duties[duty] += task.steps


def _free_stands_held_in_part(tasks: Sequence[_Task]) -> None:
    for task in tasks:
        if task.work.kind == "attend":
            spans = sorted((step.work.start, step.work.end) for step in task.steps)
            edges = [task.work.start, *(time for span in spans for time in span), task.work.end]
            if edges[::2] != edges[1::2]:  # The steps do not follow one another from its start to its end.
                task.steps = []


def _is_like(task: DutyActivity, work: DutyActivity) -> bool:
    return task.trip is None and (task.kind == "drive") == (work.kind == "drive")
