"""The LP whose columns are blocks, solved by column generation, and the dive and the MIPs that turn it into blocks.

This is the branch-and-price heuristic. It serves both the root of a search and the repairs of the ALNS. Its blocks
keep their charge and the quotas, but not the plugs.
"""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from random import Random
from typing import Self

import numpy as np

from runcut.exact.dive import dive
from runcut.exact.generation import Aim, generate
from runcut.exact.master import Master, Solved
from runcut.exact.mip import best_of
from runcut.exact.model import Column, ColumnCount, Duals, Floats
from runcut.instances.config.settings import Exact
from runcut.problems.blocks.construct.quick import concurrent
from runcut.problems.blocks.pricing.branching import LeastBuses
from runcut.problems.blocks.pricing.joining import TiedLinks
from runcut.problems.blocks.pricing.model import block_model, block_rows, counting
from runcut.problems.blocks.pricing.network import Network, Path
from runcut.problems.blocks.pricing.pricer import BlockPricer
from runcut.problems.blocks.pricing.quotas import Quotas
from runcut.problems.blocks.pricing.soft import SoftLP
from runcut.problems.transit.model.search import Blocks
from runcut.run.budget import Budget

NEARLY_WHOLE = 0.05  # An inexact LP may have this much of a bus too many.

# These trade the accuracy of an LP, or the quality of a dive, against time. They are rules of thumb.
_TAILING_ROUNDS = 5  # The rounds over which an LP's gain is measured.
_TAILING_PER_TRIP = 1e-5  # The relative gain below which it stops, for each trip in a block.
_ERROR_PER_TAILING = 8  # It goes on while the LP's own error is more than so many times that gain.
_WARM_TAILING = 5e-4  # A warm-up stops at this relative gain.
_DIVE_SHARE = 0.6  # A dive paces itself to end within this share of the time that is left.
_MOST_SHARE = 0.2  # The share of the fractional links that one step ties, at most, when the dive is behind.
_KEPT = 6  # The columns for each row that go from one step of a dive to the next.
_RECOMBINED = 3  # The columns for each trip in the MIP that recombines the dives.
# A trip that is left out costs this many times the dearest arc, about a bus. More unsettles the duals.
_SKIP_COST = 4


def tuned(exact: Exact, blocks: Blocks) -> Exact:
    """The engine's settings as blocks need them: many short rounds, and a tighter tolerance."""
    diving = exact.dive.model_copy(update={"rounds": blocks.dive_rounds, "narrow_share": blocks.join_share})
    return exact.model_copy(
        update={
            "first_order_iterations": blocks.lp_steps,
            "dive": diving,
            "first_order_tolerance": exact.first_order_tolerance / 10,
            "tailing_rounds": _TAILING_ROUNDS,
        }
    )


