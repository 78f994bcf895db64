"""Marks on a config field, as in `Annotated[int, Log(5, 200)]`: where `tune` looks, and what the key bears on."""

from dataclasses import dataclass
from typing import Literal

# What solving a problem involves. `Kind.traits` says which a problem has.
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
    "one_school",  # School routes with no clock and one size of bus.
    "district",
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
    """Each value of a flag or a `Literal` is tried; or only the `values`, if any are given."""

    values: tuple[str, ...] = ()


class Needs:
    """The field, or every field of the section, is tuned only for a problem with one of these traits."""

    def __init__(self, *traits: Trait) -> None:
        self.traits = frozenset(traits)


class Only:
    """The key lies in a section that problems share, and the configs of all but these problems refuse it.

    It is for new keys only: one that a release accepted must still load, and is listed as idle instead.
    """

    def __init__(self, *problems: str) -> None:
        self.problems = problems
