"""The joint model's duties against the rules: the relaxation has every legal one, and cautious ones are legal."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest

import runcut
from runcut.exact.model import Column, Duals
from runcut.problems.blocks.construct.rebuild import reblock
from runcut.problems.blocks.pricing.assignment import LinkPrices, assign
from runcut.problems.duties.construct.probing import DutyTimer
from runcut.problems.duties.pricing.agreement.agreement import Agreement
from runcut.problems.duties.pricing.agreement.duty import duty_of
from runcut.problems.duties.pricing.agreement.model import Crewing
from runcut.problems.duties.pricing.cover import DutyContext
from runcut.problems.integrated.native._native import UNLIMITED, Mode
from runcut.problems.integrated.pricing.branching import Closed, Flow, as_set
from runcut.problems.integrated.pricing.freed import Freed
from runcut.problems.integrated.pricing.marks import marks_of
from runcut.problems.integrated.pricing.model import cautious, relaxation
from runcut.problems.integrated.pricing.moves import Moves
from runcut.problems.integrated.pricing.reading import drafts_of
from runcut.problems.integrated.pricing.scope import Parts, whole
from runcut.problems.transit.read.random_lines import random_lines
from runcut.run.budget import Budget
from tests.problems.duties.test_agreement_pricer import Case
from tests.sampling import sample

PRIZE = 1e5
TWO_PIECES = {
    "min_break_minutes": 10,
    "max_without_break_minutes": 200,
    "max_pieces": 2,
    "min_piece_minutes": 50,
    "sign_on_minutes": 15,
    "guaranteed_minutes": 300,
    "overtime": [{"after_minutes": 360, "premium": 0.5}],
    "night_premium": {"start": "19:00", "end": "07:30", "premium": 0.25},
}
CREWS = {
    "basic": {},
    "tight": {"duty_types": [{"max_duration_minutes": 400, "max_without_break_minutes": 130}]},
    "five_types": {"preset": "five_types", "transport": ["shuttle"]},
    "payroll": {
        "breaks_between_trips": True,
        "duty_types": [
            TWO_PIECES
            | {"name": "straight", "max_gap_minutes": 70, "max_driving_minutes": 330, "pull_out_minutes": 7},
            TWO_PIECES
            | {
                "name": "split",
                "max_duration_minutes": 780,
                "max_effective_minutes": 500,
                "split": {"min_minutes": 61},
                "spread_premium": [
                    {"after_minutes": 500, "premium": 0.5},
                    {"after_minutes": 650, "premium": 1},
                ],
                "cost_per_hour": 25,
            },
        ],
    },
}


def cheapest_with(joint, column):
    """The least that the model charges for a duty with just the moves of this one."""
    marks, moves = joint.marks, joint.moves
    own = np.array([mark for mark in marks_of(column) if mark < len(moves)], dtype=int)
    lasting = own[moves.start[own] < moves.end[own]]
    if not len(lasting):
        return 0.0
    joint.pricer.restrict(
        [Closed.of(joint.marks, np.setdiff1d(np.flatnonzero(moves.start < moves.end), own))]
    )
    duals = Duals(np.zeros(len(marks.rows)), cuts=[(Flow(as_set(lasting)), PRIZE)])
    return joint.pricer.price(duals, 2, -1.0, Budget()).least_reduced_cost + PRIZE * len(lasting)


def assert_has(joint, context, buses, duties):
    """Returns how many of the duties have moves in the model; an agency's link may have none."""
    columns = [
        column
        for duty in duties
        for column in Freed(context, joint.moves.parts, buses, [duty]).columns(joint.marks)
    ]
    for column in columns:
        assert cheapest_with(joint, column) <= column.cost + 1e-6, column
    return len(columns)


def test_the_relaxation_has_every_duty_of_any_agreement():
    seen = 0
    for seed in range(sample(150)):
        case = Case(seed, cars=seed % 3 == 0, price=lambda leg, anchored: 0, pay=seed % 4 > 0)
        tasks, random = list(case.blocks), Random(seed)
        chosen = random.sample(sorted(case.duties), min(6, len(case.duties)))
        duties = [Column(case.duties[rows], tuple(tasks[row] for row in rows)) for rows in chosen]
        seen += assert_has(relaxation(case.context, seed % 2 * 240), case.context, case.buses, duties)
    assert seen > sample(330)


def test_the_relaxation_charges_each_duty_its_whole_pay():
    """With few other rules, it relaxes next to nothing."""
    exact = seen = 0
    for seed in range(sample(90)):
        case = Case(seed, density=0, pay=True, transport=["shuttle"])
        joint, tasks = relaxation(case.context, 0), list(case.blocks)
        if joint.moves.instant.any():
            continue
        for rows in Random(seed).sample(sorted(case.duties), min(5, len(case.duties))):
            duty = Column(case.duties[rows], tuple(tasks[row] for row in rows))
            for column in Freed(case.context, joint.moves.parts, case.buses, [duty]).columns(joint.marks):
                seen += 1
                exact += cheapest_with(joint, column) == pytest.approx(column.cost, abs=1e-5)
    assert exact > 0.9 * seen > sample(90)


def regional(seed, crew, trips=32):
    timetable, depots = random_lines(trips, 1, seed, 4)
    vehicles = runcut.Vehicles(max_wait_minutes=90, min_layover_minutes=seed % 2 * 5)
    return DutyContext(
        runcut.IntegratedProblem(timetable, depots, vehicles=vehicles, crew=runcut.Crew(**CREWS[crew]))
    )


def noisy_blocks(context, seed):
    noise = np.random.default_rng(seed)
    prices = LinkPrices(lambda before, after, gaps: noise.normal(-20, 30, gaps.seconds.shape))
    return assign(context.links, np.arange(len(context.links)), prices).buses


