"""Every problem with two workers, which share a plan, a bound, a budget and the kernels' data.

`make races` runs these under ThreadSanitizer. That finds a race only where two kernels run at the same moment, as
the GIL orders all other calls. So each problem must get as far as the search, and not be solved before it.
"""

import os

import pytest

import runcut
from runcut.run.incumbent import slack
from tests.brute import bdsp, networks
from tests.test_released import RELEASED

# `make races` sets this, as the sanitizer slows a run too much for a time limit. Each run then goes on to its last
# iteration, and only then is it asserted how far it gets.
IS_UNTIMED = bool(os.environ.get("RUNCUT_UNTIMED"))
SECONDS = None if IS_UNTIMED else 2
ITERATIONS = 8

# A rough first plan comes quickly, and leaves the search something to do.
ROUGH = {
    "exact.tailing_percent": 5,
    "exact.first_order_iterations": 20,
    "exact.quick_labels": 2,
    "exact.max_labels": 20_000,
    "exact.dive.rounds": 0,
    "search.blocks.dives": 0,
    "search.blocks.root_rounds": 3,
    "search.blocks.repair_rounds": 3,
    "search.blocks.dive_rounds": 1,
    "search.blocks.anneal_moves": 20,
    "search.interlining.moves_per_meeting": 0,
    "search.repair.trade_moves": 20,
    "search.repair.rounds": 2,
}
TWO_ROUTES = {**ROUGH, "instance.routes": ["1", "2"]}

# Each is a released config with some keys replaced.
PROBLEMS = {
    "electric": ("electric", ROUGH),
    "duties": ("duties", {**TWO_ROUTES, "blocks": "agency"}),
    "staff cars": (
        "cars",
        {**ROUGH, "instance.routes": ["1"], "crew.break_places": None, "crew.relief_places": None},
    ),
    "integrated": ("integrated", TWO_ROUTES),
    "school": ("school", {}),
    "district": ("district", {}),
    "truck": ("truck", {}),
    "fleet": ("fleet", {}),
    "truck under eu": ("truck", {"hours": "eu"}),
}


def loaded(name, folder):
    """The released files of the two benchmark formats are solved before any search, so these are larger."""
    if name == "bdsp":
        return bdsp.load(bdsp.random_file(5, 80, tours=10), folder, **ROUGH)
    if name == "mdvsp":
        return networks.random_mdvsp(0, trips=60, depots=3)
    config, keys = PROBLEMS[name]
    return runcut.load(RELEASED / f"{config}.yaml", keys)


@pytest.mark.parametrize("name", [*PROBLEMS, "bdsp", "mdvsp"])
def test_two_workers_give_legal_plans_that_no_bound_of_theirs_exceeds(name, tmp_path):
    solve_and_certify(loaded(name, tmp_path))


def test_so_do_two_workers_on_rosters(configs):
    solve_and_certify(runcut.load(configs / "rosters.yaml", {"rosters.rotating": True}))


def solve_and_certify(problem):
    solved = runcut.solve(problem, iterations=ITERATIONS, time_limit=SECONDS, workers=2)
    certified = runcut.certify(problem, solved, iterations=ITERATIONS // 2, time_limit=SECONDS, workers=2)
    if IS_UNTIMED:
        assert solved.search.iterations >= 2, "the workers never searched side by side"
    assert runcut.check(problem, solved).ok
    assert runcut.check(problem, certified).ok
    assert certified.cost <= solved.cost + slack(solved.cost)
    for plan in (solved, certified):
        assert (plan.lower_bound or 0) <= certified.cost + slack(certified.cost)
