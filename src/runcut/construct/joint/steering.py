"""Link prices that steer a search for blocks towards the joint LP's."""

import numpy as np

from runcut.construct.bus.prices import CrewWeights, crew_aware
from runcut.construct.joint.root import rooted
from runcut.exact.blocks.assignment import LinkPrices
from runcut.exact.blocks.links import Gaps, Ints
from runcut.exact.duties.cover import Schedule, Yard
from runcut.exact.joint.freed import Freed
from runcut.exact.joint.model import cautious
from runcut.exact.joint.moves import Move, Moves
from runcut.exact.joint.scope import Parts
from runcut.exact.model import Floats
from runcut.kernels.budget import Budget

_PULL_SECONDS = 1000  # A link that the LP makes in full is cheaper by so much of a driver's time.


def steering(yard: Yard, schedule: Schedule, budget: Budget) -> LinkPrices:
    """Crew-aware prices, less a reward for each link's flow in the LP of the whole plan with no limit on range."""
    links, parts, usual = yard.links, Parts(yard), crew_aware(yard, CrewWeights())
    freed = Freed(yard, parts, schedule.buses, schedule.duties)
    moves = Moves(links, parts, freed.scope(), parking=not any(links.batteries))
    joint = cautious(yard, moves, freed.present(moves), None)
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
