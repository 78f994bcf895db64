"""A config's raw keys, merged from its file, a parameter file and overrides, in that order.

The keys are plain dicts and lists until `validate` turns them into a problem's config class. Merging copies what it
changes, so the caller's data stays as it was.
"""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, TypeVar, cast, get_args

from pydantic import BaseModel, BeforeValidator, ValidationError
from pydantic_core import ErrorDetails, InitErrorDetails, PydanticCustomError

from runcut.instances.config.section import describe
from runcut.instances.config.yaml_loader import parse_yaml
from runcut.instances.errors import InputError
from runcut.instances.io.files import read_text
from runcut.instances.limits import YAML_BYTES

Model = TypeVar("Model", bound=BaseModel)
T = TypeVar("T")
Key = tuple[str, ...]
Readings = dict[str, Any]  # Data that has been read, for configs that are loaded together to share.

PARAMS_VERSION = 1


def path_text(value: Any) -> Any:
    """For a validator: turns a path object into text, and refuses text that cannot be a path."""
    text = os.fspath(value) if isinstance(value, os.PathLike) else value
    if isinstance(text, str) and (not text.strip() or "\0" in text):
        raise ValueError(f"{text!r} is not a path")
    return text


PathText = Annotated[str, BeforeValidator(path_text)]


class ConfigData:
    """The merged keys, and where each came from, so that an error names the place to mend it.

    Args:
        source: The path of a YAML file, or the keys themselves. Paths in it are relative to the file's folder, or
            else to the working folder.
        short_forms: Maps a section to the one key of it that a single word in its place stands for.
        readings: A cache for `read`, which configs that are loaded together may share.

    Attributes:
        name: What messages call the config.
        keys: The keys as merged so far.
        paths: The files and folders that the config is made of, and those that `path` has resolved.
    """

    def __init__(
        self,
        source: str | os.PathLike[str] | Mapping[str, Any],
        short_forms: Mapping[str, str] | None = None,
        readings: Readings | None = None,
    ) -> None:
        self._readings = {} if readings is None else readings
        self._short_forms = short_forms or {}
        self.keys: dict[str, Any]
        if isinstance(source, Mapping):
            self.name, self._folder, self.keys = "config", Path(), dict(source)
        else:
            self.name, self._folder, self.keys = str(source), Path(source).parent, _read(Path(source))
        self.paths = [] if isinstance(source, Mapping) else [Path(source)]
        self._origins: list[tuple[Key, str]] = []
        self._overridden: set[Key] = set()

    def merge(self, params: Path) -> None:
        """Lays a file of config keys over these. Sections merge key by key; a list replaces a list."""
        self.keys = self._merged(self._in_full(), read_params(params), (), str(params))
        self.paths.append(params)

    def override(self, dotted: str, value: Any) -> None:
        """Sets one key, such as `depots.0.buses`."""
        key, origin = tuple(dotted.split(".")), f"{self.name} (override {dotted})"
        if not all(key):
            raise InputError(f"{origin}: not a key; write one such as vehicles.fixed_cost")
        try:
            self.keys = _with(self._in_full(), key, 0, value)
        except InputError as error:
            raise InputError(f"{origin}: {error}") from None
        self._origins.append((key, origin))
        self._overridden.add(key)

    def origin(self, *key: str) -> str:
        """The name of the file or override that last set a key, which is given step by step."""
        for changed, origin in reversed(self._origins):
            if changed[: len(key)] == key[: len(changed)] and key:
                return origin
        return self.name

    def path(self, value: str, *key: str) -> Path:
        """A key's value as a path, relative to the config."""
        path = Path(os.path.expanduser(value))
        if "\\" in value and not os.path.exists(self._folder / path):  # Written on Windows.
            path = Path(value.replace("\\", "/"))
        # Whoever types a path on the command line has usually completed it from the working folder.
        typed = key in self._overridden and not os.path.exists(self._folder / path) and os.path.exists(path)
        self.paths.append(path if typed else self._folder / path)
        return self.paths[-1]

    def section(self, name: str) -> Mapping[str, Any]:
        """The raw keys of a section that has been validated."""
        return _plain(self.keys.get(name)) or {}

    def read(self, reader: Callable[..., T], *arguments: object) -> T:
        """Returns `reader(*arguments)`, from the shared cache if it is there. Callers must not change the result."""
        key = repr((reader, arguments))
        if key not in self._readings:
            self._readings[key] = reader(*arguments)
        return cast(T, self._readings[key])

    def validate(self, model: type[Model]) -> Model:
        """The keys as an instance of `model`. An InputError lists the faults, each under the key's origin."""
        try:
            return model.model_validate(self.keys, context={"path": self._code_path})
        except ValidationError as error:
            faults: dict[str, list[InitErrorDetails]] = {}
            for fault in error.errors():
                key, details = _locate(fault, model)
                faults.setdefault(self.origin(*key), []).append(details)
        messages = [
            describe(ValidationError.from_exception_data(model.__name__, details), origin)
            for origin, details in faults.items()
        ]
        raise InputError("\n".join(messages))

    def _code_path(self, value: str, *key: str) -> Path:
        """As `path`, but relative to the parameter file if that set the key, as one such file serves many configs."""
        origin = Path(self.origin(*key))
        if origin in self.paths and str(origin) != self.name:
            value = os.path.abspath(origin.parent / os.path.expanduser(value))
        return self.path(value, *key)

    def _in_full(self) -> dict[str, Any]:
        """The keys with each short form written out as a section."""
        short = (name for name in self._short_forms if isinstance(self.keys.get(name), str))
        keys = self.keys | {name: {self._short_forms[name]: self.keys[name]} for name in short}
        if isinstance(instance := keys.get("instance"), Mapping) and isinstance(instance.get("roads"), str):
            keys["instance"] = {**instance, "roads": {"extract": instance["roads"]}}
        return keys

    def _merged(self, below: Any, above: Any, key: Key, origin: str) -> Any:
        below = _plain(below)
        if above is None and isinstance(below, Mapping):  # A heading with nothing under it.
            return below
        if not (isinstance(below, Mapping) and isinstance(above, Mapping)):
            self._origins.append((key, origin))
            return above
        changed = {
            name: self._merged(below.get(name), above[name], (*key, str(name)), origin) for name in above
        }
        return {**below, **changed}


