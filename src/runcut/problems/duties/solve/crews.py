"""What `duties` and `integrated` ask of a way to find duties. The basic rules have one, and full agreements another."""

import math
from collections.abc import Callable, Sequence
from typing import Generic, NamedTuple, Protocol, TypeVar

from runcut.alns.search import Attempt, Operators
from runcut.exact.model import Column
from runcut.instances.plan import BoundScope, Plan
from runcut.problems.blocks.pricing.links import Bus
from runcut.problems.duties.operators.destroy import Removed
from runcut.problems.duties.operators.memory import Memory
from runcut.problems.duties.pricing.cover import DutyContext, Schedule
from runcut.run.budget import Budget
from runcut.run.run import Run

S = TypeVar("S", bound=Schedule)


class Blocks(NamedTuple):
    """Blocks to find duties for."""

    buses: list[Bus]
    unserved: dict[int, str]
    given: bool = False  # Then they may lose trips, but are not cut or interlined.
    cheapest: bool = False
    drafts: Sequence[Column] = ()  # Duties for them under the basic limits.
    # Proven of any blocks that serve all the trips.
    bound: float = 0.0
    least_buses: int = 0
    ruled_out: bool = False  # Whether it is proven that the buses cannot run all the trips.


# Gets the trips to leave out, with the reasons.
Choice = Callable[[DutyContext, dict[int, str]], Blocks]


class Settled(NamedTuple, Generic[S]):
    bound: float  # On the cost of the buses and any duties for them; no higher than the ceiling.
    best: S | None  # Only if it is below the ceiling.


class Crews(Protocol[S]):
    """`staff` comes first, and once. Threads may then share it."""

    context: DutyContext
    memory: Memory
    unserved: dict[int, str]
    ruled_out: BoundScope | None  # The plans among which none serves every trip, if that is proven.

    def staff(self, choose: Choice, run: Run[S]) -> None:
        """Offers a first legal plan: the run's start plan if that serves every trip, and else one on the chosen
        blocks. It offers none only if that start plan is beyond what it can express."""

    def deepen(self, run: Run[S]) -> None:
        """Offers better duties for the first blocks, from the LP of all their work."""

    def perfect(self, run: Run[S], bounded: bool) -> None:
        """Deepens, and then searches on the first blocks. Its bounds, if any, hold for those blocks alone."""

    def operators(self, relink: bool) -> Operators[S, Removed]: ...

    def restaff(
        self, current: S | None, buses: Sequence[Bus], drafts: Sequence[Sequence[int]], attempt: Attempt
    ) -> S | None:
        """A legal plan on `buses`, which are all of its blocks; None if none is found.

        It keeps the current duties that still hold and share no task with a draft. Drafts are lists of tasks, which
        may break rules or leave work over. It may give up on a plan above the attempt's ceiling.
        """

    def settle(
        self, buses: Sequence[Bus], ceiling: float, budget: Budget, most_nodes: float = math.inf
    ) -> Settled[S]:
        """The duties of these blocks by branch and price. It does not ask whether the fleet can run them."""

    def write(self, run: Run[S]) -> Plan:
        """The incumbent's plan."""
