"""The cost and the bound of a run over time."""

import math

from runcut.instances.plan import Plan
from runcut.instances.plan.stats import Moment

_FINEST_STEP = 0.01  # Of the time so far, which leaves a run of any length with some hundreds of moments.


class History:
    """Notes each better plan or bound, for the report's chart of the run."""

    def __init__(self) -> None:
        self._moments: list[Moment] = []

    def note(self, seconds: float, cost: float, bound: float) -> None:
        """Adds a moment, in place of the last if that was very recent. `cost` and `bound` may be infinite."""
        moments = self._moments
        if len(moments) > 2 and seconds - moments[-2].seconds < _FINEST_STEP * seconds:
            moments.pop()
        known = cost if math.isfinite(cost) else None, bound if 0 < bound < math.inf else None
        moments.append(Moment(round(seconds, 3), *known))

    def ending_in(self, plan: Plan) -> tuple[Moment, ...]:
        """The search's costs hold a penalty while work is unserved, so an incomplete plan has only its last moment."""
        last = Moment(plan.seconds or 0.0, plan.cost, plan.lower_bound)
        if plan.unserved:
            return (last,)
        # A bound that the plan does not claim was that of a narrower problem.
        most = plan.lower_bound
        return (
            *(
                Moment(seconds, cost, None if bound is None or most is None else min(bound, most))
                for seconds, cost, bound in self._moments
            ),
            last,
        )
