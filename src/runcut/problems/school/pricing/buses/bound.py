"""The steps of the lower bound on a district's buses. Mornings and afternoons are bounded apart."""

import math
from collections.abc import Callable, Sequence

from runcut.instances.config.settings import Exact
from runcut.problems.school.model.district import District, Service
from runcut.problems.school.pricing.buses.flow import BusFlow
from runcut.problems.school.pricing.buses.forests import Forests
from runcut.problems.school.pricing.buses.needs import need_of
from runcut.problems.school.pricing.buses.prizes import Prizes, has_short_routes
from runcut.run.budget import Budget

# A step is repeated at most so often, and only while it raises the LP by so many buses. They were chosen by trial.
_MOST_ROUNDS, _LEAST_GAIN = 12, 0.05
_PRICING_SHARE = 0.8  # Of the time that is left, for one run of column generation.
# Branch and cut gains a bus on some small districts. On larger ones it takes a minute and gains none.
_MOST_WHOLE_VARIABLES, _NODES = 400, 50


def bound_buses(
    district: District,
    settings: Exact,
    known: Callable[[], float],
    prove: Callable[[int], None],
    budget: Budget,
) -> None:
    """Finds how many buses every plan needs that serves all the students of the catchments.

    Args:
        district: The problem.
        settings: Those of column generation.
        known: Gives the buses of the best such plan, or infinity. No bound can pass that, so it ends the work.
        prove: Is given each bound as it is found.
        budget: That of the bound.
    """
    periods = [
        [own for own in district.services if own.afternoon == afternoon] for afternoon in (False, True)
    ]
    periods = [period for period in periods if period]
    for number, period in enumerate(periods):
        part = budget.part(1 / (len(periods) - number))
        _bound_period(district, period, settings, known, prove, part)
        budget.spend(part.work)


def _bound_period(
    district: District,
    period: Sequence[Service],
    settings: Exact,
    known: Callable[[], float],
    prove: Callable[[int], None],
    budget: Budget,
) -> None:
    needs = []
    for service in period:
        if budget.expired:
            return
        needs.append(need_of(district, service, period))
    flow = BusFlow(needs, budget)

    def is_open() -> bool:
        flow.tighten(budget)
        prove(flow.bound)
        return flow.bound < known() and not budget.expired

    def repeat(step: Callable[[], object]) -> None:
        before = -math.inf
        for _ in range(_MOST_ROUNDS):
            if not is_open() or flow.value < before + _LEAST_GAIN:
                break
            before = flow.value
            step()

    # 1. Seats and bells, and the time that a spanning tree shows each school to need.
    forests = Forests(flow)
    if not is_open():
        return
    flow.add(forests.cuts(budget))
    if not is_open():
        return

    # 2. Tighter trees, or where most routes are short, priced routes.
    short = [at for at, need in enumerate(needs) if has_short_routes(need, flow.routes[flow.spans[at]].sum())]
    if 2 * sum(len(needs[at].loads) for at in short) <= sum(len(need.loads) for need in needs):
        repeat(lambda: flow.add(forests.cuts(budget)))
    else:
        prizes = Prizes(flow, short)

        def price() -> None:
            part = budget.part(_PRICING_SHARE)
            part.limit_work(_PRICING_SHARE * budget.work_left)
            prizes.generate(settings, part)
            budget.spend(part.work)

        repeat(price)

    # 3. Whole routes.
    if is_open() and len(flow.costs) <= _MOST_WHOLE_VARIABLES:
        flow.branch(_NODES, budget)
        prove(flow.bound)
