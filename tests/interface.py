"""All that users may rely on, as words under headings.

Before a release, `python -m tests.interface` writes what is new to a further file `released/interface-N.json`.
The files of earlier releases never change.
"""

import dataclasses
import inspect
import json
from pathlib import Path

import click
from pydantic import BaseModel

import runcut
from docs.make_config import choices, inner_section
from runcut import extend
from runcut.cli import runcut as command_line
from runcut.problems.rosters.read.config import RostersConfig
from runcut.problems.school.read.config import SchoolConfig
from runcut.problems.transit.read.config import BusConfig
from runcut.problems.truck.read.config import TruckConfig

FOLDER = Path(__file__).parent / "released"
REQUIRED = (
    " requires"  # Under such a heading a new word breaks a caller, as a lost one does under the others.
)


def interface():
    found = {}
    for module in (runcut, extend):
        for name in module.__all__:
            found |= of_name(f"{module.__name__}.{name}", getattr(module, name))
    configs = {"bus": BusConfig, "rosters": RostersConfig, "school": SchoolConfig, "truck": TruckConfig}
    for name, config in configs.items():
        found |= of_section(f"{name} config", config)
    return found | of_command("runcut", command_line)


def of_name(name, value):
    if isinstance(value, type) and issubclass(value, BaseModel):
        fields = value.model_fields
        own = sorted(set(dir(value)) - set(dir(BaseModel)) - value.__class_vars__)
        return {
            name: [*fields, *(f".{word}" for word in own if word[0] != "_")],
            name + REQUIRED: [key for key, field in fields.items() if field.is_required()],
        }
    if isinstance(value, type) and issubclass(value, BaseException):
        return {name: [f"is {base.__name__}" for base in value.__mro__[1:-1]]}
    given = [each for each in inspect.signature(value).parameters.values() if each.name[0] != "_"]
    words = [each.name for each in given]
    words += [f"{n}: {each.name}" for n, each in enumerate(given) if each.kind is not each.KEYWORD_ONLY]
    words += [
        f"{each.name}={each.default!r}" for each in given if isinstance(each.default, str | int | float)
    ]
    if dataclasses.is_dataclass(value):
        words += [f".{word}" for word in dir(value) if word[0] != "_" and word not in words]
    return {name: words, name + REQUIRED: [each.name for each in given if each.default is each.empty]}


def of_section(name, section, tuned=False):
    """The defaults of `search` and `exact` may change, as they bear on no plan's legality or cost."""
    words, found = [], {}
    for key, field in section.model_fields.items():
        words += [key, *(f"{key}: {choice}" for choice in choices(field.annotation))]
        if inner := inner_section(field.annotation):
            found |= of_section(f"{name} {key}", inner, tuned or key in ("search", "exact"))
        elif not (tuned or field.is_required()):
            words.append(f"{key}={json.dumps(field.get_default(call_default_factory=True))}")
        elif key == "operators":
            words += [f"{key}: {operator}" for operator in section.operator_names]
    required = [key for key, field in section.model_fields.items() if field.is_required()]
    return {name: words, name + REQUIRED: required} | found


def of_command(name, command):
    words, found = [], {}
    for place, each in enumerate(command.params):
        if isinstance(each, click.Argument):
            words.append(f"{place}: {each.name}")
        else:
            words += [*each.opts, *each.secondary_opts]
            words += [f"{each.opts[0]} {choice}" for choice in getattr(each.type, "choices", ())]
    for word, inner in getattr(command, "commands", {}).items():
        found |= of_command(f"{name} {word}", inner)
    return {name: words, name + REQUIRED: [each.opts[0] for each in command.params if each.required]} | found


def released():
    """The words of all releases together."""
    known = {}
    for file in FOLDER.glob("interface*.json"):
        for heading, words in json.loads(file.read_text()).items():
            known.setdefault(heading, []).extend(words)
    return known


if __name__ == "__main__":
    known, lines = released(), []
    for heading, words in sorted(interface().items()):
        new = [word for word in dict.fromkeys(words) if word not in known.get(heading, ())]
        # Only a new function, section or command may require anything.
        if new and not (heading.endswith(REQUIRED) and heading.removesuffix(REQUIRED) in known):
            lines.append(f" {json.dumps(heading)}: {json.dumps(new)}")
    if lines:
        number = len(list(FOLDER.glob("interface*.json"))) + 1
        (FOLDER / f"interface-{number}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
