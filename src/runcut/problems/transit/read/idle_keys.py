"""Warnings of the keys in a bus config that have no effect on its problem or its kind of data.

Every bus problem takes every key, so that `problem` can be changed alone. A key that only repeats its default
gets no warning, as `runcut init` writes many of those. The exception is `method`, which `init` never writes.
Keys that are idle because of the timetable, such as a charger at no terminal, are found in `bus_types` and `places`.
"""

from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING

from runcut.instances.notes import note
from runcut.instances.section import Section
from runcut.instances.tables.source import TableKeys
from runcut.instances.tunable import Needs
from runcut.problems.transit.model.search import BusSearch

if TYPE_CHECKING:
    from runcut.problems.transit.read.config import BusConfig


def idle_keys(config: "BusConfig", format: str) -> list[str]:
    """One warning for each reason. `format` is the kind of data, as given or as it was recognised."""
    warnings, told = list[str](), set[str]()
    for reason, keys in _reasons(config, format):
        if keys := [key for key in keys if key not in told]:
            told.update(keys)
            text = f"{', '.join(keys)} {'have' if keys[1:] else 'has'} no effect {reason}"
            warnings.append(note(text, f"config keys that have no effect {reason}", keys))
    return warnings


def _reasons(config: "BusConfig", format: str) -> Iterator[tuple[str, list[str]]]:
    """Each reason for which keys can be idle, and those of them that the user has changed."""
    changed = list(_changed_keys(config))
    problem = f"with `problem: {config.problem}`"

    def among(*names: str) -> list[str]:
        return [key for key in changed if any(key == name or key.startswith(f"{name}.") for name in names)]

    if config.problem != "duties":
        yield f"{problem}, which builds its own blocks; `problem: duties` keeps given ones", among("blocks")
    if config.problem != "integrated" and "method" in config.model_fields_set:
        yield f"{problem}; it is a key of `problem: integrated`", ["method"]
    if format != "gtfs":
        yield f"on the format {format}, as only GTFS links trips", among("instance.linked_trips")
    if format != "table" and config.instance.matrix is None:
        table_keys = (f"instance.{key}" for key in TableKeys.model_fields)
        yield f"on the format {format}, which is not read as a table", among(*table_keys)

    if format in ("mdvsp", "wen"):
        yield f"on the format {format}, which has no drivers", among("crew")
    elif config.problem == "blocks":
        keys = among("crew", "travel.car_kmh", "travel.walk_kmh")
        keys += [
            f"depots.{number}.drivers" for number, depot in enumerate(config.depots) if not depot.drivers
        ]
        yield f"on the cost or the rules {problem}, which plans no drivers", keys
    transport = config.crew.transport
    if "car" not in transport:
        yield "unless crew.transport lists car", among("crew.car_seats", "crew.car_trips")
    if "walk" not in transport:
        yield "unless crew.transport lists walk", among("crew.max_walk_m", "travel.walk_kmh")

    search = _keys_of_other_searches(config.search, "search", _possible_traits(config))
    joint = ["exact.joint"] if config.problem != "integrated" else []
    yield f"on the search that this config runs {problem}", among(*search, *joint)
    if config.search.acceptance.method == "hill_climbing":
        cooling = ("start_worse_percent", "end_worse_percent", "cooling_iterations")
        yield "on hill climbing", among(*(f"search.acceptance.{key}" for key in cooling))


def _changed_keys(section: Section, above: str = "") -> Iterator[str]:
    """The dotted keys that were set to something other than their default. A list counts as one key."""
    for name, field in type(section).model_fields.items():
        if name not in section.model_fields_set:
            continue
        value = getattr(section, name)
        if isinstance(value, Section):
            yield from _changed_keys(value, f"{above}{name}.")
        elif name == "operators":
            yield from (f"{above}{name}.{operator}" for operator in value)
        elif value != field.default:
            yield above + name


def _possible_traits(config: "BusConfig") -> set[str]:
    """What solving may involve, in the terms of `Needs`. The data can rule out more, so this errs towards silence."""
    if config.problem == "blocks":
        return {"blocks"}
    traits = {"duties", "agreement", "basic_rules"}
    traits.update(f"{way}s" for way in config.crew.transport if way in ("ride", "car"))
    if config.problem == "integrated":
        traits.add("integrated")
    if config.problem == "integrated" or config.blocks == "optimal":
        traits.update(("blocks", "own_blocks"))
    return traits


def _keys_of_other_searches(section: Section, above: str, traits: Collection[str]) -> Iterator[str]:
    """The parameters and operators whose `Needs` mark names none of the `traits`."""
    for name, field in type(section).model_fields.items():
        if any(isinstance(mark, Needs) and mark.traits.isdisjoint(traits) for mark in field.metadata):
            yield f"{above}.{name}"
        elif isinstance(value := getattr(section, name), Section):
            yield from _keys_of_other_searches(value, f"{above}.{name}", traits)
    if isinstance(section, BusSearch):
        for operator, needs in section.operator_needs.items():
            if needs.traits.isdisjoint(traits):
                yield f"{above}.operators.{operator}"
