"""Pricing under random agreements against a full enumeration of duties."""

import math
from collections import Counter
from functools import cache
from random import Random

import numpy as np
import pytest

from runcut import check
from runcut.exact.branching import Pairing
from runcut.exact.model import Column, Duals, Rows
from runcut.instances.plan import Duty as WrittenDuty
from runcut.instances.plan import DutyActivity
from runcut.problems.blocks.construct.given import saved_buses
from runcut.problems.duties.model import DutiesProblem
from runcut.problems.duties.pricing.agreement.activities import activities_of
from runcut.problems.duties.pricing.agreement.agreement import Agreement
from runcut.problems.duties.pricing.agreement.branching import OfType
from runcut.problems.duties.pricing.agreement.duty import Duty, duty_of
from runcut.problems.duties.pricing.agreement.legs import car_legs, every_leg
from runcut.problems.duties.pricing.agreement.model import Crewing
from runcut.problems.duties.pricing.agreement.side_rows import SideRows
from runcut.problems.duties.pricing.cover import DutyContext
from runcut.problems.duties.pricing.leg import Leg
from runcut.problems.duties.pricing.reliefs import Reliefs
from runcut.problems.duties.read.generate import town_and_crew
from runcut.problems.duties.solve.choosing import given_blocks
from runcut.problems.transit.model.rules import Crew
from runcut.run.budget import Budget
from runcut.run.run import Run
from tests.brute.agreement_instances import random_agreement
from tests.brute.agreements import all_duties
from tests.sampling import sample

CUTOFF = 1e6


def toll(leg, anchored):
    """Driving a car can earn something; a seat cannot."""
    return Random(str((tuple(leg), anchored))).choice([-3, 0, 1, 4] if anchored else [0, 2, 9])


class Case:
    def __init__(self, seed, cars=False, counts=False, price=toll, **keys):
        self.problem = problem = random_agreement(seed, cars, counts, **keys)
        self.context = context = DutyContext(problem)
        self.buses = buses = saved_buses(context.links, problem.blocks.blocks)
        self.blocks = context.tasks.blocks(buses)
        named = zip(problem.blocks.blocks, buses, strict=True)
        keys = [
            (block.id, position) for block, bus in named for position in range(len(context.tasks.of(bus)))
        ]
        self.duties, self.typed = {}, []

        def charge(leg, anchored):
            return price(leg, anchored) if anchored or problem.crew.car_seats > 1 else math.inf

        for (tasks, kind, _), cheapest in all_duties(problem, problem.blocks.blocks, cars, charge).items():
            rows = tuple(map(keys.index, tasks))
            self.typed.append((frozenset(rows), kind, cheapest.cost, cheapest.effective))
            self.duties[rows] = min(cheapest.value, self.duties.get(rows, math.inf))

    def crewing(self, relaxed=False):
        legs = [] if relaxed else every_leg(self.context, self.blocks)
        return Crewing(Agreement(self.context, self.blocks, relaxed), self.blocks, list(self.blocks), legs)

    def dual_samples(self, random, count):
        """Random duals, and some that single out one sequence of tasks."""
        size = len(self.blocks)
        for _ in range(count):
            yield np.array([random.uniform(-5, 15) for _ in range(size)])
        for rows in random.sample(sorted(self.duties), min(count, len(self.duties))):
            yield np.where(np.isin(np.arange(size), rows), 100.0, -math.inf)


@cache
def case_of(seed, pay=False):
    return Case(seed, cars=seed % 3 == 0, pay=pay)


def priced(crewing, rows, effort=2, cutoff=CUTOFF):
    duals = Duals(np.append(rows, np.zeros(len(crewing.limits.lower))))
    return crewing.pricer.price(duals, effort, cutoff, Budget())


def compare(seed, samples=4, pay=False):
    case, random = case_of(seed, pay), Random(seed)
    crewing = case.crewing()
    for node, leg in enumerate(crewing.network.stints):
        if isinstance(leg, Leg) and leg.kind != "ride":
            crewing.pricer._fares[node] = toll(leg[1:5], leg.kind == "car")
    chained, decisions = np.flatnonzero(crewing.network.chained).tolist(), []
    if seed % 4 == 1:
        barred, forced = (frozenset([row]) for row in random.sample(chained, 2))
        pair = random.sample(range(len(case.blocks)), 2)
        decisions = [Reliefs(barred, forced), Pairing(*pair, together=random.random() < 0.5)]
    crewing.pricer.restrict(decisions)
    allowed = {r: v for r, v in case.duties.items() if all(d.allows(Column(0, r)) for d in decisions)}
    for rows in case.dual_samples(random, samples):
        least = min([CUTOFF, *(value - rows[list(tasks)].sum() for tasks, value in allowed.items())])
        # Just above the least, the bounds on completions prune all that they can.
        for cutoff in (CUTOFF, min(CUTOFF, least + 1e-3)):
            found = priced(crewing, rows, cutoff=cutoff)
            if crewing.network.holds_every_duty:
                assert found.least_reduced_cost == pytest.approx(least), seed
            else:
                assert found.least_reduced_cost is None
        for column in [*found.columns, *priced(crewing, rows, 0).columns, *priced(crewing, rows, 1).columns]:
            tolls = sum(
                toll(leg[1:5], leg.kind == "car") for leg in duty_of(column).legs if leg.kind != "ride"
            )
            assert column.cost + tolls >= allowed[column.rows] - 1e-6, seed
    return "no duty" if not allowed else "exact" if crewing.network.holds_every_duty else "no bound"


