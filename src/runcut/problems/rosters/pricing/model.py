"""The set partitioning model of a week: each duty is on just one line, or open."""

from collections.abc import Callable
from functools import partial

import numpy as np

from runcut.exact.branching import RyanFoster, mixed
from runcut.exact.model import Model, Rows
from runcut.problems.rosters.pricing.branching import on_counts, on_placements
from runcut.problems.rosters.pricing.cuts import RotationCuts, limits_on_counts
from runcut.problems.rosters.pricing.pricer import LinePricer
from runcut.problems.rosters.pricing.week import Week

# Both were chosen by trial.
_SIMPLEX_DUTIES = 150  # Beyond this many, the first-order method is faster.
_DUAL_STEP = 0.05  # As a share of the dearest line's cost.


def line_model(
    week: Week, size: int | None = None, strict: bool = False, on_doubt: Callable[[], None] = lambda: None
) -> Model:
    """A model with a pricer of its own.

    Args:
        week: The problem.
        size: The number of duties that a master will have to place, if not all.
        strict: Where no duty may be open, a strict model has only complete plans. The other charges a penalty.
        on_doubt: Called if the model may have lost a plan, so that its bounds no longer hold.
    """
    count = len(week)
    rows = Rows(np.ones(count), np.ones(count), np.ones(count, dtype=bool), np.zeros(count, dtype=bool))
    fixed_share = min(kind.fixed_cost / kind.max_days for kind in week.types)
    return Model(
        rows=rows,
        pricer=LinePricer(week, may_open=not (strict and week.must_serve)),
        least_cost=0.0,
        most_cost=float(week.open_costs.max(initial=week.most_cost)),
        most_columns=lambda cost: count,
        cuts=tuple(limits_on_counts(week)),
        lazy=(RotationCuts(week, on_doubt),) if week.rules.rotating else (),
        branchers=(partial(on_counts, week), mixed(on_placements, RyanFoster(rows.exclusive))),
        stabilisation="first_order" if (size or count) > _SIMPLEX_DUTIES else "none",
        guess=np.minimum(week.rate * week.paid + fixed_share, week.open_costs),
        dual_step=_DUAL_STEP * week.most_cost,
    )
