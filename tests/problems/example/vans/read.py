"""The config, and the file that it names, which has a parcel's weight on each line."""

from typing import Literal

from pydantic import Field

from runcut.instances.config.data import PathText
from runcut.instances.config.section import Section
from runcut.instances.config.settings import Search
from runcut.instances.io.files import read_text
from runcut.problems.common.keys import validated

from .model import VansProblem


class VansInstance(Section):
    path: PathText = Field(description="The file of weights.")


class VansConfig(Section):
    problem: Literal["vans"] = Field(description="What to decide.")
    instance: VansInstance
    capacity: float = Field(default=10, gt=0, description="The most that a van carries.")
    search: Search = Field(default_factory=Search)


def load_vans_problem(data):
    config = validated(data, VansConfig)
    weights = data.read(read_text, data.path(config.instance.path, "instance", "path")).split()
    parcels = {f"p{number}": float(weight) for number, weight in enumerate(weights, 1)}
    return VansProblem(parcels, config.capacity, config.search)