def test_pricing_agrees_with_enumeration():
    outcomes = Counter(map(compare, range(sample(120))))
    assert outcomes["exact"] > sample(80), outcomes


def test_pricing_agrees_with_enumeration_under_every_pay_key():
    outcomes = Counter(compare(seed, pay=True) for seed in range(sample(120)))
    assert outcomes["exact"] > sample(50), outcomes


def checked_duties(case):
    """Has the checker replay the cheapest duty for some of the sequences of tasks, and returns their number."""
    crewing, problem, names = case.crewing(), case.problem, case.problem._places.names
    agreement, tasks, count = crewing.pricer._agreement, case.context.tasks, 0
    for rows in case.dual_samples(Random(0), 5):
        for duty in map(duty_of, priced(crewing, rows).columns[:3]):
            steps, contract = [], agreement.contracts[duty.contract]
            for act in activities_of(agreement, duty):
                fields = {
                    "origin": names[act.origin],
                    "destination": names[act.destination],
                    "mark": act.mark,
                }
                if act.kind == "car":
                    fields["car"] = "1"
                elif act.stint is not None:
                    task = act.stint.task if act.kind == "ride" else act.stint
                    fields["block"] = problem.blocks.blocks[case.blocks[task]].id
                    fields["trip"] = (
                        problem.timetable.trips[tasks[task].after].id if tasks[task].is_trip else None
                    )
                steps.append(DutyActivity(kind=act.kind, start=act.start, end=act.end, **fields))
            written = WrittenDuty(
                id="1",
                depot=problem.depots[
                    problem._may_work.index(contract.works) if contract.depot < 0 else contract.depot
                ].name,
                type=problem.crew.duty_types[contract.type].name,
                trips=[step.trip for step in steps if step.kind == "drive" and step.trip],
                activities=steps,
            )
            verdict = check(
                problem, problem.blocks.model_copy(update={"problem": "duties", "duties": (written,)})
            )
            own = [breach for breach in verdict.breaches if breach.where == "duty 1"]
            assert [breach for breach in own if breach.rule not in ("unknown_id", "no_car")] == [], steps
            assert verdict.cost == pytest.approx(duty.cost), steps
            count += 1
    return count


def test_the_activities_of_a_duty_are_legal_and_cost_what_was_priced():
    assert sum(checked_duties(case_of(seed, True)) for seed in range(sample(90))) > sample(600)


def overrated(case):
    """The duties whose cost lies below the bound that the quickest effort gives on the same tasks."""
    crewing, size = case.crewing(), len(case.blocks)
    for node, leg in enumerate(crewing.network.stints):
        if isinstance(leg, Leg) and leg.kind != "ride":
            crewing.pricer._fares[node] = toll(leg[1:5], leg.kind == "car")
    for rows, value in case.duties.items() if crewing.network.holds_every_duty else ():
        duals = np.where(np.isin(np.arange(size), rows), 100.0, -math.inf)
        if priced(crewing, duals, effort=0).least_reduced_cost > value - 100 * len(rows) + 1e-6:
            yield rows


def test_no_duty_costs_less_than_its_completion_bounds():
    cases = [*map(case_of, range(sample(120))), *(case_of(seed, True) for seed in range(sample(120)))]
    assert sum(len(case.duties) for case in cases) > sample(1500)
    assert [(seed, rows) for seed, case in enumerate(cases) for rows in overrated(case)] == []


def test_a_long_duty_is_found_again_below_a_tight_cutoff():
    """Enumeration reaches only short days, with few breaks and pieces."""
    town, crew = town_and_crew(40, 7, 1, None, 1)
    context = DutyContext(
        problem := DutiesProblem(town.timetable, town.depots, crew=Crew(**crew), blocks="agency")
    )
    blocks = context.tasks.blocks(given_blocks(Run(problem.search, True, 0, 1, None), context, {}).buses)
    crewing = Crewing(Agreement(context, blocks), blocks, list(blocks), every_leg(context, blocks))
    random, pricer, contracts = np.random.default_rng(0), crewing.pricer, Counter()
    for node, leg in enumerate(crewing.network.stints):
        if isinstance(leg, Leg) and leg.kind != "ride":
            pricer._fares[node] = toll(leg[1:5], leg.kind == "car")
    for _ in range(sample(9)):
        rows = crewing.model.guess[: len(blocks)] * random.uniform(0.3, 1.7, len(blocks))
        for column in priced(crewing, rows, effort=0).columns[::12]:
            duty, own = (
                duty_of(column),
                np.where(np.isin(np.arange(len(blocks)), column.rows), 100.0, -math.inf),
            )
            tolls = sum(toll(leg[1:5], leg.kind == "car") for leg in duty.legs if leg.kind != "ride")
            value = duty.cost + tolls - 100 * len(duty.tasks)
            pricer.restrict([OfType(duty.tasks[0], frozenset([duty.contract]), True)])
            assert priced(crewing, own, cutoff=value + 1e-3).least_reduced_cost <= value + 1e-6
            contracts[duty.contract] += 1
        pricer.restrict([])
    assert len(contracts) >= 6, contracts


