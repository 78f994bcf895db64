"""The main relief points, at which most reliefs of a good plan are. Pricing is quicker with those alone.

They are a heuristic's choice, so nothing that is priced on them is a bound. The factors here were chosen by trial.
"""

import math
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from runcut.exact.model import Decision, Duals, Flags, Floats, Priced, Pricer
from runcut.problems.duties.native._native import FAR
from runcut.problems.duties.pricing.agreement.agreement import Agreement
from runcut.problems.duties.pricing.agreement.network import Network
from runcut.problems.duties.pricing.reliefs import Reliefs
from runcut.run.budget import Budget

_BUSY = 3  # A place is a hub if this many times as many trips start there as at the median place.
# As shares of the longest stretch of driving: the most time between two hubs on a block, and the length of a greedy
# piece. Two such pieces and the travel to them fit into one stretch.
_LONGEST_PIECE, _PIECE = 0.7, 0.42


def hubs(agreement: Agreement, blocks: Mapping[int, int]) -> Flags:
    """Of the places that allow reliefs: depots, busy places, and enough others to cut every block into pieces."""
    context = agreement.context
    allowed, depots = context.links.places.allows_relief, len(context.problem.depots)
    tasks = [context.tasks[task] for task in blocks]
    calls = np.bincount([task.origin for task in tasks if task.is_trip], minlength=len(allowed))
    chosen = calls >= _BUSY * np.median(calls[calls > 0] if tasks else 0)
    chosen[:depots] = True
    if agreement.on_foot:
        chosen |= near_depots(agreement)
    chosen &= allowed
    since = 0
    for task in tasks:
        if task.end - since > _LONGEST_PIECE * context.rules.longest_drive:
            chosen[task.origin] = allowed[task.origin]
        if chosen[task.origin]:
            since = task.start
    return np.asarray(chosen)


def near_depots(agreement: Agreement) -> Flags:
    """The places that a driver can reach from some depot with no ride and no staff car."""
    return np.asarray((agreement.travel[: len(agreement.context.problem.depots)] < FAR).any(axis=0))


def minor_reliefs(
    agreement: Agreement, network: Network, places: Flags, on_arrival: bool, spared: Collection[int] = ()
) -> Reliefs:
    """Those away from `places`, and at one end of each layover that is too short for a break.

    What is left is a relief `on_arrival` of the bus, or else as it leaves. The `spared` rows may start a piece.
    """
    origin, _, start, end, _, standing = network.table.T
    chained, pause = network.chained, min(contract.min_break for contract in agreement.contracts)
    brief = (standing == 1) & ~((end - start >= pause) & agreement.context.links.places.allows_break[origin])
    other_end = np.roll(brief & chained, 1) if on_arrival else brief & np.roll(chained, -1)
    minor = chained & (other_end | ~places[origin])
    minor[list(spared)] = False
    return Reliefs(barred=frozenset(np.flatnonzero(minor).tolist()))


def evened(network: Network, minor: Reliefs, duals: Floats) -> Floats:
    """An LP with no `minor` reliefs settles only the sum of the duals between two others. This shares it by time."""
    table, duals = network.table, duals.copy()
    pieces = np.cumsum(np.isin(np.arange(len(table)), list(minor.barred), invert=True)) - 1
    weights = table[:, 3] - table[:, 2] + 1e-6
    rates = np.bincount(pieces, duals[: len(table)]) / np.bincount(pieces, weights)
    duals[: len(table)] = rates[pieces] * weights
    return duals


def all_but_few(agreement: Agreement, network: Network, minor: Reliefs) -> Reliefs:
    """Leaves of the other reliefs only those that cut each run into even pieces, near a depot if they can.

    With those, duties are quick to find and leave no scraps of work between them.
    """
    origin, _, start, end, _, _ = network.table.T
    barred, open_ = network.chained.copy(), network.chained.copy()
    open_[list(minor.barred)] = False
    piece = _PIECE * agreement.context.rules.longest_drive
    remote = np.minimum(agreement.travel[: len(agreement.context.problem.depots)].min(axis=0), piece / 2)
    for run in np.split(np.arange(len(start)), np.flatnonzero(~network.chained)[1:]):
        if len(points := run[open_[run]]):
            first, last = start[run[0]], end[run[-1]]
            for cut in np.linspace(first, last, math.ceil((last - first) / max(piece, 1)) + 1)[1:-1]:
                barred[points[np.argmin(np.abs(start[points] - cut) + remote[origin[points]])]] = False
    return Reliefs(barred=frozenset(np.flatnonzero(barred).tolist()))


class Coarse:
    """A pricer that keeps to `reliefs`, whatever else is decided. Known columns need not."""

    def __init__(self, pricer: Pricer, reliefs: Reliefs) -> None:
        self._pricer, self.reliefs = pricer, reliefs

    @property
    def efforts(self) -> int:
        return self._pricer.efforts

    def restrict(self, decisions: Sequence[Decision]) -> None:
        self._pricer.restrict([self.reliefs, *decisions])

    def price(self, duals: Duals, effort: int, cutoff: float, budget: Budget) -> Priced:
        return Priced(self._pricer.price(duals, effort, cutoff, budget).columns)
