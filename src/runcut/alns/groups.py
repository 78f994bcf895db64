"""A plan as groups of items: what a problem supplies so that users' operators can work on it, and what they see.

A group is a block, duty, line or route, and an item one of its trips, tasks, duties, stops or customers. A problem
numbers its items, and `own.py` translates between those numbers and the public `Item`.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from random import Random
from typing import Any, Generic, NamedTuple, TypeVar

from runcut.run.budget import Budget

S = TypeVar("S")
D = TypeVar("D")


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class Item:
    """A piece of work in a `PlanView`. A search has one object for each, and sets of them have a repeatable order.

    Attributes:
        id: That of the trip, duty, stop or customer. For a driver's task between trips, `deadhead` or `stand`.
        start: In seconds. For a customer, the earliest start of service; None where there is no clock.
        end: Likewise; for a customer, the latest start of service.
        origin: The id of the place where it starts, if it has one.
        destination: That of the place where it ends.
    """

    id: str
    start: float | None = None
    end: float | None = None
    origin: str | None = None
    destination: str | None = None
    _number: int = field(default=-1, repr=False)

    def __hash__(self) -> int:
        return self._number


@dataclass(frozen=True, slots=True, kw_only=True)
class PlanView:
    """The current plan of a search, as a user's removal or repair gets it. Locked groups are not shown.

    Attributes:
        problem: The problem that is being solved, for its data.
        groups: Its blocks, duties, lines or routes, each with its items in order. For a repair they lack the
            removed items.
        left_out: The items that were in no group before any removal: unserved or optional work, or closed stops.
    """

    problem: Any = field(repr=False)
    groups: tuple[tuple[Item, ...], ...]
    left_out: tuple[Item, ...]
    _cost: Callable[[Iterable[Item]], float] = field(repr=False)

    def cost(self, group: Iterable[Item]) -> float:
        """What a group costs by itself: 0 if it is empty, and infinity if it breaks a rule.

        Once the search's time is up, it ends the function that calls it.

        Args:
            group: Any items. Their order counts only on a route, as all other items have fixed times.
        """
        return self._cost(group)


class Unit(NamedTuple):
    """One way to do a group's work.

    Attributes:
        cost: Its own.
        items: Their numbers, in order.
        kind: The fleet, truck or type that does it, where a problem limits how many there are of each.
        own: The problem's form of it.
    """

    cost: float
    items: tuple[int, ...]
    kind: Hashable
    own: Any


class Groups(ABC, Generic[S, D]):
    """One plan of type `S`, as groups. `D` is what the problem's own removals hand to its repairs.

    Attributes:
        problem: For the user to read.
        units: The plan's groups, less any that are locked.
        left_out: The items that are in no group, and could be.
    """

    noun: str  # What messages call a group.
    rule: str  # Why a group may be illegal, in words that follow "is not legal:".
    limits: str  # What a plan of legal groups may still break.
    may_drop_items = False  # Whether some item could be left out of a complete plan.

    problem: Any
    units: Sequence[Unit]
    left_out: Sequence[int]

    @abstractmethod
    def item(self, number: int) -> Item:
        """An item's id, times and places."""

    def in_order(self, items: Iterable[int]) -> tuple[int, ...]:
        """The items as a group would have them. A problem whose items have fixed times sorts them."""
        return tuple(items)

    @abstractmethod
    def ways(self, items: tuple[int, ...]) -> Iterable[Unit]:
        """Each legal way to do one or more distinct items, which are `in_order`, whatever the other groups are."""

    @abstractmethod
    def plan_of(self, units: Sequence[Unit], budget: Budget) -> S | None:
        """The plan of these units, which share no item, and of the locked ones. None if it breaks the `limits`."""

    @abstractmethod
    def removal(self, items: Sequence[int]) -> D | None:
        """Some items, for one of the problem's repairs; None if those could do nothing with them."""

    @abstractmethod
    def removed_by(self, removal: D, random: Random) -> Iterable[int]:
        """The items that one of the problem's removals has named. If those name none, it draws some."""

    def cost_of(self, unit: Unit) -> float:
        """That of one of the `units`. A problem that is slow to tell it leaves it out of them, and gives it here."""
        return unit.cost

    def holding(self, items: Iterable[int]) -> list[Any]:
        """The problem's form of each unit that has one of the items, in the order in which those are named."""
        position = {item: at for at, unit in enumerate(self.units) for item in unit.items}
        chosen = dict.fromkeys(position[item] for item in items if item in position)
        return [self.units[at].own for at in chosen]


def least_cost(units: Iterable[Unit]) -> float:
    """That of the cheapest; infinity if there is none."""
    return min((unit.cost for unit in units), default=math.inf)
