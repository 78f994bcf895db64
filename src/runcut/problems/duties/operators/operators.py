"""The operators of the search for duties, by the names that configs use."""

from runcut.alns.search import Operators
from runcut.exact.model import total_cost
from runcut.problems.duties.operators.destroy import Removal, Removed
from runcut.problems.duties.operators.locks import around
from runcut.problems.duties.operators.repair import Repairs
from runcut.problems.duties.pricing.cover import Schedule


def duty_operators(repairs: Repairs, first: Schedule, relink: bool = False) -> Operators[Schedule, Removed]:
    """The removals that go with these repairs, for a search from `first`. With `relink`, blocks are removed too."""
    context = repairs.context
    removal = Removal(context, repairs.memory, repairs.fare)
    destroy = [removal.random_duties, removal.worst_duties, removal.related_duties]
    if not context.is_basic:
        destroy.append(removal.car_matches)
    if relink:
        destroy += [removal.random_blocks, removal.worst_blocks, removal.related_blocks]
    operators = Operators(
        destroy={operator.__name__: operator for operator in destroy},
        repair={operator.__name__: operator for operator in repairs.offered},
        merge=repairs.merge,
        groups=None if repairs.fare else repairs.groups,  # Users' operators work on legal plans only.
        # Temperatures must not grow with the penalties, which only the general kernel has.
        scale=None if context.is_basic else total_cost(first.duties),
    )
    return around(context.locked, operators)
