"""Link prices that steer blocks towards what suits drivers."""

from dataclasses import dataclass

import numpy as np

from runcut.exact.model import Floats
from runcut.problems.blocks.construct.tie_break import break_seconds
from runcut.problems.blocks.pricing.assignment import LinkPrices
from runcut.problems.blocks.pricing.links import Gaps, Ints
from runcut.problems.duties.pricing.cover import DutyContext

_UNDRIVABLE = 1e4  # Times the cost of a bus and a duty: a deadhead too long for any driver is a last resort.


@dataclass(frozen=True, slots=True)
class CrewWeights:
    """The share of a driver's pay that the blocks are charged for each use of time."""

    standing: float = 0.8
    depot_deadhead: float = 0.7
    break_credit: float = 0.5  # Given back for the part of a layover that can be a break.
    following: float = 0.0  # Given back for a link that a driver makes anyway.
    noise: float = 0.0  # The spread of a random charge, in units of 20 minutes.


def crew_aware(
    context: DutyContext, weights: CrewWeights, seed: int = 0, drivers_next: Ints | None = None
) -> LinkPrices:
    """Charges each link an estimate of what its driver costs. `drivers_next` gives the trip that the driver of
    each trip does next as things are."""
    rules, random = context.rules, np.random.default_rng(seed)
    rate = rules.cost(rules.longest) / max(rules.longest, 1)
    refusal = _UNDRIVABLE * (
        max(kind.fixed_cost for kind in context.problem._bus_types) + rules.cost(rules.longest) + 1
    )
    several = len({(fleet.depot, fleet.type) for fleet in context.links.fleets}) > 1

    def direct(before: Ints, after: Ints, gaps: Gaps) -> Floats:
        driving = gaps.seconds - gaps.standing
        time = (
            driving
            + weights.standing * gaps.standing
            - weights.break_credit * break_seconds(context.problem.crew, gaps)
        )
        if drivers_next is not None:
            time -= weights.following * (drivers_next[before] == after) * np.minimum(time + 600, 3600)
        if weights.noise:
            time += weights.noise * 1200 * random.standard_normal(time.shape)
        return np.asarray(rate * time + refusal * (driving > rules.longest_drive))

    def depot_deadhead(time: Ints) -> Floats:
        # Noise here is what sends a block to a depot that is nearly as good.
        noise = weights.noise * 1200 * random.standard_normal(time.shape) if weights.noise and several else 0
        paid = np.maximum(0, weights.depot_deadhead * time + noise)
        return np.asarray(rate * paid + refusal * (time > rules.longest_drive))

    return LinkPrices(direct, depot_deadhead)
