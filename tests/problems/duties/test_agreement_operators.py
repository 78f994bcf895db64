from random import Random

import pytest

import runcut
from runcut.alns.search import Attempt
from runcut.problems.blocks.construct.given import agency_chains
from runcut.problems.blocks.construct.housing import housed
from runcut.problems.duties.construct.drafting import timed_duties
from runcut.problems.duties.construct.matching import matched
from runcut.problems.duties.construct.workload import Workload
from runcut.problems.duties.operators.general_repair import GeneralRepairs
from runcut.problems.duties.operators.memory import Memory
from runcut.problems.duties.operators.operators import duty_operators
from runcut.problems.duties.pricing.cover import DutyContext
from runcut.problems.duties.solve.writing import write_plan
from runcut.run.budget import Budget
from tests.problems.duties.crews import TWO_LONG_DAYS, crewed

REMOVALS = ["random_duties", "worst_duties", "related_duties", "car_matches"]


def halves(cars, seats=1, minutes=555):
    """Two buses whose drivers all change over at once, far from the depot."""
    context = DutyContext(
        crewed(TWO_LONG_DAYS, {"max_duration_minutes": minutes}, cars=cars, car_seats=seats)
    )
    workload = Workload(context, housed(context.links, agency_chains(context.links))[0]).with_fare(0.5)
    blocks = [context.tasks.of(bus) for bus in workload.buses]
    duties = list(timed_duties(workload, [half for tasks in blocks for half in (tasks[:2], tasks[2:])]))
    memory = Memory(context)
    memory.keep(map(workload.remembered, timed_duties(workload, blocks)))
    return workload, matched(workload, duties, Budget()), memory


def step(workload, schedule, memory, destroy, repair):
    operators = duty_operators(GeneralRepairs(workload, memory), schedule)
    attempt = Attempt(Random(0), Budget(), schedule.cost, temperature=0)
    return operators.repair[repair](operators.destroy[destroy](schedule, attempt), attempt)


@pytest.mark.parametrize(("cars", "seats", "carless"), [(2, 1, 0), (1, 2, 0), (1, 1, 2)])
def test_matching_shares_cars_and_charges_for_those_that_are_missing(cars, seats, carless):
    workload, schedule, _ = halves(cars, seats, minutes=150)
    assert (schedule.carless, schedule.cost) == (carless, 1360 + carless * workload.fare)


@pytest.mark.parametrize("repair", ["branch_and_price", "car_pricing", "mip", "car_mip", "trade"])
@pytest.mark.parametrize("destroy", REMOVALS)
def test_each_pair_of_operators_finds_the_better_legal_plan(destroy, repair):
    workload, schedule, memory = halves(cars=2)
    after = step(workload.with_fare(0), schedule, memory, destroy, repair)
    verdict = runcut.check(workload.context.problem, write_plan(workload.context, after))
    assert (schedule.cost, after.cost, verdict.cost, verdict.ok) == (1360, 900, 900, True)


@pytest.mark.parametrize("destroy", REMOVALS)
def test_each_removal_leads_out_of_a_shortage_of_cars(destroy):
    workload, schedule, memory = halves(cars=1)
    assert not schedule.legal
    assert step(workload, schedule, memory, destroy, "car_pricing").legal
