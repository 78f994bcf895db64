"""The config of the integrated problem."""

from collections.abc import Collection
from functools import partial

from runcut.instances.config.data import ConfigData
from runcut.problems.common.keys import validated
from runcut.problems.integrated.model import IntegratedProblem
from runcut.problems.records import IdleKeys
from runcut.problems.transit.read.config import BusConfig, read_timetable_problem
from runcut.problems.transit.read.idle_keys import crew_traits, given_blocks_key, search_keys


class IntegratedConfig(BusConfig):
    """The keys of `problem: integrated`. One that the other bus problems should refuse goes here."""


def idle_keys(transport: Collection[str] = ("ride", "car")) -> list[IdleKeys]:
    """The keys that do nothing with this `crew.transport`."""
    traits = crew_traits(transport) | {"blocks", "own_blocks", "integrated"}
    return [given_blocks_key("integrated"), search_keys("integrated", traits)]


def load_integrated_problem(data: ConfigData) -> IntegratedProblem:
    """Validates the whole config first, as a large feed takes a while to read."""
    config = validated(data, IntegratedConfig)
    build = partial(IntegratedProblem, method=config.method)
    return read_timetable_problem(config, data, build, idle_keys(config.crew.transport))
