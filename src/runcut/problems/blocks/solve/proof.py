"""The exact methods on all the trips: the root's LPs and dives, and branch and price.

They give the incumbent bounds and, on the way, blocks. A bound comes only from exhaustive pricing on a network that
has every legal block. The LPs ignore the chargers' limits, which relaxes the problem, until a dive's blocks do
not fit them; the LP then gets rows for them. All blocks are fitted to the chargers before they are offered.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from random import Random

from runcut.exact.generation import Aim
from runcut.exact.master import Master
from runcut.exact.model import Column, ColumnCount, Floats
from runcut.exact.tree import Tree
from runcut.instances.config.settings import Exact
from runcut.problems.blocks.construct.planner import Blocking, Planner
from runcut.problems.blocks.construct.plug_lp import PlugLP
from runcut.problems.blocks.construct.priced import NEARLY_WHOLE, BlockLP
from runcut.problems.blocks.construct.quick import anneal, chains_of
from runcut.problems.blocks.construct.soft_dive import soft_dive
from runcut.problems.blocks.pricing.clashes import Clashes
from runcut.problems.blocks.pricing.model import block_model
from runcut.problems.blocks.pricing.network import Path
from runcut.problems.blocks.pricing.pricer import BlockPricer
from runcut.problems.blocks.pricing.soft import SoftLP
from runcut.problems.blocks.solve import shares
from runcut.problems.transit.model.search import Blocks
from runcut.run.budget import Budget
from runcut.run.incumbent import Incumbent

# These are rules of thumb. They decide where the time goes, and none bears on whether a bound holds.
_ENERGY_MARGINS = 0.3, 0.8  # The range from which each further soft dive draws its `SoftLP.energy_margin`.
# The tree's master uses the simplex method while its trips times the trips in a block, which is about the number of
# entries in a basis, are at most this. Its duals are exact, but it slows down far more than a first-order method.
_SIMPLEX_ENTRIES = 5000
_HEAT = 0.3  # The factor on the temperature of the annealing that stands in for a dive.
_PROOF_ROUNDS = 20  # The most rounds of exhaustive pricing after the quick ones.
# The most further runs, of half as many rounds, for the number of buses under scarce chargers.
_COUNT_STAGES = 10
_NEAR_GAP_BUSES = 3  # In a gap wider than the cost of so many buses, a fraction of a bus is not worth an LP.
_UNSETTLED = 0.1  # An LP with a relative error above this is no guide for a dive, or for another LP.
# With more buses than this multiple of their bound, that bound is unlikely to bind in the LP.
_NEAR_FEWEST = 1.1
_SHORT_BLOCK = 8  # With fewer trips in a block than this, column generation is quick and needs no soft LP.
# With more trips, the LP with rows for the chargers may take minutes, so the LP without them first gives a bound.
_QUICKLY_PRICED_TRIPS = 1000
_FEW_TRIPS = 40  # The tree settles so few trips sooner than more dives would.
_TREE_COLUMNS = 4  # The columns for each trip that the tree takes over from the root.
# With more trips, cuts against clashes at the plugs are too weak to be worth their time.
_MOST_CUT_TRIPS = 150


class Proof:
    """The root and the tree of one search. The incumbent must have a plan before either is called."""

    def __init__(
        self, planner: Planner, incumbent: Incumbent[Blocking], settings: Blocks, exact: Exact, seed: int
    ) -> None:
        self._planner, self._settings, self._exact, self._incumbent = planner, settings, exact, incumbent
        self._root: BlockLP | None = None
        self._chargers_bind = False  # Whether blocks from an LP have failed to share the chargers.
        self._random = Random(f"{seed}/dives")

    @property
    def _best(self) -> Blocking:
        assert self._incumbent.solution is not None
        return self._incumbent.solution

    def prove(self, bound: float, of_network: bool = True) -> None:
        """Takes a bound on blocks that serve every trip; any others cost at least the planner's penalty.

        A bound `of_network` holds only for the network's paths, so it is dropped if the network lacks some blocks.
        """
        if self._planner.network.whole or not of_network:
            self._incumbent.prove(min(bound, self._planner.penalty, self._incumbent.cost))

    def root(self, budget: Budget, done: Callable[[], bool]) -> None:
        """Dives from the soft LP for good blocks soon, solves the LP for a bound, and dives again until `done()`."""
        planner, soft = self._planner, None
        network, quotas = planner.network, planner.quotas
        if len(network) > _FEW_TRIPS and self._has_buses and (planner.sample or not self._is_short):
            soft = SoftLP.of(network, quotas, budget.part(shares.SOFT_LP))
            if planner.sample and soft.is_hot:  # A dive takes many times as long, and would not end.
                self._anneal(budget.part(shares.ANNEALING))
                return
            self._offer(soft_dive(soft, budget, self._random), budget)

        def is_over() -> bool:
            return done() or self._chargers_bind

        is_needless = done() or (self._chargers_bind and len(network) <= _QUICKLY_PRICED_TRIPS)
        root = None if planner.sample or is_needless else self._relax(soft, budget, is_over)
        if root and not (soft and network.electric) and len(network) > _FEW_TRIPS:
            self._dive_again(root, budget.part(shares.MORE_DIVES), is_over)
        elif soft:
            self._dive_softly(soft, budget.part(shares.MORE_DIVES), is_over)
        if self._chargers_bind and not done():
            self._price_chargers(soft, budget, done)
        elif root and self._best.left_out and not done():
            self._serve_more(budget)

    def _price_chargers(self, soft: SoftLP | None, budget: Budget, done: Callable[[], bool]) -> None:
        """Solves the LP that has rows for the chargers, and dives from it until enough dives have failed.

        The number of buses is bounded in a second LP. A dive that had to use so many would see no gain in wasting less.
        """
        planner = self._planner
        network, first = planner.with_chargers(), budget.part(shares.LP)
        lp = PlugLP(network, planner.quotas, self._best.paths, self._exact, budget)
        if not lp.start(soft if soft and soft.error < _UNSETTLED else None, first.part(shares.WARM_UP)):
            return
        self._bound(lp, first)
        assert lp.solved is not None
        if lp.solved.error > _UNSETTLED * abs(lp.solved.value) or done():
            return
        planner.priced = lp
        self._offer(lp.dive(budget.part(shares.LP)), budget)
        if (
            not (done() or self._best.left_out)
            and self._best.cost < lp.solved.value + _NEAR_GAP_BUSES * network.bus_cost
        ):
            bus_shares = self._count_buses(lp, budget.part(shares.BUS_COUNT))
            if planner.least_buses > lp.buses + NEARLY_WHOLE and not done():
                counted = lp.copy(budget)
                counted.add(self._best.paths)
                counted.require(planner.least_buses, bus_shares)
                self._bound(counted, budget.part(shares.LP))
        failures, diving = 0, budget.part(shares.MORE_DIVES)
        while failures < self._settings.dives // 2 and not (done() or diving.expired):
            cost = self._best.cost
            self._offer(lp.dive(diving, cost, self._random), budget)
            failures += self._best.cost >= cost

    def _anneal(self, budget: Budget) -> None:
        """Anneals the best blocks on the whole network, at a low temperature, as they have been annealed before."""
        planner, moves, seed = self._planner, self._settings.anneal_moves, self._random.getrandbits(64)
        paths = anneal(
            planner.network, planner.quotas, chains_of(self._best.paths), moves, seed, budget, _HEAT
        )
        self._incumbent.offer(planner.blocking(planner.fit((), paths, budget)), "search")

    def _serve_more(self, budget: Budget) -> None:
        """Dives from an LP that may leave trips out, for when the best blocks do."""
        planner, rounds = self._planner, self._settings.root_rounds
        lp = BlockLP(planner.network, planner.quotas, self._best.paths, self._exact, budget, skipping=True)
        if lp.warm_up(rounds, budget.part(shares.LP)):
            lp.relax(Aim(rounds=rounds, tailing=lp.tailing), budget.part(shares.LP))
            self._offer(lp.dive(budget), budget)

    @property
    def _has_buses(self) -> bool:
        """Whether the quotas may leave enough buses for all the trips."""
        planner = self._planner
        return planner.least_buses <= sum(map(planner.quotas.room, range(planner.network.fleets)))

    @property
    def _is_short(self) -> bool:
        """Whether blocks have so few trips that column generation is quick."""
        buses = self._planner.least_buses or len(self._best.paths)
        return len(self._planner.network) < _SHORT_BLOCK * buses

    def _relax(self, soft: SoftLP | None, budget: Budget, done: Callable[[], bool]) -> BlockLP | None:
        """Solves the LP and dives from it. None if it does not settle.

        If it uses a fraction of a bus, the number of buses is bounded, and the LP is solved again with that many.
        """
        planner = self._planner
        root = BlockLP(planner.network, planner.quotas, self._best.paths, self._exact, budget)
        first = budget.part(1 if soft else shares.LP)
        if not planner.network.electric or len(self._best.paths) <= _NEAR_FEWEST * planner.least_buses:
            root.require(planner.least_buses)
        begin = partial(root.follow, soft) if soft and soft.error < _UNSETTLED else root.warm_up
        if not begin(self._settings.root_rounds, first.part(shares.WARM_UP)):
            return None
        self._root = root
        self._bound(root, first)
        if root.solved is None or root.solved.error > _UNSETTLED * abs(root.solved.value):
            return None
        dived = soft and planner.network.electric and not self._best.left_out
        if self._has_buses and not (dived or done()):
            self._offer(root.dive(budget), budget)
        near = self._best.cost < root.solved.value + _NEAR_GAP_BUSES * planner.network.bus_cost
        if not done() and (near or self._best.left_out):
            bus_shares = self._count_buses(root, budget.part(shares.BUS_COUNT))
            if planner.least_buses > root.buses + NEARLY_WHOLE and not self._best.left_out:
                root.add(self._best.paths)
                root.require(planner.least_buses, bus_shares)
                self._bound(root, budget.part(shares.LP))
        return root

    def _dive_softly(self, soft: SoftLP, budget: Budget, done: Callable[[], bool]) -> None:
        """Repeats the soft dive until enough have failed. Each has its own noise and energy margin."""
        failures = 0
        while failures < self._settings.dives and not (done() or budget.expired):
            cost, varied = (
                self._best.cost,
                replace(soft, energy_margin=self._random.uniform(*_ENERGY_MARGINS)),
            )
            self._offer(
                soft_dive(varied.cooled(soft.temperature, budget), budget, self._random, cost), budget
            )
            failures += self._best.cost >= cost

    def _dive_again(self, root: BlockLP, budget: Budget, done: Callable[[], bool]) -> None:
        """Repeats the LP's dive. These are quick, so twice as many may fail, and a MIP then recombines them."""
        failures, diving = 0, budget.part(shares.DIVES_BEFORE_MIP)
        while failures < 2 * self._settings.dives and not (done() or diving.expired or self._best.left_out):
            cost = self._best.cost
            self._offer(root.dive(budget, cost, self._random), budget)
            failures += self._best.cost >= cost
        if failures and not done():
            self._offer(root.recombine(self._best.paths, self._exact.dive.mip_nodes, budget), budget)

    def _bound(self, root: BlockLP, budget: Budget) -> None:
        """Solves the LP with quick pricing, and only then with the slow, exhaustive pricing that gives a bound."""
        root.relax(
            Aim(rounds=self._settings.root_rounds, tailing=root.tailing), budget.part(shares.QUICK_PRICING)
        )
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
        """Branch and price, for at most so many nodes. While trips are left out, it seeks the blocks that serve
        most.
        """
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
        if best.left_out or len(network) ** 2 <= _SIMPLEX_ENTRIES * len(best.paths):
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

    def _count_buses(self, root: BlockLP, budget: Budget) -> Floats:
        """Raises the planner's `least_buses` by an LP in which every block costs 1, rounded up.

        A fraction of a bus is often most of the gap. Returns the share of a bus that each trip takes, by the duals.
        """
        planner, most = self._planner, math.ceil(root.buses - NEARLY_WHOLE)
        if planner.least_buses >= most or not planner.network.whole:
            return root.shares

        def learn(bound: float) -> None:
            planner.least_buses = max(planner.least_buses, math.ceil(bound - 1e-6))
            self.prove(planner.least_buses * root.master.model.least_cost)

        count = root.counting(budget)
        count.warm_up(self._settings.root_rounds, budget.part(shares.QUICK_PRICING))
        aim = Aim(
            proof=True,
            rounds=self._settings.root_rounds / 5,
            known_bound=planner.least_buses,
            ceiling=lambda: most,
            on_bound=learn,
        )
        count.relax(aim, budget)
        # With rows for the chargers the duals settle slowly, so it goes on while its value promises a bus more.
        if isinstance(count, PlugLP):
            exact = replace(aim, easiest=count.pricer.efforts - 1, rounds=_PROOF_ROUNDS // 2)
            for _ in range(_COUNT_STAGES):
                if count.solved and count.solved.value > planner.least_buses < most:
                    count.relax(replace(exact, known_bound=planner.least_buses), budget)
        return root.shares if count.solved is None else count.shares

    def _offer(self, paths: Sequence[Path], budget: Budget) -> None:
        if paths:
            planner = self._planner
            fitted = planner.fit((), paths, budget)
            self._chargers_bind |= planner.can_price_chargers and set(fitted) != set(paths)
            if planner.priced:
                planner.priced.learn(set(fitted) == set(paths))
            self._incumbent.offer(planner.blocking(fitted), "dive")
