"""Splits a problem for sending to a worker: its small settings go with every job, and its large data only once."""

import dataclasses
import pickle
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from runcut.problems.kind import Problem
from runcut.studies.digests import digest


@dataclass(frozen=True, slots=True)
class Packed:
    """The rules and parameters themselves, and the digests of the data, which a worker may already hold."""

    kind: type[Problem]
    keys: Mapping[str, Any]
    digests: Mapping[str, str]

    def unpack(self, pickles: Mapping[str, bytes]) -> Problem:
        """A fresh problem, so that no run finds what another has cached."""
        data = {name: pickle.loads(pickles[key]) for name, key in self.digests.items()}
        return self.kind(**self.keys, **data)


def data_fields(problem: Problem) -> list[str]:
    """The names of a problem's large fields, such as its timetable or matrices. They are those with `repr=False`."""
    return [field.name for field in dataclasses.fields(problem) if not field.repr]


def pack(problem: Problem) -> Packed:
    """The problem with a digest in place of each of its `data_fields`."""
    keys = {field.name: getattr(problem, field.name) for field in dataclasses.fields(problem) if field.init}
    digests = {name: digest(keys.pop(name)) for name in data_fields(problem)}
    return Packed(type(problem), keys, digests)
