"""Cuts a duty's long and split breaks to the lengths that the rules allow. Times are in seconds.

A marked break is as long as it may be, and lies where it has the most night time, as an unpaid break earns no night
premium. What is left of its time is a short break, or a wait at a place that allows only the split.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from runcut.problems.duties.native._native import FAR
from runcut.problems.duties.pricing.activities import Act
from runcut.problems.duties.pricing.agreement.agreement import Contract
from runcut.problems.duties.pricing.pay import Night


class MarkedBreaks:
    """For the duties of one contract. `allows_break` says, by place, where a short break may be taken."""

    def __init__(self, contract: Contract, allows_break: NDArray[np.bool_], night: Night) -> None:
        self._contract, self._allows_break, self._night = contract, allows_break, night

    def cut(self, acts: Sequence[Act]) -> list[Act]:
        """In `acts`, each marked break has all the time that is spare at its place."""
        lengths = self._lengths(acts)
        return [
            part
            for k, act in enumerate(acts)
            for part in (self._parts(acts, k, lengths[k]) if k in lengths else [act])
        ]

    def _lengths(self, acts: Sequence[Act]) -> dict[int, int]:
        """By the index of each marked break. A cap on the long breaks' total goes first to their night time."""
        limits = self._contract.limits
        lengths = {
            k: min(act.end - act.start, limits.get(f"max_{act.mark}", FAR))
            for k, act in enumerate(acts)
            if act.mark in ("long", "split")
        }
        longest = {k: length for k, length in lengths.items() if acts[k].mark == "long"}
        lengths |= dict.fromkeys(longest, limits.get("min_long", 0))
        spare = limits.get("max_long_total", FAR) - sum(lengths[k] for k in longest)
        at_night = {
            k: min(most, self._night.within(acts[k].start, acts[k].end)) for k, most in longest.items()
        }
        for k, wanted in (*at_night.items(), *longest.items()):
            more = max(0, min(spare, wanted - lengths[k]))
            lengths[k] += more
            spare -= more
        return lengths

    def _parts(self, acts: Sequence[Act], k: int, length: int) -> Iterator[Act]:
        act = acts[k]
        earliest, latest = act.start, act.end - length
        rest = act._replace(mark=None)
        if not self._allows_break[act.origin]:
            rest = rest._replace(kind="wait")
            since, until = _stretches_around(acts, k)
            earliest = max(earliest, until - self._contract.max_stretch - length)
            latest = min(latest, since + self._contract.max_stretch)
        start = self._night.start_with_most(earliest, latest, length)
        if act.start < start:
            yield rest._replace(end=start)
        yield act._replace(start=start, end=start + length)
        if start + length < act.end:
            yield rest._replace(start=start + length)


def _stretches_around(acts: Sequence[Act], k: int) -> tuple[int, int]:
    """When the stretch before the break `acts[k]` begins, and when the one after it ends."""
    active = [act for act in acts if act.mark != "standby"]
    since = max((act.end for act in acts[:k] if act.kind == "break"), default=active[0].start)
    until = min((act.start for act in acts[k + 1 :] if act.kind == "break"), default=active[-1].end)
    return since, until
