"""Puts a user's removals and repairs among a problem's own, so that any removal may precede any repair.

A user's functions see a `PlanView`, and give back items or groups of them. Nothing that they give is trusted: each
changed group is costed and tested by the problem's `Groups`, and then the whole plan is. A result that fails is
rejected, and the run's warnings say how often that happened and why.
"""

import threading
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any, Generic

from runcut.alns.groups import Groups, Item, PlanView, Unit, least_cost
from runcut.alns.search import Attempt, Operators
from runcut.instances.config.own import Own, OwnFunction, blamed
from runcut.instances.notes import listed
from runcut.run.budget import Budget
from runcut.run.incumbent import S

# A run with no time limit cannot use the clock, so a user's repair counts as so much work for each removed item. It
# is about the seconds that an insertion in Python takes.
_WORK_PER_ITEM = 2e-3
_SHOWN_ITEMS = 8


class _BrokenError(Exception):
    """A user's operator gave something that is no legal plan or removal. The text says what."""


class _TimeIsUp(BaseException):
    """Ends a user's function from within `PlanView.cost`. It is no Exception, so that their code does not catch it."""


@dataclass(frozen=True, slots=True)
class _Removal(Generic[S]):
    """What passes from a removal to a repair: the `items` that a user's has named, or else a `built_in` result."""

    plan: S
    items: Sequence[int] = ()
    built_in: Any = None


class OwnOperators(Generic[S]):
    """The problem's `operators`, which must have `groups`, and those of the section `own`. Threads may share it."""

    def __init__(self, operators: Operators[S, Any], own: Own) -> None:
        assert operators.groups is not None
        self._built_in, self._groups_of, self._own = operators, operators.groups, own
        self._items: dict[int, Item] = {}
        self._calls, self._faults = Counter[str](), Counter[str]()
        self._first_faults: dict[str, str] = {}
        self._lock = threading.Lock()

    @property
    def operators(self) -> Operators[S, _Removal[S]]:
        """All of them, for the search."""
        built_in, own = self._built_in, self._own
        destroy = {name: partial(_built_in_removal, each) for name, each in built_in.destroy.items()}
        repair = {name: partial(self._built_in_repair, each) for name, each in built_in.repair.items()}
        destroy |= {name: partial(self._destroy, name) for name in own.destroy}
        repair |= {name: partial(self._repair, name) for name in own.repair}
        return replace(built_in, destroy=destroy, repair=repair)

    def warnings(self) -> Iterator[str]:
        """One for each operator that has given something that was rejected as broken."""
        for key, count in self._faults.items():
            share = f"in {count:,} of {self._calls[key]:,} calls"
            yield f"search.own.{key}: its result was rejected {share}; first, {self._first_faults[key]}"

    def _built_in_repair(
        self, repair: Callable[[Any, Attempt], S | None], removal: _Removal[S], attempt: Attempt
    ) -> S | None:
        removed = self._groups_of(removal.plan).removal(removal.items) if removal.items else removal.built_in
        if removed is None:
            attempt.pass_up()
            return None
        return repair(removed, attempt)

    def _destroy(self, name: str, plan: S, attempt: Attempt) -> _Removal[S]:
        key, given, groups = f"destroy.{name}", self._own.destroy[name], self._groups_of(plan)
        view = self._view(groups, cache(partial(_ways, groups)), (), attempt.budget)
        result = _result_of(key, given, 1, view, attempt.random)
        try:
            items = [] if result is None else list(dict.fromkeys(self._numbers(result, _known(groups))))
            self._count(key)
        except _BrokenError as fault:
            items = []
            self._count(key, fault)
        if not items:
            attempt.pass_up()
        return _Removal(plan, items)

    def _repair(self, name: str, removal: _Removal[S], attempt: Attempt) -> S | None:
        key, given, groups = f"repair.{name}", self._own.repair[name], self._groups_of(removal.plan)
        named = removal.items or groups.removed_by(removal.built_in, attempt.random)
        removed = list(dict.fromkeys(filter(_known(groups).__contains__, named)))
        if not removed:
            attempt.pass_up()
            return None
        ways = cache(partial(_ways, groups))
        view, items = (
            self._view(groups, ways, removed, attempt.budget),
            map(partial(self._item, groups), removed),
        )
        result = _result_of(key, given, 2, view, list(items), attempt.random)
        attempt.budget.spend(_WORK_PER_ITEM * len(removed))
        try:
            after = None if result is None else self._plan(groups, ways, removal.plan, result, attempt)
        except _BrokenError as fault:
            self._count(key, fault)
            return None
        self._count(key)
        return after

    def _view(
        self,
        groups: Groups[S, Any],
        ways: Callable[[tuple[int, ...]], list[Unit]],
        removed: Iterable[int],
        budget: Budget,
    ) -> PlanView:
        gone, known, item = set(removed), _known(groups), partial(self._item, groups)
        rests = (tuple(item(number) for number in unit.items if number not in gone) for unit in groups.units)
        present = {groups.in_order(unit.items): unit for unit in groups.units}
        costs: dict[tuple[int, ...], float] = {(): 0.0}

        def cost(group: Iterable[Item]) -> float:
            try:
                items = groups.in_order(self._numbers(list(group), known))
            except _BrokenError as fault:
                raise ValueError(f"plan.cost: {fault}") from None
            if items not in costs:
                if budget.expired:
                    raise _TimeIsUp
                costs[items] = groups.cost_of(present[items]) if items in present else least_cost(ways(items))
            return costs[items]

        return PlanView(
            problem=groups.problem,
            groups=tuple(filter(None, rests)),
            left_out=tuple(map(item, groups.left_out)),
            _cost=cost,
        )

    def _plan(
        self,
        groups: Groups[S, Any],
        ways: Callable[[tuple[int, ...]], list[Unit]],
        before: S,
        result: Any,
        attempt: Attempt,
    ) -> S | None:
        """The plan that a repair's `result` states. A group that is unchanged stays exactly as it was."""
        if not isinstance(result, list):
            raise _BrokenError(f"it gave {result!r:.60}, where a list of groups should be")
        known = _known(groups)
        wanted = [items for group in result if (items := groups.in_order(self._numbers(group, known)))]
        counts = Counter(item for items in wanted for item in items)
        if twice := [item for item, count in counts.items() if count > 1]:
            raise _BrokenError(f"the plan had {self._words(groups, twice)} more than once")
        old = {groups.in_order(unit.items): unit for unit in groups.units}
        lost = [item for items in old for item in items if item not in counts]
        if lost and not (groups.may_drop_items or _is_partial(before)):
            raise _BrokenError(f"the plan lacked {self._words(groups, lost)}")
        kept, new = (
            [old[items] for items in wanted if items in old],
            [ours for ours in wanted if ours not in old],
        )
        if not (new or lost):
            return before
        if illegal := next((items for items in new if not ways(items)), None):
            words = self._words(groups, illegal)
            raise _BrokenError(f"the {groups.noun} of {words} is not legal: {groups.rule}")
        for units in _choices(groups, [ways(items) for items in new]):
            if (after := groups.plan_of([*kept, *units], attempt.budget)) is not None:
                if _is_partial(after) and not _is_partial(before):
                    without = f" without {self._words(groups, lost)}" if lost else ""
                    raise _BrokenError(f"the plan{without} left work unserved")
                return after
        if attempt.budget.expired:
            return None
        raise _BrokenError(f"each {groups.noun} was legal, but together they broke {groups.limits}")

    def _numbers(self, items: Any, known: set[int]) -> list[int]:
        if not isinstance(items, list):
            raise _BrokenError(f"it gave {items!r:.60}, where a list of items should be")
        for item in items:
            if not (
                isinstance(item, Item) and self._items.get(item._number) is item and item._number in known
            ):
                raise _BrokenError(f"it gave {item!r:.60}, which is not an item of this plan")
        return [item._number for item in items]

    def _item(self, groups: Groups[S, Any], number: int) -> Item:
        return self._items.get(number) or self._items.setdefault(
            number, replace(groups.item(number), _number=number)
        )

    def _words(self, groups: Groups[S, Any], items: Iterable[int]) -> str:
        return listed([self._item(groups, number).id for number in items], _SHOWN_ITEMS)

    def _count(self, key: str, fault: _BrokenError | None = None) -> None:
        with self._lock:
            self._calls[key] += 1
            if fault:
                self._faults[key] += 1
                self._first_faults.setdefault(key, str(fault))


