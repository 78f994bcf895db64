"""What the runs of a tuning show beyond its winner: how good each candidate was, and which parameters mattered.

Candidates run different heats, so their mean costs cannot be compared. The logarithm of each run's cost is therefore
fitted, by least squares, as a term for its heat plus a term for its candidate. For each parameter, the candidates are
then parted in two by its value, and Welch's interval is taken for the difference between the two parts' terms.

The candidates are bred from each other, and are no designed experiment. So an effect is a lead to follow up with
`sweep --seeds`, and no proof: a parameter can be credited with the work of one that it was inherited with.
"""

import json
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean, median_low, variance
from typing import Any, NamedTuple

from pydantic import BaseModel
from scipy.special import stdtr, stdtrit

from runcut.report.cells import label
from runcut.studies.breeding import START
from runcut.studies.record import Run
from runcut.studies.scoring import CONFIDENCE, FEWEST_FOR_AN_INTERVAL, share, shortfall
from runcut.studies.space import Parameter

_FITTING_ROUNDS = (
    200  # Of alternating means. Every heat shares an elite with another, so they converge in far fewer.
)


class Tried(NamedTuple):
    """A candidate of the races.

    Attributes:
        keys: The values in which it differs from the start.
        elapsed: The study's time in seconds when its last run ended.
        runs: How many of its runs count. Those that served less than another in their heat do not.
        change: The share by which it is estimated to be dearer than the start.
    """

    keys: Mapping[str, Any]
    elapsed: float
    runs: int
    change: float


class Effect(BaseModel, frozen=True):
    """By what share the candidates with some `values` of a `key` were dearer than the others, with a 95% interval.

    It `is_clear` if it is significant even after Bonferroni's correction for the number of parameters.
    """

    key: str
    values: str
    change: float
    low: float
    high: float
    is_clear: bool


@dataclass(frozen=True, slots=True)
class Evidence:
    """The `candidates` in the order of their last runs, and by held-out instance each pair's change in cost."""

    candidates: Sequence[Tried] = ()
    pairs: Sequence[tuple[str, Sequence[float]]] = ()


def evidence_of(runs: Sequence[Run], instances: Sequence[str]) -> Evidence:
    """From all the runs of a tuning, whose names are CANDIDATE-INSTANCE-SEED. The held-out ones have odd seeds."""
    heats = defaultdict[tuple[int, int], dict[str, Run]](dict)
    for run in runs:
        candidate, instance, _ = run.name.split("-")
        heats[int(instance) - 1, run.seed][candidate] = run
    pairs = defaultdict[int, list[float]](list)
    for (at, seed), heat in sorted(heats.items()):
        if seed % 2 and START in heat and len(heat) == 2:
            start, (other,) = heat[START], (run for name, run in heat.items() if name != START)
            if shortfall(start) == shortfall(other) < math.inf:
                pairs[at].append(share((other.cost or 0) - (start.cost or 0), start.cost or 0))
    races = [heat for (_, seed), heat in heats.items() if seed % 2 == 0]
    return Evidence(_fitted(races), [(instances[at], changes) for at, changes in pairs.items()])


def _fitted(heats: Sequence[Mapping[str, Run]]) -> list[Tried]:
    logs: list[dict[str, float]] = []
    for heat in heats:
        least = min(map(shortfall, heat.values()))
        own = {name: math.log(run.cost) for name, run in heat.items() if run.cost and shortfall(run) == least}
        logs += [own] if len(own) > 1 else []
    ran = defaultdict[str, list[int]](list)
    for at, own in enumerate(logs):
        for name in own:
            ran[name].append(at)
    if START not in ran:
        return []
    terms = dict.fromkeys(ran, 0.0)
    for _ in range(_FITTING_ROUNDS):
        levels = [fmean(log - terms[name] for name, log in own.items()) for own in logs]
        terms = {name: fmean(logs[at][name] - levels[at] for at in own) for name, own in ran.items()}
    runs = sorted((run.elapsed, name, run.keys) for heat in heats for name, run in heat.items())
    found = {
        name: Tried(
            json.loads(keys or "{}"),
            elapsed,
            len(ran[name]),
            round(math.expm1(terms[name] - terms[START]), 8),
        )
        for elapsed, name, keys in runs
        if name in terms
    }
    return sorted(found.values(), key=lambda each: each.elapsed)


def effects(candidates: Sequence[Tried], space: Sequence[Parameter]) -> list[Effect]:
    """That of each parameter for which both parts have enough candidates, the most significant first."""
    found = []
    for parameter in space:
        values = [each.keys.get(parameter.key, parameter.start) for each in candidates]
        words, chosen = _parted(parameter, values)
        inside = [each.change for each, is_in in zip(candidates, chosen, strict=True) if is_in]
        outside = [each.change for each, is_in in zip(candidates, chosen, strict=True) if not is_in]
        if min(len(inside), len(outside)) >= FEWEST_FOR_AN_INTERVAL:
            change, half, chance = _welch(inside, outside)
            low, high = round(change - half, 8), round(change + half, 8)
            is_clear = chance * len(space) < 1 - CONFIDENCE
            effect = Effect(
                key=parameter.key,
                values=words,
                change=round(change, 8),
                low=low,
                high=high,
                is_clear=is_clear,
            )
            found.append((chance, effect))
    return [effect for _, effect in sorted(found, key=lambda pair: pair[0])]


def _parted(parameter: Parameter, values: Sequence[Any]) -> tuple[str, list[bool]]:
    """Some of the `values` in words, and which they are: the higher half of a range, or all but the start's choice."""
    if parameter.span is None or not values:
        others = [choice for choice in parameter.choices if choice != parameter.start]
        words = label(others[0]) if len(others) == 1 else f"not {label(parameter.start)}"
        return words, [value != parameter.start for value in values]
    numbers = [math.inf if value is None else value for value in values]  # None is no limit.
    middle = median_low(numbers)
    above, at_least = [number > middle for number in numbers], [number >= middle for number in numbers]
    if abs(2 * sum(above) - len(numbers)) <= abs(2 * sum(at_least) - len(numbers)):
        return f"above {middle:g}", above
    return f"{middle:g} or more", at_least


def _welch(one: Sequence[float], other: Sequence[float]) -> tuple[float, float, float]:
    """The difference of two means, half the width of its interval, and the two-sided chance of one as large."""
    difference, errors = fmean(one) - fmean(other), [variance(own) / len(own) for own in (one, other)]
    if not sum(errors):
        return difference, 0.0, 0.0 if difference else 1.0
    freedom = sum(errors) ** 2 / (errors[0] ** 2 / (len(one) - 1) + errors[1] ** 2 / (len(other) - 1))
    error = math.sqrt(sum(errors))
    half = float(stdtrit(freedom, (1 + CONFIDENCE) / 2)) * error
    return difference, half, 2 * float(stdtr(freedom, -abs(difference) / error))
