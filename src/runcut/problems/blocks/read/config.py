"""The config of the blocks problem, on a timetable or on an `mdvsp` or `wen` file."""

from collections.abc import Collection
from dataclasses import replace

from runcut.instances.config.data import ConfigData
from runcut.instances.errors import InputError
from runcut.instances.tables.source import files_of
from runcut.problems.blocks.model.network import NetworkProblem
from runcut.problems.blocks.model.problem import BlocksProblem
from runcut.problems.blocks.read.formats import network_format, read_network
from runcut.problems.common.keys import validated
from runcut.problems.records import IdleKeys
from runcut.problems.transit.read.config import (
    BusConfig,
    benchmark_file,
    bus_warnings,
    read_timetable_problem,
    refuse_timetable_keys,
)
from runcut.problems.transit.read.idle_keys import given_blocks_key, method_key, search_keys


class BlocksConfig(BusConfig):
    """The keys of `problem: blocks`. One that the other bus problems should refuse goes here."""


def idle_keys(depots: Collection[str] = ("depots.N.drivers",)) -> list[IdleKeys]:
    """The keys that do nothing on a timetable. `depots` are the depots' own keys about drivers."""
    reason = "on the cost or the rules with `problem: blocks`, which plans no drivers"
    return [
        given_blocks_key("blocks"),
        method_key("blocks"),
        IdleKeys(reason, ["crew", "travel.car_kmh", "travel.walk_kmh", *depots]),
        search_keys("blocks", {"blocks"}),
    ]


def idle_network_keys(format: str) -> list[IdleKeys]:
    """The keys that do nothing on an `mdvsp` or `wen` file."""
    return [
        given_blocks_key("blocks"),
        method_key("blocks"),
        IdleKeys(f"on the format {format}, which has no drivers", ["crew"]),
        search_keys("blocks", {"blocks"}),
    ]


def load_blocks_problem(data: ConfigData) -> BlocksProblem:
    """Validates the whole config first, as a large feed takes a while to read."""
    config = validated(data, BlocksConfig)
    depots = [f"depots.{number}.drivers" for number in range(len(config.depots))]
    return read_timetable_problem(config, data, BlocksProblem, idle_keys(depots))


def load_network_problem(data: ConfigData) -> NetworkProblem:
    """Reads a config whose file is known to be in one of the two formats."""
    config = validated(data, BlocksConfig)
    named = config.instance.format
    format = (
        named
        if named == "mdvsp" or named == "wen"
        else network_format(files_of(data, "path", config.instance.path)[0].path)
    )
    assert format
    path = benchmark_file(config, data, format)
    if config.problem != "blocks":
        raise InputError(
            f"{data.origin('problem')}: problem: {path} is in the format {format}, which has no places for "
            "drivers; use `problem: blocks`"
        )
    refuse_timetable_keys(config, format, data)
    warnings = tuple(bus_warnings(config, data, format, idle_network_keys(format)))
    return replace(
        data.read(read_network, path, format), search=config.search, exact=config.exact, warnings=warnings
    )
