"""Tasks and legs in order of time, as the kernel takes them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from queue import Empty, SimpleQueue

import numpy as np

from runcut.problems.duties.native._native import AgreementNetwork
from runcut.problems.duties.pricing.agreement.agreement import Agreement
from runcut.problems.duties.pricing.leg import Leg
from runcut.problems.duties.pricing.tasks import Task

# The roles of native/agreement/network.hpp.
_TRIP, _DEADHEAD, _PULL_OUT, _STANDING, _PASSENGER, _OUTWARD, _INWARD = range(7)


class Network:
    """`tasks` are some of those in `blocks`, in the same order; each has a row. A node is a task or a leg."""

    def __init__(
        self, agreement: Agreement, blocks: Mapping[int, int], tasks: Sequence[int], legs: Sequence[Leg]
    ) -> None:
        context = agreement.context
        self.tasks, self.rows = tasks, {task: row for row, task in enumerate(tasks)}
        self.table = table = context.tasks.table(tasks, [blocks[task] for task in tasks])
        positions = {task: position for position, task in enumerate(blocks)}
        self.chained = np.zeros(len(tasks), dtype=bool)
        adjoining = np.diff([positions[task] for task in tasks]) == 1
        self.chained[1:] = adjoining & (table[1:, 4] == table[:-1, 4]) & (table[1:, 2] == table[:-1, 3])

        def order(stint: int | Leg) -> tuple[int, ...]:
            if isinstance(stint, Leg):
                side = 0 if stint.kind == "ride" else 1 if stint.outward else -1
                return stint.start, stint.end, positions.get(stint.task, 0), side
            return context.tasks[stint].start, context.tasks[stint].end, positions[stint], 0

        self.stints: list[int | Leg] = sorted([*tasks, *legs], key=order)
        self.nodes = {stint: node for node, stint in enumerate(self.stints)}
        self.task_nodes = np.array([self.nodes[task] for task in tasks], dtype=np.intp)
        nodes = np.zeros((len(self.stints), 8), dtype=np.int32)
        trips = [task.after if task.is_trip else -1 for task in map(context.tasks.__getitem__, tasks)]
        nodes[self.task_nodes] = np.column_stack(
            [
                table[:, :4],
                np.array([_role(context.tasks[task]) for task in tasks], dtype=np.int32),
                table[:, 4],
                np.where(self.chained, np.roll(self.task_nodes, 1), -1),
                np.append(agreement.grades, 0)[trips],
            ]
        )
        for leg in legs:
            role = _PASSENGER if leg.kind != "car" else _OUTWARD if leg.outward else _INWARD
            link = -1 if role == _PASSENGER else self.nodes[leg.task]
            nodes[self.nodes[leg]] = leg.origin, leg.destination, leg.start, leg.end, role, -1, link, 0
        self._new_kernel = partial(AgreementNetwork, nodes, len(agreement.travel))
        self._idle_kernels: SimpleQueue[AgreementNetwork] = SimpleQueue()
        self.holds_every_duty = self._is_ordered(agreement) and not self._may_skip(agreement)

    @contextmanager
    def kernel(self) -> Iterator[AgreementNetwork]:
        """The kernel's own copy, for one search. It holds that search's tables, so each thread borrows another."""
        try:
            own = self._idle_kernels.get_nowait()
        except Empty:
            own = self._new_kernel()
        yield own
        self._idle_kernels.put(own)

    def _may_skip(self, agreement: Agreement) -> bool:
        """Whether a piece could go on past a task of no length that another driver does."""
        origin, destination, start, end = self.table[:, :4].T
        inner = (start == end) & self.chained & np.roll(self.chained, -1)
        return bool(np.any(inner & ((agreement.quickest[origin, destination] == 0) | np.roll(inner, 1))))

    def _is_ordered(self, agreement: Agreement) -> bool:
        """Whether every duty has its stints in this order. Only those of no length at one instant might not."""
        instants: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
        for stint in self.stints:
            number = stint.task if isinstance(stint, Leg) else stint
            move = stint if isinstance(stint, Leg) else agreement.context.tasks[stint]
            if move.start == move.end:
                if isinstance(stint, Leg) and stint.kind != "ride":
                    return False
                earlier = instants[move.start]
                if any(
                    task != number and agreement.travel[move.destination, origin] == 0
                    for task, origin in earlier
                ):
                    return False
                earlier.append((number, move.origin))
        return True


def _role(task: Task) -> int:
    if task.standing:
        return _STANDING
    return _TRIP if task.is_trip else _PULL_OUT if task.is_pull_out else _DEADHEAD
