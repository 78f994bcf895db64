"""Finds the cuts that the LP's routes break. docs/truck-proof.md lists the kinds."""

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from runcut.exact.model import Column, Cut, Floats
from runcut.exact.routes.flow import Flow, arc_flags, entering
from runcut.exact.routes.graph import stops_of
from runcut.exact.routes.triples import violated_triples
from runcut.problems.truck.model.network import Stops
from runcut.problems.truck.native._native import MOST_PENALTIES
from runcut.problems.truck.pricing.cuts import NgCycles, StrongDegree, SubsetRow
from runcut.problems.truck.pricing.graph import PricingGraph, cycles_of
from runcut.problems.truck.pricing.pricer import TruckPricer

_WORTH_ADDING = 0.05  # The least violation for which a cut is worth a row.
_TRIPLES_PER_CUSTOMER = 4  # New subset-row cuts in a round. Each makes the labels there harder to dominate.
_MANY_CYCLES = 0.3  # The share of the LP's routes with a cycle, above which subset-row cuts wait.


class Separation:
    """Called with the LP's routes and their values, it returns new cuts. It may also grow the ng-neighbourhoods."""

    def __init__(
        self,
        graph: PricingGraph,
        pricer: TruckPricer,
        on_routes: Callable[[Sequence[Stops]], None] | None = None,
    ) -> None:
        self._on_routes = on_routes
        self._graph, self._pricer, self._settings = graph, pricer, graph.settings.cuts

    def __call__(self, columns: Sequence[Column], values: Floats) -> list[Cut]:
        if self._on_routes:
            self._on_routes(list(map(stops_of, columns)))
        settings, cuts = self._settings, list[Cut]()
        cyclic = [k for k, column in enumerate(columns) if len(set(column.rows)) < len(column.rows)]
        if settings.ng_growth and cyclic:
            cuts += self._grow([columns[k] for k in cyclic], values[cyclic])
        early = bool(cuts) and values[cyclic].sum() > _MANY_CYCLES * values.sum()
        if settings.strong_degree and cyclic:
            cuts += self._revisited(columns, values)
        if settings.two_path or settings.capacity:
            cuts += self._underentered(columns, values)
        if settings.subset_row and not early and self._pricer.labels <= settings.most_labels:
            cuts += self._subset_rows(columns, values)
        return cuts

    def _grow(self, columns: Sequence[Column], values: Floats) -> list[NgCycles]:
        """Forbids the shortest cycle of each route, if the neighbourhoods have room."""
        neighbours, most = self._graph.neighbours, self._graph.settings.labelling.most_neighbours
        for k in np.argsort(-values, kind="stable")[: self._settings.per_round].tolist():
            for again, *between in sorted(cycles_of(stops_of(columns[k])), key=len):
                lacking = {stop for stop in between if again not in neighbours[stop]}
                if all(len(neighbours[stop]) < most for stop in lacking):
                    for stop in lacking:
                        neighbours[stop].append(again)
                    break
        cut = NgCycles(tuple(map(frozenset, neighbours)))
        return [cut] if cut.coefficients(columns).any() else []

    def _revisited(self, columns: Sequence[Column], values: Floats) -> list[StrongDegree]:
        """Cuts for the customers whose rows are met partly by second visits."""
        cover = self._graph.batch(columns).visits[1:] @ values
        worst = np.argsort(cover, kind="stable")[: self._settings.per_round].tolist()
        return [StrongDegree(self._graph, row + 1) for row in worst if cover[row] < 1 - _WORTH_ADDING]

    def _underentered(self, columns: Sequence[Column], values: Floats) -> list[Flow]:
        """Two-path and capacity cuts, the most violated first, passing over sets whose members all have two."""
        graph, settings = self._graph, self._settings
        flow = graph.batch(columns).flow(values)
        sets = graph.kernel.underentered(flow, settings.two_path, settings.capacity)
        sets.sort(key=lambda found: (-round(found[0], 3), len(found[1])))
        cuts, uses = list[Flow](), Counter[int]()
        for _, members, trucks in sets:
            if len(cuts) < settings.per_round and min(uses[member] for member in members) < 2:
                uses.update(members)
                cuts.append(Flow(graph, entering(graph, members), lower=trucks))
        return cuts

    def _subset_rows(self, columns: Sequence[Column], values: Floats) -> list[SubsetRow]:
        """Each cut's memory holds the stops that it needs to stay violated, and must fit into their labels."""
        graph, settings, pricer = self._graph, self._settings, self._pricer
        routes, penalties, cuts = list(map(stops_of, columns)), pricer.penalties_by_node.copy(), []
        visits = graph.batch(columns).visits
        for members in violated_triples(
            graph, columns, values, _WORTH_ADDING, settings.per_round, _TRIPLES_PER_CUSTOMER
        ):
            memory = set(range(1, graph.nodes))
            if settings.limited_memory and not pricer.has_list:
                paying = np.flatnonzero(visits[list(members)].sum(axis=0) >= 2).tolist()
                memory = set(members).union(*(_between(routes[k], members) for k in paying))
            if pricer.has_list or penalties[list(memory)].max() < MOST_PENALTIES - 4:
                penalties[list(memory)] += 1
                cuts.append(SubsetRow(graph, members, frozenset(memory)))
        return cuts


def late_routes(graph: PricingGraph, columns: Sequence[Column], values: Floats) -> list[Flow]:
    """For pricing under relaxed rules: a route that breaks the true ones cannot have all of its arcs."""
    flow, cuts = graph.batch(columns).flow(values), []
    for route in map(stops_of, columns):
        arcs = list(pairwise((0, *route, 0)))
        whole = len(set(route)) == len(route) and sum(map(flow.item, arcs)) > len(route) + _WORTH_ADDING
        if whole and not graph.is_on_time(route):
            cuts.append(Flow(graph, arc_flags(graph, arcs), upper=len(route)))
    return cuts


def _between(route: Stops, members: tuple[int, ...]) -> Stops:
    """The shortest stretch of a route from one member to another."""
    visits = [position for position, stop in enumerate(route) if stop in members]
    return min((route[first:last] for first, last in pairwise(visits)), key=len)
