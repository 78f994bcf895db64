"""What every step of a search for blocks shares, whether the trips come from a timetable or a matrix.

That is the network, the limits on buses and plugs, and the translation between paths and real blocks.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from runcut.problems.blocks.construct.plug_lp import PlugLP
from runcut.problems.blocks.construct.quick import anneal, chains_of, concurrent
from runcut.problems.blocks.pricing.assignment import LinkPrices
from runcut.problems.blocks.pricing.charging import book_beside, most_that_fit, shares_plugs
from runcut.problems.blocks.pricing.links import Bus, Ints, Links
from runcut.problems.blocks.pricing.merged import Merged
from runcut.problems.blocks.pricing.network import Network, Path
from runcut.problems.blocks.pricing.plug_network import PlugNetwork
from runcut.problems.blocks.pricing.plugs import Plugs
from runcut.problems.blocks.pricing.quotas import Quotas
from runcut.problems.blocks.pricing.relaxation import FlowRelaxation
from runcut.problems.blocks.pricing.sample import Sample
from runcut.problems.blocks.pricing.slots import Slots
from runcut.problems.blocks.pricing.timetable import timetable_network
from runcut.run.budget import Budget

# Annealing moves for each trip, when blocks that found no plug are planned again. It is a rule of thumb.
_REFIT_MOVES = 50


@dataclass(frozen=True, slots=True)
class Blocking:
    """A solution of the search: legal blocks, and the trips that they leave out. The cost has a penalty for each."""

    paths: tuple[Path, ...]
    left_out: tuple[int, ...]
    cost: float

    @property
    def is_partial(self) -> bool:
        """Whether the cost holds a penalty."""
        return bool(self.left_out)


class Planner:
    """The trips of one search for blocks.

    A timetable's linked trips are merged, and the network, paths and blockings know only the merged trips. `bus`
    and `unserved` give the real ones.

    Args:
        build: Makes the network of some trips. If it is given plugs, buses charge only while one is free.
        trips: The trips to plan.
        quotas: The buses that they may use.
        plugged: The timetable, if paths may still fail to get their charges: its chargers have limits, or its buses
            must be refilled.
        others: Blocks that hold plugs already.
        sample: For a busy timetable, some of its links, which make the network until `widen` is called.
        linked: For a timetable, how its linked trips are merged.

    Attributes:
        stranded: The trips that no bus can run on the listed links. They are in neither `network` nor any blocking.
        priced: The solved LP with rows for the chargers, once they have been found to bind.
    """

    def __init__(
        self,
        build: Callable[[Ints, Plugs | None], Network],
        trips: Ints,
        quotas: Quotas,
        plugged: Links | None = None,
        others: Sequence[Bus] = (),
        sample: Sample | None = None,
        linked: Merged | None = None,
    ) -> None:
        self.linked = linked
        self.build, self.quotas, self.plugged, self.others = build, quotas, plugged, list(others)
        self.priced: PlugLP | None = None
        self.least_buses = 0  # Proven so far, for blocks that serve every trip.
        self.network = sample.network() if sample else build(trips, None)
        self.stranded = self.network.stranded()
        if self.stranded and sample and sample.can_list_all:  # Another link might bring them within reach.
            sample, self.network = None, build(trips, None)
            self.stranded = self.network.stranded()
        if self.stranded:
            trips = np.setdiff1d(trips, self.stranded)
            sample = sample.of_only(trips) if sample else None
            self.network = sample.network() if sample else build(trips, None)
        self.sample = sample

    @staticmethod
    def of(
        links: Links, trips: Ints, prices: LinkPrices | None = None, kept: Sequence[Bus] = ()
    ) -> "Planner":
        """The planner of some `trips` of a timetable, beside the `kept` blocks, with `prices` added to its costs."""
        merged, plugged = Merged(links, trips, kept), links if links.plugs or links.refills else None
        links, trips = merged.links, merged.trips
        return Planner(
            lambda some, plugs: timetable_network(links, some, prices, plugs),
            trips,
            links.quotas.after(bus.fleet for bus in kept),
            plugged,
            kept,
            Sample.if_busy(links, trips, prices or LinkPrices()),
            merged,
        )

    @property
    def can_price_chargers(self) -> bool:
        """Whether some chargers are limited, and the network has every link."""
        return bool(self.plugged and self.plugged.plugs and not self.sample)

    def with_chargers(self) -> PlugNetwork:
        """The network on which the chargers' time has a price. Only locked blocks take any of it beforehand."""
        assert self.plugged
        assert self.linked
        pinned = [charge for bus in self.others for charge in self.plugged.pinned.get(bus, ())]
        return PlugNetwork.priced(self.network, self.linked.links, Slots(self.plugged, pinned))

    def widen(self) -> None:
        """Replaces a sample by the network with every link."""
        if self.sample:
            self.sample = None
            self._use(self.build(self.network.trips, None))

    def _use(self, network: Network) -> None:
        self.network = network
        vars(self).pop("cheapest", None)

    @cached_property
    def cheapest(self) -> FlowRelaxation:
        """The flow that relaxes the network."""
        return FlowRelaxation.of(self.network)

    def relax(self, budget: Budget) -> tuple[list[list[int]], float | None]:
        """The cheapest chains of rows if energy, quotas and home depots are ignored, and the bound that this gives on
        blocks that serve every trip, if any. A sample gains the links of those chains.

        Raises:
            BudgetExpired: The budget ran out first.
        """
        if self.sample is None:
            chains, cost = self.cheapest.chains(budget)
            return chains, cost if self.network.whole else None
        chains, bound = self.sample.relax(budget)
        self._use(self.sample.network())
        if self.sample.is_priced:  # Its flow knows no prices, and some may be below 0.
            return self.cheapest.chains(budget)[0], 0.0
        return [[self.network.rows[trip] for trip in chain] for chain in chains], bound

    def fewest_buses(self, budget: Budget) -> int:
        """A bound on the number of blocks that serve every trip, or 0. It may raise `BudgetExpired`."""
        if self.sample:
            return self.sample.fewest_buses(budget)
        return self.cheapest.flow.least_buses(budget) if self.network.whole else 0

    @cached_property
    def penalty(self) -> float:
        """The cost of leaving a trip out. It is twice what any blocks can cost, as a trip has one arc in and one
        out.
        """
        return 4 * len(self.network) * float(np.abs(self.network.arcs.cost).max(initial=0)) + 1

    def blocking(self, paths: Iterable[Path]) -> Blocking:
        """Legal blocks as a solution."""
        paths = tuple(sorted(paths))
        left_out = sorted(self.network.rows.keys() - {trip for path in paths for trip in path.trips})
        cost = sum(path.cost for path in paths) + (self.penalty * len(left_out) if left_out else 0.0)
        return Blocking(paths, tuple(left_out), cost)

    def part(self, kept: Sequence[Path], trips: Iterable[int], booked: bool = True) -> tuple[Network, Quotas]:
        """The network and the quotas for some trips beside `kept` blocks. If `booked`, the kept charges stay put."""
        plugs = book_beside(self.plugged, self.buses(kept), ())[1] if self.plugged and booked else None
        network = self.build(np.fromiter(trips, dtype=np.int64), plugs)
        return network, self.quotas.after(path.fleet for path in kept)

    def bus(self, path: Path) -> Bus:
        """A path as a block of real trips."""
        return self.linked.expanded(path.bus) if self.linked else path.bus

    def buses(self, paths: Iterable[Path]) -> list[Bus]:
        """The blocks of these paths, and all others that hold plugs."""
        return [*self.others, *map(self.bus, paths)]

    def unserved(self, blocking: Blocking) -> list[int]:
        """The trips that the blocks leave out, stranded ones included."""
        trips = [*self.stranded, *blocking.left_out]
        return sorted([*self.linked.barred, *self.linked.members(trips)] if self.linked else trips)

    def allows(self, paths: Sequence[Path]) -> bool:
        """Whether these blocks keep the quotas and the plugs."""
        return self.quotas.after(path.fleet for path in paths).kept and (
            self.plugged is None or shares_plugs(self.plugged, self.buses(paths))
        )

    def merged(self, before: Blocking, after: Blocking, current: Blocking) -> Blocking | None:
        """Makes the change from `before` to `after` in `current`, which another worker has changed; None on a
        clash.
        """
        gone, new = set(before.paths) - set(after.paths), set(after.paths) - set(before.paths)
        paths = [*(path for path in current.paths if path not in gone), *new]
        trips = [trip for path in paths for trip in path.trips]
        return self.blocking(paths) if len(set(trips)) == len(trips) and self.allows(paths) else None

    def fit(self, kept: Sequence[Path], new: Sequence[Path], budget: Budget) -> list[Path]:
        """All the blocks within the plugs. The trips of new ones that find none are planned again around the rest."""
        links, kept = self.plugged, list(kept)
        if links is None or self.allows([*kept, *new]):
            return [*kept, *new]
        trips, by_bus = {trip for path in new for trip in path.trips}, {self.bus(path): path for path in new}
        fitting = [by_bus[bus] for bus in most_that_fit(links, self.buses(kept), list(by_bus))]
        while True:
            kept += fitting
            trips -= {trip for path in fitting for trip in path.trips}
            if not trips:
                return kept
            network, quotas = self.part(kept, sorted(trips))
            start = chains_of(concurrent(network, quotas))
            fitting = self._booked(kept, anneal(network, quotas, start, _REFIT_MOVES, len(trips), budget))
            if not fitting:
                return self._with_single_trips(kept, sorted(trips))

    def _booked(self, kept: Sequence[Path], new: Sequence[Path]) -> list[Path]:
        """Those of the `new` blocks that find room in turn, the longest first."""
        assert self.plugged
        by_bus = {self.bus(path): path for path in sorted(new, key=lambda path: -len(path.trips))}
        return [by_bus[bus] for bus in book_beside(self.plugged, self.buses(kept), by_bus)[0]]

    def _with_single_trips(self, kept: list[Path], trips: Sequence[int]) -> list[Path]:
        """Adds a block for each trip that finds room by itself. A booked network may rule out such a block's night."""
        if not (self.plugged and self.plugged.refills):
            return kept
        network, quotas = self.part(kept, trips, booked=False)
        alone = (network.kernel.schedule([row], quotas.members, quotas.spare) for row in range(len(network)))
        for path in self._booked(kept, [path for blocks in alone for path in network.paths(blocks)]):
            if quotas.room(path.fleet):
                kept, quotas = [*kept, path], quotas.after([path.fleet])
        return kept
