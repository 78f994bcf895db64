"""What the runs of a tuning show beyond its winner: how good each candidate was, and which parameters mattered.

Candidates run different heats, so their mean costs cannot be compared. The logarithm of each run's cost is therefore
fitted, by least squares, as a term for its heat plus a term for its candidate. For each parameter, the candidates are
then parted in two by its value, and the parts' terms are compared by ranks: Mann and Whitney's test, with Hodges and
Lehmann's shift and its interval. A few very poor candidates would swamp a comparison of means.

The candidates are bred from each other, and are no designed experiment. So an effect is a lead to follow up with
`sweep --seeds`, and no proof: a parameter can be credited with the work of one that it was inherited with.
"""

import json
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean, median_low
from typing import Any, NamedTuple

import numpy as np
from pydantic import BaseModel
from scipy.special import ndtr, ndtri

from runcut.report.cells import label
from runcut.studies.breeding import START
from runcut.studies.record import Run
from runcut.studies.scoring import CONFIDENCE, share, shortfall
from runcut.studies.space import Parameter

_FITTING_ROUNDS = (
    200  # Of alternating means. Every heat shares an elite with another, so they converge in far fewer.
)
_FEWEST = 4  # Candidates in each part. With fewer, ranks can give no interval of 95%.
_MOST = 2000  # The latest so many candidates count, as every two of them are compared.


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
    """By what share the candidates with some `values` of a `key` were typically dearer than the others.

    `low` to `high` is a 95% interval. It `is_clear` if it is significant even after Bonferroni's correction.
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
    found, candidates = [], candidates[-_MOST:]
    for parameter in space:
        values = [each.keys.get(parameter.key, parameter.start) for each in candidates]
        words, chosen = _parted(parameter, values)
        inside = [each.change for each, is_in in zip(candidates, chosen, strict=True) if is_in]
        outside = [each.change for each, is_in in zip(candidates, chosen, strict=True) if not is_in]
        if min(len(inside), len(outside)) >= _FEWEST:
            change, low, high, chance = _shift(inside, outside)
            is_clear = chance * len(space) < 1 - CONFIDENCE
            effect = Effect(
                key=parameter.key,
                values=words,
                change=change,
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
        is_switch = parameter.key.startswith("search.operators.") and 0 in parameter.choices
        words = label(others[0]) if len(others) == 1 else f"not {label(parameter.start)}"
        words = ("on" if others[0] else "off") if is_switch and len(others) == 1 else words
        return words, [value != parameter.start for value in values]
    numbers = [math.inf if value is None else value for value in values]  # None is no limit.
    middle = median_low(numbers)
    above, at_least = [number > middle for number in numbers], [number >= middle for number in numbers]
    if abs(2 * sum(above) - len(numbers)) <= abs(2 * sum(at_least) - len(numbers)):
        return f"above {middle:g}", above
    return f"{middle:g} or more", at_least


def _shift(one: Sequence[float], other: Sequence[float]) -> tuple[float, float, float, float]:
    """The median difference between two samples, its interval, and the two-sided chance of ranks as far apart.

    It uses the normal approximation with no correction for ties, which only makes it more cautious.
    """
    differences = np.sort(np.subtract.outer(one, other), axis=None).round(8)
    pairs = len(differences)
    deviation = math.sqrt(pairs * (len(one) + len(other) + 1) / 12)
    lead = abs(float(np.sign(differences).sum())) / 2
    cut = max(0, math.floor(pairs / 2 - 0.5 - float(ndtri((1 + CONFIDENCE) / 2)) * deviation))
    chance = 2 * float(ndtr(-max(0.0, lead - 0.5) / deviation))
    return float(np.median(differences)), float(differences[cut]), float(differences[-1 - cut]), chance
