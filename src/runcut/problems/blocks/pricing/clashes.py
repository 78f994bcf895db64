"""Lazy cuts against sets of blocks that cannot share the plugs.

The whole electric blocks of an LP solution are tested together. If no charges are found, blocks are dropped one by
one while the rest still clash, and that rest is cut off.
"""

from collections.abc import Callable, Iterable, Sequence

from runcut.exact.branching import WHOLE
from runcut.exact.model import Column, Cut, Floats
from runcut.problems.blocks.pricing.branching import Legs, block_data
from runcut.problems.blocks.pricing.charging import ruled_out, shares_plugs
from runcut.problems.blocks.pricing.links import Bus, Links
from runcut.problems.blocks.pricing.network import Path
from runcut.problems.blocks.pricing.pricer import BlockPricer
from runcut.run.budget import Budget


class Clashes:
    """Finds the cuts. One says that not all the legs of some blocks are run, so pricing stays a matter of arc
    costs.

    Args:
        links: The timetable.
        buses: Gives the blocks of some paths, with all others that hold plugs.
        pricer: That of the tree.
        on_unproven: Called before a cut whose blocks are not proven to clash; a later bound proves nothing.
        budget: Once it runs out, clashes are no longer made smaller.
    """

    def __init__(
        self,
        links: Links,
        buses: Callable[[Iterable[Path]], list[Bus]],
        pricer: BlockPricer,
        on_unproven: Callable[[], None],
        budget: Budget,
    ) -> None:
        self._links, self._buses_of, self._pricer, self._on_unproven = links, buses, pricer, on_unproven
        self._budget = budget
        self._clashing: list[tuple[set[Column], Cut]] = []

    def __call__(self, columns: Sequence[Column], values: Floats) -> list[Cut]:
        electric = {fleet for fleet, battery in enumerate(self._links.batteries) if battery}
        whole = [
            c
            for c, value in zip(columns, values, strict=True)
            if value > 1 - WHOLE and block_data(c).fleet in electric
        ]
        if known := [cut for clash, cut in self._clashing if clash.issubset(whole)]:
            return known
        if self._share(whole):
            return []
        for column in sorted(whole, key=lambda column: len(column.rows)):
            fewer = [other for other in whole if other != column]
            if not (self._budget.expired or self._share(fewer)):
                whole = fewer
        if not ruled_out(self._links, self._buses(whole)):
            self._on_unproven()
        legs = frozenset((own.fleet, *leg) for own in map(block_data, whole) for leg in own.legs())
        self._clashing.append((set(whole), Legs(legs, len(legs) - 1)))
        return [self._clashing[-1][1]]

    def _share(self, columns: Sequence[Column]) -> bool:
        self._budget.spend(1e-3 * len(columns))
        return shares_plugs(self._links, self._buses(columns))

    def _buses(self, columns: Sequence[Column]) -> list[Bus]:
        return self._buses_of(map(self._pricer.path, columns))
