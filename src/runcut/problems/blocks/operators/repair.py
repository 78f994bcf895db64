"""The ALNS repairs for blocks. Each plans the trips of a hole on a network of their own, beside the kept blocks.

A repair returns legal blocks, plugs included, or None if it finds nothing below the attempt's ceiling.
"""

import math
from collections.abc import Callable
from functools import partial

from runcut.alns.search import Attempt
from runcut.exact.generation import Aim
from runcut.instances.config.settings import Exact
from runcut.problems.blocks.construct.planner import Blocking, Planner
from runcut.problems.blocks.construct.priced import NEARLY_WHOLE, BlockLP
from runcut.problems.blocks.construct.quick import anneal, chains_of
from runcut.problems.blocks.operators.destroy import Hole
from runcut.problems.blocks.pricing.network import Network, Path
from runcut.problems.blocks.pricing.quotas import Quotas
from runcut.problems.transit.model.search import Blocks

_Method = Callable[[Network, Quotas, Hole, Attempt], list[Path] | None]

# The share of repairs in which the kept buses' charges stay as booked. The others ignore the plugs at first, which
# can find better blocks, but these may then not fit.
_BOOKED_SHARE = 0.8
_ONE_BUS_FEWER = 0.3  # The chance that an annealing is made to do with one bus fewer than were removed.


class Repairs:
    """The repairs on one planner's trips. Threads may share it."""

    def __init__(self, planner: Planner, settings: Blocks, exact: Exact) -> None:
        self._planner, self._settings, self._exact = planner, settings, exact

    def anneal(self, hole: Hole, attempt: Attempt) -> Blocking | None:
        """Anneals the removed blocks, at a temperature drawn at random."""
        return self._repair(self._annealed, hole, attempt)

    def branch_and_price(self, hole: Hole, attempt: Attempt) -> Blocking | None:
        """Solves the LP of the hole by quick pricing, and dives from it.

        Once the chargers have prices, the LP is that one, in which the kept blocks may charge at other times.
        """
        planner, lp = self._planner, self._planner.priced
        if lp and len(hole.unserved) == len(hole.before.left_out):
            kept = hole.kept
            paths = lp.dive(attempt.budget, attempt.ceiling, attempt.random, kept)
            if not paths or planner.blocking(paths).cost > attempt.ceiling:
                return None
            new = [path for path in paths if path.trips not in {own.trips for own in kept}]
            lp.learn(planner.allows([*kept, *new]))
            return planner.blocking(planner.fit(kept, new, attempt.budget))
        return self._repair(partial(self._priced, False), hole, attempt)

    def mip(self, hole: Hole, attempt: Attempt) -> Blocking | None:
        """Solves the same LP, and then a MIP over its most promising columns."""
        return self._repair(partial(self._priced, True), hole, attempt)

    def _repair(self, method: _Method, hole: Hole, attempt: Attempt) -> Blocking | None:
        planner, kept = self._planner, hole.kept
        network, quotas = planner.part(kept, hole.trips, booked=attempt.random.random() < _BOOKED_SHARE)
        attempt.budget.spend(1e-3 * network.fleets + 1e-7 * len(network.arcs.tail))
        new = method(network, quotas, hole, attempt)
        if new is None or planner.blocking([*kept, *new]).cost > attempt.ceiling:
            return None
        return planner.blocking(planner.fit(kept, new, attempt.budget))

    def _annealed(self, network: Network, quotas: Quotas, hole: Hole, attempt: Attempt) -> list[Path]:
        random, start = attempt.random, sorted(hole.removed, key=lambda path: -len(path.trips))
        spare = len(hole.before.paths) > self._planner.least_buses
        if spare and len(start) > 1 and not hole.unserved and random.random() < _ONE_BUS_FEWER:
            quotas = quotas.also(True, len(start) - 1)
        moves, heat = self._settings.anneal_moves, 2 ** random.uniform(-3, 1)
        return anneal(network, quotas, chains_of(start), moves, random.getrandbits(64), attempt.budget, heat)

    def _priced(
        self, by_mip: bool, network: Network, quotas: Quotas, hole: Hole, attempt: Attempt
    ) -> list[Path] | None:
        budget, skipping = attempt.budget, bool(hole.unserved)
        lp = BlockLP(network, quotas, hole.removed, self._exact, budget, skipping=skipping)
        if not skipping:
            lp.require(self._planner.least_buses - len(hole.before.paths) + len(hole.removed))
        if not lp.warm_up(self._settings.repair_rounds, budget):
            return None
        # If the LP rounds up to as many buses as were removed, none can be saved, so it is made to use them all.
        buses = math.ceil(lp.buses - NEARLY_WHOLE)
        if not skipping and buses == len(hole.removed) > lp.buses + NEARLY_WHOLE:
            lp.require(buses, lp.shares)
        lp.relax(Aim(rounds=self._settings.repair_rounds, hardest=0, tailing=lp.tailing), budget)
        if by_mip:
            return lp.mip(() if skipping else hole.removed, budget)
        room = attempt.ceiling - hole.before.cost + sum(path.cost for path in hole.removed)
        return lp.dive(budget, math.inf if skipping else room, attempt.random)
