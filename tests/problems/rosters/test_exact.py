"""The pricer, the cycles and whole runs against enumeration."""

import math
import os
from dataclasses import replace
from itertools import permutations
from random import Random

import numpy as np
import pytest

import runcut
from runcut.exact.branching import Pairing
from runcut.exact.model import Duals
from runcut.problems.rosters.pricing.branching import Placement
from runcut.problems.rosters.pricing.cuts import LateFinishes, LineCount, LongFinishes, NotJustThese
from runcut.problems.rosters.pricing.cycles import NoCycle, in_order
from runcut.problems.rosters.pricing.pricer import LinePricer
from runcut.problems.rosters.pricing.week import Week
from runcut.run.budget import Budget
from tests.brute.rosters import DAYS, all_lines, cheapest_cost, may_be_worked, tiny_week

SEEDS = int(os.environ.get("RUNCUT_SEEDS", 12))  # Set it higher after a change to the pricer or the tree.


def columns_of(week):
    """The enumerated lines, which must be legal to the kernel at the same cost."""
    columns = []
    for kind, days, cost in all_lines(week.problem):
        if kind.max_lines != 0:
            column = week.line(week.types.index(kind), [week.duties.index(duty) for duty in days if duty])
            assert column.cost == pytest.approx(cost)
            columns.append(column)
    return columns


def random_cuts(week, lines, random):
    cuts = [LineCount(tuple(random.choice([1, -0.3]) for _ in week.types), upper=0)]
    if week.rules.rotating:
        cuts.append(LateFinishes(week, 0, int(random.choice(week.begins))))
        cuts += [LongFinishes(week, 0, 1)] * bool(week.types[0].max_days_in_a_row)
        cuts.append(NotJustThese(0, frozenset(line for line in lines[::3] if line.data == 0), 1))
    return [(cut, -random.uniform(0, 80)) for cut in cuts]


@pytest.mark.parametrize("rotating", [False, True])
def test_pricing_proves_the_least_reduced_cost_under_cuts_and_branches(rotating):
    for seed in range(2 * SEEDS):
        random, week = Random(seed), Week(tiny_week(seed, rotating, size=12))
        decisions = [Pairing(*random.sample(range(12), 2), random.random() < 0.5) for _ in range(seed % 3)]
        decisions += [Placement(random.randrange(12), random.choice([-1, 0]), seed % 4 == 1)] * (seed % 2)
        lines = [line for line in columns_of(week) if all(each.allows(line) for each in decisions)]
        prices = week.rate * week.paid + [random.uniform(-40, 160) for _ in range(12)]
        duals = Duals(prices, 0.0, random_cuts(week, lines, random), cost_weight=float(seed % 5 > 0))
        reduced = {
            line: duals.cost_weight * line.cost
            - prices[list(line.rows)].sum()
            - sum(dual * cut.coefficients([line])[0] for cut, dual in duals.cuts)
            for line in lines
        }
        least = min([0, *(value / len(line.rows) for line, value in reduced.items())])
        pricer = LinePricer(week, may_open=False)
        pricer.restrict(decisions)
        quick, exact = (pricer.price(duals, effort, -1e-6, Budget()) for effort in (0, 1))
        assert quick.least_sum(math.inf) <= 12 * least + 1e-6, seed
        assert exact.least_sum(math.inf) == pytest.approx(12 * least, abs=1e-5), seed
        assert all(reduced[line] < 0 for line in (*quick.columns, *exact.columns)), seed
        assert bool(exact.columns) == (least < -1e-6), seed


def test_lines_are_put_in_a_cycle_just_if_there_is_one():
    outcomes = set()
    for seed in range(5 * SEEDS):
        random = Random(seed)
        kind = runcut.RosterType(max_days_in_a_row=random.choice([7, 8, 9, 15]))
        rules = runcut.Rosters(rotating=True, min_rest_minutes=900, types=[kind])
        weeks = []
        for line in range(random.randint(1, 5)):
            start, off = random.choice([5, 9, 14]) * 3600, random.sample(DAYS, random.choice([0, 1, 1, 2]))
            duties = [runcut.RosterDuty(day, str(line), start, start + 8 * 3600, 480) for day in DAYS]
            weeks.append([None if duty.day in off else duty for duty in duties])
        week = Week(runcut.RostersProblem([duty for days in weeks for duty in days if duty], rules))
        lines = {week.line(0, [week.duties.index(duty) for duty in days if duty]): days for days in weeks}
        found = in_order(week, list(lines))
        outcomes.add(isinstance(found, NoCycle))
        if isinstance(found, NoCycle):
            assert found.is_proven
            assert not any(may_be_worked(rules, kind, order) for order in permutations(weeks)), seed
        else:
            assert sorted(found) == sorted(lines)
            assert may_be_worked(rules, kind, [lines[line] for line in found]), seed
    assert outcomes == {False, True}


@pytest.mark.parametrize("rotating", [False, True])
@pytest.mark.parametrize("seed", range(SEEDS))
def test_a_tiny_week_is_solved_as_by_enumeration(seed, rotating, monkeypatch):
    """On odd seeds nothing is annealed, so that the tree has to find the plan as well as the bound."""
    problem = tiny_week(seed, rotating)
    if seed % 2:
        for module in ("solve.solve", "solve.proof", "operators"):
            monkeypatch.setattr(f"runcut.problems.rosters.{module}.annealed", lambda week, plan, *_: plan)
    search = runcut.RosterSearch(stop={"stall_iterations": 1}, repair={"exchange_moves": 200})
    plan = runcut.certify(replace(problem, search=search), iterations=2000, workers=1)
    cost = cheapest_cost(problem)
    if np.isinf(cost):
        assert (plan.status, plan.proven_incomplete, plan.lower_bound) == ("incomplete", True, None)
    else:
        assert (plan.status, plan.cost) == ("optimal", pytest.approx(cost))


def test_pricing_finds_a_line_of_seven_of_the_longest_duties_however_their_sum_is_rounded():
    for seconds in range(25_200, 25_210):
        duties = [runcut.RosterDuty(day, "1", 0, seconds, seconds / 60) for day in DAYS]
        week = Week(runcut.RostersProblem(duties, runcut.Rosters(types=[runcut.RosterType(min_days=7)])))
        priced = LinePricer(week, may_open=False).price(Duals(np.full(7, 1000.0)), 1, -1e-6, Budget())
        assert [line.rows for line in priced.columns] == [tuple(range(7))], seconds
        assert priced.least_sum(math.inf) == pytest.approx(priced.columns[0].cost - 7000)
