"""`help()` on a public class of timetables, plans or config sections explains each of its arguments."""

import dataclasses
import inspect
import re

import pytest

import runcut
from runcut.problems.transit.model.problem import BusProblem

NAMES = (
    "Breach BusSearch BusType Charger Crew Depot DutyType Plan "
    "Stop Timetable Travel TravelMatrix Trip Vehicles Verdict"
)


@pytest.mark.parametrize("public", [BusProblem, *(getattr(runcut, name) for name in NAMES.split())])
def test_each_argument_is_explained(public):
    names = (
        [field.name for field in dataclasses.fields(public)]
        if dataclasses.is_dataclass(public)
        else public.model_fields
    )
    explained = re.findall(r"^    (\w+): \S", inspect.getdoc(public), re.MULTILINE)
    assert explained == [name for name in names if not name.startswith("_")]
