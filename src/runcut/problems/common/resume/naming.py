"""Stable ids: each block, duty or route takes the id of the one in an earlier plan that it most resembles.

Those with the same work pair first, and then those that share the most work. One that shares none with any that is
left gets a new number, so an id never passes to unrelated work. A route's id is its place in the plan.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Mapping, Sequence
from itertools import count
from typing import Any

from runcut.instances.plan import Plan, Units
from runcut.problems.common.resume.restoring import with_ids
from runcut.problems.kind import Problem, kind_of
from runcut.problems.records import Locks


def units_of(problem: Problem, plan: Plan) -> list[Units]:
    """The sorts of unit that the problem plans, as they are in this plan."""
    return [units for units in plan._units() if units.noun in kind_of(problem).lockable]


def parts_of(plan: Plan, units: Units) -> dict[str, Any]:
    """The plan's own blocks, duties or the like, by id."""
    return dict(zip(units.contents, getattr(plan, units.plural), strict=False))


def forerunners(old: Plan, new: Plan, noun: str, pinned: Collection[str] = ()) -> dict[str, str]:
    """By the id of a unit of `new`, that of the unit of `old` that it continues. The `pinned` continue their own id."""
    before, after = (next(own.contents for own in plan._units() if own.noun == noun) for plan in (old, new))
    old_items, new_items = old._items(noun), new._items(noun)
    holders: dict[Hashable, list[str]] = defaultdict(list)
    for name, items in old_items.items():
        for item in {*items, (before[name],)}:
            holders[item].append(name)
    options = []
    for name, items in new_items.items():
        shared = Counter(other for item in {*items, (after[name],)} for other in holders.get(item, ()))
        for other, number in shared.items():
            rank = before[other] != after[name], -number, len(items) + len(old_items[other]), name != other
            options.append((rank, name, other))
    pairs = {name: name for name in pinned if name in before and name in after}
    taken = set(pairs)
    for _, name, other in sorted(options):
        if name not in pairs and other not in taken:
            pairs[name] = other
            taken.add(other)
    return pairs


def with_start_ids(problem: Problem, plan: Plan, start: Plan, locks: Locks | None = None) -> Plan:
    """The plan under the ids of `start`, whose work must have today's ids. Its `locks` keep the ids that they have."""
    given = kind_of(problem).units_with_given_ids(problem)
    for units in units_of(problem, start):
        if units.contents and units.noun not in given:
            pairs = forerunners(start, plan, units.noun, _pinned(locks or Locks(), units.noun))
            plan = _in_places(plan, pairs) if units.noun == "route" else _renamed(plan, units, pairs)
    return kind_of(problem).renumbered(plan, start)


def _pinned(locks: Locks, noun: str) -> set[str]:
    """A locked duty names its blocks, so those keep their ids too. A locked route is found by its work."""
    if noun == "route":
        return set()
    worked = (work.block for duty in locks.duties for work in duty.activities if work.block)
    return {*locks.ids(noun), *(worked if noun == "block" else ())}


def _renamed(plan: Plan, old: Units, pairs: Mapping[str, str]) -> Plan:
    """Blocks and duties are listed in the old order, with the new ones last. The order of others may have a meaning."""
    numbers = count(1 + max((int(name) for name in old.contents if _is_number(name)), default=0))
    parts = getattr(plan, old.plural)
    ids = {part.id: pairs[part.id] if part.id in pairs else str(next(numbers)) for part in parts}
    parts = [part.model_copy(update={"id": ids[part.id]}) for part in parts]
    if old.noun in ("block", "duty"):
        places = {name: place for place, name in enumerate(old.contents)}
        parts.sort(key=lambda part: places.get(part.id, len(places)))
    update = {old.plural: tuple(parts)}
    if old.noun == "block":
        update["duties"] = tuple(with_ids(duty, "block", ids) for duty in plan.duties)
    return plan.model_copy(update=update)


def _is_number(name: str) -> bool:
    return name.isascii() and name.isdecimal() and len(name) < 19


def _in_places(plan: Plan, pairs: Mapping[str, str]) -> Plan:
    """Places have no gaps, so a route whose place lies past the end takes that of one that has gone."""
    routes: Sequence[Any] = plan.routes
    placed = {int(old): int(new) for new, old in pairs.items() if int(old) <= len(routes)}
    rest = iter(sorted(set(range(1, len(routes) + 1)) - set(placed.values())))
    order = [placed.get(place) or next(rest) for place in range(1, len(routes) + 1)]
    # A truck's routes must stay in order of time, so they take its places in that order.
    trucks = {number: getattr(routes[number - 1], "truck", None) or number for number in sorted(order)}
    queues: dict[str | int, list[int]] = {}
    for number, truck in trucks.items():
        queues.setdefault(truck, []).append(number)
    order = [queues[trucks[number]].pop(0) for number in order]
    return plan.model_copy(update={"routes": tuple(routes[number - 1] for number in order)})
