"""Books the charges of many buses together, by negotiated congestion. The method is in `native/negotiation.hpp`.

It is a heuristic with a fixed seed and a limit on its rounds, so it is repeatable, and finding nothing proves nothing.
"""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from runcut.exact.model import Floats
from runcut.problems.blocks.native._native import negotiate
from runcut.problems.blocks.pricing.plugs import Charge, Site
from runcut.problems.blocks.pricing.stands import Day
from runcut.problems.transit.model.duty_types import DAY_SECONDS

MINUTE = 60


def stand_table(days: Iterable[Day], sites: Mapping[int, int]) -> tuple[list[int], Floats]:
    """Days as the kernels take them (`native/days.hpp`): the first row of each and then the end, and the rows.

    `sites` gives the number of each place whose charger is limited.
    """
    first, rows = [0], list[tuple[float, ...]]()
    for day in days:
        battery, full = day.battery, day.battery.recharge_seconds
        rows.append((-1, 0, 0, 0, -1, 0, day.used[0]))
        for (_, place, start, end, kw), used in zip(day.stands, day.used[1:], strict=True):
            site = -1 if full == 0 else sites.get(place, -1)
            rows.append((site, start, end, battery.rate(place, kw), -1 if full is None else full, kw, used))
        first.append(len(rows))
    return first, np.array(rows, dtype=np.float64).reshape(-1, 7)


def negotiated(
    days: Sequence[Day],
    limits: Mapping[int, Site],
    known: Sequence[Sequence[Charge]],
    pinned: Iterable[Charge],
    worth: Sequence[float] = (),
    cell_seconds: int = MINUTE,
) -> list[tuple[Charge, ...] | None] | None:
    """Each bus's charges within the `limits`; None if none are found.

    Args:
        days: Each must last if it has the chargers to itself.
        limits: By place.
        known: By bus, charges to start from, which may be none and may clash.
        pinned: The charges of other buses, which do not move.
        worth: By bus, what is lost if it is given up so that the others fit; it then gets None. One whose worth is 0
            is never given up, and by default none is.
        cell_seconds: A charge holds its plug for each cell of time that it touches. It must divide a day.
    """
    sites = {place: number for number, place in enumerate(limits)}
    first, table = stand_table(days, sites)
    rows = [
        {stand.after: row + k for k, stand in enumerate(day.stands, 1)}
        for day, row in zip(days, first, strict=False)
    ]
    start = [
        (own_rows[charge.after], charge.start, charge.end)
        for day, own_rows, own in zip(days, rows, known, strict=True)
        if _could_stay(day, own)
        for charge in own
        if charge.place in sites and charge.end > charge.start
    ]
    found = negotiate(
        first,
        table,
        [(site.plugs, site.kw) for site in limits.values()],
        [(sites[c.place], c.start, c.end, c.kw) for c in pinned if c.place in sites and c.end > c.start],
        start,
        list(worth) or [0.0] * len(days),
        max((day.battery.least_seconds for day in days), default=0),
        cell_seconds,
        DAY_SECONDS if any(site.daily for site in limits.values()) else 0,
    )
    if found is None:
        return None
    spells: dict[int, list[tuple[int, int]]] = {}
    for row, begins, ends in found[0]:
        spells.setdefault(row, []).append((begins, ends))
    charges: list[tuple[Charge, ...] | None] = []
    for bus, (day, own_rows) in enumerate(zip(days, rows, strict=True)):
        offered = [
            [stand._replace(start=a, end=b) for a, b in spells.get(own_rows[stand.after], ())]
            if stand.place in sites
            else [stand]
            for stand in day.stands
        ]
        charges.append(None if bus in found[1] else day.take(offered, limits))
        if charges[-1] is None and bus not in found[1]:  # The kernel's sums were rounded another way.
            return None
    return charges


def _could_stay(day: Day, charges: Sequence[Charge]) -> bool:
    """Whether these charges are of the kind that the kernel makes: each is long enough, and at its stand's power."""
    power, least = {stand.after: stand.kw for stand in day.stands}, day.battery.least_seconds
    return all(c.kw == power.get(c.after) and c.end - c.start >= least for c in charges) and day.lasts(
        charges
    )
