"""A network with a few dozen direct links for each trip, which stands in where a timetable has too many to list.

Its blocks are legal, but it is not whole, so bounds come only from the `WindowFlow` over all links.
"""

import numpy as np

from runcut.problems.blocks.pricing.assignment import LinkPrices
from runcut.problems.blocks.pricing.flow import chains_by
from runcut.problems.blocks.pricing.links import Ints, Links
from runcut.problems.blocks.pricing.network import NO_TRIP, Network
from runcut.problems.blocks.pricing.timetable import timetable_network
from runcut.problems.blocks.pricing.window_flow import WindowFlow
from runcut.problems.blocks.pricing.windows import LINKS_WORTH_LISTING, Windows
from runcut.run.budget import Budget

_NEAR_FLOW = 2  # A trip gets the flow's link, and those to so many departures on either side.
_TOLERANCE = 2e-4  # The flow gains windows until its bound is within this share of its cost.


class Sample:
    """Some of the links in these `windows`, with `prices` added to their costs."""

    def __init__(self, windows: Windows, prices: LinkPrices) -> None:
        self._windows, self._prices, self._flow = windows, prices, WindowFlow(windows)
        self._follower = np.full(len(windows.trips), NO_TRIP)

    @staticmethod
    def if_busy(links: Links, trips: Ints, prices: LinkPrices) -> "Sample | None":
        """None if the links of these trips are better listed. Linked trips must have been `Merged`."""
        windows = Windows.if_many(links, links.in_order(trips))
        return Sample(windows, prices) if windows else None

    def of_only(self, trips: Ints) -> "Sample | None":
        """As `if_busy`, for some of its trips."""
        return Sample.if_busy(self._windows.links, trips, self._prices)

    @property
    def links(self) -> int:
        """About how many direct links the whole network has, over all fleets."""
        return self._windows.links_in_all

    @property
    def can_list_all(self) -> bool:
        """Whether the settings allow the memory for the whole network."""
        return self.links <= self._windows.links.problem.search.blocks.max_links

    @property
    def is_worth_listing(self) -> bool:
        """Whether the whole network gives better blocks for the time, where no proof is asked for."""
        return self.can_list_all and self.links <= LINKS_WORTH_LISTING

    @property
    def is_priced(self) -> bool:
        """Whether the prices matter, so that the flow's cost is no bound."""
        return not self._prices.are_negligible

    def network(self) -> Network:
        """The sample as it is now. After `relax` it has the flow's links, and some of each window that that added."""
        windows, count = self._windows, len(self._windows.trips)
        before, after = np.hstack(
            [windows.sample(self._flow.held), windows.around(self._follower, _NEAR_FLOW)]
        )
        before, after = np.divmod(np.unique(before * count + after), count)
        pairs = windows.trips[before], windows.trips[after]
        return timetable_network(windows.links, windows.trips, self._prices, pairs=pairs)

    def relax(self, budget: Budget) -> tuple[list[list[int]], float]:
        """The flow's chains of trips, and its bound on their cost without prices. It may raise `BudgetExpired`."""
        self._follower, bound, _ = self._flow.cheapest(budget, _TOLERANCE)
        return [self._windows.trips[chain].tolist() for chain in chains_by(self._follower)], bound

    def fewest_buses(self, budget: Budget) -> int:
        """A bound on the number of buses. It may raise `BudgetExpired`."""
        return self._flow.fewest_buses(budget)


def stranded_trips(links: Links, trips: Ints) -> tuple[list[int], bool]:
    """The trips that are beyond the charge of every bus, whatever else it runs; and whether that is proven.

    It is not proven where only a sample of the links could be tried. Linked trips must have been `Merged`.
    """
    if not any(links.batteries):
        return [], True
    if sample := Sample.if_busy(links, trips, LinkPrices()):
        stranded = sample.network().stranded()
        if not (stranded and sample.can_list_all):
            return stranded, not stranded
    network = timetable_network(links, trips)
    return network.stranded(), network.whole
