"""A depot's and a type's `buses`, where given blocks may share a bus."""

import pytest

from runcut import BlocksProblem, DutiesProblem, check
from runcut.problems.transit.model.peak import most_at_once
from tests.problems.transit.town import block, plan, problem


def breaches_of_caps(kind, starts, types=(), **keys):
    """Each block has one trip of 30 minutes from an hour of `starts`, with 5 minutes to and from the depot."""

    def clock(start, later):
        return "{}:{:02}".format(*divmod(round(60 * start) + later, 60))

    trips, blocks = [], []
    for number, start in enumerate(starts):
        out, begin, end, back = (clock(start, later) for later in (-5, 0, 30, 35))
        trips.append(f"t{number} A A {begin} {end}")
        text = f"deadhead D A {out} {begin}; {trips[-1]}; deadhead A D {end} {back}"
        blocks.append(block(str(number), text, type=types[number] if types else None))
    timetable = "; ".join(f"{trip} b{number}" for number, trip in enumerate(trips))
    if "fleet" in keys:
        keys["types"] = keys.pop("fleet")
    verdict = check(problem(kind, timetable, **keys), plan(blocks, (), problem=kind.name))
    return [breach.where for breach in verdict.breaches if breach.rule == "buses"]


@pytest.mark.parametrize(("minutes", "breaches"), [(40, []), (39, ["depot D"])])
def test_a_bus_may_pull_out_again_as_soon_as_it_is_back(minutes, breaches):
    assert breaches_of_caps(DutiesProblem, [8, 8 + minutes / 60], buses=1, blocks="agency") == breaches


@pytest.mark.parametrize("kind", [BlocksProblem, DutiesProblem])
def test_blocks_of_our_own_take_a_bus_each(kind):
    assert breaches_of_caps(kind, [8, 12], buses=1) == ["depot D"]


def test_a_bus_keeps_its_type():
    keys = {"fleet": [{"name": "big"}, {"name": "small"}], "buses": 1, "blocks": "agency"}
    assert breaches_of_caps(DutiesProblem, [8, 12], ["big", "big"], **keys) == []
    assert breaches_of_caps(DutiesProblem, [8, 12], ["big", "small"], **keys) == ["depot D"]


def test_blocks_with_no_type_get_types_that_can_share():
    fleet = [{"name": "big", "buses": 1}, {"name": "small", "buses": 1, "fixed_cost": 50}]
    assert breaches_of_caps(DutiesProblem, [8, 8, 12, 12], fleet=fleet, blocks="agency") == []
    assert breaches_of_caps(DutiesProblem, [8, 8, 8, 12], fleet=fleet, blocks="agency") != []


@pytest.mark.parametrize(
    ("spans", "most"), [([(0, 5), (5, 5), (5, 5), (5, 9)], 1), ([(0, 9), (5, 5)], 2), ([(3, 3)], 1), ([], 0)]
)
def test_a_block_of_no_length_needs_a_bus_for_an_instant(spans, most):
    assert most_at_once(spans) == most