class BlockLP:
    """The LP of a network. `solved` is its latest solution.

    Args:
        network: The trips, and the ways between them.
        quotas: The buses that may be used.
        known: Blocks to start with.
        settings: Those of the engine.
        budget: That of the master LP.
        skipping: Whether it may leave trips out, at a high cost.
        covering: Whether a trip may be served more than once. That is enough for a bound, but not for a dive.
    """

    _warm_step = 5.0  # A warm-up takes steps this much longer.

    def __init__(
        self,
        network: Network,
        quotas: Quotas,
        known: Sequence[Path],
        settings: Exact,
        budget: Budget,
        skipping: bool = False,
        covering: bool = False,
    ) -> None:
        self._network, self._quotas = network, quotas
        if skipping:
            network = network.with_skips(_SKIP_COST * float(abs(network.arcs.cost).max(initial=0)) + 1)
            quotas = quotas.with_free_fleet()
        self.pricer = self._pricer_of(network, quotas, settings)
        model = block_model(self.pricer, known, covering)
        self.master = Master(model, settings, budget, partition=not covering)
        self.add(known)
        self.solved: Solved | None = None
        self._seen: Counter[Column] = Counter()

    def _pricer_of(self, network: Network, quotas: Quotas, settings: Exact) -> BlockPricer:
        return BlockPricer(network, quotas, settings)

    def add(self, paths: Iterable[Path]) -> None:
        """Adds blocks as columns."""
        self.master.add(self.pricer.columns(paths))

    def follow(self, soft: SoftLP, rounds: int, budget: Budget) -> bool:
        """Starts from the soft LP's duals, in place of a warm-up. False if there was no time for a solution.

        For these first `rounds` of pricing, the duals are held near their start. With so few columns, they would
        otherwise swing far from it.
        """
        master, steps = self.master, self.master.lp.steps
        master.start_from(duals := np.r_[soft.duals, np.zeros(len(master.model.rows) - len(soft.duals))])
        self.pricer.likely = soft.network.only(soft.active) if soft.network.electric else None
        master.add(self.pricer.price(Duals(duals), 0, master.model.most_cost, budget).columns)
        reach, steps.reach = steps.reach, soft.temperature
        self.relax(Aim(rounds=rounds, hardest=0, tailing=_WARM_TAILING), budget)
        steps.reach = reach
        return self.solved is not None

    def warm_up(self, rounds: int, budget: Budget) -> bool:
        """Up to `rounds` of quick pricing with long dual steps, for rough duals. False if there was no time for any."""
        steps = self.master.lp.steps
        usual = steps.usual_balance
        steps.usual_balance = steps.balance = self._warm_step * usual
        self.relax(Aim(rounds=rounds, hardest=0, tailing=_WARM_TAILING), budget)
        steps.usual_balance, steps.balance = usual, steps.balance / self._warm_step
        return self.solved is not None

    def relax(self, aim: Aim, budget: Budget) -> None:
        """Generates columns until the `aim` is met or the budget runs out."""
        self.solved = settled(self.master, aim, budget) or self.solved

    @property
    def buses(self) -> float:
        """The number of buses in the solution, which may be fractional."""
        assert self.solved is not None
        return float(self.solved.values.sum())

    @property
    def shares(self) -> Floats:
        """About how much of a bus each trip takes, by the duals."""
        assert self.solved is not None
        duals = self.solved.prices[: len(self._network)]
        return duals * (self.buses / total if (total := float(duals.sum())) > 0 else 0.0)

    @property
    def tailing(self) -> float:
        """The relative gain below which column generation stops. Short blocks converge fast, so theirs is smaller."""
        return _TAILING_PER_TRIP * len(self._network) / max(self.buses, 1)

    def counting(self, budget: Budget) -> Self:
        """The LP of the same blocks, in which each costs 1, so that it bounds their number. It is not yet solved."""
        assert self.solved is not None
        settings = self.master.settings.model_copy(update={"first_order_tolerance": 1e-3})
        known = [
            self.pricer.path(c)._replace(cost=1.0) for c in self.master.promising(2 * len(self._network))
        ]
        lp = type(self)(counting(self.pricer.network), self._quotas, known, settings, budget, covering=True)
        duals = self.solved.prices[: len(self.master.model.rows)].copy()
        duals[len(self._network) :][: len(self._quotas.spare)] = 0
        trips = len(self._network)
        value = float(duals[:trips].sum() + duals[trips:] @ self.pricer.limits)
        duals[:trips] = np.maximum(duals[:trips], 0)
        lp.master.start_from(duals * (self.buses / value if value > 0 else 0.0))
        return lp

    def require(self, buses: int, shares: Floats | None = None) -> None:
        """Adds a row for at least so many `buses`. Give each trip's `shares` if that is more than the LP has."""
        if buses > 0:
            self.master.add_cuts([ColumnCount(lower=buses) if shares is None else LeastBuses(buses, shares)])

    def dive(self, budget: Budget, ceiling: float = math.inf, random: Random | None = None) -> list[Path]:
        """Blocks from the solution: it ties links and solves again until few are fractional, then fixes whole blocks.

        It takes larger steps if it falls behind its time, and stops tying once the LP's value passes the `ceiling`.
        `random` varies its choices. The concurrent scheduler serves any trips that are left.
        """
        assert self.solved is not None
        return self._dive(self.master, self.solved, TiedLinks(len(self._network), random), budget, ceiling)

    def _dive(
        self, master: Master, solved: Solved, tied: TiedLinks, budget: Budget, ceiling: float
    ) -> list[Path]:
        settings, clock = master.settings, budget.part(_DIVE_SHARE)
        aim = Aim(rounds=settings.dive.rounds, hardest=0, tailing=self.tailing)
        share, doubt = settings.dive.narrow_share, _fractionality(solved)
        while not budget.expired and tied.add(solved.columns, solved.values, share):
            master = narrowed(master, solved, tied, budget)
            solved = settled(master, aim, budget) or solved
            self._remember(solved)
            if solved.value - solved.error > ceiling:
                break
            behind = clock.elapsed / max(clock.seconds, 1e-9) > 1.1 - _fractionality(solved) / max(doubt, 1)
            share = max(settings.dive.narrow_share, min(1.5 * share, _MOST_SHARE) if behind else share / 1.2)
        return self._completed(self._fixed(master, solved, tied, budget, ceiling))

    def _remember(self, solved: Solved) -> None:
        """Counts the columns of a dive's step, for `recombine`."""
        self._seen.update(column._replace(rows=()) for column in solved.columns)

    def _fixed(
        self, master: Master, solved: Solved, tied: TiedLinks, budget: Budget, ceiling: float
    ) -> list[Column]:
        """The end of a dive, which fixes whole blocks."""
        return dive(master, solved, budget, ceiling).taken

    def recombine(self, best: Sequence[Path], nodes: int, budget: Budget) -> list[Path]:
        """A MIP of at most `nodes` over the columns that the dives used most, for as many blocks as `best` has."""
        seen = [
            self.pricer.adopted(column)
            for column, _ in self._seen.most_common(_RECOMBINED * len(self._network))
        ]
        start = list(map(self.pricer.column, best))
        model = replace(self.master.model, cuts=[ColumnCount(len(best), len(best))])
        return self._completed(best_of(model, seen, nodes, budget, start) or ())

    def mip(self, start: Sequence[Path], budget: Budget) -> list[Path]:
        """The best blocks among the LP's most promising columns. `start` serves all the trips, or is empty."""
        settings = self.master.settings.dive
        columns, given = self.master.promising(settings.mip_columns), list(map(self.pricer.column, start))
        return self._completed(
            best_of(self.master.model, columns, settings.mip_nodes, budget, given or None) or ()
        )

    def _completed(self, columns: Sequence[Column]) -> list[Path]:
        """The columns as blocks, less those beyond a quota, with any other trips given to the concurrent scheduler.

        A dive may have given up, or have fixed more blocks at once than a quota allows.
        """
        paths, quotas = [], self._quotas
        for path in map(self.pricer.path, columns):
            if path.fleet < self._network.fleets and quotas.room(path.fleet):
                paths.append(path)
                quotas = quotas.after([path.fleet])
        return concurrent(self._network, self._quotas, paths)


