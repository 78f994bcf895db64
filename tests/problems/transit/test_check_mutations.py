from typing import get_args

from hypothesis import given, settings
from hypothesis import strategies as st

from runcut import Charger, Depot
from runcut.instances.plan import DutyKind, Plan
from runcut.problems.blocks.model.problem import BlocksProblem
from runcut.problems.common.checking import check_plan
from runcut.problems.duties.model import DutiesProblem
from tests.problems.transit.town import EARLY, LATE, TRIPS, car, plan, problem, swap, with_activity

AGENCY_TRIPS = "; ".join(f"{row} x" for row in TRIPS.strip().splitlines())
NAMES = st.sampled_from(["A", "A2", "B", "C", "D", "E", "1", "2", "t1", "t2", "t4", "", "straight"])
TIMES = st.sampled_from([0, -1, 28800, 30600, 34800, 10**400, -(10**400)]) | st.integers(28000, 46000)
FIGURES = st.none() | st.floats(allow_nan=False, allow_infinity=False)
VALUES = {
    **dict.fromkeys(["id", "depot", "type", "from", "to", "problem"], NAMES),
    **dict.fromkeys(["trip", "block", "car"], st.none() | NAMES),
    **dict.fromkeys(["start", "end"], TIMES),
    **dict.fromkeys(["km", "soc", "cost", "lower_bound", "gap"], FIGURES),
    "mark": st.sampled_from([None, "long", "split", "standby"]),
    "status": st.sampled_from(["optimal", "feasible", "incomplete", "infeasible"]),
}
AGREED = problem(
    calls={"t1": [("C", 29400)]},
    mid_trip_reliefs=["C"],
    transport=["ride", "car"],
    staff_cars=1,
    long_breaks={},
    long_trips={"over_km": 5},
    min_break_percent=10,
    sign_on_minutes=5,
    min_average_effective_minutes=60,
)
MIXED = problem(
    DutiesProblem,
    AGENCY_TRIPS,
    blocks="agency",
    bases=[Depot(name="E", lat=0, lon=0.1)],
    types=[
        {"name": "1", "range_km": 50, "recharge_minutes": 10, "buses": 1},
        {"name": "2", "battery_kwh": 50, "kwh_per_km": 1},
    ],
    chargers=[Charger(at="B", power_kw=50, plugs=0)],
)
THROUGH = problem(DutiesProblem, AGENCY_TRIPS, blocks="agency", through=[("t1", "t2")])
CASES = problem(), problem(BlocksProblem), AGREED, MIXED, THROUGH


def spots(node):
    """Every list item and every field that a test can replace, as `(container, key)`."""
    for key, value in enumerate(node) if isinstance(node, list) else node.items():
        if isinstance(node, list) or key in VALUES or key == "kind" or isinstance(value, list):
            yield node, key
        if isinstance(value, list | dict):
            yield from spots(value)


@st.composite
def mutants(draw):
    duties = swap(EARLY, "shuttle", "car:1"), swap(LATE, "break", "break:long")
    with_cars = plan(duties=duties, cars=[car("1", "leg D B 9:10 9:40; leg B D 9:40 10:10")])
    data = draw(st.sampled_from([plan(), with_cars])).model_dump(mode="json")
    for _ in range(draw(st.integers(1, 6))):
        node, key = draw(st.sampled_from(list(spots(data))))
        if isinstance(node, list):
            item = node.pop(key)
            for _ in range(draw(st.integers(0, 2))):
                node.insert(draw(st.integers(0, len(node))), item)
        elif key == "kind":
            node[key] = draw(
                st.sampled_from(["trip", "deadhead", "charge"] if "km" in node else get_args(DutyKind))
            )
        else:
            node[key] = draw(VALUES[key]) if key in VALUES else []
    return Plan.model_validate(data)


@settings(max_examples=150)
@given(mutants())
def test_any_plan_gets_a_readable_verdict(mutant):
    for case in (*CASES, problem(DutiesProblem, AGENCY_TRIPS, blocks=mutant)):
        verdict = check_plan(case, mutant)
        assert verdict.cost >= 0
        assert all(breach.rule in str(breach) for breach in verdict.breaches)


def test_no_time_in_a_legal_plan_can_move_by_a_second_unnoticed():
    legal = plan()
    for field in ("blocks", "duties"):
        parts = getattr(legal, field)
        for number, part in enumerate(parts):
            for position, activity in enumerate(part.activities):
                for end, shift in [("start", -1), ("start", 1), ("end", -1), ("end", 1)]:
                    moved = with_activity(part, position, **{end: getattr(activity, end) + shift})
                    mutant = legal.model_copy(update={field: (*parts[:number], moved, *parts[number + 1 :])})
                    assert not check_plan(CASES[0], mutant)
