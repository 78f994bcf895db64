"""The problem and its plan. Weights are in kilograms, and a van costs 1."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar

from runcut.instances.config.settings import Exact, Search
from runcut.instances.plan import Plan, Units
from runcut.instances.plan.part import Part


@dataclass(frozen=True)
class VansProblem:
    name: ClassVar[str] = "vans"

    parcels: Mapping[str, float] = field(repr=False)
    capacity: float
    search: Search = field(default_factory=Search)
    exact: Exact = field(default_factory=Exact)
    warnings: tuple[str, ...] = field(default=(), compare=False)


class Van(Part):
    id: str
    parcels: tuple[str, ...]


class VansPlan(Plan):
    vans: tuple[Van, ...] = ()

    def _served(self):
        return {parcel for van in self.vans for parcel in van.parcels}

    def _units(self):
        return [Units("van", "vans", {van.id: frozenset(van.parcels) for van in self.vans})]
