"""What the steps of planning duties ask of a pricing kernel.

There are two kernels, and `pricing.kernel_choice` picks one for the problem. `basic_kernel` is the faster, and knows
four limits; `general_kernel` knows every rule, and rides and staff cars. The planner, the loop that leaves trips
out, and the reader and the writer of plans are written once, against this interface.

A duty is a `Column` whose rows are its tasks. Only the kernel that made it knows what else it holds.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Sequence
from typing import Any, Literal, NamedTuple

from runcut.exact.model import Column
from runcut.instances.plan import Duty as WrittenDuty
from runcut.problems.blocks.pricing.links import Bus
from runcut.problems.duties.operators.memory import Memory
from runcut.problems.duties.operators.repair import Repairs
from runcut.problems.duties.pricing.activities import Act
from runcut.problems.duties.pricing.cover import DutyContext, Schedule
from runcut.run.budget import Budget
from runcut.run.incumbent import Incumbent
from runcut.run.run import Run

# How hard to try for a legal plan: by every means, as on the first blocks; briefly, as in each round of leaving
# trips out; or with as little change as will do, as for a start plan that is being repaired.
Effort = Literal["thorough", "brief", "local"]

# Unless the run is to prove, a tree gives up its search for a legal plan after so many nodes.
COMPLETING_NODES = 200


class DutyDay(NamedTuple):
    """A duty as a plan shows it. `type` and `depot` are indices into the problem's lists."""

    type: int
    depot: int
    acts: list[Act]


class Kernel(ABC):
    """A pricing kernel, set up for one set of blocks.

    Attributes:
        blocks: Each task of the `buses`, in order, with the position of its block.
        memory: The good duties and the duals that its LPs have come upon.
    """

    def __init__(self, context: DutyContext, buses: Sequence[Bus]) -> None:
        self.context, self.buses = context, buses
        self.blocks = context.tasks.blocks(buses)
        self.memory = Memory(context)

    # Single duties.

    @abstractmethod
    def timed(self, drafts: Iterable[Sequence[int]]) -> list[Column]:
        """The cheapest duty for each list of tasks that one driver can do, with cars always at hand."""

    @abstractmethod
    def read(self, written: WrittenDuty, tasks: Sequence[int], as_long: bool = False) -> Column | None:
        """A plan's duty with these tasks, if it is legal here. With `as_long`, it keeps its standby."""

    @abstractmethod
    def taken_over(self, other: "Kernel", duties: Iterable[Column]) -> list[Column]:
        """Those of the duties on the `other` kernel's blocks that hold on these."""

    @abstractmethod
    def day(self, duty: Column) -> DutyDay:
        """A duty with all its activities."""

    def fits_one_driver(self, bus: Bus) -> bool:
        """Whether one duty can do all of a block, which need not be one of these."""
        blocks = self.context.tasks.blocks([bus])
        return self.context.timing(list(blocks), blocks) is not None

    @abstractmethod
    def impossible(self, tasks: Collection[int], budget: Budget) -> dict[int, str]:
        """Those of the tasks that provably no legal duty has, each with its reason."""

    # A first plan.

    @abstractmethod
    def greedy(self, kept: Sequence[Column], budget: Budget) -> Schedule:
        """Adds duties to the `kept` ones, which share no task. It finishes even if the budget has run out."""

    @abstractmethod
    def complete(self, schedule: Schedule, run: Run[Schedule], effort: Effort) -> tuple[Schedule, bool]:
        """The schedule with as few faults as can be found, and whether it is proven that none is legal."""

    @abstractmethod
    def blame(self, schedule: Schedule, budget: Budget) -> tuple[dict[int, str], set[int]]:
        """The trips to give up for a schedule's faults, with the reasons, and the positions of the blocks at fault."""

    # Better plans and bounds. The incumbent's costs include those of the buses.

    @abstractmethod
    def relax(self, first: Schedule, run: Run[Schedule], bounded: bool) -> None:
        """Solves the LP of all the work, before the search. It may offer duties and, if `bounded`, prove bounds."""

    @abstractmethod
    def dive(self, first: Schedule, run: Run[Schedule]) -> None:
        """Offers duties from that LP. It takes one worker, and the others may search meanwhile."""

    @abstractmethod
    def repairs(self, relink: bool) -> Repairs:
        """The search's repairs. They take a schedule on any blocks."""

    @abstractmethod
    def prove(self, run: Run[Schedule], budget: Budget) -> None:
        """Raises the incumbent's bound, for these blocks alone, from where `relax` has got to."""

    @abstractmethod
    def branch_and_price(
        self, best: Incumbent[Schedule], known: Memory, budget: Budget, most_nodes: float = math.inf
    ) -> None:
        """Solves these blocks from the start, for `best`. It may begin with the `known` duties."""

    def cheapest_timing(self, schedule: Schedule) -> Schedule:
        """The schedule with the same work in each duty, at no greater cost."""
        return schedule

    def _without_buses(self, incumbent: Incumbent[Schedule]) -> Incumbent[Schedule]:
        """The incumbent as a model of duties sees it."""
        return incumbent.equivalent(fixed_cost=self.context.bus_cost(self.buses))


def completing_nodes(run: Run[Any]) -> int | None:
    """The nodes that a tree gets to find a legal plan or to rule it out; None for no limit."""
    nodes = run.search.stop.iterations if run.proving else COMPLETING_NODES
    return nodes and max(nodes, COMPLETING_NODES)
