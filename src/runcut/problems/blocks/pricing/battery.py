"""What the buses of an electric fleet use and can take.

Energy is a share of what a bus may use between charges: 1 is full, and 0 is at its reserve. A bus either has a
range and recharges fully at its depot in a fixed time, or has a battery that it charges in part at a steady rate.
"""

import math
from dataclasses import dataclass

import numpy as np

from runcut.exact.model import Floats
from runcut.problems.blocks.pricing.plugs import Site
from runcut.problems.transit.model.bus_types import ResolvedType
from runcut.problems.transit.model.problem import BusProblem
from runcut.problems.transit.model.rules import seconds

LEEWAY = 1e-9  # The energy that a bus may seem to lack through rounding. It equals kLeeway in the kernels.


@dataclass(frozen=True, slots=True, eq=False)
class Battery:
    """The battery of one fleet. `range_km` is how far a full bus goes."""

    range_km: float
    per_second: Floats  # Of partial charging at full power, by place.
    recharge_seconds: int | None  # Of a full recharge at the depot.
    reserve: float  # A share of the whole battery.
    kw: Floats  # The full power, by place.
    least_seconds: int  # Of any charge.
    refills: bool  # Whether it must be full again by the bus's next pull-out.

    def soc(self, energy: float) -> float:
        """The state of charge that a plan shows, which is a share of the whole battery."""
        return self.reserve + energy * (1 - self.reserve)

    def rate(self, place: int, kw: float) -> float:
        """The energy that a second of partial charging at this power adds."""
        rate: float = self.per_second.item(place)
        return rate * (kw / self.kw.item(place)) if rate else 0.0


def recharge_seconds(problem: BusProblem, kind: ResolvedType) -> int | None:
    """How long a full recharge holds a plug; None for a type that has none."""
    if kind.recharge_minutes is None:
        return None
    return max(math.ceil(seconds(kind.recharge_minutes)), problem.vehicles._shortest_charge)


def battery_of(problem: BusProblem, kind: ResolvedType, depot: int) -> Battery | None:
    """The battery of this type of bus at this depot; None for a diesel bus."""
    (per_second, kw), chargers = np.zeros((2, len(problem._places.names))), problem._chargers
    least, refills = problem.vehicles._shortest_charge, problem.vehicles.refill
    if kind.range_km is not None:
        if (length := recharge_seconds(problem, kind)) is None:
            return Battery(kind.range_km, per_second, None, 0.0, kw, least, refills)
        unplugged = length > 0 and depot in chargers and chargers[depot].plugs == 0
        kw[depot] = chargers[depot]._plug_kw if depot in chargers else 0.0
        return Battery(kind.range_km, per_second, None if unplugged else length, 0.0, kw, least, refills)
    if kind.battery_kwh is None or kind.kwh_per_km is None:
        return None
    reserve = kind.reserve_percent / 100
    usable = kind.battery_kwh * (1 - reserve)
    for place, charger in chargers.items():
        if charger.power_kw and charger.plugs != 0 and (place == depot or place >= len(problem.depots)):
            kw[place] = min(charger._plug_kw, kind.max_charge_kw or math.inf)
            per_second[place] = kw[place] / 3600 / usable
    return Battery(usable / kind.kwh_per_km, per_second, None, reserve, kw, least, refills)


def limited_sites(problem: BusProblem) -> dict[int, Site]:
    """By place, the chargers whose plugs or power could keep a bus waiting."""
    sites = {}
    for place, charger in problem._chargers.items():
        plugs = math.inf if charger.plugs is None else charger.plugs
        binds = charger.max_kw is not None and charger.max_kw < plugs * charger._plug_kw
        kw = charger.max_kw if charger.max_kw and binds else math.inf
        if plugs and min(plugs, kw) < math.inf:
            sites[place] = Site(plugs, kw, problem.vehicles.refill)
    return sites
