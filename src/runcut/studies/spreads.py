"""The statistics of one scenario of a sweep over its seeds: mean cost, paired change, and convergence."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from statistics import fmean

from runcut.instances.plan import Plan
from runcut.report.seeds import Estimate, Spread
from runcut.studies.scoring import CONFIDENCE, FEWEST_FOR_AN_INTERVAL, interval, share

_STEPS = 100  # Of a convergence curve.


def spread_of(seeds: Sequence[int], plans: Sequence[Plan | None], reference: Spread | None) -> Spread:
    """`plans` has an entry for each seed. Changes are against the `reference`, which ran on the same seeds."""
    costs = tuple(plan.cost if plan and plan.status in ("optimal", "feasible") else None for plan in plans)
    pairs = zip(costs, reference.costs, strict=True) if reference else ()
    changes = [share(own - other, other) for own, other in pairs if own is not None and other is not None]
    complete = [plan for plan, cost in zip(plans, costs, strict=True) if plan and cost is not None]
    return Spread(
        seeds=tuple(seeds),
        plans=tuple(plan and plan._figures_only() for plan in plans),
        costs=costs,
        cost=estimate([cost for cost in costs if cost is not None]) if complete else None,
        change=estimate(changes) if changes else None,
        convergence=tuple(_convergence(complete)) if complete else (),
    )


def estimate(values: Sequence[float]) -> Estimate:
    """The mean of one or more values, with its interval if there are enough of them."""
    if len(values) < FEWEST_FOR_AN_INTERVAL:
        return Estimate(fmean(values), None, None)
    return Estimate(fmean(values), *interval(values, CONFIDENCE))


def _convergence(plans: Sequence[Plan]) -> Iterator[tuple[float, Estimate]]:
    """A run that has ended keeps its last cost. A moment with no step may hold a penalty, and is passed over."""
    curves = [
        [
            *((moment.seconds, moment.cost) for moment in plan._history[:-1] if moment.step and moment.cost),
            (plan._history[-1].seconds if plan._history else 0.0, plan.cost or 0.0),
        ]
        for plan in plans
    ]
    first, last = max(curve[0][0] for curve in curves), max(curve[-1][0] for curve in curves)
    for time in sorted({*(first + (last - first) * step / _STEPS for step in range(_STEPS)), last}):
        costs = [curve[bisect_right(curve, time, key=lambda point: point[0]) - 1][1] for curve in curves]
        yield round(time, 4), estimate(costs)
