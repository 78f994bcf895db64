"""Link prices that steer a search for blocks towards those of the joint LP, where there is no time for a dive.

The LP has no limit on range, and the search for blocks keeps every rule of the buses. Prices are in the config's money.
"""

import numpy as np

from runcut.exact.model import Floats
from runcut.problems.blocks.pricing.assignment import LinkPrices
from runcut.problems.blocks.pricing.links import Gaps, Ints
from runcut.problems.duties.construct.link_prices import CrewWeights, crew_aware
from runcut.problems.duties.pricing.cover import DutyContext, Schedule
from runcut.problems.integrated.construct.root import rooted
from runcut.problems.integrated.pricing.freed import Freed
from runcut.problems.integrated.pricing.model import cautious
from runcut.problems.integrated.pricing.moves import Move, Moves
from runcut.problems.integrated.pricing.scope import Parts
from runcut.run.budget import Budget

# A link that the LP makes in full is cheaper by so much of a driver's time. Chosen by trial.
_PULL_SECONDS = 1000


def steering(context: DutyContext, schedule: Schedule, budget: Budget) -> LinkPrices:
    """Crew-aware prices, less a reward for each link's flow in the LP of the whole plan with no limit on range."""
    links, parts, usual = context.links, Parts(context), crew_aware(context, CrewWeights())
    freed = Freed(context, parts, schedule.buses, schedule.duties)
    moves = Moves(links, parts, freed.scope(), parking=not any(links.batteries))
    joint = cautious(context, moves, freed.present(moves), None)
    if (solved := rooted(joint, freed, (), budget, 1.0)[1]) is None:
        return usual
    own = np.flatnonzero(np.isin(moves.kind, (Move.LINK, Move.STAND, Move.OUT, Move.IN)))
    flow = np.zeros((len(links) + 1,) * 2, dtype=np.float32)  # The last row and column are the depot's.
    np.add.at(
        flow, (moves.before[own], moves.after[own]), joint.marks.flows(solved.columns, solved.values)[own]
    )

    def direct(before: Ints, after: Ints, gaps: Gaps) -> Floats:
        """A direct link takes the place of a pull-in and a pull-out, and so forgoes their rewards."""
        assert usual.direct is not None
        pull = flow[before, after] - flow[before, -1] - flow[-1, after]
        return np.asarray(usual.direct(before, after, gaps) - joint.rate * _PULL_SECONDS * pull)

    return LinkPrices(direct, usual.depot_deadhead)
