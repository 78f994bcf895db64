"""The LPs and the tree of all the trips, which give bounds and, on the way, blocks."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from random import Random

import numpy as np

from runcut.exact.generation import Aim
from runcut.exact.master import Master
from runcut.exact.model import Column, ColumnCount, Floats
from runcut.exact.tree import Tree
from runcut.instances.settings import Exact
from runcut.problems.blocks.construct.planner import Blocking, Planner
from runcut.problems.blocks.construct.priced import NEARLY_WHOLE, Programme
from runcut.problems.blocks.construct.soft_dive import soft_dive
from runcut.problems.blocks.pricing.clashes import Clashes
from runcut.problems.blocks.pricing.model import block_model, counting
from runcut.problems.blocks.pricing.network import Path
from runcut.problems.blocks.pricing.pricer import BlockPricer
from runcut.problems.blocks.pricing.soft import SoftLP
from runcut.problems.transit.model.search import Blocks
from runcut.run.budget import Budget
from runcut.run.incumbent import Incumbent

_CAUTION = 0.3, 0.8
_SOFT_SHARE, _COUNT_SHARE, _ROOT_SHARE, _QUICK_SHARE = 0.3, 0.4, 0.5, 0.7  # Of the time that is left.
_SIMPLEX_SIZE = 5000  # Trips times trips per block. Up to here, simplex is quick enough for a tree.
_PROOF_ROUNDS = 20
_FEW_BUSES = 3  # In a wider gap, a fraction of a bus is not worth an LP.
_UNSETTLED = 0.1  # A dive from an LP with this much error is a waste of time.
_NEAR_FEWEST = 1.1  # With more buses than this share of the bound, the bound is unlikely to bind.
_SHORT_BLOCK = 8  # Trips.
_FEW_TRIPS = 40  # The tree settles these sooner than more dives would.
_TREE_COLUMNS = 4  # Per trip, from the root's.
_MOST_CUT_TRIPS = 150  # Beyond, cuts against clashes at the plugs are too weak to be worth their time.


class Proof:
    """All but the tree leave the plugs aside."""

    def __init__(
        self, planner: Planner, incumbent: Incumbent[Blocking], settings: Blocks, exact: Exact, seed: int
    ) -> None:
        self._planner, self._settings, self._exact, self._incumbent = planner, settings, exact, incumbent
        self._root: Programme | None = None
        self._random = Random(f"{seed}/dives")

    @property
    def _best(self) -> Blocking:
        assert self._incumbent.solution is not None
        return self._incumbent.solution

    def prove(self, bound: float, of_network: bool = True) -> None:
        """Takes a bound on blocks that serve every trip; any others cost the penalty."""
        if self._planner.network.whole or not of_network:
            self._incumbent.prove(min(bound, self._planner.penalty, self._incumbent.cost))

    def root(self, budget: Budget, done: Callable[[], bool]) -> None:
        """Dives from the soft LP for good blocks soon, then solves the LP for a bound, and dives again."""
        planner, soft = self._planner, None
        network, quotas = planner.network, planner.quotas
        if len(network) > _FEW_TRIPS and self._has_buses and (planner.sample or not self._is_short):
            soft = SoftLP.of(network, quotas, budget.part(_SOFT_SHARE))
            self._offer(soft_dive(soft, budget, self._random), budget)
        root = None if planner.sample or done() else self._relax(soft, budget, done)
        if root and not (soft and network.electric) and len(network) > _FEW_TRIPS:
            self._dive_again(root, budget.part(_QUICK_SHARE), done)
        elif soft:
            self._dive_softly(soft, budget.part(_QUICK_SHARE), done)
        if root and self._best.left_out and not done():
            most = Programme(network, quotas, self._best.paths, self._exact, budget, skipping=True)
            if most.warm_up(self._settings.root_rounds, budget.part(_ROOT_SHARE)):
                most.relax(
                    Aim(rounds=self._settings.root_rounds, tailing=most.tailing), budget.part(_ROOT_SHARE)
                )
                self._offer(most.dive(budget), budget)

    @property
    def _has_buses(self) -> bool:
        planner = self._planner
        return planner.least_buses <= sum(map(planner.quotas.room, range(planner.network.fleets)))

    @property
    def _is_short(self) -> bool:
        """Whether blocks have so few trips that column generation is quick."""
        buses = self._planner.least_buses or len(self._best.paths)
        return len(self._planner.network) < _SHORT_BLOCK * buses

    def _relax(self, soft: SoftLP | None, budget: Budget, done: Callable[[], bool]) -> Programme | None:
        """The LP, if it settles. With a fraction of a bus, it bounds their number and is solved again."""
        planner = self._planner
        root = Programme(planner.network, planner.quotas, self._best.paths, self._exact, budget)
        first = budget.part(1 if soft else _ROOT_SHARE)
        if not planner.network.electric or len(self._best.paths) <= _NEAR_FEWEST * planner.least_buses:
            root.require(planner.least_buses)
        begin = partial(root.follow, soft) if soft and soft.error < _UNSETTLED else root.warm_up
        if not begin(self._settings.root_rounds, first.part(_ROOT_SHARE)):
            return None
        self._root = root
        self._bound(root, first)
        if root.solved is None or root.solved.error > _UNSETTLED * abs(root.solved.value):
            return None
        dived = soft and planner.network.electric and not self._best.left_out
        if self._has_buses and not (dived or done()):
            self._offer(root.dive(budget), budget)
        near = self._best.cost < root.solved.value + _FEW_BUSES * planner.network.bus_cost
        if not done() and (near or self._best.left_out):
            shares = self._count_buses(root, budget.part(_COUNT_SHARE))
            if planner.least_buses > root.buses + NEARLY_WHOLE and not self._best.left_out:
                root.add(self._best.paths)
                root.require(planner.least_buses, shares)
                self._bound(root, budget.part(_ROOT_SHARE))
        return root

    def _dive_softly(self, soft: SoftLP, budget: Budget, done: Callable[[], bool]) -> None:
        """Dives differ much in their luck, and one that is worse than the best blocks is given up."""
        failures = 0
        while failures < self._settings.dives and not (done() or budget.expired):
            cost, varied = self._best.cost, replace(soft, energy_margin=self._random.uniform(*_CAUTION))
            self._offer(
                soft_dive(varied.cooled(soft.temperature, budget), budget, self._random, cost), budget
            )
            failures += self._best.cost >= cost

    def _dive_again(self, root: Programme, budget: Budget, done: Callable[[], bool]) -> None:
        """These are quick, so twice as many may fail, and a MIP can recombine them."""
        failures, diving = 0, budget.part(_QUICK_SHARE)
        while failures < 2 * self._settings.dives and not (done() or diving.expired or self._best.left_out):
            cost = self._best.cost
            self._offer(root.dive(budget, cost, self._random), budget)
            failures += self._best.cost >= cost
        if failures and not done():
            self._offer(root.recombine(self._best.paths, self._exact.dive.mip_nodes, budget), budget)

    def _bound(self, root: Programme, budget: Budget) -> None:
        """Exhaustive pricing is slow, and of use only at the end."""
        root.relax(Aim(rounds=self._settings.root_rounds, tailing=root.tailing), budget.part(_QUICK_SHARE))
        proof = Aim(
            proof=True,
            easiest=root.pricer.efforts - 1,
            rounds=_PROOF_ROUNDS,
            tailing=root.tailing * self._planner.network.electric,
            ceiling=lambda: self._incumbent.cost,
            on_bound=self.prove,
        )
        root.relax(proof, budget)

    def tree(self, most_nodes: float, budget: Budget) -> None:
        """While trips are left out, it seeks the blocks that serve most."""
        planner, best = self._planner, self._best
        network, quotas, least = planner.network, planner.quotas, planner.least_buses
        if self._incumbent.closed or budget.expired:
            return
        if best.left_out:
            network, quotas, least = network.with_skips(planner.penalty), quotas.with_free_fleet(), 0
        pricer, guarded = BlockPricer(network, quotas, self._exact), self._incumbent.equivalent()
        if not network.whole:
            guarded.withhold_bounds()
        model = replace(block_model(pricer, best.paths), cuts=[ColumnCount(lower=least)] if least else [])
        if best.left_out or len(network) ** 2 <= _SIMPLEX_SIZE * len(best.paths):
            model = replace(model, stabilisation="smoothing")
        if planner.plugged and len(network) <= _MOST_CUT_TRIPS:
            model = replace(
                model, lazy=[Clashes(planner.plugged, planner.buses, pricer, guarded.withhold_bounds, budget)]
            )
        master = Master(model, self._exact, budget, partition=True)
        master.add(map(pricer.column, best.paths))
        if self._root and (solved := self._root.solved):
            master.add(self._root.master.promising(_TREE_COLUMNS * len(network)))
            master.start_from(self._root.master.row_duals(solved.prices), solved)

        def build(columns: Sequence[Column]) -> Blocking:
            paths = [path for path in map(pricer.path, columns) if path.fleet < planner.network.fleets]
            return planner.blocking(planner.fit((), paths, budget))

        tree = Tree(master, guarded, build, budget, self._incumbent.bound)
        tree.search(most_nodes)

    def _count_buses(self, root: Programme, budget: Budget) -> Floats:
        """A fraction of a bus is most of the gap, so an LP of its own rounds it up. Returns each trip's share."""
        planner, most = self._planner, math.ceil(root.buses - NEARLY_WHOLE)
        if planner.least_buses >= most or not planner.network.whole:
            return root.shares

        def learn(bound: float) -> None:
            planner.least_buses = max(planner.least_buses, math.ceil(bound - 1e-6))
            self.prove(planner.least_buses * root.master.model.least_cost)

        settings = self._exact.model_copy(update={"first_order_tolerance": 1e-3})
        known = [
            root.pricer.path(column)._replace(cost=1.0)
            for column in root.master.promising(2 * len(planner.network))
        ]
        count = Programme(counting(planner.network), planner.quotas, known, settings, budget, covering=True)
        count.master.start_from(np.r_[np.maximum(root.shares, 0), np.zeros(len(planner.quotas.spare))])
        count.warm_up(self._settings.root_rounds, budget.part(_QUICK_SHARE))
        aim = Aim(
            proof=True,
            rounds=self._settings.root_rounds / 5,
            known_bound=planner.least_buses,
            ceiling=lambda: most,
            on_bound=learn,
        )
        count.relax(aim, budget)
        return root.shares if count.solved is None else count.shares

    def _offer(self, paths: Sequence[Path], budget: Budget) -> None:
        if paths:
            self._incumbent.offer(self._planner.blocking(self._planner.fit((), paths, budget)))
