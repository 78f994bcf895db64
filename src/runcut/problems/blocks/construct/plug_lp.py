"""The LP of blocks with rows for the chargers, so that its bound and its dives see what plugs and power are worth.

A dive chooses blocks and never their charges, which stay fractional to the end. Booking then makes real ones.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from copy import copy
from random import Random
from typing import cast

from runcut.exact.generation import Aim
from runcut.exact.master import Master, Solved
from runcut.exact.model import Column
from runcut.instances.config.settings import Exact
from runcut.problems.blocks.construct.priced import BlockLP, narrowed, settled
from runcut.problems.blocks.pricing.branching import BlockData, block_data
from runcut.problems.blocks.pricing.joining import TiedLinks
from runcut.problems.blocks.pricing.network import Network, Path
from runcut.problems.blocks.pricing.plug_network import PlugNetwork
from runcut.problems.blocks.pricing.plug_pricer import PlugPricer
from runcut.problems.blocks.pricing.quotas import Quotas
from runcut.problems.blocks.pricing.soft import SoftLP
from runcut.run.budget import Budget

# The trips' duals must rise together with the chargers' prices, which takes far longer steps than the trips' alone
# need. But the first columns cannot share the chargers, and with such steps the prices would overshoot. So each stage
# of the start has so many rounds, with steps so many times the usual ones. All these were chosen by trial.
_STAGE_ROUNDS, _STAGE_STEPS, _LONG_STEPS = 14, (2, 4, 8), 16
_MORE_ITERATIONS = 2.5  # Times the usual steps of the LP in a round, after those stages.
_DIVE_REACH = 100  # `Steps.reach` in a dive, as a multiple of the usual step.
_FIRST_ROUNDS = 2  # A dive starts with the rounds of so many of its steps.
# A dive leaves a share of each site's limit unused, as its LP is inexact and booking cannot use every second. The share
# grows after each dive whose blocks did not fit, and shrinks after the others. These too were chosen by trial.
_FIRST_MARGIN, _MOST_MARGIN, _MARGIN_GROWTH, _MARGIN_DECAY = 0.015, 0.06, 1.4, 0.85


class PlugLP(BlockLP):
    """As `BlockLP`, but it cannot skip trips, and has no MIPs."""

    _warm_step = 1.0

    def __init__(
        self,
        network: PlugNetwork,
        quotas: Quotas,
        known: Sequence[Path],
        settings: Exact,
        budget: Budget,
        covering: bool = False,
    ) -> None:
        super().__init__(network, quotas, known, settings, budget, covering=covering)
        self._network, steps = network.plain, self.master.lp.steps
        self._usual_step, self._margin = steps.balance, _FIRST_MARGIN * network.has_partial_charges
        steps.usual_balance = steps.balance = _LONG_STEPS * self._usual_step

    def start(self, soft: SoftLP | None, budget: Budget) -> bool:
        """The first rounds, from the duals of a soft LP without chargers if there is one. False if there was no time.

        From then on a round takes more steps of the LP, and as rounds cost more, a dive has a third as many.
        """
        master, steps = self.master, self.master.lp.steps
        for stage, factor in enumerate(_STAGE_STEPS):
            steps.usual_balance = steps.balance = factor * self._usual_step
            if soft and not stage:
                self.follow(soft, _STAGE_ROUNDS // 3, budget)
            self.relax(Aim(rounds=_STAGE_ROUNDS, hardest=0), budget)
        steps.usual_balance = steps.balance = _LONG_STEPS * self._usual_step
        steps.iterations = round(_MORE_ITERATIONS * master.settings.first_order_iterations)
        diving = master.settings.dive.model_copy(
            update={"rounds": math.ceil(master.settings.dive.rounds / 3)}
        )
        master.settings = master.settings.model_copy(
            update={"dive": diving, "first_order_iterations": steps.iterations}
        )
        return self.solved is not None

    def learn(self, fitted: bool) -> None:
        """Takes note of whether booking found charges for all of a dive's blocks, for the margin of later ones."""
        more = min(max(_MARGIN_GROWTH * self._margin, _FIRST_MARGIN / 2), _MOST_MARGIN)
        self._margin = _MARGIN_DECAY * self._margin if fitted else more

    def _pricer_of(self, network: Network, quotas: Quotas, settings: Exact) -> PlugPricer:
        assert isinstance(network, PlugNetwork)
        return PlugPricer(network, quotas, settings)

    def copy(self, budget: Budget) -> "PlugLP":
        """An LP that starts from this one's solution, and can then get rows of its own."""
        assert self.solved is not None
        lp = copy(self)
        lp.master = narrowed(self.master, self.solved, TiedLinks(len(self._network)), budget)
        lp.pricer = cast(PlugPricer, lp.master.model.pricer)
        return lp

    def dive(
        self,
        budget: Budget,
        ceiling: float = math.inf,
        random: Random | None = None,
        kept: Sequence[Path] = (),
    ) -> list[Path]:
        """As in `BlockLP`, but the `kept` blocks are fixed from the start, though not their charges. It returns them
        too, or nothing if its first LP passes the `ceiling`.

        It only reads the LP, so threads may share one that is solved.
        """
        assert self.solved is not None
        tied, fixed = TiedLinks(len(self._network), random), self.pricer.columns(kept)
        for column in fixed:
            tied.tie_block(block_data(column))
        open_share = 1 - sum(len(path.trips) for path in kept) / len(self._network)
        master = narrowed(self.master, self.solved, tied, budget, fixed, self._margin * open_share)
        master.lp.steps.reach = _DIVE_REACH * self._usual_step
        aim = Aim(rounds=_FIRST_ROUNDS * master.settings.dive.rounds, hardest=0, tailing=self.tailing)
        solved = settled(master, aim, budget)
        if solved is None or solved.value - solved.error > ceiling:
            return []
        return self._dive(master, solved, tied, budget, ceiling)

    def _remember(self, solved: Solved) -> None:
        """Nothing is recombined, and columns with their charges would take much memory."""

    def _fixed(
        self, master: Master, solved: Solved, tied: TiedLinks, budget: Budget, ceiling: float
    ) -> list[Column]:
        """Fixes the blocks of greatest value, over all their columns, a few at a time. Their charges stay free."""
        settings = master.settings.dive
        aim = Aim(rounds=settings.rounds, hardest=0, tailing=self.tailing)
        while True:
            pricer = master.model.pricer
            assert isinstance(pricer, PlugPricer)
            is_last = budget.expired or solved.value - solved.error > ceiling
            chosen = _likeliest(
                solved, pricer, 1.0 if is_last else settings.fix_share, settings.fix_threshold
            )
            left = len(self._network) - len(pricer.taken) - sum(len(block_data(c).rows) for c in chosen)
            if is_last or not chosen or not left:
                return [*pricer.fixed.values(), *chosen]
            for column in chosen:
                tied.tie_block(block_data(column))
            master = narrowed(master, solved, tied, budget, chosen)
            solved = settled(master, aim, budget) or solved


def _likeliest(solved: Solved, pricer: PlugPricer, share: float, threshold: float) -> list[Column]:
    """Blocks that share no trip: those whose value reaches the `threshold`, and at least a `share` of the open ones."""
    values, columns = defaultdict[BlockData, float](float), dict[BlockData, Column]()
    for column, value in zip(solved.columns, solved.values.tolist(), strict=True):
        if pricer.taken.isdisjoint(block_data(column).rows):
            values[block_data(column)] += value
            columns[block_data(column)] = column
    least, chosen, taken = max(1, math.floor(share * sum(values.values()))), list[Column](), set[int]()
    for block in sorted(values, key=lambda block: -values[block]):
        if (values[block] >= threshold or len(chosen) < least) and taken.isdisjoint(block.rows):
            chosen.append(columns[block])
            taken.update(block.rows)
    return chosen
