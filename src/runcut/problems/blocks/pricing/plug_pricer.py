"""Prices blocks together with their charges, for a master that also has the rows of the chargers' `Slots`.

A column is a block and one way to charge it, so a block may be in many columns. The kernels find the blocks of least
reduced cost, and each then gets the charges that are cheapest at the same prices.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache, partial
from itertools import count

import numpy as np

from runcut.exact.model import Column, Duals, Flags, Priced
from runcut.instances.config.settings import Exact
from runcut.problems.blocks.native._native import price_with_charges
from runcut.problems.blocks.pricing.branching import BlockData, block_data
from runcut.problems.blocks.pricing.network import Path
from runcut.problems.blocks.pricing.plug_network import PlugNetwork
from runcut.problems.blocks.pricing.pricer import BlockPricer, Search
from runcut.problems.blocks.pricing.quotas import Quotas
from runcut.problems.blocks.pricing.stands import day_of
from runcut.run.budget import Budget

_KNOWN_DAYS = 20_000  # The blocks whose stands are remembered. It caps memory.


class PlugPricer(BlockPricer):
    """The pricer of a `PlugNetwork`. It takes no branching decisions.

    Attributes:
        fixed: Blocks that a dive has chosen. No other block may have their trips, but their charges are still priced.
        taken: Their rows.
    """

    network: PlugNetwork

    def __init__(
        self, network: PlugNetwork, quotas: Quotas, settings: Exact, counted: Flags | None = None
    ) -> None:
        super().__init__(network, quotas, settings, counted)
        self._first_slot = len(network) + len(quotas.spare)
        self.limits = np.r_[self.limits, network.slots.limits]
        self.fixed: dict[BlockData, Column] = {}
        self.taken = frozenset[int]()
        self._is_whole = True  # False once its LP is a restriction, which gives no bound.
        self._prices, self._seeds = np.zeros(len(network.slots.limits)), count()
        self._day = lru_cache(_KNOWN_DAYS)(partial(day_of, network.links))

    def narrowed(
        self, kept: Flags, counted: Flags, fixed: Sequence[Column] = (), margin: float = 0.0
    ) -> "PlugPricer":
        """The pricer for a step of a dive, with only the `kept` arcs, the `counted` rows, and more `fixed` blocks.

        The chargers' limits fall by a share, the `margin`.
        """
        taken = self.taken.union(*(block_data(column).rows for column in fixed))
        is_open = np.ones(len(self.network) + 1, dtype=bool)
        is_open[list(taken)] = False
        network = self.network.only(kept & is_open[self.network.ends[0]] & is_open[self.network.ends[1]])
        pricer = PlugPricer(network, self.quotas, self._settings, counted)
        pricer.fixed, pricer.taken = self.fixed | {block_data(column): column for column in fixed}, taken
        pricer._prices, pricer._seeds, pricer._day = self._prices, self._seeds, self._day
        pricer.limits = np.r_[self.quotas.spare, (1 - margin) * self.limits[len(self.quotas.spare) :]]
        pricer._is_whole = self._is_whole and not (fixed or margin)
        return pricer

    def allows(self, column: Column) -> bool:
        return self.taken.isdisjoint(block_data(column).rows) or block_data(column) in self.fixed

    def columns(self, paths: Iterable[Path]) -> list[Column]:
        """Each block with its cheapest charges at the latest prices."""
        return self._charged(super().columns(paths))

    def adopted(self, column: Column) -> Column:
        return super().adopted(column)._replace(entries=column.entries)

    def price(self, duals: Duals, effort: int, cutoff: float, budget: Budget) -> Priced:
        network, earnings = self.network, self._priced(duals)[1]
        self._prices = prices = np.maximum(-duals.rows[self._first_slot :], 0) / network.slots.lengths
        search: Search = network.kernel.price
        if network.has_partial_charges:
            search = partial(
                price_with_charges, network.kernel, network.stand, network.stands, network.slots.table(prices)
            )
        priced = self._search(
            search, earnings, duals.cost_weight, network.extra(prices), effort, cutoff, budget
        )
        columns = self._charged([*priced.columns, *map(super().adopted, self.fixed.values())])
        budget.spend(1e-4 * len(columns))
        return Priced(columns, priced.least_reduced_cost if self._is_whole else None)

    def _charged(self, columns: Sequence[Column]) -> list[Column]:
        days = {k: day for k, column in enumerate(columns) if (day := self._day(self.path(column).bus))}
        found = self.network.slots.entries(
            list(days.values()), self._prices, self._first_slot, next(self._seeds)
        )
        entries = dict(zip(days, found, strict=True))
        return [column._replace(entries=entries.get(k, ())) for k, column in enumerate(columns)]