def _fractionality(solved: Solved) -> float:
    """About the number of rows that are not yet in a whole block."""
    shares = zip(solved.columns, solved.values.tolist(), strict=True)
    return sum(len(column.rows) * value * (1 - value) for column, value in shares)


def settled(master: Master, aim: Aim, budget: Budget) -> Solved | None:
    """Generates columns, and goes on after tailing off if the LP's error is still large.

    A first-order method can gain little in each round while its primal and dual values are still far apart.
    """
    solved = None
    while True:
        relaxed = generate(master, aim, budget)
        solved, aim = relaxed.solved or solved, replace(aim, rounds=aim.rounds - relaxed.rounds)
        if not solved or relaxed.outcome != "tailed_off" or aim.rounds < 1:
            return solved
        if solved.error <= _ERROR_PER_TAILING * aim.tailing * abs(solved.value):
            return solved


def narrowed(
    before: Master,
    solved: Solved,
    tied: TiedLinks,
    budget: Budget,
    fixed: Sequence[Column] = (),
    margin: float = 0.0,
) -> Master:
    """A new master for the network that is left after more links are tied.

    It keeps the most promising columns that fit, and starts from the same solution. A segment's first row gets the sum
    of its rows' duals. The `fixed` blocks, which must be tied, are kept too, and no other block may have their trips.
    It leaves a further `margin`, a share, of the chargers' limits unused.
    """
    segments, pricer = np.array(tied.segments), before.model.pricer
    assert isinstance(pricer, BlockPricer)
    pricer = pricer.narrowed(tied.arcs(pricer.network), segments == np.arange(len(segments)), fixed, margin)
    model = replace(before.model, rows=block_rows(pricer), pricer=pricer, guess=None)
    master = Master(model, before.settings, budget, partition=True)
    master.add_cuts(before.cuts)
    promising = before.promising(_KEPT * int(pricer.counted.sum()) + len(pricer.limits) + 100)
    fitting = (column for column in promising if pricer.allows(column) and tied.allows(column))
    master.add(map(pricer.adopted, [*fitting, *fixed]))
    duals, trips = before.row_duals(solved.prices), len(pricer.network)
    duals[:trips] = np.bincount(tied.segments, duals[:trips], trips)
    master.start_from(duals, replace(solved, columns=list(map(pricer.adopted, solved.columns))))
    master.lp.dual[len(duals) :] = solved.prices[len(duals) :]
    master.lp.steps = replace(before.lp.steps, iterations=master.lp.steps.iterations)
    return master