@pytest.mark.parametrize("crew", CREWS)
@pytest.mark.parametrize("grain", [0, 960])
def test_the_relaxation_has_long_duties_with_handovers(crew, grain):
    seen = 0
    for seed in range(sample(4)):
        context = regional(seed, crew)
        buses = noisy_blocks(context, seed)
        blocks = context.tasks.blocks(buses)
        pricer = Crewing(Agreement(context, blocks), blocks, list(blocks)).model.pricer
        worth = np.random.default_rng(seed).uniform(-20, 120, len(blocks))
        found = pricer.price(Duals(worth), 0, 1e6, Budget()).columns
        duties = [
            Column(one.cost, duty_of(one).tasks) for one in Random(seed).sample(found, min(40, len(found)))
        ]
        seen += assert_has(relaxation(context, grain), context, buses, duties)
    assert seen > sample(4) * 20


def floors_missed(context, buses, grain, least_bus_cost):
    """By how much these blocks miss the rows on their cost and on their range, which are the last two."""
    joint = relaxation(context, grain, least_bus_cost).loosened()
    marks, whole_days = joint.marks, [Column(0, context.tasks.of(bus)) for bus in buses]
    made = Freed(context, joint.moves.parts, buses, whole_days).present(joint.moves)
    used = np.bincount(np.r_[made, marks.buses[[bus.fleet for bus in buses]]], minlength=marks.count + 1)
    return (marks.rows.lower - marks.entries.T @ used)[-2:]


@pytest.mark.parametrize("grain", [0, 960])
def test_electric_blocks_keep_the_rows_on_cost_and_range_and_diesel_ones_miss_them(grain):
    for seed in range(sample(6)):
        diesel = regional(seed, "basic")
        longest = 1.05 * float(np.max(diesel.links.km + diesel.links.out_km[0] + diesel.links.in_km[0]))
        vehicles = diesel.problem.vehicles.model_copy(update={"range_km": longest, "recharge_minutes": 60})
        context, trips = DutyContext(replace(diesel.problem, vehicles=vehicles)), np.arange(len(diesel.links))
        legal = reblock(context.links, trips, LinkPrices(), (), Budget(), seed).buses
        cost, too_long = context.bus_cost(legal), assign(diesel.links, trips, LinkPrices()).buses
        on_cost, on_range = floors_missed(context, legal, grain, cost)
        assert on_cost == pytest.approx(0, abs=1e-6)
        assert on_range <= 0
        assert np.all(floors_missed(context, too_long, grain, cost) > 0)


@pytest.mark.parametrize("crew", CREWS)
def test_cautious_duties_are_legal_at_no_more_than_their_cost(crew):
    seen = 0
    for seed in range(sample(5)):
        context = regional(seed, crew)
        parts, buses = Parts(context), noisy_blocks(context, seed)
        blocks = context.tasks.blocks(buses)
        moves = Moves(context.links, parts, replace(whole(context.links, parts), handovers=()))
        joint, agreement = cautious(context, moves, None, None), Agreement(context, blocks)
        made = Freed(context, parts, buses, [Column(0, context.tasks.of(bus)) for bus in buses]).present(
            moves
        )
        joint.pricer.restrict([Closed.of(joint.marks, np.setdiff1d(np.arange(len(moves)), made))])
        rows = (
            np.random.default_rng(seed).uniform(-60, 60, len(joint.marks.rows))
            + 150 * joint.marks.rows.exclusive
        )
        for column in joint.pricer.price(Duals(rows), 1, -1.0, Budget()).columns[::2]:
            if column.rows:
                (tasks,) = drafts_of(context, moves, buses, [column])
                km = joint.marks.costs[[mark for mark in marks_of(column) if mark < len(moves)]].sum()
                duty = DutyTimer(agreement, blocks, tasks, []).cheapest()
                assert duty is not None, column
                assert duty.cost <= column.cost - km + 1e-6
                seen += 1
    assert seen > sample(5) * 10


def test_the_least_reduced_cost_is_that_of_the_best_column():
    context = regional(0, "basic")
    joint = relaxation(context, 0)
    rows = np.random.default_rng(0).uniform(0, 90, len(joint.marks.rows)) * joint.marks.rows.exclusive
    priced = joint.pricer.price(Duals(rows), 2, -1e-6, Budget())
    best = min(column.cost - rows[list(column.rows)].sum() for column in priced.columns)
    assert priced.least_reduced_cost == pytest.approx(best)
    assert best < -1


@pytest.mark.parametrize("crew", CREWS)
def test_the_grid_changes_no_exact_price_and_loose_prices_are_no_higher(crew):
    joint = relaxation(regional(1, crew), 0)
    for seed in range(sample(6)):
        noise = np.random.default_rng(seed).uniform(-30, 30, len(joint.marks.rows))
        earned = joint.pricer.earnings(Duals(noise + 60 * joint.marks.rows.exclusive))

        def least(mode, cells, labels=10**6, earned=earned):
            (kernel,) = joint.pricer._kernels(True)
            return min(
                kernel.price(earned, mode, 0, 1e3, 1.0, cells, labels, UNLIMITED, 5, 5, 60, Budget().flag)[3]
            )

        exact = least(Mode.EXACT, 0)
        assert least(Mode.EXACT, 3e7) == pytest.approx(exact)
        assert least(Mode.EXACT, 0, labels=1) <= exact + 1e-9  # A search that is cut short still has a bound.
        assert least(Mode.LOOSE, 0) <= exact + 1e-9
        assert exact - 80 < least(Mode.LOOSE, 3e7) <= exact + 1e-9
