import numpy as np
import pytest

import runcut
from runcut.problems.blocks.pricing.assignment import LinkPrices, assign
from runcut.problems.duties.construct.trading import Annealing, trade
from runcut.problems.duties.pricing.cover import DutyContext
from runcut.problems.duties.solve.kernel_for import kernel_for
from runcut.problems.duties.solve.writing import write_plan
from runcut.run.budget import Budget
from tests.problems.transit.lines import problem


@pytest.mark.parametrize("seed", range(6))
def test_buses_swap_at_a_hub_for_nothing_and_the_duties_get_cheaper(seed):
    # Four routes of different lengths meet at A, with a layover before each departure.
    routes = (30, 300, 1100), (60, 330, 900), (90, 360, 1260), (60, 420, 1320)
    loops = [("A", "A", t, t + cycle - 5) for cycle, first, last in routes for t in range(first, last, cycle)]
    context = DutyContext(problem(runcut.IntegratedProblem, *loops))
    buses = assign(context.links, np.arange(len(context.links)), LinkPrices()).buses
    before = kernel_for(context, buses).greedy((), Budget())
    start = [duty.rows for duty in before.duties]

    traded = trade(
        context, context.tasks.blocks(buses), start, Annealing(200_000), seed, Budget(), swapping=buses
    )

    after = context.schedule(traded.buses, traded.duties)
    assert after.buses != before.buses
    assert context.bus_cost(after.buses) == pytest.approx(context.bus_cost(before.buses))
    assert after.cost < before.cost
    verdict = runcut.check(context.problem, write_plan(context, after, {}))
    assert (verdict.breaches, verdict.cost) == ((), pytest.approx(after.cost))
