"""The blocks problem of an `mdvsp` or `wen` file, as the file's own arrays."""

from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from runcut.instances.config.settings import Exact
from runcut.problems.transit.model.search import BusSearch

Floats = NDArray[np.float64]


@dataclass(frozen=True, slots=True, eq=False)
class Electric:
    """What a `wen` file adds. The arrays are by node, of which only the trips' count; times are minutes."""

    stations: int
    start: Floats
    end: Floats
    energy: Floats
    battery: float
    minutes_per_unit: float


@dataclass(frozen=True, eq=False)
class NetworkProblem:
    """Nodes are numbered from 0: the depots, then the stations, then the trips.

    `arcs[a, b]` is the cost from the end of node a to the start of node b, and infinite where there is no arc.
    With `electric` it is also the time and the energy, and says nothing of whether a bus is in time for b.
    Without, the arcs between trips form no cycle. `fixed_cost` is what a bus costs besides its arcs.
    """

    name: ClassVar[str] = "blocks"

    limits: tuple[int | None, ...]  # Each depot's most buses.
    arcs: Floats = field(repr=False)
    fixed_cost: float = 0.0
    electric: Electric | None = None
    _: KW_ONLY
    search: BusSearch = field(default_factory=BusSearch)
    exact: Exact = field(default_factory=Exact)
    warnings: tuple[str, ...] = field(default=(), compare=False)  # Of config keys that have no effect.

    @property
    def depots(self) -> int:
        """The number of depots."""
        return len(self.limits)

    @property
    def stations(self) -> int:
        """The number of charging stations."""
        return self.electric.stations if self.electric else 0

    @property
    def first_trip(self) -> int:
        """The node of the first trip."""
        return self.depots + self.stations

    @property
    def trips(self) -> int:
        """The number of trips."""
        return len(self.arcs) - self.first_trip

    @cached_property
    def ids(self) -> tuple[str, ...]:
        """Each node's id in a plan: depots and trips count from "1" each on their own, and stations from "S1"."""
        kinds = (("", self.depots), ("S", self.stations), ("", self.trips))
        return tuple(f"{prefix}{number}" for prefix, count in kinds for number in range(1, count + 1))

    @cached_property
    def nodes(self) -> dict[str, int]:
        """The node of each `place`."""
        return {self.place(node): node for node in range(len(self.arcs))}

    def place(self, node: int) -> str:
        """What an activity's `from` and `to` call a node."""
        return f"T{self.ids[node]}" if node >= self.first_trip else self.ids[node]
