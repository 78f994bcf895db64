"""Every problem with two workers, which share a plan, a bound, a budget and the kernels' data.

`make races` runs these under ThreadSanitizer.
"""

import pytest

import runcut
from runcut.run.incumbent import slack
from tests.test_released import RELEASED

SECONDS = 3  # It keeps the suite short. Nothing is asserted about how far a run gets.

# Each is a released config with some keys replaced. They are small, but the search has work to do in them.
PROBLEMS = {
    "electric": ("electric", {}),
    "mdvsp": ("mdvsp", {}),
    "duties": ("duties", {"blocks": "agency"}),
    "staff cars": (
        "cars",
        {"instance.routes": ["1", "2"], "crew.break_places": None, "crew.relief_places": None},
    ),
    "integrated": ("integrated", {"instance.routes": ["1", "2"]}),
    "bdsp": ("bdsp", {}),
    "school": ("school", {}),
    "truck": ("truck", {}),
    "truck under eu": ("truck", {"hours": "eu"}),
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_two_workers_give_legal_plans_that_no_bound_of_theirs_exceeds(name):
    config, keys = PROBLEMS[name]
    solve_and_certify(runcut.load(RELEASED / f"{config}.yaml", keys))


def test_so_do_two_workers_on_rosters(configs):
    solve_and_certify(runcut.load(configs / "rosters.yaml", {"rosters.rotating": True}))


def solve_and_certify(problem):
    solved = runcut.solve(problem, iterations=6, time_limit=SECONDS, workers=2)
    certified = runcut.certify(problem, solved, iterations=4, time_limit=SECONDS, workers=2)
    assert runcut.check(problem, solved).ok
    assert runcut.check(problem, certified).ok
    assert certified.cost <= solved.cost + slack(solved.cost)
    for plan in (solved, certified):
        assert (plan.lower_bound or 0) <= certified.cost + slack(certified.cost)
