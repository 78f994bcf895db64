"""The removals and repairs of duties, on the legs of a `bdsp` file."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from runcut.alns.search import Attempt, Operators
from runcut.exact.model import Column, round_up_count, total_cost
from runcut.problems.bdsp.construct.trading import trade
from runcut.problems.bdsp.groups import LegGroups
from runcut.problems.bdsp.pricing.legs import Legs, schedule_of
from runcut.problems.duties.operators.destroy import DutyRemoval, Removed
from runcut.problems.duties.operators.memory import DutyMemory
from runcut.problems.duties.operators.refill import Refill, Vacancy
from runcut.problems.duties.pricing.cover import Schedule

# All these were chosen by trial.
_HEATS = 8.0, 30.0  # The range from which `trade` draws its first temperature, in minutes of cost.
_MOST_REMOVED = 0.8  # Of a plan's duties.
_ROUNDED_UP = 0.35  # The share of dives that round the number of duties up.
_CHOSEN_PER_LEG = 5  # Duties from earlier repairs that are kept for the MIP.
# Temperatures are shares of the plan's cost, but a move changes about as much in a small plan as in a large one. So
# below this many legs they rise with the square of the ratio, up to the given factor.
_COOL_LEGS, _MOST_WARMTH = 900, 30
_CYCLE_ITERATIONS = 150  # After these the search is heated again.


def bdsp_operators(
    legs: Legs, memory: DutyMemory, first: Schedule, recombine: bool
) -> Operators[Schedule, Removed]:
    """The operators for a search that starts from the plan `first`.

    With `recombine`, the MIP may also use the duties that earlier repairs chose. That speeds up a short search, and
    would pull a long one back to its best plan.
    """
    limits = legs.problem.search.destroy
    most = max(limits.min_duties, min(limits.max_duties, round(_MOST_REMOVED * len(first.duties))))
    removal = DutyRemoval(limits.model_copy(update={"max_duties": most}), memory)
    repairs = _Repairs(legs, memory, recombine)
    warmth = min(max(1, (_COOL_LEGS / len(legs.names)) ** 2), _MOST_WARMTH)
    destroy = removal.random_duties, removal.worst_duties, removal.related_duties
    return Operators(
        destroy={operator.__name__: operator for operator in destroy},
        repair={
            operator.__name__: operator for operator in (repairs.branch_and_price, repairs.mip, repairs.trade)
        },
        merge=_merged,
        groups=partial(LegGroups, legs),
        scale=warmth * first.cost,
        cycle_iterations=_CYCLE_ITERATIONS,
    )


class _Repairs:
    def __init__(self, legs: Legs, memory: DutyMemory, recombine: bool) -> None:
        self._legs, self._memory = legs, memory
        self._chosen = DutyMemory(_CHOSEN_PER_LEG * len(legs.names) if recombine else 0)
        self._refill = Refill(memory, legs.problem.search.repair, legs.problem.exact)

    def branch_and_price(self, removed: Removed, attempt: Attempt) -> Schedule | None:
        """Left alone, dives keep to one side of a fractional number of duties; so some are made to round it up."""
        vacancy = self._vacancy(removed, attempt)
        if attempt.random.random() < _ROUNDED_UP:
            vacancy.cover.model = replace(vacancy.cover.model, rounding=round_up_count)
        return self._fill(removed, vacancy, self._refill.dive(vacancy, attempt.budget))

    def mip(self, removed: Removed, attempt: Attempt) -> Schedule | None:
        vacancy = self._vacancy(removed, attempt)
        return self._fill(removed, vacancy, self._refill.mip(vacancy, removed.duties, attempt.budget))

    def trade(self, removed: Removed, attempt: Attempt) -> Schedule:
        """More duties join the removed ones, as this repair can take many more than the others."""
        settings, random, every = self._legs.problem.search.repair, attempt.random, removed.schedule.duties
        more = random.sample(every, min(len(every), settings.trade_duties))
        old = list(dict.fromkeys([*removed.duties, *more]))[: max(len(more), len(removed.duties))]
        new = trade(
            self._legs,
            old,
            settings.trade_moves,
            random.uniform(*_HEATS),
            random.getrandbits(32),
            attempt.budget,
        )
        return self._replaced(removed.schedule, old, new)

    def _vacancy(self, removed: Removed, attempt: Attempt) -> Vacancy:
        cover = self._legs.cover(task for duty in removed.duties for task in duty.rows)
        self._memory.keep(removed.duties)
        self._chosen.keep(removed.duties)
        ceiling = attempt.ceiling - removed.schedule.cost + total_cost(removed.duties)
        return Vacancy(cover, self._memory.among(cover.tasks), ceiling, self._chosen.among(cover.tasks))

    def _fill(self, removed: Removed, vacancy: Vacancy, columns: list[Column] | None) -> Schedule | None:
        if columns is None or vacancy.cover.uncovered(columns):
            return None
        return self._replaced(removed.schedule, removed.duties, vacancy.cover.duties(columns))

    def _replaced(self, schedule: Schedule, old: Sequence[Column], new: Sequence[Column]) -> Schedule:
        self._memory.keep(new)
        self._chosen.keep(new)
        return schedule_of({*schedule.duties} - {*old} | {*new})


def _merged(before: Schedule, after: Schedule, current: Schedule) -> Schedule | None:
    old, new, now = {*before.duties} - {*after.duties}, {*after.duties} - {*before.duties}, {*current.duties}
    return schedule_of(now - old | new) if old <= now else None
