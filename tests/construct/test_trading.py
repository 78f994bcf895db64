import numpy as np
import pytest

import runcut
from runcut.construct.bus.staffing import staff
from runcut.construct.bus.trading import Heat, trade
from runcut.exact.blocks.assignment import LinkPrices, assign
from runcut.exact.duties.cover import Yard
from runcut.kernels.budget import Budget
from runcut.solvers.bus.writing import write_plan
from tests.solvers.lines import problem


@pytest.mark.parametrize("seed", range(6))
def test_buses_swap_at_a_hub_for_nothing_and_the_duties_get_cheaper(seed):
    # Four routes of different lengths meet at A, with a layover before each departure.
    routes = (30, 300, 1100), (60, 330, 900), (90, 360, 1260), (60, 420, 1320)
    loops = [("A", "A", t, t + cycle - 5) for cycle, first, last in routes for t in range(first, last, cycle)]
    yard = Yard(problem(runcut.IntegratedProblem, *loops))
    buses = assign(yard.links, np.arange(len(yard.links)), LinkPrices()).buses
    before = staff(yard, buses, Budget()).schedule(yard)
    start = [duty.rows for duty in before.duties]

    traded = trade(yard, yard.tasks.blocks(buses), start, Heat(200_000), seed, Budget(), swapping=buses)

    after = yard.schedule(traded.buses, traded.duties)
    assert after.buses != before.buses
    assert yard.bus_cost(after.buses) == pytest.approx(yard.bus_cost(before.buses))
    assert after.cost < before.cost
    verdict = runcut.check(yard.problem, write_plan(yard, after, {}))
    assert (verdict.breaches, verdict.cost) == ((), pytest.approx(after.cost))
