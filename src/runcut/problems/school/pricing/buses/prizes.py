"""Cuts on the flow of buses from column generation, which suit routes of few stops.

The master has the flow's rows, and one for each area, which some route must visit. A column is a route with its
anchor. The areas' duals are prizes: routes must collect them all, and labelling finds the most that one route can
collect after each anchor. That is a cut for any prizes at all, so nothing depends on the master's converging.
"""

import math
from collections.abc import Sequence
from typing import cast

import numpy as np

from runcut.exact.generation import Aim, generate
from runcut.exact.highs import Matrix
from runcut.exact.master import Master
from runcut.exact.model import Column, Decision, Duals, Model, Priced, Rows
from runcut.instances.config.settings import Exact
from runcut.problems.school.native._native import MOST_PRIZE_NODES, collect_prizes
from runcut.problems.school.pricing.buses.flow import BusFlow, Worth
from runcut.problems.school.pricing.buses.needs import Need
from runcut.run.budget import Budget

_MOST_ROUTE_STOPS = 12  # On average. Labelling takes too long on longer routes.
_MOST_CAPACITY = 1000  # The kernel keeps a list of labels for each load.
_MOST_STEPS = 100_000_000  # Of one labelling, about a fifth of a second. Past that the service gets no cut.
_LEAST_PRIZES = (
    0.01  # In buses. A service with less in all hardly bears on the bound, and gets no exact search.
)
_WORK_PER_STEP = 2e-9
_TAILING = 1e-3  # The share by which a few rounds must lower the master's value.
_GENERATION_SHARE = 0.85  # Of a call's time. The rest is kept for one exhaustive round.


def has_short_routes(need: Need, routes: float) -> bool:
    """Whether labelling suits a service that has about so many `routes`."""
    areas = len(need.loads) - 1
    return (
        areas < MOST_PRIZE_NODES and areas <= _MOST_ROUTE_STOPS * routes and need.capacity <= _MOST_CAPACITY
    )


class Prizes:
    """The master's pricer, for the `services` of a `flow` that have short routes. It gives the flow its cuts."""

    efforts = 2

    def __init__(self, flow: BusFlow, services: Sequence[int]) -> None:
        self._flow, self._matrix = flow, Matrix(flow.matrix)
        ends = np.cumsum([0, *(len(flow.needs[service].loads) - 1 for service in services)]).tolist()
        self._first_row, self._areas = dict(zip(services, ends, strict=False)), ends[-1]
        self._routes: list[
            tuple[int, tuple[int, ...]]
        ] = []  # Those of the last master, by variable and rows.

    def generate(self, settings: Exact, budget: Budget) -> None:
        """Solves the master with the flow's present rows, starting from the routes that the last one ended with."""
        flow = self._flow
        self._matrix = Matrix(flow.matrix)
        lower = np.r_[np.ones(self._areas), flow.lower]
        plain = np.zeros(len(lower), dtype=bool)
        model = Model(
            rows=Rows(lower, np.full(len(lower), np.inf), plain, plain),
            pricer=self,
            least_cost=0.0,
            most_cost=1.0,
            most_columns=lambda cost: len(lower),
            stabilisation="first_order",  # The LP is large and degenerate, and rough duals will do.
        )
        master = Master(model, settings.model_copy(update={"stabilisation": "auto"}), budget)
        master.add(self._column(variable, ()) for variable in np.flatnonzero(flow.routes > 1e-6).tolist())
        master.add(self._column(*route) for route in self._routes)
        part = budget.part(_GENERATION_SHARE)
        part.limit_work(_GENERATION_SHARE * budget.work_left)
        relaxed = generate(master, Aim(proof=True, tailing=_TAILING), part)
        budget.spend(part.work)
        if relaxed.outcome == "stopped" and relaxed.solved:
            self.price(master.duals(relaxed.solved.prices), self.efforts - 1, 0.0, budget)
        self._routes = [(cast(int, column.data), column.rows) for column in master.columns]

    def restrict(self, decisions: Sequence[Decision]) -> None:
        assert not decisions

    def price(self, duals: Duals, effort: int, cutoff: float, budget: Budget) -> Priced:
        flow = self._flow
        prices = flow.costs - duals.rows[self._areas :] @ self._matrix
        columns = []
        for service, (need, span) in enumerate(zip(flow.needs, flow.spans, strict=True)):
            if (own := prices[span]).min() < cutoff:
                columns.append(self._column(span.start + int(own.argmin()), ()))
            if (first := self._first_row.get(service)) is None:
                continue
            prizes = np.r_[0, duals.rows[first : first + len(need.loads) - 1].clip(0)]
            if prizes.sum() < 1e-5:
                continue
            most, routes, steps = collect_prizes(
                need.seconds + need.dwells[:, None],
                need.loads,
                need.capacity,
                need.rooms,
                prizes,
                own,
                effort == 0 or math.fsum(prizes) < _LEAST_PRIZES,
                _MOST_STEPS,
                budget.remaining,
                budget.flag,
            )
            budget.spend(1e-4 + _WORK_PER_STEP * steps)
            for anchor, stops in routes:
                columns.append(self._column(span.start + anchor, tuple(sorted(first + s - 1 for s in stops))))
            if most:
                flow.add([Worth.of(service, np.array(most), math.fsum(prizes))])
        return Priced(columns)

    def _column(self, variable: int, rows: tuple[int, ...]) -> Column:
        """The column of a route through the areas of these `rows`, which counts for a `variable` of the flow."""
        matrix = self._matrix
        own = slice(*matrix.indptr[variable : variable + 2])
        entries = zip((self._areas + matrix.indices[own]).tolist(), matrix.data[own].tolist(), strict=True)
        return Column(float(self._flow.costs[variable]), rows, variable, tuple(entries))
