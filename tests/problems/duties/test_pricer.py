"""The duty pricer against a full enumeration of legal duties."""

import math
import random

import numpy as np
import pytest

from runcut.exact.branching import Pairing
from runcut.exact.model import Column, Duals
from runcut.instances.config.settings import Exact
from runcut.problems.blocks.pricing.assignment import LinkPrices, assign
from runcut.problems.duties.pricing.cover import Cover, DutyContext
from runcut.problems.duties.pricing.headcounts import Headcount
from runcut.problems.duties.pricing.overlap import NoOverlap
from runcut.problems.duties.pricing.reliefs import Reliefs
from runcut.problems.duties.solve.writing import write_plan
from runcut.run.budget import Budget
from tests.brute.duties import all_duties
from tests.brute.instances import random_bus_problem
from tests.sampling import sample


def enumerated(seed, **options):
    """A cover, and the cost of every legal duty by its set of rows."""
    problem = random_bus_problem(seed, **options)
    context = DutyContext(problem)
    buses = assign(context.links, np.arange(len(context.links)), LinkPrices()).buses
    blocks = write_plan(context, context.schedule(buses), {}).blocks
    by_trips = {tuple(problem.timetable.trips[k].id for k in bus.trips): bus for bus in buses}
    cover = Cover(context, context.tasks.blocks(buses))
    rows = {
        (block.id, position): cover.tasks.index(task)
        for block in blocks
        for position, task in enumerate(context.tasks.of(by_trips[block.trips]))
    }
    return cover, {frozenset(map(rows.get, keys)): cost for keys, cost in all_duties(problem, blocks).items()}


def on_duty(cover, rows, time):
    return cover.table[list(rows), 2].min() <= time < cover.table[list(rows), 3].max()


@pytest.mark.parametrize("seed", range(sample(120)))
def test_exhaustive_pricing_finds_the_least_reduced_cost(seed):
    cover, duties = enumerated(seed)
    pricer, count, rng = cover.model.pricer, len(cover.tasks), random.Random(seed)
    for trial in range(12):
        worth = np.array([rng.uniform(-0.3, 0.6) * (cover.model.most_cost + 1) for _ in range(count)])
        if trial % 4 == 3:
            worth[rng.randrange(count)] = -math.inf
        decisions = [Pairing(*rng.sample(range(count), 2), rng.random() < 0.5) for _ in range(trial % 3 * 2)]
        # A set of rows tells who follows whom only if every task takes some time.
        if trial % 2 and np.all(cover.table[:, 2] < cover.table[:, 3]):
            points = np.flatnonzero(cover.model.rows.chained).tolist()
            points = rng.sample(points, min(len(points), 3))
            decisions.append(Reliefs(barred=frozenset(points[1:]), forced=frozenset(points[:1])))
        times = rng.choices(cover.table[:, 2:4].ravel().tolist(), k=rng.randrange(4))
        heads = {time: rng.uniform(-1, 1) * (cover.model.most_cost + 1) for time in times}
        per_task = rng.choice([0, rng.uniform(-20, 0)])
        cuts = [(Headcount(pricer.day, time), dual) for time, dual in heads.items()]
        cuts.append((NoOverlap(count), per_task))
        duals = Duals(worth, rng.uniform(-50, 50), cuts, cost_weight=float(trial % 5 > 0))
        reduced = {
            rows: duals.cost_weight * cost
            - duals.per_column
            - (worth + per_task)[list(rows)].sum()
            - sum(dual for time, dual in heads.items() if on_duty(cover, rows, time))
            for rows, cost in duties.items()
            if all(decision.allows(Column(cost, tuple(sorted(rows)))) for decision in decisions)
        }
        pricer.restrict(decisions)
        priced = pricer.price(duals, pricer.efforts - 1, -1e-6, Budget())

        least = min([-1e-6, *reduced.values()])
        assert priced.least_reduced_cost == pytest.approx(least, abs=1e-6)
        for column in priced.columns:
            assert reduced[frozenset(column.rows)] < 0
            for time in heads:
                counted = Headcount(pricer.day, time).coefficients([column])
                assert counted == [on_duty(cover, column.rows, time)]
            assert column.cost >= duties[frozenset(column.rows)] - 1e-9
        if least < -1e-5:
            assert min(reduced[frozenset(column.rows)] for column in priced.columns) == pytest.approx(least)


@pytest.mark.parametrize("seed", range(30))
def test_tasks_that_no_duty_can_have_are_found_exactly(seed):
    cover, duties = enumerated(seed)
    rows = list(range(len(cover.tasks)))
    assert cover.impossible(rows, Budget()) == [
        row for row in rows if not any(row in duty for duty in duties)
    ]


@pytest.mark.parametrize(
    ("settings", "effort", "seconds"),
    [(Exact(quick_labels=1), 0, None), (Exact(max_labels=5), 1, None), (Exact(), 1, 0)],
    ids=["thinned", "out of labels", "out of time"],
)
def test_a_search_that_is_cut_short_claims_no_bound(town, settings, effort, seconds):
    context = DutyContext(town("duties", exact=settings.model_dump()))
    cover = Cover(
        context,
        context.tasks.blocks(assign(context.links, np.arange(len(context.links)), LinkPrices()).buses),
    )
    priced = cover.model.pricer.price(Duals(2 * cover.model.guess), effort, -1e-6, Budget(seconds))
    assert priced.least_reduced_cost is None
