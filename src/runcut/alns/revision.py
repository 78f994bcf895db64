"""The search for least change, and what a problem supplies to it.

It is the ordinary ALNS as a descent on cost + change cost x changes, with unserved work ranked above both. Of each
sort of unit, the changes are those of the larger plan that the other lacks: one for each id whose work is new,
different or gone. The search proves no bound.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from random import Random
from typing import Any, Generic, NamedTuple, TypeVar

from runcut.alns.search import Attempt, Operators
from runcut.alns.workers import improve
from runcut.instances.plan import Plan
from runcut.run.run import Run

S = TypeVar("S")
U = TypeVar("U", bound=Hashable)

# A move makes another solution of one, around its changed units if the flag is set, or gives None.
Move = Callable[[S, bool, Attempt], S | None]

# One more item of work is served even at this many times the first plan's cost and charges, plus the second number.
_PENALTY_FACTOR, _LEAST_PENALTY = 10, 1e7


class Standing(NamedTuple):
    """A solution's unserved items of work, its cost as the search sees it, and its changes from the start."""

    unserved: int
    cost: float
    changes: int


class Revision(ABC, Generic[S]):
    """A problem's side of the search. Threads share it.

    Attributes:
        price: The change cost.
        first: A legal solution near the start plan.
    """

    price: float
    first: S

    @property
    @abstractmethod
    def moves(self) -> Mapping[str, Move[S]]:
        """By name. Each returns only legal solutions that keep the locks."""

    @abstractmethod
    def standing(self, solution: S) -> Standing:
        """What the search ranks a solution by."""

    @abstractmethod
    def write(self, solution: S) -> Plan:
        """A solution as a whole plan, locks included, under any ids."""

    def plan_cost(self, solution: S) -> float:
        """The cost that its plan has."""
        return self.standing(solution).cost

    def rank(self, solution: S) -> tuple[int, float]:
        """The lower, the better."""
        unserved, cost, changes = self.standing(solution)
        return unserved, cost + self.price * changes


@dataclass(frozen=True, slots=True)
class Reference:
    """The start's units of one sort: how many there were, and the keys of those that can still be had."""

    count: int
    keys: frozenset[Hashable]

    def changes(self, keys: Collection[Hashable]) -> int:
        """The changes in a plan whose units have these keys."""
        return max(self.count, len(keys)) - len(self.keys.intersection(keys))


@dataclass(frozen=True, slots=True)
class Charged(Generic[S]):
    """A solution as the ALNS holds it. `cost` has the charges for changes, and any penalty for unserved work."""

    solution: S
    cost: float
    is_partial: bool


def search(revision: Revision[S], run: Run[Any]) -> S:
    """The best solution within the run's limits. The run's incumbent must be empty, and gets `Charged` solutions."""
    penalty = _PENALTY_FACTOR * (revision.rank(revision.first)[1] + revision.price) + _LEAST_PENALTY

    def charged(solution: S) -> Charged[S]:
        unserved, value = revision.rank(solution)
        return Charged(solution, value + penalty * unserved, unserved > 0)

    def repair(move: Move[S], chosen: tuple[S, bool], attempt: Attempt) -> Charged[S] | None:
        after = move(*chosen, attempt)
        return None if after is None else charged(after)

    run.incumbent.offer(charged(revision.first))
    if revision.moves:
        operators: Operators[Charged[S], tuple[S, bool]] = Operators(
            destroy={
                "changed_parts": lambda current, _: (current.solution, True),
                "any_parts": lambda current, _: (current.solution, False),
            },
            repair={name: partial(repair, move) for name, move in revision.moves.items()},
            scale=0.0,
        )
        side = run.aside(run.incumbent, run.budget, run.workers, operators={"changed_parts": 3.0})
        side.on_iteration = run.on_iteration
        improve(side, operators)
        run.stats = side.stats
    best: Charged[S] | None = run.incumbent.solution
    assert best is not None
    return best.solution


def some(most: int, random: Random, least: int = 1) -> int:
    """A number from `least` to `most`, uniform in its logarithm: small moves are cheap, and large ones see more."""
    return min(most, least - 1 + int(max(1, most - least + 2) ** random.random()))


def exchanges(
    before: Iterable[U], after: Iterable[U], work: Callable[[U], Iterable[Hashable]]
) -> list[tuple[list[U], list[U]]]:
    """Parts a change into the smallest groups of old and new units that share no work, so each can be made alone."""
    old, new = dict.fromkeys(before), dict.fromkeys(after)
    units: Sequence[U] = [unit for unit in (*old, *new) if not (unit in old and unit in new)]
    groups: dict[Hashable, list[U]] = {}  # By item of work.
    for unit in units:
        joined = {id(groups[item]): groups[item] for item in work(unit) if item in groups}
        group = [*(member for own in joined.values() for member in own), unit]
        groups.update((item, group) for member in group for item in work(member))
    return [
        ([unit for unit in group if unit in old], [unit for unit in group if unit in new])
        for group in {id(group): group for group in groups.values()}.values()
    ]
