"""Credits each fall in a run's cost to the step that made it: the first plan, a dive, the search or the tree."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from runcut.instances.plan.stats import Moment, Step

_LATER_STEPS: tuple[Step, ...] = ("dive", "search", "tree")
_LEAST_GAIN = 0.005  # Any less would be printed as 0.00.


class Gains(NamedTuple):
    """The first complete plan's cost and the step that made it, and what each later step took off that cost."""

    first_cost: float
    first_step: Step
    saved: dict[Step, float]


def gains_of(history: Sequence[Moment]) -> Gains | None:
    """None if the history does not say what made the final plan.

    A run may make several first plans side by side. The last of them may come after another step's gain, and what
    it saves is then taken off the cost of the first plan.
    """
    if not history or history[-1].step is None:
        return None
    plans = [(moment.cost, moment.step) for moment in history if moment.step and moment.cost is not None]
    saved: dict[Step, float] = dict.fromkeys(("first plan", *_LATER_STEPS), 0.0)
    for (before, _), (after, step) in pairwise(plans):
        saved[step] += before - after
    return Gains(plans[0][0] - saved.pop("first plan"), plans[0][1], saved)


def gains_in_words(gains: Gains) -> str:
    """Such as "first plan 1,000.00; saved by dive 30.00 (3.00%), search 1.00 (0.10%), tree nothing"."""
    told = (
        f"{step} {saved:,.2f} ({saved / gains.first_cost:.2%})" if saved >= _LEAST_GAIN else f"{step} nothing"
        for step, saved in gains.saved.items()
    )
    maker = "" if gains.first_step == "first plan" else f", from the {gains.first_step}"
    return f"first plan {gains.first_cost:,.2f}{maker}; saved by {', '.join(told)}"
