"""Branching on duty types and on car journeys, and a dive's fixing of those."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np

from runcut.exact.branching import CLEARLY_FRACTIONAL, WHOLE, either_side
from runcut.exact.model import Column, Cut, Decision, Floats, Split
from runcut.problems.duties.pricing.agreement.duty import duty_of
from runcut.problems.duties.pricing.leg import UNSCHEDULED, Leg

_MOST_SPLITS = 30

K = TypeVar("K")


@dataclass(frozen=True)
class OfType(Decision):
    """The duty with this task has one of these contracts or, if not `holds`, none of them."""

    task: int
    contracts: frozenset[int]
    holds: bool

    def allows(self, column: Column) -> bool:
        duty = duty_of(column)
        return self.task not in duty.tasks or (duty.contract in self.contracts) == self.holds


@dataclass(frozen=True)
class OnLeg(Decision):
    """The duty with this task has the leg or, if not `holds`, does not."""

    task: int
    leg: Leg
    holds: bool

    def allows(self, column: Column) -> bool:
        duty = duty_of(column)
        return self.task not in duty.tasks or (self.leg in duty.stints) == self.holds


@dataclass(frozen=True)
class OnlyCars(Decision):
    """No car is driven on any other leg."""

    legs: frozenset[Leg]

    def allows(self, column: Column) -> bool:
        return self.legs.issuperset(leg for leg in duty_of(column).legs if leg.kind == "car")


@dataclass(frozen=True)
class TypeCount(Cut):
    """Limits on the number of duties that have one of these contracts, which are those of one type."""

    contracts: frozenset[int]
    lower: float = -math.inf
    upper: float = math.inf

    def coefficients(self, columns: Sequence[Column]) -> Floats:
        return np.array([duty_of(column).contract in self.contracts for column in columns], dtype=np.float64)


def on_type_counts(types: Sequence[frozenset[int]], columns: Sequence[Column], values: Floats) -> list[Split]:
    """On the number of duties of a type. `types` gives, for each contract, all those of its type."""
    counts = {own: float(TypeCount(own).coefficients(columns) @ values) for own in dict.fromkeys(types)}
    splits = []
    for own, count in sorted(counts.items(), key=lambda entry: abs(entry[1] % 1 - 0.5)):
        if abs(count - round(count)) >= CLEARLY_FRACTIONAL:
            splits.append(either_side(count, partial(TypeCount, own)))
    return splits


def on_types(types: Sequence[frozenset[int]], columns: Sequence[Column], values: Floats) -> list[Split]:
    """`types` gives, for each contract, all those of its type."""
    use: defaultdict[tuple[int, frozenset[int]], float] = defaultdict(float)
    firsts = {duty_of(column).tasks[0] for column in columns}
    for duty, value in zip(map(duty_of, columns), values.tolist(), strict=True):
        for task in firsts.intersection(duty.tasks):
            use[task, types[duty.contract]] += value
    return [Split((OfType(*key, likely), OfType(*key, not likely))) for key, likely in _least_settled(use)]


def on_legs(kind: str, columns: Sequence[Column], values: Floats) -> list[Split]:
    """On who drives a car, or who has a seat in one. A passenger is known by a task that starts some duty."""
    use: defaultdict[tuple[int, Leg], float] = defaultdict(float)
    firsts = {duty_of(column).tasks[0] for column in columns}
    for duty, value in zip(map(duty_of, columns), values.tolist(), strict=True):
        for leg in duty.legs:
            if leg.kind == kind and leg.depot != UNSCHEDULED:
                for task in [leg.task] if kind == "car" else sorted(firsts.intersection(duty.tasks)):
                    use[task, leg] += value
    return [Split((OnLeg(*key, likely), OnLeg(*key, not likely))) for key, likely in _least_settled(use)]


def fix_cars(columns: Sequence[Column], values: Floats, taken: Sequence[Decision]) -> OnlyCars | None:
    """Keeps a dive to the car journeys that its LP has matched."""
    legs = frozenset(leg for column in columns for leg in duty_of(column).legs if leg.kind == "car")
    return None if not legs or any(isinstance(step, OnlyCars) for step in taken) else OnlyCars(legs)


def _least_settled(use: Mapping[K, float]) -> Iterator[tuple[K, bool]]:
    open_ = [key for key, value in use.items() if WHOLE < value < 1 - WHOLE]
    for key in sorted(open_, key=lambda key: abs(use[key] - 0.5))[:_MOST_SPLITS]:
        yield key, use[key] > 0.5
