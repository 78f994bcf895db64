"""Branching on the use of a stop."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from runcut.exact.model import Column, Decision, Floats, Split
from runcut.exact.routes.flow import Flow, entering, least_settled
from runcut.exact.routes.graph import stops_of
from runcut.problems.school.pricing.district import District


@dataclass(frozen=True)
class Skip(Decision):
    """No route has this stop."""

    stop: int

    def allows(self, column: Column) -> bool:
        return self.stop not in stops_of(column)


def on_stops(district: District, columns: Sequence[Column], values: Floats) -> list[Split]:
    flow = district.batch(columns).flow(values)
    use = flow.sum(axis=0) - flow.diagonal()
    use[0] = 0
    splits = []
    for stop in least_settled(use, np.ones(len(use))):
        used = Flow(district, entering(district, [stop]), lower=1)
        splits.append(Split((used, Skip(stop)) if use[stop] > 0.5 else (Skip(stop), used)))
    return splits
