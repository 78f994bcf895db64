"""Limits on the number of buses, each on a group of fleets: those of one depot, or of one type."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

_PLENTY = 2**30  # Stands for no limit, and fits the kernels' 32-bit integers.


@dataclass(frozen=True, slots=True, eq=False)
class Quotas:
    """Groups of fleets, each with the buses that it has to spare."""

    members: NDArray[np.uint8]  # By fleet and group.
    spare: tuple[int, ...] = ()

    @staticmethod
    def of(fleets: int, limits: Iterable[tuple[Sequence[bool], int | None]]) -> "Quotas":
        """The quotas of so many `fleets`. Each limit has a flag for each fleet, and its most buses or None."""
        quotas = Quotas(np.zeros((fleets, 0), dtype=np.uint8))
        for members, most in limits:
            if most is not None and any(members):
                quotas = quotas.also(members, most)
        return quotas

    @property
    def kept(self) -> bool:
        """Whether no group has more buses than it may."""
        return min(self.spare, default=0) >= 0

    def also(self, members: Sequence[bool] | bool, most: int) -> "Quotas":
        """With one more limit, on the fleets that `members` flags; True flags them all."""
        group = np.broadcast_to(members, len(self.members)).astype(np.uint8)
        return Quotas(np.column_stack([self.members, group]), (*self.spare, min(most, _PLENTY)))

    def after(self, fleets: Iterable[int]) -> "Quotas":
        """What is left once a bus of each of these is taken."""
        taken = self.members[list(fleets)].sum(axis=0).tolist()
        return replace(self, spare=tuple(left - used for left, used in zip(self.spare, taken, strict=True)))

    def room(self, fleet: int) -> int:
        """How many more buses a fleet may have."""
        limits = (left for left, member in zip(self.spare, self.members[fleet], strict=True) if member)
        return max(0, min(limits, default=_PLENTY))

    def with_free_fleet(self) -> "Quotas":
        """With one more fleet, which no limit applies to."""
        return replace(
            self, members=np.vstack([self.members, np.zeros((1, len(self.spare)), dtype=np.uint8)])
        )
