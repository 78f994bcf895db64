"""The soft LP of a network, whose flows and duals are near the LP's and come many times sooner.

Every path has a flow, which halves with each `temperature` of reduced cost. Energy is rounded, so it proves nothing.
"""

from dataclasses import dataclass, replace

import numpy as np

from runcut.exact.model import Flags, Floats
from runcut.problems.blocks.pricing.joining import Joins
from runcut.problems.blocks.pricing.network import NO_TRIP, Network
from runcut.problems.blocks.pricing.quotas import Quotas
from runcut.run.budget import Budget

# Temperatures, over the cost of a bus. Sums over levels of energy overflow if it is much colder.
_HOT, _WARM, _COLD, _COLD_DIESEL, _COOLING = 1 / 60, 1 / 150, 1 / 600, 1 / 10_000, 0.6
_SKIP_COST = 3
_LEVELS, _FINER = 64, (0.5, 0.3)  # They double at each of these pieces for each trip.
_ENTERS, _HOT_ENTERS = -8, -5  # The logarithm of the flow at which an arc is active.
_MOST_ACTIVE = 16  # For each piece, with one fleet.
_TOLERANCE, _ITERATIONS, _ROUNDS = 0.003, 16, 4


@dataclass(frozen=True, eq=False)
class SoftLP:
    """Only `active` arcs have flow; the others are priced. A row that is not `counted` has no dual of its own."""

    network: Network
    quotas: Quotas
    bus_cost: float
    temperature: float
    duals: Floats  # Of the rows, and then of the quotas.
    counted: Flags
    active: Flags
    flows: Floats
    energy_margin: float = 0.5  # The part of a level that is added to each trip's use: hope costs buses.
    value: float = -np.inf  # Below the LP's, by the temperature times the choice that the flows leave open.
    error: float = np.inf  # The mean by which a trip is served too much or too little.

    @staticmethod
    def of(network: Network, quotas: Quotas, budget: Budget) -> "SoftLP":
        bus, everything = network.bus_cost, np.ones(len(network.arcs.tail), dtype=bool)
        duals, counted = np.zeros(len(network) + len(quotas.spare)), np.ones(len(network), dtype=bool)
        lp = SoftLP(network, quotas, bus, _HOT * bus, duals, counted, everything, np.zeros(len(everything)))
        lp = lp.settled(_ITERATIONS // 3, budget, rough=True)
        return lp.cooled(bus * (_COLD if network.electric else _COLD_DIESEL), budget)

    def cooled(self, coldest: float, budget: Budget) -> "SoftLP":
        """Or as cold as the time allows. Each temperature's duals are the start for the next."""
        lp, last = self, self.temperature <= coldest
        for _ in range(_ROUNDS):
            lp = lp.settled(_ITERATIONS, budget, rough=lp.temperature > 2 * coldest)
            if budget.expired or lp.error < (2 if last else 8) * _TOLERANCE:
                break
        if last or budget.expired:
            return lp
        return replace(lp, temperature=max(coldest, _COOLING * lp.temperature)).cooled(coldest, budget)

    def reheated(self, budget: Budget) -> "SoftLP":
        """Duals that must go far do so sooner when hot."""
        return replace(self, temperature=_WARM * self.bus_cost).cooled(self.temperature, budget)

    def joined(self, joins: Joins) -> "SoftLP":
        """With the duals of joined rows added up. It has yet to be settled."""
        kept, pieces, duals = joins.arcs(self.network), np.array(joins.pieces), self.duals.copy()
        duals[: len(pieces)] = np.bincount(pieces, duals[: len(pieces)], len(pieces))
        network, counted = self.network.only(kept), pieces == np.arange(len(pieces))
        return replace(self, network=network, duals=duals, counted=counted, active=self.active[kept])

    @property
    def pieces(self) -> int:
        return int(self.counted.sum())

    @property
    def buses(self) -> float:
        network = self.network
        return float(self.flows[np.isin(network.arcs.tail, network.first[:-1])].sum())

    def settled(self, iterations: int, budget: Budget, rough: bool = False) -> "SoftLP":
        """With better duals, their flows, and the arcs that should now be active."""
        network, duals = self.network, self.duals.copy()
        logs = np.full(len(self.active), -np.inf)
        value, error, work = network.kernel.balance(
            self.counted.view(np.uint8),
            self.active.view(np.uint8),
            self.quotas.members,
            self.quotas.spare,
            self.temperature,
            _SKIP_COST * self.bus_cost,
            self._levels(rough),
            self.energy_margin,
            iterations,
            _TOLERANCE,
            duals,
            logs,
            budget.remaining,
            budget.flag,
        )
        budget.spend(5e-4 + 3e-10 * work)
        flows = np.zeros(len(logs))
        flows[self.active] = np.exp2(np.minimum(logs[self.active], 10))
        # Arcs with next to no flow stay if there is room, as they keep the duals from drifting.
        active = self.active | (logs > _ENTERS)
        if active.sum() > (most := int(_MOST_ACTIVE * self.pieces * network.fleets**0.5)):
            active &= logs >= min(np.partition(logs[active], -most)[-most], _HOT_ENTERS if rough else _ENTERS)
        # With every way to and from the depot, each trip has a path.
        active |= (np.minimum(*network.ends) == NO_TRIP) | ~self.counted[network.ends[1]]
        error += float(np.exp2(np.minimum(logs[active & ~self.active], 0)).sum()) / self.pieces / 4
        return replace(self, duals=duals, active=active, flows=flows, value=value, error=error)

    def _levels(self, rough: bool) -> int:
        """Few pieces can afford more, which also gives back energy that energy_margin has held."""
        if not self.network.electric:
            return 1
        return (
            _LEVELS // 2
            if rough
            else _LEVELS << sum(self.pieces < share * len(self.counted) for share in _FINER)
        )
