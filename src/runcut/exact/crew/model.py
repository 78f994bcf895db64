"""The model whose columns are duties under a full agreement."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import partial

import numpy as np

from runcut.exact.branching import RyanFoster, mixed, on_count
from runcut.exact.crew.agreement import Agreement
from runcut.exact.crew.branching import fix_cars, on_legs, on_types
from runcut.exact.crew.duty import Duty, Leg
from runcut.exact.crew.limits import Limits
from runcut.exact.crew.network import Network
from runcut.exact.crew.pricer import CrewPricer
from runcut.exact.duties.pricer import cost_step, first_guess, most_duties
from runcut.exact.duties.reliefs import ReliefPoints
from runcut.exact.model import Column, Decision, Floats, Model, Rows

_SIMPLEX_ROWS = 60


class Crewing:
    """Duties for `tasks` that may use `legs`, beside the `kept` duties, whose cars, seats and numbers count too.

    `blocks` has every task, block by block; `tasks` are some of them in that order, and a car's task is among
    those. A bound on the model is one on the problem only with all tasks and either `every_leg`, or a relaxed
    agreement. `Column.data` is a `Duty`.
    """

    def __init__(
        self,
        agreement: Agreement,
        blocks: Mapping[int, int],
        tasks: Sequence[int],
        legs: Sequence[Leg] = (),
        kept: Sequence[Duty] = (),
        fare: float = 0.0,
    ) -> None:
        self.network = network = Network(agreement, blocks, tasks, legs)
        self.limits = limits = Limits(agreement, legs, kept, len(tasks))
        self.pricer = CrewPricer(agreement, network, limits, fare, agreement.yard.problem.exact)
        self._reliefs = reliefs = ReliefPoints(network.chained)

        crew, table, more = agreement.crew, network.table, len(limits.lower)
        exclusive = np.arange(len(tasks) + more) < len(tasks)
        rows = Rows(
            np.append(np.ones(len(tasks)), limits.lower),
            np.full(len(exclusive), np.inf),
            exclusive,
            np.append(network.chained, np.zeros(more, dtype=bool)),
            np.array([False] * len(tasks) + limits.running, dtype=bool) if any(limits.running) else None,
        )
        contracts = agreement.contracts
        types = [
            frozenset(k for k, other in enumerate(contracts) if other.type == one.type) for one in contracts
        ]
        tick = agreement.tick and math.gcd(
            agreement.tick, *(time for leg in legs for time in (leg.start, leg.end))
        )
        self.model = Model(
            rows=rows,
            pricer=self.pricer,
            least_cost=min(agreement.cost(number, 0) for number in range(len(contracts))),
            most_cost=agreement.most_cost + 4 * fare,
            most_columns=most_duties(crew, table),
            cost_step=cost_step(crew, table, tick, agreement.longest) if tick and not fare else 0.0,
            branchers=(
                on_count,
                mixed(reliefs.splits, partial(on_legs, "car")),
                RyanFoster(exclusive),
                *([partial(on_types, types)] if limits.quotas else []),
                partial(on_legs, "seat"),
            ),
            narrowing=self._narrow,
            stabilisation="first_order" if len(tasks) > _SIMPLEX_ROWS and rows.running is None else "none",
            guess=np.append(first_guess(crew, table, agreement.longest), np.zeros(more)),
        )

    def columns(self, duties: Iterable[Duty]) -> list[Column]:
        """Of those duties that keep to this model's tasks and legs."""
        nodes = self.network.nodes
        return [self.pricer.column(duty) for duty in duties if all(map(nodes.__contains__, duty.stints))]

    def _narrow(
        self, columns: Sequence[Column], values: Floats, taken: Sequence[Decision], share: float
    ) -> Decision | None:
        """Settles where drivers change over, and then which journeys the cars make."""
        return self._reliefs.narrow(columns, values, taken, share) or fix_cars(columns, values, taken)
