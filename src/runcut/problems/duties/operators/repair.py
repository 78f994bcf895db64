"""The repairs of the search, and what they do alike under both pricing kernels.

A repair gets a schedule with some duties removed, and perhaps some blocks. It links the trips of those blocks anew,
finds duties for the open work, and returns the whole schedule, or None if it has found nothing good enough. How the
open work is priced depends on the kernel: see `basic_repair` and `general_repair`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Sequence

from runcut.alns.search import Attempt
from runcut.exact.model import Column
from runcut.problems.blocks.construct.fleet import runnable
from runcut.problems.blocks.pricing.links import Bus
from runcut.problems.duties.construct.drafting import trial_context
from runcut.problems.duties.construct.trading import Annealing, trade
from runcut.problems.duties.operators.destroy import Removed, of_same_depot
from runcut.problems.duties.operators.groups import DutyGroups
from runcut.problems.duties.operators.memory import Memory
from runcut.problems.duties.operators.relinking import merged_buses, relinked
from runcut.problems.duties.pricing.cover import DutyContext, Schedule

Repair = Callable[[Removed, Attempt], Schedule | None]
Drafts = Sequence[Sequence[int]]  # Lists of tasks, which may break rules or leave work over.

# The first temperature for duties that are nearly right, as a share of the dearest duty's cost.
_GENTLE_TEMPERATURE = 0.015


class Repairs(ABC):
    """Threads may share it. With `relink`, buses may also swap the rest of their day during a trade."""

    def __init__(self, context: DutyContext, memory: Memory, relink: bool = False) -> None:
        self.context, self.memory = context, memory
        self._trial, self._relink = trial_context(context), relink

    @property
    def offered(self) -> list[Repair]:
        """The repairs that suit the problem. Configs know each by the name of its method."""
        return [self.branch_and_price, self.mip, *([self.trade] if self.context.has_basic_limits else [])]

    @property
    def fare(self) -> float:
        """The penalty on each leg that has no staff car; 0 if every result is to be legal."""
        return 0.0

    @abstractmethod
    def branch_and_price(self, removed: Removed, attempt: Attempt) -> Schedule | None:
        """Solves the LP of the open work by column generation, and dives."""

    @abstractmethod
    def mip(self, removed: Removed, attempt: Attempt) -> Schedule | None:
        """Chooses among the known and newly priced duties of least reduced cost that cover the open work."""

    def trade(self, removed: Removed, attempt: Attempt) -> Schedule | None:
        """Anneals what is left of the removed duties, under the basic limits with a shuttle in place of each car.

        If only duties were removed, more join them, as this repair can take many more than the others.
        """
        context, random, schedule = self._trial, attempt.random, removed.schedule
        moves, temperature, duty_weight = float(context.problem.search.repair.trade_moves), None, 1.0
        if not removed.buses:
            removed = self._widened(removed, attempt)
            # No one setting suits every plan, so each trade draws its own.
            moves *= 15 ** random.random()
            temperature, duty_weight = random.uniform(0.01, 0.07), 4 ** random.random()
        buses, kept = self._after_removal(removed, attempt)
        blocks = self._open_tasks(buses, kept)
        whole = [bus for bus in buses if self._relink and blocks.keys() >= set(context.tasks.of(bus))]
        whole = [bus for bus in whole if bus not in context.locked.buses]
        annealing = repair_annealing(moves * len(blocks), temperature, duty_weight)
        start = [duty.rows for duty in removed.duties]
        traded = trade(context, blocks, start, annealing, random.getrandbits(32), attempt.budget, whole)
        buses = [bus for bus in buses if bus not in whole] + traded.buses
        if not traded.complete or (set(traded.buses) != set(whole) and not runnable(context.links, buses)):
            return None
        trial = context.schedule(buses, [*kept, *traded.duties])
        return self._from_trial(schedule, trial, traded.duties, attempt)

    def restaff(
        self, current: Schedule | None, buses: Sequence[Bus], drafts: Drafts, attempt: Attempt
    ) -> Schedule | None:
        """A legal plan on `buses`, which are all of its blocks; None if none is found.

        It keeps the `current` duties that still hold and share no task with a draft. Drafts that are legal and
        complete stand, and others are where its search starts. It may give up above the attempt's ceiling.
        """
        if not runnable(self.context.links, buses):
            return None
        return self._from_drafts(current, buses, drafts, attempt)

    def merge(self, before: Schedule, after: Schedule, current: Schedule) -> Schedule | None:
        """Makes the change from `before` to `after` in `current`, which another thread has changed meanwhile."""
        old, new = set(before.duties) - set(after.duties), set(after.duties) - set(before.duties)
        if not old <= set(current.duties):
            return None
        if (buses := merged_buses(self.context, before, after, current)) is None:
            return None
        return self._joined(buses, (current, set(current.duties) - old), (after, new))

    @abstractmethod
    def groups(self, schedule: Schedule) -> DutyGroups:
        """A legal schedule, for users' operators."""

    @abstractmethod
    def _from_trial(
        self, current: Schedule, trial: Schedule, new: Sequence[Column], attempt: Attempt
    ) -> Schedule | None:
        """The real schedule for the `trial` one that a trade has made of `current`, with these `new` duties."""

    @abstractmethod
    def _from_drafts(
        self, current: Schedule | None, buses: Sequence[Bus], drafts: Drafts, attempt: Attempt
    ) -> Schedule | None:
        """`restaff`, for blocks that the fleet can run."""

    @abstractmethod
    def _joined(self, buses: Sequence[Bus], *parts: tuple[Schedule, Collection[Column]]) -> Schedule | None:
        """Some duties of each of several schedules, on these blocks; None unless they fit together."""

    def _widened(self, removed: Removed, attempt: Attempt) -> Removed:
        """The removed duties and others of their depot, at random, up to `search.repair.trade_duties`."""
        context, schedule = self.context, removed.schedule
        others = of_same_depot(context, schedule.duties, removed.duties[0]) if removed.duties else []
        others = [duty for duty in others if duty.rows not in context.locked.duties]
        more = attempt.random.sample(others, min(len(others), context.problem.search.repair.trade_duties))
        duties = list(dict.fromkeys([*removed.duties, *more]))
        return Removed(schedule, duties[: max(len(more), len(removed.duties))])

    def _new_blocks(self, removed: Removed, attempt: Attempt) -> Sequence[Bus]:
        """All the blocks, with the trips of the removed ones linked anew."""
        return relinked(self._trial, removed, attempt) if removed.buses else removed.schedule.buses

    def _after_removal(self, removed: Removed, attempt: Attempt) -> tuple[Sequence[Bus], list[Column]]:
        """The new blocks, and the duties that were not removed."""
        gone = set(removed.duties)
        return self._new_blocks(removed, attempt), [d for d in removed.schedule.duties if d not in gone]

    def _open_tasks(self, buses: Sequence[Bus], kept: Sequence[Column]) -> dict[int, int]:
        """The tasks of these blocks that no kept duty has, each with its block."""
        covered = {task for duty in kept for task in duty.rows}
        return {
            task: block for task, block in self.context.tasks.blocks(buses).items() if task not in covered
        }


def repair_annealing(moves: float, temperature: float | None = None, duty_weight: float = 1.0) -> Annealing:
    """The annealing of a repair, which by default starts cool."""
    temperature = temperature or _GENTLE_TEMPERATURE
    fine = max(0.16, 0.01 / temperature)  # A cool run should keep to nearly legal duties.
    return Annealing(round(moves), (temperature, 0.002), (fine, 8.0), duty_weight)