def test_the_reduced_costs_of_a_plan_add_up_to_no_less_than_is_claimed():
    tight = 0
    for seed in range(sample(120)):
        case, random = case_of(seed), Random(seed)
        kinds = [
            kind.model_copy(update={"max_duties": random.choice([None, 1, 2])})
            for kind in case.problem.crew.duty_types
        ]
        agreement = Agreement(case.context, case.blocks)
        agreement.crew = case.problem.crew.model_copy(update={"duty_types": tuple(kinds)})
        least = [-random.uniform(0, 5) for _ in kinds]
        costs = [[cost for _, name, cost, _ in case.typed if name == kind.name] for kind in kinds]
        for _ in range(5):
            counts = [
                random.randint(0, kind.max_duties or 4) * bool(own)
                for kind, own in zip(kinds, costs, strict=True)
            ]
            cost = np.dot(counts, [min(own, default=0) for own in costs])
            claimed = agreement.least_sum([least[contract.type] for contract in agreement.contracts], cost)
            assert claimed <= np.dot(counts, least) + 1e-9, seed
            tight += sum(counts) and claimed > np.dot(counts, least) - 1e-9
    assert tight


def test_relaxed_transport_is_never_dearer():
    cheaper = 0
    for seed in range(sample(40)):
        case = Case(seed, cars=True, price=lambda leg, anchored: 0) if seed % 3 == 0 else case_of(seed)
        crewing = case.crewing(relaxed=True)
        for rows in case.dual_samples(Random(seed), 4) if crewing.network.holds_every_duty else ():
            least = min([CUTOFF, *(value - rows[list(tasks)].sum() for tasks, value in case.duties.items())])
            assert priced(crewing, rows).least_reduced_cost <= least + 1e-6, seed
            cheaper += priced(crewing, rows).least_reduced_cost < least - 1e-6
    assert cheaper


def cars_suffice(problem, legs):
    events = [(leg.end, 0, leg.depot, leg.destination) for leg in legs if leg.kind == "car"]
    events += [(leg.start, 1, leg.depot, leg.origin) for leg in legs if leg.kind == "car"]
    parked = Counter({(number, number): depot.staff_cars for number, depot in enumerate(problem.depots)})
    before = parked.copy()
    for _, leaves, *where in sorted(events):
        parked[tuple(where)] += 1 - 2 * leaves
        if parked[tuple(where)] < 0:
            return False
    seats = Counter(leg.car for leg in legs if leg.kind == "seat")
    return parked == before and all(car in legs and n < problem.crew.car_seats for car, n in seats.items())


def test_the_rows_hold_just_when_the_cars_suffice():
    verdicts = Counter()
    for seed in range(0, 60, 3):
        case, random = case_of(seed), Random(seed)
        agreement, cars = Agreement(case.context, case.blocks), car_legs(case.context, case.blocks)
        for _ in range(60):
            chosen = set()
            for out in random.sample(cars, random.randint(1, 3)):
                backs = [
                    leg
                    for leg in cars
                    if (leg.destination, leg.origin) == out[1:3] and leg.depot == out.depot
                ]
                chosen |= {out, *random.sample(backs, min(len(backs), random.random() < 0.95))}
            chosen = sorted(chosen) + [random.choice(cars[:1] + sorted(chosen)).seat] * random.choice(
                [0, 0, 1, 2]
            )
            random.shuffle(chosen)
            kept, own = chosen[: (cut := random.randint(0, len(chosen)))], chosen[cut:]
            offered = sorted({*own, *random.sample(cars, len(cars) // 2)})
            limits = SideRows(agreement, offered, [Duty(0, (), tuple(kept), (), 0, 0, 0, 0)], 0)
            lower, load = np.array(limits.lower), np.zeros(len(limits.lower))
            for row, value in (entry for leg in own for entry in limits.of_leg(leg)):
                load[row] += value
            rows = Rows(lower, lower, lower, lower, np.array(limits.running, dtype=bool))
            if all(leg.start < leg.end for leg in chosen):
                verdicts[verdict := cars_suffice(case.problem, chosen)] += 1
                assert np.all(rows.totals(load) >= lower) == verdict, seed
    assert min(verdicts[True], verdicts[False]) > 50, verdicts


def test_pricing_at_its_label_cap_finds_less_and_claims_no_more():
    crewing = case_of(1).crewing()
    rows = np.full(len(case_of(1).blocks), 10.0)
    full = priced(crewing, rows)
    crewing.pricer._settings = crewing.pricer._settings.model_copy(update={"max_labels": 3})
    capped = priced(crewing, rows)
    assert len(capped.columns) < len(full.columns)
    assert capped.least_reduced_cost is None or capped.least_reduced_cost <= full.least_reduced_cost
