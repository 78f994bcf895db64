"""Statistics of a run, which a plan carries in memory but does not write to `plan.json`."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

# The new plan was the best so far, beat the current one, replaced it though no better, or was dropped.
Outcome = Literal["best", "better", "accepted", "rejected"]


@dataclass(frozen=True, slots=True)
class OperatorStats:
    """How one destroy or repair operator fared.

    Attributes:
        name: Its name in the config's `search.operators`.
        role: Whether it removes work from a plan or puts it back.
        best: Its calls that gave the best plan so far.
        better: Its other calls that improved on the current plan.
        accepted: Its calls that gave a plan that was no better, but was accepted.
        rejected: Its calls whose plan was rejected or unchanged.
        seconds: The time that all its calls took.
        weight: Its weight on the roulette wheel at the end.
        idle: Its further calls in which there was nothing to do. They are not iterations.
    """

    name: str
    role: Literal["destroy", "repair"]
    best: int
    better: int
    accepted: int
    rejected: int
    seconds: float
    weight: float
    idle: int = 0

    @property
    def calls(self) -> int:
        """The iterations in which it was called."""
        return self.best + self.better + self.accepted + self.rejected


@dataclass(frozen=True, slots=True)
class SearchStats:
    """How the search went. It holds run times, so it is no part of `plan.json`.

    Attributes:
        iterations: The number of iterations, each one removal and one repair.
        stopped_by: What ended the search.
        start_cost: The cost of the plan that it started from.
        operators: The statistics of each operator.
    """

    iterations: int
    stopped_by: str
    start_cost: float
    operators: tuple[OperatorStats, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class Iteration:
    """One iteration of a search, once it has been judged.

    Costs are as the search sees them: with a penalty for any unserved work, and without locked vehicles.

    Attributes:
        number: It counts from 1.
        seconds: Since the run began.
        destroy: The name of the removal.
        repair: That of the repair.
        outcome: "best", "better", "accepted" or "rejected".
        cost: That of the new plan; None if the repair gave none.
        current: That of the plan from which the search goes on.
        best: That of the best plan so far.
    """

    number: int
    seconds: float
    destroy: str
    repair: str
    outcome: Outcome
    cost: float | None
    current: float
    best: float


# The step of a run that made a plan. A dive is one in the LP of all the work, also from a node of the tree. The
# search's repairs count as the search, whichever method they use on their part of the plan.
Step = Literal["first plan", "dive", "search", "tree"]


class Moment(NamedTuple):
    """A point in a run's history: the best cost and bound that hold from `seconds` after its start.

    `step` made the plan of that cost. It is None while work is unserved, and where it is not known.
    """

    seconds: float
    cost: float | None
    lower_bound: float | None
    step: Step | None = None
