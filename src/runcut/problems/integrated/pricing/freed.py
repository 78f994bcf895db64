"""From a plan to the joint model: some of its duties, taken out with the trips and links that they work.

What they worked becomes the model's scope. The buses of the other duties stay where they are, so the new duties have
to take over and hand on the same buses at the same events.
"""

from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache
from itertools import pairwise, zip_longest

import numpy as np

from runcut.exact.model import Column
from runcut.problems.blocks.pricing.links import Bus, Ints
from runcut.problems.duties.pricing.agreement.agreement import Agreement
from runcut.problems.duties.pricing.agreement.duty import duty_of
from runcut.problems.duties.pricing.cover import DutyContext
from runcut.problems.duties.pricing.tasks import NO_TRIP, Task
from runcut.problems.integrated.pricing.marks import Marks
from runcut.problems.integrated.pricing.moves import Move, Moves
from runcut.problems.integrated.pricing.scope import DEPOT, FREE, Handover, Parts, Scope

_Step = tuple[Move, int, int, int]  # As `Moves.find` takes it.


class Freed:
    """The freed work of a plan.

    Args:
        context: The problem.
        parts: Its trips, cut at their relief points.
        buses: All the plan's blocks.
        duties: Those to plan anew. A duty's rows are its tasks.
        pinned: Blocks whose links stay as they are, though their drivers may not.
        kept: The plan's other duties, which count towards the numbers and shares of types.
    """

    def __init__(
        self,
        context: DutyContext,
        parts: Parts,
        buses: Sequence[Bus],
        duties: Collection[Column],
        pinned: Collection[Bus] = (),
        kept: Collection[Column] = (),
    ) -> None:
        self._context, self._parts, self._buses = context, parts, buses
        self._duties, self._pinned, self._kept = duties, pinned, kept
        self._driver = {task: number for number, duty in enumerate(duties) for task in duty.rows}
        self._fleet = {task: bus.fleet for bus in buses for task in context.tasks.of(bus)}
        self._next = {one: other for bus in buses for one, other in pairwise(context.tasks.of(bus))}
        self._steps = list(self._free_steps())

    def scope(self) -> Scope:
        """Drivers change over after a deadhead only where they already do."""
        links, parts, tasks = self._context.links, self._parts, self._context.tasks
        fleets = len(links.fleets)
        drive, (leave, enter) = np.zeros((fleets, len(parts)), bool), np.zeros((2, fleets, len(links)), bool)
        handovers = set()
        for kind, fleet, before, after in self._steps:
            if kind == Move.TRIP:
                drive[fleet, after] = True
                continue
            if kind in (Move.IN, Move.LINK, Move.DEADHEAD):
                leave[fleet, before] = True
            if kind in (Move.OUT, Move.LINK, Move.STAND):
                enter[fleet, after] = True
            if kind in (Move.DEADHEAD, Move.STAND):
                handovers.add(
                    Handover(fleet, before, int(links.origin[after]) if kind == Move.STAND else after)
                )

        following, leading = np.full((2, len(links)), FREE)
        for bus in self._pinned:
            direct = [not via for via in bus.via_depot]
            following[list(bus.trips)] = np.r_[np.where(direct, bus.trips[1:], DEPOT), DEPOT]
            leading[list(bus.trips)] = np.r_[DEPOT, np.where(direct, bus.trips[:-1], DEPOT)]
        # A trip can change fleets if nothing that stays is tied to it.
        loose = leave.any(axis=0) & enter.any(axis=0) & (following == FREE)
        loose &= np.logical_and.reduceat(drive.any(axis=0), parts.first)
        loose = links.serves & loose
        for one, other in (pair for bus in self._buses if links.following for pair in pairwise(bus.trips)):
            if links.following.get(one) == other:
                following[one], leading[other] = other, one

        outs, ins = ([list[int]() for _ in range(fleets)] for _ in range(2))
        for number, fleet in self._fleet.items():
            if number not in self._driver:
                if (task := tasks[number]).before == NO_TRIP:
                    outs[fleet].append(task.start)
                elif task.after == NO_TRIP:
                    ins[fleet].append(task.end + int(links.layover[task.before]))
        return Scope(
            drive | loose[:, parts.trip],
            leave | loose,
            enter | loose,
            following,
            leading,
            sorted(handovers),
            outs,
            ins,
            [bus.fleet for bus in self._pinned],
            [_type_of(self._context, duty) for duty in self._kept],
        )

    def present(self, moves: Moves) -> Ints:
        """The moves that the freed duties make now."""
        return moves.find(*np.array(self._steps).T)

    def columns(self, marks: Marks) -> list[Column]:
        """Those of the duties that the model has the moves for."""
        moves = marks.moves
        lists, pay = [], []
        for duty in self._duties:
            steps, leaves = zip(*self._duty_steps(duty.rows), strict=True)
            found = moves.find(*np.array(steps).T)
            if found.min() >= 0:
                both = np.c_[found, np.where(leaves, marks.relief(moves.head[found]), -1)].ravel()
                begins = marks.duty(_type_of(self._context, duty))
                lists.append([begins, *both[both >= 0].tolist()])
                pay.append(duty.cost - marks.costs[begins])
        return marks.listed(lists, pay)

    def _step(self, number: int, whole: bool) -> _Step:
        """`whole` is whether its driver does the rest of its link too."""
        task, fleet = self._context.tasks[number], self._fleet[number]
        if task.is_trip:
            return Move.TRIP, fleet, task.after, self._parts.at(task.after, task.start)
        if NO_TRIP in (task.before, task.after):
            return Move.OUT if task.before == NO_TRIP else Move.IN, fleet, task.before, task.after
        if whole:
            return Move.LINK, fleet, task.before, task.after
        if task.standing:
            return Move.STAND, fleet, task.before, task.after
        return Move.DEADHEAD, fleet, task.before, task.destination

    def _duty_steps(self, numbers: Sequence[int]) -> Iterator[tuple[_Step, bool]]:
        """Each with whether the driver then leaves the bus."""
        tasks, links, stood = self._context.tasks, self._context.links, False
        for number, then in zip_longest(numbers, numbers[1:]):
            task = tasks[number]
            stays = then is not None and self._next.get(number) == then and tasks[then].start == task.end
            if stays and _one_link(task, tasks[then]):
                stood = True
                continue
            spans = not task.is_trip and NO_TRIP not in (task.before, task.after)
            spans = spans and (task.start, task.end) == (links.end[task.before], links.start[task.after])
            yield self._step(number, stood or spans), not stays
            if stays and _no_link(task, tasks[then]):
                yield (Move.LINK, self._fleet[number], task.after, tasks[then].after), False
            stood = False

    def _free_steps(self) -> Iterator[_Step]:
        tasks, driver = self._context.tasks, self._driver
        for duty in self._duties:
            yield from (step for step, _ in self._duty_steps(duty.rows))
        for one, other in self._next.items():
            if driver.get(one) != driver.get(other) and _no_link(tasks[one], tasks[other]):
                yield Move.LINK, self._fleet[one], tasks[one].after, tasks[other].after


def _type_of(context: DutyContext, duty: Column) -> int:
    """Under the basic limits a duty does not say, but all types then have the same pay and no quota."""
    return 0 if duty.data is None else _contract_types(context)[duty_of(duty).contract]


@lru_cache(maxsize=1)
def _contract_types(context: DutyContext) -> list[int]:
    return [contract.type for contract in Agreement(context, {}).contracts]


def _one_link(task: Task, then: Task) -> bool:
    """A deadhead and the stand after it."""
    return then.standing and not task.is_trip


def _no_link(task: Task, then: Task) -> bool:
    """One trip starts just where and when the other ends."""
    return task.is_trip and then.is_trip and task.after != then.after
