"""New blocks for the trips of a hole."""

import math
from collections.abc import Callable
from functools import partial

from runcut.alns.search import Attempt
from runcut.exact.generation import Aim
from runcut.instances.settings import Exact
from runcut.problems.blocks.construct.planner import Blocking, Planner
from runcut.problems.blocks.construct.priced import NEARLY_WHOLE, Programme
from runcut.problems.blocks.construct.quick import anneal, chains_of
from runcut.problems.blocks.operators.destroy import Hole
from runcut.problems.blocks.pricing.network import Network, Path
from runcut.problems.blocks.pricing.quotas import Quotas
from runcut.problems.transit.model.search import Blocks

_Method = Callable[[Network, Quotas, Hole, Attempt], list[Path] | None]

_BOOKED_SHARE = 0.8  # Of the repairs. The others hope that the kept buses can charge at other times.


class Repairs:
    def __init__(self, planner: Planner, settings: Blocks, exact: Exact) -> None:
        self._planner, self._settings, self._exact = planner, settings, exact

    def anneal(self, hole: Hole, attempt: Attempt) -> Blocking | None:
        return self._repair(self._annealed, hole, attempt)

    def branch_and_price(self, hole: Hole, attempt: Attempt) -> Blocking | None:
        return self._repair(partial(self._priced, False), hole, attempt)

    def mip(self, hole: Hole, attempt: Attempt) -> Blocking | None:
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
        if spare and len(start) > 1 and not hole.unserved and random.random() < 0.3:
            quotas = quotas.also(True, len(start) - 1)
        moves, heat = self._settings.anneal_moves, 2 ** random.uniform(-3, 1)
        return anneal(network, quotas, chains_of(start), moves, random.getrandbits(64), attempt.budget, heat)

    def _priced(
        self, by_mip: bool, network: Network, quotas: Quotas, hole: Hole, attempt: Attempt
    ) -> list[Path] | None:
        budget, skipping = attempt.budget, bool(hole.unserved)
        programme = Programme(network, quotas, hole.removed, self._exact, budget, skipping=skipping)
        if not skipping:
            programme.require(self._planner.least_buses - len(hole.before.paths) + len(hole.removed))
        if not programme.warm_up(self._settings.repair_rounds, budget):
            return None
        # A fraction of a bus cannot be saved, so the LP had better plan with all of it.
        buses = math.ceil(programme.buses - NEARLY_WHOLE)
        if not skipping and buses == len(hole.removed) > programme.buses + NEARLY_WHOLE:
            programme.require(buses, programme.shares)
        programme.relax(
            Aim(rounds=self._settings.repair_rounds, hardest=0, tailing=programme.tailing), budget
        )
        if by_mip:
            return programme.mip(() if skipping else hole.removed, budget)
        room = attempt.ceiling - hole.before.cost + sum(path.cost for path in hole.removed)
        return programme.dive(budget, math.inf if skipping else room, attempt.random)