def _built_in_removal(destroy: Callable[[S, Attempt], Any], plan: S, attempt: Attempt) -> _Removal[S]:
    return _Removal(plan, built_in=destroy(plan, attempt))


def _known(groups: Groups[Any, Any]) -> set[int]:
    return {item for unit in groups.units for item in unit.items}.union(groups.left_out)


def _ways(groups: Groups[Any, Any], items: tuple[int, ...]) -> list[Unit]:
    """The cheapest first."""
    return sorted(groups.ways(items), key=lambda unit: unit.cost) if len(set(items)) == len(items) else []


def _choices(groups: Groups[Any, Any], options: Sequence[Sequence[Unit]]) -> Iterator[list[Unit]]:
    """A way for each new group: the cheapest; and then that of the kind which did most of its items before.

    The cheapest kind is often used up, and the second choice seldom needs more of any kind than there was.
    """
    yield (cheapest := [ways[0] for ways in options])
    kind_of = {item: unit.kind for unit in groups.units for item in unit.items}
    usual = [
        max(ways, key=lambda way: sum(kind_of.get(item, ()) == way.kind for item in way.items))
        for ways in options
    ]
    if usual != cheapest:
        yield usual


def _result_of(key: str, function: OwnFunction, depth: int, *arguments: Any) -> Any:
    """What a user's function gives, as lists to this `depth`; None if the time ran out in it."""
    try:
        with blamed(key):
            return _spelled_out(function.load()(*arguments), depth)
    except _TimeIsUp:
        return None


def _spelled_out(result: Any, depth: int) -> Any:
    """A user's iterables as lists, to so many levels, so that a generator's code runs where it can be blamed."""
    if depth == 0 or isinstance(result, str) or not isinstance(result, Iterable):
        return result
    return [_spelled_out(each, depth - 1) for each in result]


def _is_partial(plan: object) -> bool:
    return bool(getattr(plan, "is_partial", False))
