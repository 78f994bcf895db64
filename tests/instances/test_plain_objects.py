import math
import re

import numpy as np
import pytest

import runcut
from runcut import (
    BlocksProblem,
    BusType,
    Depot,
    DutiesProblem,
    InputError,
    SchoolProblem,
    SchoolStop,
    Stop,
    Student,
    Timetable,
    Trip,
    Vehicles,
)

DEPOT = Depot(lat=50, lon=8.01)
DAY = Timetable([Stop("a", 50, 8)], [Trip("t", "a", "a", 0, 60)])


def test_the_numbers_and_blanks_of_a_data_frame_serve_as_ids():
    stops = [Stop(np.int64(1), 50, 8, math.nan, math.nan), Stop(2, 50.05, 8, parent=math.nan)]
    trips = [
        Trip(7, 1, 2, 30_000, 31_000, route=4, block=0),
        Trip(8, 2, 1, 32_000, 33_000, route=4, block=0),
        Trip(9, 1, 2, 34_000, 35_000, route=4, block=math.nan),
    ]
    vehicles = Vehicles(types=[BusType(name="midi", routes=[4])])
    problem = DutiesProblem(
        Timetable(stops, trips, through=[(8, 9)]), [DEPOT], vehicles=vehicles, blocks="agency"
    )
    plan = runcut.solve(problem, iterations=0, workers=1)
    assert [block.trips for block in plan.blocks] == [("7", "8", "9")]  # By the block, and then by the link.
    assert problem._places.index == {"Depot": 0, "1": 1, "2": 2}


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Trip("t", "a", "b", "08:00", "09:00"), "trip 't': start and end must be whole seconds"),
        (lambda: Trip("t", "a", "b", 0, 60, None), "trip 't': None km is not a length"),
        (lambda: Stop("a", "50", "8"), "stop 'a': ('50', '8') is not a latitude"),
        (lambda: BlocksProblem(DAY, DEPOT), "depots: should be a list of Depot objects"),
        (lambda: BlocksProblem(DAY, [{"lat": 50, "lon": 8}]), "depots: should be a list of Depot objects"),
        (lambda: DutiesProblem(DAY, crew={"fixed_cost": 1}), "crew: should be a Crew"),
        (
            lambda: SchoolProblem([SchoolStop("a")], [Student("s", 0, 0)], fleet={}),
            "fleet: should be a Fleet",
        ),
        (lambda: runcut.solve(DAY), "problem: should be a problem or a config (found a Timetable)"),
    ],
)
def test_a_value_of_the_wrong_kind_is_named(make, words):
    with pytest.raises(InputError, match=re.escape(words)):
        make()
