"""Blocks by the branch-and-price heuristic."""

import math
from collections.abc import Iterable, Sequence

from runcut.construct.blocks.quick import concurrent
from runcut.exact.blocks.model import block_model
from runcut.exact.blocks.network import Network, Path
from runcut.exact.blocks.pricer import BlockPricer
from runcut.exact.blocks.quotas import Quotas
from runcut.exact.dive import dive
from runcut.exact.generation import Aim, generate
from runcut.exact.master import Master, Solved
from runcut.exact.mip import best_of
from runcut.exact.model import Column, ColumnCount
from runcut.instances.bus_search import Blocks
from runcut.instances.settings import Exact
from runcut.kernels.budget import Budget

_NEARLY_WHOLE = 0.05  # An inexact LP may have this much of a bus too many.
_SKIP_COST = 4  # Times the dearest arc, which is about a bus. More would only unsettle the duals.


def tuned(exact: Exact, blocks: Blocks) -> Exact:
    """Blocks want many short rounds."""
    diving = exact.dive.model_copy(update={"rounds": blocks.dive_rounds})
    return exact.model_copy(update={"first_order_iterations": blocks.lp_steps, "dive": diving})


class Programme:
    """The LP of a network. If `skipping`, it may leave trips out."""

    def __init__(
        self,
        network: Network,
        quotas: Quotas,
        known: Sequence[Path],
        settings: Exact,
        budget: Budget,
        least_buses: int = 0,
        skipping: bool = False,
        covering: bool = False,
    ) -> None:
        self._network, self._quotas, self._skipping = network, quotas, skipping
        if skipping:
            network = network.with_skips(_SKIP_COST * float(abs(network.arcs.cost).max(initial=0)) + 1)
            quotas = quotas.with_free_fleet()
        self.pricer = BlockPricer(network, quotas, settings)
        model = block_model(self.pricer, len(known), least_buses, covering)
        self.master = Master(model, settings, budget, partition=not covering)
        self.add(known)
        self.solved: Solved | None = None

    def add(self, paths: Iterable[Path]) -> None:
        self.master.add(map(self.pricer.column, paths))

    def relax(self, aim: Aim, budget: Budget) -> bool:
        """Whether there is a solution, from this call or an earlier one."""
        self.solved = generate(self.master, aim, budget).solved or self.solved
        return self.solved is not None

    def round_up(self, aim: Aim, budget: Budget) -> None:
        """Gives the LP a whole number of buses to plan for. It then bounds nothing any more."""
        assert self.solved is not None
        buses = float(self.solved.values.sum())
        if not self._skipping and (whole := math.ceil(buses - _NEARLY_WHOLE)) > buses + _NEARLY_WHOLE:
            self.master.enter((ColumnCount(lower=whole),))
            self.relax(aim, budget)

    def dive(self, budget: Budget, ceiling: float = math.inf) -> list[Path]:
        assert self.solved is not None
        return self._completed(dive(self.master, self.solved, budget, ceiling).taken)

    def mip(self, start: Sequence[Path], budget: Budget) -> list[Path]:
        """The best blocks among the LP's most promising columns. `start` serves all the trips, or is empty."""
        settings = self.master.settings.dive
        columns, given = self.master.promising(settings.mip_columns), list(map(self.pricer.column, start))
        return self._completed(
            best_of(self.master.model, columns, settings.mip_nodes, budget, given or None) or ()
        )

    def _completed(self, columns: Sequence[Column]) -> list[Path]:
        """A dive may have given up, or have fixed more blocks at once than a quota allows."""
        paths, quotas = [], self._quotas
        for path in map(self.pricer.path, columns):
            if path.fleet < self._network.fleets and quotas.room(path.fleet):
                paths.append(path)
                quotas = quotas.after([path.fleet])
        return concurrent(self._network, self._quotas, paths)
