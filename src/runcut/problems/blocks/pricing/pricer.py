"""Prices blocks for a master whose rows are a network's trips and then the quotas.

It turns duals, cuts and branching decisions into earnings of nodes and extra costs of arcs, and the labelling
kernel does the rest. For electric fleets the quicker efforts keep one label for each band of energy; only the last
effort is exhaustive, and gives a least reduced cost.
"""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from runcut.exact.model import Column, Decision, Duals, Flags, Floats, Priced
from runcut.instances.config.settings import Exact
from runcut.problems.blocks.pricing.branching import (
    BlockData,
    FleetCount,
    Follow,
    LeastBuses,
    Legs,
    ReducedNetwork,
    Serve,
    block_data,
)
from runcut.problems.blocks.pricing.network import NO_EXTRA, Network, Path
from runcut.problems.blocks.pricing.quotas import Quotas
from runcut.run.budget import Budget

# A kernel's `price`.
Search = Callable[..., tuple[list[tuple[int, list[int], list[int], float]], float | None, int]]

_WORTH_THINNING = 0.7  # A reduced network is built only if it has less than this share of the arcs.


class BlockPricer:
    """The pricer of one network.

    Attributes:
        counted: By row, whether the master has it. In a dive, only the first row of each segment is counted, and
            columns leave the others out.
        limits: Of the master's rows after those of the trips.
        likely: If set, a network with some of the arcs. It serves the quickest effort while there are no decisions.
    """

    def __init__(
        self, network: Network, quotas: Quotas, settings: Exact, counted: Flags | None = None
    ) -> None:
        self.counted = np.ones(len(network), dtype=bool) if counted is None else counted
        self._counts = None if counted is None else counted.tolist().__getitem__
        self.network, self.quotas, self._settings = network, quotas, settings
        self._levels = (2 * settings.quick_labels, 8 * settings.quick_labels, 0) if network.electric else (0,)
        self.limits: Floats = np.array(quotas.spare, dtype=np.float64)
        self.efforts = len(self._levels)
        self._quota_rows = [tuple((len(network) + np.flatnonzero(own)).tolist()) for own in quotas.members]
        self._decisions: Sequence[Decision] = ()
        self._base = self._spelled = network
        self._spelled_rows: set[int] = set()
        self._closed: Floats | None = None
        self.likely: Network | None = None

    def column(self, path: Path) -> Column:
        """A block as a column."""
        return self._column(
            path.fleet, [self.network.rows[trip] for trip in path.trips], path.ways, path.cost
        )

    def columns(self, paths: Iterable[Path]) -> list[Column]:
        """Some blocks as columns."""
        return list(map(self.column, paths))

    def narrowed(
        self, kept: Flags, counted: Flags, fixed: Sequence[Column] = (), margin: float = 0.0
    ) -> "BlockPricer":
        """The pricer for a step of a dive, with only the `kept` arcs and the `counted` rows.

        The other arguments are for `PlugPricer`.
        """
        assert not fixed
        assert not margin
        return BlockPricer(self.network.only(kept), self.quotas, self._settings, counted)

    def allows(self, column: Column) -> bool:
        """Whether a block leaves the trips of the fixed ones alone."""
        return True

    def adopted(self, column: Column) -> Column:
        """A column of another pricer on the same trips."""
        return self._column(*block_data(column), column.cost)

    def path(self, column: Column) -> Path:
        """A column as a block."""
        fleet, rows, ways = block_data(column)
        return Path(fleet, tuple(self.network.trips[list(rows)].tolist()), ways, column.cost)

    def restrict(self, decisions: Sequence[Decision]) -> None:
        """From now on prices only blocks that these decisions allow."""
        self._decisions, self._closed = decisions, None

    def price(self, duals: Duals, effort: int, cutoff: float, budget: Budget) -> Priced:
        """Blocks whose reduced cost is below the `cutoff`: the best through each trip, as many as the settings
        allow.
        """
        network, earnings, extra = self._priced(duals)
        if self.likely and effort == 0 and network is self.network and not len(extra):
            network = self.likely
        priced = self._search(
            network.kernel.price, earnings, duals.cost_weight, extra, effort, cutoff, budget
        )
        return Priced(priced.columns) if network is self.likely else priced

    def _search(
        self,
        kernel: Search,
        earnings: Floats,
        cost_weight: float,
        extra: Floats,
        effort: int,
        cutoff: float,
        budget: Budget,
    ) -> Priced:
        blocks, least, work = kernel(
            earnings,
            cost_weight,
            extra,
            cutoff,
            energy_levels=self._levels[effort],
            max_labels=self._settings.max_labels,
            most_per_row=self._settings.new_columns_per_row,
            most=max(int(self.counted.sum()), 50),
            seconds=budget.remaining,
            stop=budget.flag,
        )
        budget.spend(2e-4 + 6e-9 * work + 1e-5 * len(blocks))
        return Priced([self._column(*block) for block in blocks], least)

    def reduce(self, duals: Duals, most: float, budget: Budget) -> ReducedNetwork | None:
        """Drops the arcs that no block of a better plan has. The time lines stay whole."""
        network, earnings, extra = self._priced(duals)
        costs = network.through(earnings, duals.cost_weight, extra, most, self._settings.max_labels, budget)
        if costs is None:
            return None
        kept = np.isfinite(costs) | (network.on_line[network.arcs.tail] & network.on_line[network.arcs.head])
        return ReducedNetwork(network.only(kept)) if kept.sum() < _WORTH_THINNING * len(kept) else None

    def _column(self, fleet: int, rows: Sequence[int], ways: Sequence[int], cost: float) -> Column:
        data = BlockData(fleet, tuple(rows), tuple(ways))
        own = tuple(filter(self._counts, rows)) if self._counts else data.rows
        return Column(round(cost, 9), own + self._quota_rows[fleet], data)

    def _priced(self, duals: Duals) -> tuple[Network, Floats, Floats]:
        """The network under the decisions, what its nodes earn, and what its arcs cost more."""
        legs = [(cut, dual) for cut, dual in duals.cuts if isinstance(cut, Legs)]
        network, extra = self._restricted({leg[1] for cut, _ in legs for leg in cut.legs})
        for cut, dual in legs:
            extra = (extra if len(extra) else 0) - dual * cut.arcs(network)
        by_fleet = (
            duals.per_column + self.quotas.members @ duals.rows[len(network) :][: len(self.quotas.spare)]
        )
        by_row = duals.rows[: len(network)]
        for count, dual in duals.cuts:
            if isinstance(count, FleetCount):
                by_fleet[count.fleet] += dual
            elif isinstance(count, LeastBuses):
                by_fleet += dual * count.weight
                by_row = by_row - dual * count.weight * count.shares
        earnings = network.earnings(by_row, by_fleet)
        for decision in self._decisions:
            if isinstance(decision, Serve):
                nodes = np.flatnonzero(network.row == decision.row)
                barred = np.isin(network.fleet[nodes], list(decision.fleets)) != decision.used
                earnings[nodes[barred]] = -np.inf
        return network, earnings, extra

    def _restricted(self, rows: set[int]) -> tuple[Network, Floats]:
        """The network with these rows and those of the decisions spelled out, and infinity on its closed arcs."""
        follows = [decision for decision in self._decisions if isinstance(decision, Follow)]
        rows.update(decision.before for decision in follows)
        base = next(
            (d.network for d in reversed(self._decisions) if isinstance(d, ReducedNetwork)), self.network
        )
        if base is not self._base or not rows <= self._spelled_rows:
            self._base, self._spelled, self._spelled_rows = base, base.spelled_out(rows), rows
            self._closed = None
        if self._closed is None:
            self._closed = np.zeros(len(self._spelled.arcs.tail)) if follows else NO_EXTRA
            for decision in follows:
                self._closed[decision.closes(self._spelled)] = np.inf
        return self._spelled, self._closed
