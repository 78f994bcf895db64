"""Marks on a config field that tell `tune` where to look, as in `Annotated[int, Log(5, 200)]`."""

from dataclasses import dataclass
from typing import Literal

# What solving a problem involves. `studies.space.traits` says which a problem has.
Trait = Literal[
    "blocks",  # A search for blocks, where no assignment gives them.
    "duties",
    "own_blocks",  # Duties on blocks that are not given.
    "integrated",  # Blocks change in the search for duties.
    "agreement",  # Duties beyond the basic rules, or with rides or cars.
    "basic_rules",
    "rides",
    "cars",
    "many_states",  # Hours under which a driver has many states at a stop.
]


@dataclass(frozen=True, slots=True)
class Linear:
    """Values from `low` to `high` are tried, whole ones for an integer field."""

    low: float
    high: float


@dataclass(frozen=True, slots=True)
class Log(Linear):
    """The same, spread evenly over the orders of magnitude."""


@dataclass(frozen=True, slots=True)
class Choice:
    """Each value of a flag or a `Literal` is tried."""


class Needs:
    """The field, or every field of the section, is tuned only for a problem with one of these traits."""

    def __init__(self, *traits: Trait) -> None:
        self.traits = frozenset(traits)
