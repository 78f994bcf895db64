"""How much worse a plan may be and still be moved on from."""

import math
from random import Random

from runcut.instances.settings import Acceptance


def temperature(settings: Acceptance, cost: float, progress: float) -> float:
    """At this temperature, a plan some percent worse than `cost` is accepted half the time.

    The percentage falls geometrically as `progress` goes from 0 to 1. Hill climbing has a temperature of 0.
    """
    if settings.method == "hill_climbing":
        return 0.0
    fall = settings.end_worse_percent / settings.start_worse_percent
    percent = settings.start_worse_percent * math.pow(fall, min(progress, 1.0))
    return abs(cost) * percent / 100 / math.log(2)


def allowance(temperature: float, random: Random) -> float:
    """Accepting any loss below this accepts a loss d with probability exp(-d / temperature).

    Drawn before the repair, it lets the repair give up early on a plan that would be rejected.
    """
    return temperature * random.expovariate(1.0)
