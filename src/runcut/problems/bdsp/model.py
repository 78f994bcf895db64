"""The duties problem of a `bdsp` file. Times are the file's own minutes."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from runcut.instances.config.settings import Exact
from runcut.instances.plan import Block, Duty
from runcut.problems.transit.model.search import BusSearch

_DEPOT, _TYPE = "1", "austrian"  # The format has neither, and a plan names both.


class Leg(NamedTuple):
    """A part of a bus's tour that one driver drives whole. Its places are by number."""

    tour: str
    start: int
    end: int
    origin: int
    destination: int


class Place(NamedTuple):
    """With the work before a duty that starts here, and after one that ends here."""

    name: str
    start_work: int = 0
    end_work: int = 0


@dataclass(frozen=True, eq=False)
class BdspProblem:
    """`distances[a, b]` is a driver's ride between two places, and at one place the time to change bus."""

    name: ClassVar[str] = "duties"

    legs: Mapping[str, Leg] = field(repr=False)  # By id.
    places: Sequence[Place] = field(repr=False)
    distances: NDArray[np.int32] = field(repr=False)
    _: KW_ONLY
    search: BusSearch = field(default_factory=BusSearch)
    exact: Exact = field(default_factory=Exact)
    warnings: tuple[str, ...] = field(default=(), compare=False)  # Of config keys that have no effect.

    @cached_property
    def tours(self) -> Mapping[str, Sequence[str]]:
        """The legs of each, in order."""
        tours = defaultdict(list)
        for name in self.in_order(self.legs):
            tours[self.legs[name].tour].append(name)
        return dict(tours)

    def in_order(self, legs: Iterable[str]) -> tuple[str, ...]:
        return tuple(sorted(legs, key=lambda name: self.legs[name].start))

    def duty(self, name: str, legs: Iterable[str]) -> Duty:
        return Duty(id=name, depot=_DEPOT, type=_TYPE, trips=tuple(legs), activities=())

    def blocks(self, duties: Iterable[Duty]) -> tuple[Block, ...]:
        """The tours, as far as these duties drive them."""
        driven = {leg for duty in duties for leg in duty.trips}
        tours = {tour: tuple(leg for leg in legs if leg in driven) for tour, legs in self.tours.items()}
        return tuple(Block(id=tour, depot=_DEPOT, trips=legs) for tour, legs in tours.items() if legs)