def read_params(path: Path) -> dict[str, Any]:
    """A file of config keys, which may be a `tuned.yaml`, or a `tuning.json` with them under `params`."""
    keys = _read(path)
    if "format_version" not in keys:
        return keys
    if (version := keys.pop("format_version")) != PARAMS_VERSION:
        raise InputError(f"{path}: format_version: this release reads {PARAMS_VERSION}, not {version!r}")
    return keys["params"] if isinstance(keys.get("params"), dict) else keys


def _read(path: Path) -> dict[str, Any]:
    if os.path.isdir(path) or path.suffix.lower() in (".zip", ".csv", ".xlsx"):
        raise InputError(f"{path}: not a YAML config; for a GTFS feed or tables, `runcut init` writes one")
    keys = parse_yaml(read_text(path, YAML_BYTES), path)
    if not isinstance(keys, dict | None):
        raise InputError(
            f"{path}: should be keys and values, one `key: value` to a line; "
            "for a data file, `runcut init` writes a config"
        )
    return keys or {}


def _plain(value: Any) -> Any:
    return value.model_dump() if isinstance(value, BaseModel) else value


def _with(node: Any, key: Key, depth: int, value: Any) -> Any:
    """A copy of `node` with a key set. The caller's data and YAML aliases share nodes, so none may change."""
    if depth == len(key):
        return value
    step, above = key[depth], ".".join(key[:depth])
    is_index = step.isdecimal() and len(step) < 10
    node = ([] if is_index else {}) if node is None else _plain(node)
    if isinstance(node, Mapping):
        return {**node, step: _with(node.get(step), key, depth + 1, value)}
    if not isinstance(node, list | tuple):
        raise InputError(f"{above} is a single value, with no keys under it")
    if not is_index:
        rest = ".".join(key[depth + 1 :]) or step  # The step may be an item's name.
        raise InputError(f"{above} is a list; name an item by its number, as in {above}.0.{rest}")
    index = int(step)
    if index > len(node):
        raise InputError(f"{above} has no item {index}: items count from 0, and it has {len(node)}")
    item = node[index] if index < len(node) else None
    return [*node[:index], _with(item, key, depth + 1, value), *node[index + 1 :]]


def _locate(fault: ErrorDetails, model: type[BaseModel]) -> tuple[Key, InitErrorDetails]:
    """A fault's key, and the fault again, saying where a known key in the wrong section belongs."""
    key = tuple(map(str, fault["loc"]))
    context = dict(fault.get("ctx", {}))
    if fault["type"] == "key":
        key += (context["key"],)
        homes = [".".join(known) for known in _known_keys(model) if known[-1] == key[-1]]
        if homes and context["cause"].startswith("unknown key"):
            places = [
                f"under {home.rpartition('.')[0]}" if "." in home else "at the top level" for home in homes
            ]
            context["cause"] = f"unknown key here; it belongs {' or '.join(places)}"
    context["message"] = context["cause"] if fault["type"] == "key" else fault["msg"]
    kind = PydanticCustomError(fault["type"], "{message}", context)
    return key, InitErrorDetails(type=kind, loc=fault["loc"], input=fault["input"])


def _known_keys(annotation: Any, above: Sequence[str] = ()) -> Iterator[Key]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield (*above, name)
            yield from _known_keys(field.annotation, (*above, name))
    for argument in get_args(annotation):
        yield from _known_keys(argument, above)
