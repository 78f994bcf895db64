"""The shortcuts for a last piece and for drivers in their split, on days that are too long to enumerate.

A network that has a leg gets neither shortcut, so one leg that nobody may take gives the search to compare with.
"""

from functools import cache
from random import Random

import numpy as np
import pytest

from runcut.exact.model import Duals
from runcut.problems.duties.model import DutiesProblem
from runcut.problems.duties.pricing.agreement.agreement import Agreement
from runcut.problems.duties.pricing.agreement.model import Crewing
from runcut.problems.duties.pricing.cover import DutyContext
from runcut.problems.duties.pricing.leg import Leg
from runcut.problems.duties.read.generate import town_and_crew
from runcut.problems.duties.solve.choosing import given_blocks
from runcut.problems.transit.model.rules import Crew
from runcut.run.budget import Budget
from runcut.run.run import Run
from tests.brute.pay import with_pay
from tests.sampling import sample

NO_RIDE = Leg("ride", 0, 1, 0, 1, 0)


@cache
def town_with_blocks(seed):
    town, _ = town_and_crew(20, seed, 1, None, 1)
    problem = DutiesProblem(town.timetable, town.depots, blocks="agency")
    return town, given_blocks(Run(problem.search, True, 0, 1, None), DutyContext(problem), {}).buses


def payroll(seed, places):
    """One type with few pieces, a guarantee, and mostly a split of any length."""
    random = Random(seed)
    kind = {
        "name": "x",
        "max_duration_minutes": 780,
        "min_break_minutes": random.choice([10, 30]),
        "max_without_break_minutes": random.choice([180, 300]),
        "max_vehicle_changes": random.choice([0, 1, 1, None]),
        "max_pieces": random.choice([2, 2, 3]),
        "min_piece_minutes": random.choice([0, 60]),
        "sign_on_minutes": random.choice([0, 15]),
        "guaranteed_minutes": random.choice([240, 480]),
        "min_duration_minutes": random.choice([0, 0, 500]),
        "max_effective_minutes": random.choice([None, 520, 600]),
        "short_breaks_paid": random.random() < 0.85,
        "split": {"min_minutes": 61} if random.random() < 0.7 else None,
        "long_breaks": {"min_minutes": 30, "max_minutes": 60} if random.random() < 0.2 else None,
        "min_average_effective_minutes": 300,
    }
    transport = random.choice([["walk", "shuttle"], ["walk", "shuttle"], ["walk"]])
    crew = Crew(fixed_cost=100, cost_per_hour=30, transport=transport, max_walk_m=4000, duty_types=[kind])
    return with_pay(crew, seed, places, chance=0.4, dawn=300, unit=30)


def compare(seed):
    """Returns how many sets of duals had a duty."""
    town, buses = town_with_blocks(seed % 3)
    places = [town.depots[0].name, *sorted({trip.origin for trip in town.timetable.trips})[:2]]
    crew = payroll(seed, places).model_dump() | {"preset": None}
    crew["duty_types"][0]["pull_out_minutes"] /= 6
    problem = DutiesProblem(town.timetable, town.depots, crew=Crew(**crew), blocks="agency")
    context = DutyContext(problem)
    blocks = context.tasks.blocks(buses)
    agreement, tasks = Agreement(context, blocks), list(blocks)
    quick, plain = Crewing(agreement, blocks, tasks), Crewing(agreement, blocks, tasks, [NO_RIDE])
    plain.pricer._closed[:, plain.network.nodes[NO_RIDE]] = True
    random, compared = np.random.default_rng(seed), 0
    lengths = quick.network.table[:, 3] - quick.network.table[:, 2]
    for _ in range(4):
        # The last row is the least average, whose dual makes standby worth something.
        rows = np.append(lengths * random.uniform(-0.005, 0.04, len(tasks)), random.choice([0, 0, 20, 50]))
        least = plain.pricer.price(Duals(rows), 2, 1e6, Budget()).least_reduced_cost
        for cutoff in (1e6, min(1e6, least + 1e-3)):
            assert quick.pricer.price(Duals(rows), 2, cutoff, Budget()).least_reduced_cost == pytest.approx(
                least
            ), seed
        compared += least < 1e6
    return compared


def test_the_shortcuts_leave_the_least_reduced_cost_as_it_is():
    assert sum(map(compare, range(sample(60)))) > sample(120)
