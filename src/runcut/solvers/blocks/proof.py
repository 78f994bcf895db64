"""The LPs and the tree of all the trips, which give bounds and, on the way, blocks."""

import math
from collections.abc import Sequence
from dataclasses import replace

from runcut.construct.blocks.planner import Blocking, Planner
from runcut.construct.blocks.priced import Programme
from runcut.exact.blocks.clashes import Clashes
from runcut.exact.blocks.model import block_model, counting
from runcut.exact.blocks.network import Path
from runcut.exact.blocks.pricer import BlockPricer
from runcut.exact.generation import Aim
from runcut.exact.incumbent import Incumbent, Relaxation
from runcut.exact.master import Master
from runcut.exact.model import Column
from runcut.exact.tree import Tree
from runcut.instances.bus_search import Blocks
from runcut.instances.settings import Exact
from runcut.kernels.budget import Budget

_COUNT_SHARE, _ROOT_SHARE = 0.3, 0.5  # Of the time that is left.
_SIMPLEX_ENTRIES = (
    4000  # Rows times trips per block. Below it, the simplex method is quick enough for a tree.
)
_MOST_CUT_TRIPS = 150  # Beyond, cuts against clashes at the plugs are too weak to be worth their time.


class _Guarded(Relaxation[Blocking]):
    """Passes plans on to the real incumbent, and bounds too while they can be trusted."""

    def __init__(self, real: Incumbent[Blocking], trusted: bool) -> None:
        super().__init__(real)
        self.trusted = trusted

    def offer(self, solution: Blocking) -> bool:
        self.solution = self._real.solution
        return self._real.offer(solution)

    def prove(self, bound: float, method: str | None = None) -> None:
        if self.trusted:
            super().prove(bound, method)

    def distrust(self) -> None:
        self.trusted = False


class Proof:
    """`least_buses` holds for blocks that serve every trip. All but the tree leave the plugs aside."""

    def __init__(
        self, planner: Planner, incumbent: Incumbent[Blocking], settings: Blocks, exact: Exact
    ) -> None:
        self.least_buses = 0
        self._planner, self._settings, self._exact, self._incumbent = planner, settings, exact, incumbent
        self._root: Programme | None = None

    @property
    def _best(self) -> Blocking:
        assert self._incumbent.solution is not None
        return self._incumbent.solution

    @property
    def is_small(self) -> bool:
        """Whether a tree has a fair chance to end."""
        return len(self._planner.network) ** 2 <= _SIMPLEX_ENTRIES * max(1, len(self._best.paths))

    def prove(self, bound: float) -> None:
        """Takes a bound on blocks that serve every trip; any others cost the penalty."""
        if self._planner.network.whole:
            self._incumbent.prove(min(bound, self._planner.penalty, self._incumbent.cost))

    def root(self, budget: Budget) -> None:
        """Bounds the number of buses, then the cost, and dives."""
        planner, incumbent = self._planner, self._incumbent
        network, quotas = planner.network, planner.quotas
        known = self._count_buses(budget.part(_COUNT_SHARE), budget)
        if incumbent.closed or budget.expired:
            return
        aim = Aim(rounds=self._settings.root_rounds)
        if self.least_buses <= sum(map(quotas.room, range(network.fleets))):
            root = Programme(network, quotas, self._best.paths, self._exact, budget, self.least_buses)
            root.add(known)
            proving = replace(aim, proof=True, ceiling=lambda: incumbent.cost, on_bound=self.prove)
            if root.relax(proving, budget.part(_ROOT_SHARE)) and not incumbent.closed:
                self._root = root
                root.round_up(replace(aim, rounds=aim.rounds / 5), budget.part(_COUNT_SHARE))
                self._offer(root.dive(budget), budget)
        if self._best.left_out and not budget.expired:
            most = Programme(network, quotas, self._best.paths, self._exact, budget, skipping=True)
            if most.relax(aim, budget.part(_ROOT_SHARE)):
                self._offer(most.dive(budget), budget)

    def tree(self, most_nodes: float, budget: Budget) -> None:
        """While trips are left out, it seeks the blocks that serve most."""
        planner, best = self._planner, self._best
        network, quotas, least = planner.network, planner.quotas, self.least_buses
        if self._incumbent.closed or budget.expired:
            return
        if best.left_out:
            network, quotas, least = network.with_skips(planner.penalty), quotas.with_free_fleet(), 0
        pricer, guarded = BlockPricer(network, quotas, self._exact), _Guarded(self._incumbent, network.whole)
        model = block_model(pricer, len(best.paths), least)
        if best.left_out or self.is_small:
            model = replace(model, stabilisation="smoothing")
        if planner.plugged and len(network) <= _MOST_CUT_TRIPS:
            model = replace(
                model, lazy=[Clashes(planner.plugged, planner.others, pricer, guarded.distrust, budget)]
            )
        master = Master(model, self._exact, budget, partition=True)
        master.add(map(pricer.column, best.paths))
        if self._root and (solved := self._root.solved):
            master.add(self._root.master.columns)
            master.start_from(self._root.master.row_duals(solved.prices), solved)

        def build(columns: Sequence[Column]) -> Blocking:
            paths = [path for path in map(pricer.path, columns) if path.fleet < planner.network.fleets]
            return planner.blocking(planner.fit((), paths, budget))

        tree = Tree(master, guarded, build, budget, self._incumbent.bound)
        tree.search(most_nodes)

    def _count_buses(self, part: Budget, budget: Budget) -> list[Path]:
        """A fraction of a bus is most of the gap, so an LP of its own rounds it up. Returns blocks that it used."""
        planner, best = self._planner, self._best
        most = math.inf if best.left_out else len(best.paths)
        if self.least_buses >= most or not (planner.network.electric and planner.network.whole):
            return []

        def learn(bound: float) -> None:
            self.least_buses = max(self.least_buses, math.ceil(min(bound, len(planner.network) + 1)))
            self.prove(self.least_buses * max(planner.cheapest.out.min() + planner.cheapest.home.min(), 0))

        settings = self._exact.model_copy(update={"first_order_tolerance": 1e-3})
        known = [path._replace(cost=1.0) for path in best.paths]
        count = Programme(counting(planner.network), planner.quotas, known, settings, part, covering=True)
        rounds = self._settings.root_rounds
        count.relax(
            Aim(
                proof=True, rounds=rounds, known_bound=self.least_buses, ceiling=lambda: most, on_bound=learn
            ),
            part,
        )
        budget.work += part.work
        return []

    def _offer(self, paths: Sequence[Path], budget: Budget) -> None:
        planner = self._planner
        self._incumbent.offer(planner.blocking(planner.fit((), paths, budget)))
