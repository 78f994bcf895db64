"""A released key that does nothing in a problem still loads, with a warning. One that it never had is refused."""

import pytest

import runcut
from runcut.problems.kind import kind_of
from tests.test_released import RELEASED


def new_warnings(config, keys):
    plain, changed = (runcut.load(RELEASED / f"{config}.yaml", own) for own in ({}, keys))
    warnings = kind_of(plain).warnings
    return [warning for warning in warnings(changed) if warning not in warnings(plain)]


@pytest.mark.parametrize(
    ("config", "key", "value"),
    [
        ("bdsp", "search.blocks.dives", 3),
        ("bdsp", "search.interlining.max_tasks", 3),
        ("bdsp", "search.repair.car_tasks", 3),
        ("bdsp", "search.operators.random_blocks", 2),
        ("bdsp", "exact.joint.lp_steps", 30),
        ("mdvsp", "search.destroy.max_duties", 9),
        *((config, "exact.dive.narrow_share", 0.3) for config in ("school", "truck")),
        *((config, "exact.first_order_iterations", 30) for config in ("school", "truck")),
        *((config, "exact.joint.lp_steps", 30) for config in ("school", "truck")),
    ],
)
def test_an_idle_key_is_named(config, key, value):
    (warning,) = new_warnings(config, {key: value})
    assert warning.startswith(f"{key} has no effect")


@pytest.mark.parametrize(
    ("config", "keys"),
    [
        ("bdsp", {"search.repair.trade_moves": 30, "search.operators.trade": 2}),
        ("school", {"exact.stabilisation": "proximal", "exact.first_order_iterations": 30}),
        ("truck", {"exact.stabilisation": "smoothing", "exact.smoothing": 0.5}),
    ],
)
def test_a_key_that_bears_on_the_problem_is_quiet(config, keys):
    assert new_warnings(config, keys) == []


@pytest.mark.parametrize(
    ("config", "key"),
    [
        ("school", "crew.fixed_cost"),
        ("truck", "rules.max_walk"),
        ("blocks", "fleet.capacity"),
        ("bdsp", "crew.fixed_cost"),
    ],
)
def test_a_key_of_another_family_of_problems_is_refused(config, key):
    with pytest.raises(runcut.InputError, match=key.partition(".")[0]):
        runcut.load(RELEASED / f"{config}.yaml", {key: 5})
