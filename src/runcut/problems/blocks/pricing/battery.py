"""What the buses of an electric fleet use and can take.

Energy is a share of what a bus may use between charges: 1 is full, and 0 is at its reserve. A bus either has a
range and recharges fully at its depot in a fixed time, or has a battery that it charges in part at a steady rate.
"""

import math
from dataclasses import dataclass

import numpy as np

from runcut.exact.model import Floats
from runcut.problems.transit.model.bus_types import ResolvedType
from runcut.problems.transit.model.problem import BusProblem
from runcut.problems.transit.model.rules import seconds

LEEWAY = 1e-9  # The energy that a bus may seem to lack through rounding. It equals kLeeway in the kernels.


@dataclass(frozen=True, slots=True, eq=False)
class Battery:
    """The battery of one fleet. `range_km` is how far a full bus goes."""

    range_km: float
    per_second: Floats  # Of partial charging, by place.
    recharge_seconds: int | None  # Of a full recharge at the depot.
    reserve: float  # A share of the whole battery.

    def soc(self, energy: float) -> float:
        """The state of charge that a plan shows, which is a share of the whole battery."""
        return self.reserve + energy * (1 - self.reserve)


def battery_of(problem: BusProblem, kind: ResolvedType, depot: int) -> Battery | None:
    """The battery of this type of bus at this depot; None for a diesel bus."""
    per_second, chargers = np.zeros(len(problem._places.names)), problem._chargers
    if kind.range_km is not None:
        if kind.recharge_minutes is None:
            return Battery(kind.range_km, per_second, None, 0.0)
        length = math.ceil(seconds(kind.recharge_minutes))
        unplugged = length > 0 and depot in chargers and chargers[depot].plugs == 0
        return Battery(kind.range_km, per_second, None if unplugged else length, 0.0)
    if kind.battery_kwh is None or kind.kwh_per_km is None:
        return None
    reserve = kind.reserve_percent / 100
    usable = kind.battery_kwh * (1 - reserve)
    for place, charger in chargers.items():
        if charger.power_kw and charger.plugs != 0 and (place == depot or place >= len(problem.depots)):
            per_second[place] = min(charger.power_kw, kind.max_charge_kw or math.inf) / 3600 / usable
    return Battery(usable / kind.kwh_per_km, per_second, None, reserve)
