"""Finds the work of an old plan in today's data, whose ids may have changed or may now mean other work.

Three passes, each on what the one before has left:

1. Twins, which are the same in place and time, whatever their ids.
2. Equal ids, unless most of the ids that both sides use have turned out to mean different things.
3. The nearest in each group, by a minimum-cost assignment on squared distances, which keeps their order.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from typing import NamedTuple

import numpy as np

from runcut.instances.plan.places import Place


class Mark(NamedTuple):
    """What an item of work is known by, apart from its id.

    Attributes:
        group: What must be equal for a match by nearness, such as a trip's first and last stop.
        position: Its times or coordinates.
        detail: A further number in the unit of `position`, which tells apart items at one position.
        holder: The id of the unit that has it, where the data gives one. It settles ties between twins.
    """

    group: Hashable
    position: tuple[float, ...]
    detail: float = 0.0
    holder: str | None = None


Marks = Mapping[str, Mark]


def matched(old: Marks, new: Marks, reach: float, alike: Callable[[Mark, Mark], bool]) -> dict[str, str]:
    """By old id, the id of the same work today. Work that is gone has no entry, and no two share a new id.

    Args:
        old: The old plan's work.
        new: Today's work.
        reach: The greatest distance between positions for a match by nearness; 0 for no such matches.
        alike: Whether an old and a new item with one id can be the same work.
    """
    pairs = _twins(old, new)
    shared = [name for name in old if name in new]
    holding = [name for name in shared if pairs.get(name, name) == name and alike(old[name], new[name])]
    if 2 * len(holding) >= len(shared):
        taken = set(pairs.values())
        pairs.update((name, name) for name in holding if name not in taken)
    if reach:
        pairs.update(_nearest(_without(old, pairs), _without(new, set(pairs.values())), reach))
    return pairs


def by_place(old: Iterable[Place], new: Mapping[str, tuple[float, float]]) -> dict[str, str]:
    """`matched` for what has coordinates. One that has moved is known only by its id."""
    before = {place.id: Mark(None, (place.x, place.y)) for place in old}
    return matched(before, {name: Mark(None, point) for name, point in new.items()}, 0, lambda _, __: True)


def new_names(old: Collection[str], new: Collection[str], pairs: Mapping[str, str]) -> dict[str, str]:
    """The name to give each old id. Work that is gone keeps its id, with a mark if that now means other work."""
    used = {*old, *new}

    def set_apart(name: str) -> str:
        while name in used:
            name += " (old)"
        return name

    return {name: pairs.get(name, set_apart(name) if name in new else name) for name in old}


def renaming_note(work_name: str, pairs: Mapping[str, str], how: str) -> list[str]:
    """A note for the user if any work has been found under another id."""
    moved = [(old, new) for old, new in pairs.items() if old != new]
    if not moved:
        return []
    return [f"{work_name} matched to new ids by {how}: {len(moved)}, such as {moved[0][0]} to {moved[0][1]}"]


def _without(marks: Marks, names: Collection[str]) -> Marks:
    return {name: mark for name, mark in marks.items() if name not in names}


def _grouped(marks: Marks, key: Callable[[Mark], Hashable]) -> dict[Hashable, list[str]]:
    groups: dict[Hashable, list[str]] = defaultdict(list)
    for name, mark in marks.items():
        groups[key(mark)].append(name)
    return groups


def _twins(old: Marks, new: Marks) -> dict[str, str]:
    """Several at one position pair by their details, then by their holders, their ids, and the order of their ids."""
    pairs: dict[str, str] = {}
    today = _grouped(new, lambda mark: mark[:2])
    for key, names in _grouped(old, lambda mark: mark[:2]).items():
        free = set(today[key])
        options = sorted(
            (
                abs(old[name].detail - new[twin].detail),
                old[name].holder != new[twin].holder,
                name != twin,
                (len(name), name),
                (len(twin), twin),
            )
            for name in names
            for twin in free
        )
        for *_, (_, name), (_, twin) in options:
            if name not in pairs and twin in free:
                pairs[name] = twin
                free.remove(twin)
    return pairs


def _nearest(old: Marks, new: Marks, reach: float) -> dict[str, str]:
    if not (old and new):
        return {}
    from scipy.optimize import linear_sum_assignment  # It is slow to import, and seldom needed.

    pairs = {}
    today = _grouped(new, lambda mark: mark.group)
    for group, names in _grouped(old, lambda mark: mark.group).items():
        if others := today[group]:
            before = np.array([(*old[name].position, old[name].detail) for name in names])
            after = np.array([(*new[name].position, new[name].detail) for name in others])
            apart = np.minimum(np.square(before[:, None] - after).sum(axis=2), reach**2)
            for row, column in zip(*linear_sum_assignment(apart), strict=True):
                if apart[row, column] < reach**2:
                    pairs[names[row]] = others[column]
    return pairs
