"""The model whose columns are duties under a full agreement."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from random import Random

import numpy as np

from runcut.exact.branching import RyanFoster, mixed, on_count
from runcut.exact.master import Master
from runcut.exact.model import Column, ColumnCount, Cut, Decision, Floats, Model, Rows
from runcut.instances.config.settings import Exact
from runcut.problems.duties.pricing.agreement.agreement import Agreement
from runcut.problems.duties.pricing.agreement.branching import (
    TypeCount,
    fix_cars,
    on_legs,
    on_type_counts,
    on_types,
)
from runcut.problems.duties.pricing.agreement.duty import Duty
from runcut.problems.duties.pricing.agreement.network import Network
from runcut.problems.duties.pricing.agreement.pricer import GeneralPricer
from runcut.problems.duties.pricing.agreement.side_rows import SideRows
from runcut.problems.duties.pricing.leg import Leg
from runcut.problems.duties.pricing.pricer import cost_step, first_guess, most_duties
from runcut.problems.duties.pricing.reliefs import ReliefPoints
from runcut.run.budget import Budget

_SIMPLEX_ROWS = 60
# Times the settings, which suit pricing that is quick. The duals' reach starts at so many times its least.
_MORE_STEPS, _LESS_REACH, _FIRST_REACH = 3, 0.3, 25
_NOISE, _SEED_SHARE = 0.25, 0.1
# A step of narrowing raises the LP's value by some tenths of a percent. A rise by this share shows that the step has
# left no plan, which proximal duals would take many more steps to make plain.
_FAILED_RISE = 0.02
_SPARE = 0.05  # An LP with no more than this above a whole number of duties is taken to need that number.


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
        self.limits = limits = SideRows(agreement, legs, kept, len(tasks))
        self.pricer = GeneralPricer(agreement, network, limits, fare, agreement.context.problem.exact)
        self.random: Random | None = None  # With one, dives differ.
        self._reliefs = reliefs = ReliefPoints(network.chained)

        pay, table, more = agreement.pay, network.table, len(limits.lower)
        exclusive = np.arange(len(tasks) + more) < len(tasks)
        rows = Rows(
            np.append(np.ones(len(tasks)), limits.lower),
            np.full(len(exclusive), np.inf),
            exclusive,
            np.append(network.chained, np.zeros(more, dtype=bool)),
            np.array([False] * len(tasks) + limits.running, dtype=bool) if any(limits.running) else None,
        )
        self._contracts = contracts = agreement.contracts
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
            most_columns=most_duties(pay, table),
            cost_step=cost_step(pay, table, tick, agreement.longest) if tick and not fare else 0.0,
            branchers=(
                on_count,
                partial(on_type_counts, types),
                mixed(reliefs.splits, partial(on_legs, "car")),
                RyanFoster(exclusive),
                *([partial(on_types, types)] if limits.quotas else []),
                partial(on_legs, "seat"),
            ),
            narrowing=self._narrow,
            rounding=self._round,
            stabilisation="first_order" if len(tasks) > _SIMPLEX_ROWS and rows.running is None else "none",
            guess=np.append(first_guess(pay, table, agreement.longest), np.zeros(more)),
        )

    def columns(self, duties: Iterable[Duty]) -> list[Column]:
        """Of those duties that keep to this model's tasks and legs."""
        nodes = self.network.nodes
        return [self.pricer.column(duty) for duty in duties if all(map(nodes.__contains__, duty.stints))]

    def _narrow(
        self, columns: Sequence[Column], values: Floats, taken: Sequence[Decision], share: float
    ) -> Decision | None:
        """Settles where drivers change over, and then which journeys the cars make."""
        if random := self.random:
            values = values ** np.array([random.uniform(1 - _NOISE, 1 + _NOISE) for _ in values])
        return self._reliefs.narrow(columns, values, taken, share) or fix_cars(columns, values, taken)

    def _round(self, columns: Sequence[Column], values: Floats) -> Sequence[Cut]:
        """The number of duties rounded up, and the whole numbers of each type that its shares then call for."""
        count = math.ceil(values.sum() - (self.random.random() if self.random else _SPARE))
        cuts: list[Cut] = [ColumnCount(lower=count)]
        for row, quota in self.limits.quotas.items():
            if quota.per_any_duty:
                own = frozenset(k for k, one in enumerate(self._contracts) if one.type == quota.type)
                # The row asks that `per_duty`, which is 1 or -1, times the type's number be at least this.
                least = math.ceil(self.model.rows.lower[row] - quota.per_any_duty * count - 1e-9)
                cuts.append(
                    TypeCount(own, lower=least)
                    if quota.per_duty > 0
                    else TypeCount(own, upper=max(0, -least))
                )
        return cuts


def whole_master(model: Model, settings: Exact, budget: Budget) -> Master:
    """For an LP that is to be solved well: proximal duals get there in the fewest rounds, rows for cars or not."""
    if settings.stabilisation != "auto" or model.rows.exclusive.sum() <= _SIMPLEX_ROWS:
        return Master(model, settings, budget, partition=True)
    changes = {
        "first_order_iterations": _MORE_STEPS * settings.first_order_iterations,
        "dive": settings.dive.model_copy(update={"rounds": 2 * settings.dive.rounds}),
        "proximal_reach": _LESS_REACH * settings.proximal_reach,
    }
    model = replace(model, stabilisation="proximal", failed_rise=_FAILED_RISE)
    master = Master(model, settings.model_copy(update=changes), budget, partition=True)
    master.lp.steps.set_reach(_FIRST_REACH * master.lp.steps.first_reach)
    return master


def seed(master: Master, budget: Budget) -> None:
    """Duties from all over the day, whatever their reduced cost, keep the first step of proximal duals small."""
    model = master.model
    if master.is_proximal:
        duals = master.duals(master.prices())
        master.add(model.pricer.price(duals, 0, _SEED_SHARE * model.most_cost, budget).columns)
