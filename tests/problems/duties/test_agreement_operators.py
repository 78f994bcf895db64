from random import Random

import pytest

import runcut
from runcut.alns.search import Attempt
from runcut.problems.blocks.construct.given import agency_chains
from runcut.problems.blocks.construct.housing import housed
from runcut.problems.duties.construct.agreement.drafting import realised
from runcut.problems.duties.construct.agreement.matching import matched
from runcut.problems.duties.construct.agreement.office import Office
from runcut.problems.duties.operators.agreement.operators import crew_operators
from runcut.problems.duties.operators.memory import Memory
from runcut.problems.duties.pricing.cover import DutyContext
from runcut.problems.duties.solve.agreement.writing import write_roster
from runcut.run.budget import Budget
from tests.problems.duties.crews import TWO_LONG_DAYS, crewed

REMOVALS = ["random_duties", "worst_duties", "related_duties", "car_matches"]


def halves(cars, seats=1, minutes=555):
    """Two buses whose drivers all change over at once, far from the depot."""
    context = DutyContext(
        crewed(TWO_LONG_DAYS, {"max_duration_minutes": minutes}, cars=cars, car_seats=seats)
    )
    office = Office(context, housed(context.links, agency_chains(context.links))[0]).charging(0.5)
    blocks = [context.tasks.of(bus) for bus in office.buses]
    duties = list(realised(office, [half for tasks in blocks for half in (tasks[:2], tasks[2:])]))
    memory = Memory(context)
    memory.keep(map(office.memo, realised(office, blocks)))
    return office, matched(office, duties, Budget()), memory


def step(office, roster, memory, destroy, repair):
    operators = crew_operators(office, memory, roster)
    attempt = Attempt(Random(0), Budget(), roster.cost, temperature=0)
    return operators.repair[repair](operators.destroy[destroy](roster, attempt), attempt)


@pytest.mark.parametrize(("cars", "seats", "carless"), [(2, 1, 0), (1, 2, 0), (1, 1, 2)])
def test_matching_shares_cars_and_charges_for_those_that_are_missing(cars, seats, carless):
    office, roster, _ = halves(cars, seats, minutes=150)
    assert (len(roster.carless), roster.cost) == (carless, 1360 + carless * office.fare)


@pytest.mark.parametrize("repair", ["branch_and_price", "car_pricing", "mip", "car_mip", "trade"])
@pytest.mark.parametrize("destroy", REMOVALS)
def test_each_pair_of_operators_finds_the_better_legal_plan(destroy, repair):
    office, roster, memory = halves(cars=2)
    after = step(office.charging(0), roster, memory, destroy, repair)
    verdict = runcut.check(office.context.problem, write_roster(office, after, {}))
    assert (roster.cost, after.cost, verdict.cost, verdict.ok) == (1360, 900, 900, True)


@pytest.mark.parametrize("destroy", REMOVALS)
def test_each_removal_leads_out_of_a_shortage_of_cars(destroy):
    office, roster, memory = halves(cars=1)
    assert not roster.legal
    assert step(office, roster, memory, destroy, "car_pricing").legal
