"""Branching on the use of a stop: in one child some route enters it, and in the other none does."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from runcut.exact.model import Column, Decision, Floats, Split
from runcut.exact.routes.flow import Flow, entering, least_settled
from runcut.exact.routes.graph import stops_of
from runcut.problems.school.pricing.graph import StopGraph


@dataclass(frozen=True)
class SkipStop(Decision):
    """No route has this stop."""

    stop: int

    def allows(self, column: Column) -> bool:
        return self.stop not in stops_of(column)


def on_stops(graph: StopGraph, columns: Sequence[Column], values: Floats) -> list[Split]:
    """Splits for the stops that the LP's `columns`, at their `values`, use in part. The likelier child is first."""
    flow = graph.batch(columns).flow(values)
    use = flow.sum(axis=0) - flow.diagonal()
    use[0] = 0
    splits = []
    for stop in least_settled(use, np.ones(len(use))):
        used = Flow(graph, entering(graph, [stop]), lower=1)
        splits.append(Split((used, SkipStop(stop)) if use[stop] > 0.5 else (SkipStop(stop), used)))
    return splits
