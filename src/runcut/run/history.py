"""The cost and the bound of a run over time, and the step that made each plan."""

import math

from runcut.instances.plan import Plan
from runcut.instances.plan.stats import Moment, Step

_FINEST_STEP = 0.01  # Of the time so far, which leaves a run of any length with some hundreds of moments.
_SAME_COST = 0.005  # Costs that differ by less are printed alike.


class History:
    """Notes each better plan or bound, for the summary's gains and the report's chart of the run."""

    def __init__(self) -> None:
        self._moments: list[Moment] = []

    def note(self, seconds: float, cost: float, bound: float, step: Step | None) -> None:
        """Adds a moment, in place of the last if that was very recent. `cost` and `bound` may be infinite.

        The first complete plan and each step's last moment always stay, or a gain would pass to another step.
        """
        moments = self._moments
        is_recent = len(moments) > 2 and seconds - moments[-2].seconds < _FINEST_STEP * seconds
        if is_recent and moments[-1].step == step and (step is None or moments[-2].step):
            moments.pop()
        known = cost if math.isfinite(cost) else None, bound if 0 < bound < math.inf else None
        moments.append(Moment(round(seconds, 3), *known, step))

    @property
    def moments(self) -> tuple[Moment, ...]:
        """All so far."""
        return tuple(self._moments)

    def ending_in(self, plan: Plan) -> tuple[Moment, ...]:
        """The search's costs hold a penalty while work is unserved, so an incomplete plan has only its last moment.

        The last moment has no step if the plan is not the incumbent's, as when a start plan stands.
        """
        last = Moment(plan.seconds or 0.0, plan.cost, plan.lower_bound)
        if plan._missing:
            return (last,)
        if self._moments and plan.cost is not None:
            best = self._moments[-1]
            if best.cost is not None and abs(best.cost - plan.cost) < _SAME_COST:
                last = last._replace(step=best.step)
        # A bound that the plan does not claim was that of a narrower problem.
        most = plan.lower_bound
        return (
            *(
                Moment(seconds, cost, None if bound is None or most is None else min(bound, most), step)
                for seconds, cost, bound, step in self._moments
            ),
            last,
        )
