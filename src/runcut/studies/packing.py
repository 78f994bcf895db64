"""A problem as it travels to a worker, and the digest that tells when it has changed."""

import dataclasses
import datetime
import hashlib
import json
import pickle
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import BaseModel

from runcut.instances.problems import Problem


def digest(value: Any) -> str:
    """The same for equal data in any process, which a pickle is not."""
    return hashlib.sha256(json.dumps(value, default=_plain).encode()).hexdigest()[:16]


def _plain(value: Any) -> Any:
    if isinstance(value, BaseModel):
        return value.model_dump()
    if dataclasses.is_dataclass(value):
        names = (field.name for field in dataclasses.fields(value) if field.compare)
        return [type(value).__name__, *(getattr(value, name) for name in names)]
    if isinstance(value, np.ndarray):
        return [value.shape, value.dtype.str, hashlib.sha256(value.tobytes()).hexdigest()]
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, set | frozenset):
        return sorted(value)
    if isinstance(value, datetime.date) or hasattr(value, "__fspath__"):
        return str(value)
    return list(value)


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
    """The timetable, the students, the matrices: whatever is too long to print."""
    return [field.name for field in dataclasses.fields(problem) if not field.repr]


def pack(problem: Problem) -> Packed:
    keys = {field.name: getattr(problem, field.name) for field in dataclasses.fields(problem) if field.init}
    digests = {name: digest(keys.pop(name)) for name in data_fields(problem)}
    return Packed(type(problem), keys, digests)
