"""The config of the duties problem on a timetable."""

import os
from collections.abc import Collection
from functools import partial
from typing import Literal

from runcut.instances.config.data import ConfigData
from runcut.instances.errors import InputError
from runcut.instances.plan import Plan
from runcut.problems.common.keys import validated
from runcut.problems.duties.model import DutiesProblem
from runcut.problems.records import IdleKeys
from runcut.problems.transit.read.config import (
    BusConfig,
    read_timetable_problem,
)
from runcut.problems.transit.read.idle_keys import crew_traits, method_key, search_keys


class DutiesConfig(BusConfig):
    """The keys of `problem: duties`. One that the other bus problems should refuse goes here."""


def idle_keys(transport: Collection[str] = ("ride", "car"), given: bool = False) -> list[IdleKeys]:
    """The keys that do nothing with this `crew.transport`, on blocks that are `given` or else planned first."""
    traits = crew_traits(transport) | (set() if given else {"blocks", "own_blocks"})
    return [method_key("duties"), search_keys("duties", traits)]


def load_duties_problem(data: ConfigData) -> DutiesProblem:
    """Validates the whole config first, as a large feed takes a while to read."""
    config = validated(data, DutiesConfig)
    build = partial(DutiesProblem, blocks=_given_blocks(config.blocks, data))
    idle = idle_keys(config.crew.transport, given=config.blocks != "optimal")
    return read_timetable_problem(config, data, build, idle)


def _given_blocks(value: str, data: ConfigData) -> Literal["agency", "optimal"] | Plan:
    if value == "agency":
        return "agency"
    if value == "optimal":
        return "optimal"
    path = data.path(value, "blocks")
    if not os.path.exists(path):
        raise InputError(
            f"{data.origin('blocks')}: blocks: should be agency, optimal or the path of a plan, "
            f"and there is no file {path}"
        )
    if path.is_dir():
        path = data.path(os.path.join(value, "plan.json"), "blocks")
    return Plan.load(path)
