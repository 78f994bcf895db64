"""Random small fleets under every key of charging: each solves to a legal plan, which reads back and resumes."""

import random
from dataclasses import replace

import pytest

import runcut
from runcut import Charger
from runcut.results.assembly import all_tables, report_of
from tests.brute.awkward import awkward
from tests.brute.fleet_instances import random_fleet_problem
from tests.problems.common.test_edits import assert_reads_back, export
from tests.sampling import sample

KINDS = runcut.BlocksProblem, runcut.BlocksProblem, runcut.DutiesProblem, runcut.IntegratedProblem


def with_charging_keys(problem, seed):
    rng = random.Random(f"charging {seed}")
    given = {charger.at: charger for charger in problem.chargers}
    chargers = []
    for at in {**dict.fromkeys(depot.name for depot in problem.depots), **given}:
        power = (at in given and given[at].power_kw) or rng.choice((5, 60))
        one, other = (f"{hour}:{rng.choice((0, 7)):02}" for hour in rng.sample(range(24), 2))
        tariff = [
            {"start": one, "end": other, "price": rng.choice((-0.1, 0.1))},
            {"start": other, "end": one, "price": 0.3},
        ]
        keys = {"max_kw": rng.choice((None, 0.8 * power, 1.5 * power)), "demand_charge": rng.choice((0, 1))}
        chargers.append(Charger(at=at, power_kw=power, plugs=rng.choice((None, 1, 2)), tariff=tariff, **keys))
    can_refill = all(
        kind.range_km is None or kind.recharge_minutes is not None for kind in problem._bus_types
    )
    keys = {"min_charge_minutes": rng.choice((0, 2, 10)), "refill": can_refill and rng.random() < 0.6}
    return replace(problem, chargers=chargers, vehicles=problem.vehicles.model_copy(update=keys))


@pytest.mark.parametrize("seed", range(sample(36)))
def test_a_plan_under_any_keys_is_legal_reads_back_and_resumes(seed, tmp_path):
    problem = random_fleet_problem(
        seed, KINDS[seed % 4], 6, electric=("battery", "battery", "range")[seed % 3]
    )
    problem = with_charging_keys(awkward(problem, seed) if seed % 5 == 0 else problem, seed)
    plan = runcut.solve(problem, iterations=0, workers=1)
    verdict = runcut.check(problem, plan)
    assert not verdict._faults
    assert not any("more than it can take" in warning for warning in verdict.warnings)
    if plan.charging:
        sites = all_tables(report_of(problem, plan))["charging_sites"].rows
        assert sum(site["energy_cost"] for site in sites) == pytest.approx(
            plan.charging.energy_cost, abs=1e-4
        )
        assert_reads_back(problem, plan, export(problem, plan, tmp_path))
        first = plan.blocks[0]
        resumed = runcut.solve(problem, iterations=0, workers=1, start=plan, lock=f"block:{first.id}")
        assert first in resumed.blocks
        assert len(resumed.unserved) <= len(plan.unserved)
