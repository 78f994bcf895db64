"""The soft LP of a network: the LP of its blocks, regularised by entropy, and solved with no columns.

Every path has a flow, which halves with each `temperature` of reduced cost. A trip's load is the flow through it, and
to settle the LP is to move the duals until every load is about 1. As the temperature falls, the flows and duals come
near the LP's, and many times sooner than by column generation. Energy is rounded to levels, so it proves nothing. This
file does the cooling and chooses the active arcs; `native/soft.cpp` moves the duals.
"""

from dataclasses import dataclass, replace

import numpy as np

from runcut.exact.model import Flags, Floats
from runcut.problems.blocks.pricing.joining import TiedLinks
from runcut.problems.blocks.pricing.network import NO_TRIP, Network
from runcut.problems.blocks.pricing.quotas import Quotas
from runcut.run.budget import Budget

# These trade how near the soft LP comes to the LP against time. They are rules of thumb.
# Temperatures are shares of the cost of a bus. A colder LP is nearer to the true one, but slower to settle.
_HOT, _WARM = 1 / 60, 1 / 150  # At the start, and after reheating.
# At the end. Sums over levels of energy overflow if it is much colder.
_COLD, _COLD_DIESEL = 1 / 600, 1 / 10_000
_COOLING = 0.6  # Each temperature is this share of the one before.
_SKIP_COST = 3  # Of a trip that is left out, in buses.
_LEVELS = 64  # Of energy. Time and memory grow in proportion.
_FINER = 0.5, 0.3  # The levels double as a dive's segments for each trip fall below each of these.
# Logarithms to base 2 of flows. An arc becomes active above the first. Where too many are active, one is safe from
# being dropped above the first, or in a rough pass only above the second.
_ENTERS, _HOT_ENTERS = -8, -5
_MOST_ACTIVE = 16  # Active arcs for each segment with one fleet. It grows with the square root of the fleets.
_TOLERANCE = 0.003  # The mean error of the loads at which the kernel stops.
_ITERATIONS, _ROUNDS = 16, 4  # The most iterations in a call of the kernel, and calls at one temperature.


@dataclass(frozen=True, eq=False)
class SoftLP:
    """One state of the soft LP. Each method returns a new one.

    Attributes:
        bus_cost: About what a bus costs, which is the scale of the temperatures.
        duals: Those of the rows, and then of the quotas.
        counted: By row, whether it is the first of its segment. The others have no dual of their own.
        active: By arc, whether it may carry flow. The others are only priced.
        flows: By arc.
        energy_margin: The part of a level that is added to each trip's use. Without it, rounding lets a dive tie
            links that a bus cannot run all together, and the dive then needs an extra bus.
        value: The dual function. It is below the LP's value by the temperature times the entropy of the flows.
        error: The mean by which a trip is served too much or too little.
    """

    network: Network
    quotas: Quotas
    bus_cost: float
    temperature: float
    duals: Floats
    counted: Flags
    active: Flags
    flows: Floats
    energy_margin: float = 0.5
    value: float = -np.inf
    error: float = np.inf

    @staticmethod
    def of(network: Network, quotas: Quotas, budget: Budget) -> "SoftLP":
        """The soft LP of a network, started hot and cooled for as long as the budget allows."""
        bus, everything = network.bus_cost, np.ones(len(network.arcs.tail), dtype=bool)
        duals, counted = np.zeros(len(network) + len(quotas.spare)), np.ones(len(network), dtype=bool)
        lp = SoftLP(network, quotas, bus, _HOT * bus, duals, counted, everything, np.zeros(len(everything)))
        lp = lp.settled(_ITERATIONS // 3, budget, rough=True)
        return lp.cooled(bus * (_COLD if network.electric else _COLD_DIESEL), budget)

    def cooled(self, coldest: float, budget: Budget) -> "SoftLP":
        """Settled at the `coldest` temperature, or as cold as the time allows. Each temperature starts the next."""
        lp, last = self, self.temperature <= coldest
        for _ in range(_ROUNDS):
            lp = lp.settled(_ITERATIONS, budget, rough=lp.temperature > 2 * coldest)
            if budget.expired or lp.error < (2 if last else 8) * _TOLERANCE:
                break
        if last or budget.expired:
            return lp
        return replace(lp, temperature=max(coldest, _COOLING * lp.temperature)).cooled(coldest, budget)

    def reheated(self, budget: Budget) -> "SoftLP":
        """Warmed and cooled again, as duals that must go far do so sooner when it is hot."""
        return replace(self, temperature=_WARM * self.bus_cost).cooled(self.temperature, budget)

    def joined(self, tied: TiedLinks) -> "SoftLP":
        """With only the arcs that the `tied` links allow, and the duals of a segment added up. It is not settled."""
        kept, segments, duals = tied.arcs(self.network), np.array(tied.segments), self.duals.copy()
        duals[: len(segments)] = np.bincount(segments, duals[: len(segments)], len(segments))
        network, counted = self.network.only(kept), segments == np.arange(len(segments))
        return replace(self, network=network, duals=duals, counted=counted, active=self.active[kept])

    @property
    def is_hot(self) -> bool:
        """Whether the time ran out within the first steps of cooling."""
        return self.temperature > _WARM * self.bus_cost

    @property
    def segments(self) -> int:
        return int(self.counted.sum())

    @property
    def buses(self) -> float:
        network = self.network
        return float(self.flows[np.isin(network.arcs.tail, network.first[:-1])].sum())

    def settled(self, iterations: int, budget: Budget, rough: bool = False) -> "SoftLP":
        """With better duals, their flows, and the arcs that should now be active.

        The kernel makes at most so many `iterations`. A `rough` pass, for high temperatures, has fewer levels of energy
        and may keep fewer arcs.
        """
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
        if active.sum() > (most := int(_MOST_ACTIVE * self.segments * network.fleets**0.5)):
            active &= logs >= min(np.partition(logs[active], -most)[-most], _HOT_ENTERS if rough else _ENTERS)
        # With every way to and from the depot, each trip has a path.
        active |= (np.minimum(*network.ends) == NO_TRIP) | ~self.counted[network.ends[1]]
        error += float(np.exp2(np.minimum(logs[active & ~self.active], 0)).sum()) / self.segments / 4
        return replace(self, duals=duals, active=active, flows=flows, value=value, error=error)

    def _levels(self, rough: bool) -> int:
        """The levels of energy. Few segments can afford more, which also makes the energy margin smaller."""
        if not self.network.electric:
            return 1
        return (
            _LEVELS // 2
            if rough
            else _LEVELS << sum(self.segments < share * len(self.counted) for share in _FINER)
        )
