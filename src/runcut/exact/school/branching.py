"""Branching on the use of a stop, on an edge or an arc, and on pairs of stops."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, pairwise, zip_longest

import numpy as np

from runcut.exact.branching import WHOLE
from runcut.exact.model import Brancher, Column, Decision, Floats, Split
from runcut.exact.school.cuts import Flow, arc_flags, entering
from runcut.exact.school.district import District, stops_of

_MOST_SPLITS = 20


@dataclass(frozen=True)
class Skip(Decision):
    """No route has this stop."""

    stop: int

    def allows(self, column: Column) -> bool:
        return self.stop not in stops_of(column)


@dataclass(frozen=True)
class Avoid(Decision):
    """No route has any of these arcs between stops."""

    arcs: frozenset[tuple[int, int]]

    def allows(self, column: Column) -> bool:
        return self.arcs.isdisjoint(pairwise(stops_of(column)))


def on_stops(district: District, columns: Sequence[Column], values: Floats) -> list[Split]:
    flow = district.batch(columns).flow(values)
    use = flow.sum(axis=0) - flow.diagonal()
    use[0] = 0
    splits = []
    for stop in _least_settled(use, np.ones(len(use))):
        used = Flow(district, entering(district, [stop]), lower=1)
        splits.append(Split((used, Skip(stop)) if use[stop] > 0.5 else (Skip(stop), used)))
    return splits


def on_arcs(district: District, both_ways: bool, columns: Sequence[Column], values: Floats) -> list[Split]:
    """On the edges between stops if `both_ways`. Long ones come first, as they move the bound most."""
    flow = district.batch(columns).flow(values)
    flow[0] = flow[:, 0] = 0
    np.fill_diagonal(flow, 0)
    flow = np.triu(flow + flow.T) if both_ways else flow
    cost = district.network.cost
    splits = []
    for index in _least_settled(flow.ravel(), (cost + cost.mean() + 1e-9).ravel()):
        tail, head = divmod(index, district.nodes)
        arcs = frozenset([(tail, head), (head, tail)] if both_ways else [(tail, head)])
        used = Flow(district, arc_flags(district, arcs), lower=1)
        splits.append(Split((used, Avoid(arcs)) if flow[tail, head] > 0.5 else (Avoid(arcs), used)))
    return splits


def mixed(*branchers: Brancher) -> Brancher:
    """Takes the splits of several branchers in turn, for strong branching to choose from."""

    def splits(columns: Sequence[Column], values: Floats) -> list[Split]:
        turns = zip_longest(*(brancher(columns, values) for brancher in branchers))
        return [split for split in chain.from_iterable(turns) if split]

    return splits


def _least_settled(use: Floats, weight: Floats) -> list[int]:
    doubt = np.minimum(use, 1 - use)
    open_ = np.flatnonzero(doubt > WHOLE)
    return [int(k) for k in open_[np.argsort(-(doubt * weight)[open_], kind="stable")[:_MOST_SPLITS]]]
