"""Blocks from the soft LP, by a dive: its likeliest links are tied, a few at a time, and it is solved again.

To tie a link is to fix it, and trips that are tied together are a segment. A link that is not yet tied is open. Direct
links come first, and then the visits to the depot, until each segment is a block. A short annealing then repairs any
block that lacks energy, since the soft LP rounds it.
"""

import math
from dataclasses import replace
from random import Random

import numpy as np

from runcut.exact.model import Floats
from runcut.problems.blocks.construct.quick import FleetChain, anneal
from runcut.problems.blocks.pricing.joining import TiedLinks
from runcut.problems.blocks.pricing.links import Ints
from runcut.problems.blocks.pricing.network import NO_TRIP, Path
from runcut.problems.blocks.pricing.soft import SoftLP
from runcut.run.budget import Budget

# These trade the quality of a dive against its time. They are rules of thumb.
# A step ties links until the flow that it cuts off is a share of the flow on all open links. The share is `_SHARE`,
# and grows up to `_MOST_SHARE` while the dive is behind its time.
_SHARE, _MOST_SHARE = 0.01, 0.3
_EXTRA_FLOW = 10  # It is added to the open flow, or the last steps would be many and tiny.
# Once the flow on open direct links is below this for each segment, visits to the depot are tied too.
_FEW_LINKS = 0.15
_ITERATIONS = 12  # Of the soft LP after the first steps.
_UNSETTLED, _LOST = 0.015, 0.05  # Errors of the loads, above which it gets more iterations, and is reheated.
_NOISE = 0.2  # Flows are raised at random by up to this share, so that dives differ.
# A dive is held to its ceiling only once it has fewer segments than this for each trip. Until then, the energy margin
# raises the LP's value too much to compare it with a plan's cost.
_LATE = 0.4
# The arcs for visits to the depot: about so many in all, and at least so many followers for each visit.
_VISIT_ARCS, _LEAST_VISITS = 1_000_000, 40
_DIVE_SHARE = 0.8  # The dive paces itself to end within this share of the time that is left.
_POLISH_MOVES, _POLISH_HEAT = 30, 0.05  # Moves for each trip, and the `heat`, of the annealing at its end.


def soft_dive(root: SoftLP, budget: Budget, random: Random, ceiling: float = math.inf) -> list[Path]:
    """Blocks that keep their charge and the quotas; none if time runs out or the LP passes the `ceiling`.

    The dive starts from the settled LP `root`, and takes larger steps if it falls behind its time.
    """
    dive = _Dive(root, budget, ceiling, np.random.default_rng(random.getrandbits(64)))
    dive.tie_links(_FEW_LINKS)
    dive.spell_out()
    dive.tie_links(0)
    if dive.failed:
        return []
    seed = random.getrandbits(64)
    return anneal(root.network, root.quotas, dive.chains(), _POLISH_MOVES, seed, budget, _POLISH_HEAT)


class _Dive:
    def __init__(self, root: SoftLP, budget: Budget, ceiling: float, noise: np.random.Generator) -> None:
        self._lp, self._tied, self._ceiling, self._noise = root, TiedLinks(len(root.network)), ceiling, noise
        self._budget, self._clock = budget, budget.part(_DIVE_SHARE)
        self._share, self._behind = _SHARE, False

    @property
    def failed(self) -> bool:
        lp = self._lp
        return self._budget.expired or (lp.value > self._ceiling and lp.segments < _LATE * len(lp.counted))

    def tie_links(self, until: float) -> None:
        """Ties links until the flow on the open ones is less than `until` for each segment."""
        while not self.failed:
            before, after, flows = _open_links(self._lp)
            if flows.sum() < max(until * self._lp.segments, 0.3):
                return
            order = np.argsort(-flows * (1 + _NOISE * self._noise.random(len(flows))))
            count = np.searchsorted(np.cumsum(1 - flows[order]), self._share * (flows.sum() + _EXTRA_FLOW))
            self._tied.match(np.c_[before, after][order[: max(1, int(count))]].tolist())
            self._settle(self._lp.joined(self._tied))
            self._pace()

    def spell_out(self) -> None:
        """Gives each visit to the depot a link, in place of the time lines."""
        network = self._lp.network
        if network.on_line.any() and not self.failed:
            network = network.spelled_out(range(len(network)), self._most_visits())
            network = network.only(~network.on_line[network.arcs.tail] & ~network.on_line[network.arcs.head])
            self._settle(
                replace(self._lp, network=network, active=np.ones(len(network.arcs.tail), dtype=bool))
            )

    def _most_visits(self) -> int:
        """The trips that may follow each visit to the depot. All pairs of segments would take too much memory."""
        return max(_LEAST_VISITS, _VISIT_ARCS // (self._lp.segments * self._lp.network.fleets))

    def chains(self) -> list[FleetChain]:
        """Each segment goes to the fleet with most of its flow that has a bus left."""
        network, quotas, trips = self._lp.network, self._lp.quotas, dict[int, list[int]]()
        for segment, trip in zip(self._tied.segments, network.trips.tolist(), strict=True):
            trips.setdefault(segment, []).append(trip)
        (before, after), chains = network.ends, list[FleetChain]()
        starts = np.flatnonzero((before == NO_TRIP) & (after != NO_TRIP))
        for arc in starts[np.argsort(-self._lp.flows[starts], kind="stable")].tolist():
            fleet, segment = network.fleet.item(network.arcs.tail[arc]), after.item(arc)
            if segment in trips and quotas.room(fleet):
                chains.append((fleet, trips.pop(segment)))
                quotas = quotas.after([fleet])
        return chains

    def _settle(self, lp: SoftLP) -> None:
        """Solves the soft LP again after a step. With fewer segments it gets more iterations, as each costs less."""
        iterations = int(_ITERATIONS * (len(lp.counted) / lp.segments) ** 0.5)
        lp = lp.settled(iterations, self._budget)
        if lp.error > _UNSETTLED and not self._behind:
            lp = lp.settled(2 * iterations, self._budget)
        self._lp = lp.reheated(self._budget) if lp.error > _LOST and not self._behind else lp

    def _pace(self) -> None:
        """Makes the steps larger if more of the time is gone than of the dive, and otherwise smaller."""
        lp, clock = self._lp, self._clock
        left = (lp.segments - lp.buses) / max(len(lp.counted) - lp.buses, 1)
        self._behind = clock.elapsed / max(clock.seconds, 1e-9) > 1.05 - left
        self._share = min(1.5 * self._share, _MOST_SHARE) if self._behind else max(self._share / 1.2, _SHARE)


def _open_links(lp: SoftLP) -> tuple[Ints, Ints, Floats]:
    """The open links that carry flow: the row before, the row after, and the flow.

    The loads of the rows may not yet be 1, so a flow is scaled down by the greater of its two rows' if that is above 1.
    """
    count, used = len(lp.network) + 1, np.flatnonzero(lp.flows > 1e-3)
    before, after = (rows[used].astype(np.int64) % count for rows in lp.network.ends)
    out, into = np.bincount(before, lp.flows[used], count), np.bincount(after, lp.flows[used], count)
    is_open = np.append(lp.counted, False)[after] & (before < count - 1)
    links, which = np.unique(before[is_open] * count + after[is_open], return_inverse=True)
    before, after = np.divmod(links, count)
    flows = np.bincount(which, lp.flows[used[is_open]], len(links))
    return before, after, flows / np.maximum(1, np.maximum(out[before], into[after]))
