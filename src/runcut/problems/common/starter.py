"""Chooses the problem that suits some data, and has it write the commented config of `runcut init`."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from runcut.instances.config.section import suggest
from runcut.instances.config.yaml_lines import quoted
from runcut.instances.errors import InputError
from runcut.instances.tables.source import File, are_tables
from runcut.problems.common.formats import recognised
from runcut.problems.common.loading import known_problem
from runcut.problems.common.table_starter import kind_of_tables
from runcut.problems.kind import PROBLEMS, Kind, format_kinds, kind_named, kinds
from runcut.problems.records import StarterRequest


def starter_config(
    data: Path | Sequence[Path],
    config_path: Path,
    problem: str | None = None,
    remark: Callable[[str], None] = lambda text: None,
    preset: str | None = None,
) -> str:
    """A config for the feed, the file or the tables `data`, to be saved as `config_path`.

    `problem` is by default one that suits the data. `remark` is told what the data leaves unused or doubtful.
    `preset` names the example rules to write, for a problem that has any.
    """
    if problem is not None:
        known_problem(problem, "problem")
    files = [File(path) for path in ([data] if isinstance(data, Path) else data)]
    kind = _kind_for(files, problem)
    require_preset(kind, preset)
    return "\n".join(kind.starter(StarterRequest(files, config_path, problem, remark, preset))) + "\n"


def require_preset(kind: Kind[Any], preset: str | None) -> None:
    """Raises InputError unless `preset` is None or one of the kind's."""
    if preset is not None and preset not in (known := kind.presets()):
        cause = suggest(preset, known) if known else "this problem has no presets"
        raise InputError(f"--preset: there is no preset {preset[:60]!r}; {cause}")


def _kind_for(files: list[File], problem: str | None) -> Kind[Any]:
    candidates = kinds() if problem is None else format_kinds([problem, *kind_named(problem).related])
    if not files[1:] and (found := recognised(files, candidates)):
        return found[0]
    if problem is None and are_tables(files):
        return kind_of_tables(files)
    return kind_named(problem or PROBLEMS[0])  # Its reader says what is wrong with data that nobody knows.


def benchmark_lines(request: StarterRequest, format: str, problem: str, size: str) -> list[str]:
    """The config of a file that holds all its own rules. `size` says in a few words what it holds."""
    return [
        f"# A runcut config for {size}.",
        "# The file and its format hold every cost and limit, so nothing here is a guess.",
        f"problem: {problem}",
        "",
        "instance:",
        f"  format: {format}",
        path_line(request),
    ]


def path_line(request: StarterRequest) -> str:
    """The key `instance.path`."""
    paths = [quoted(relative_path(file.path, request.config_path)) for file in request.files]
    path = f"[{', '.join(paths)}]" if paths[1:] else paths[0]
    return f"  path: {path}  # Relative to this file."


ROADS_LINE = (
    "  # For travel along real roads, name an OpenStreetMap extract under the key roads; see docs/roads.md."
)


def routing_instance_lines(request: StarterRequest, degrees: bool) -> list[str]:
    """The section `instance` for tables of places to route between, which are in `degrees` or on a plane."""
    return [
        "instance:",
        "  format: table  # docs/tables.md lists the columns.",
        path_line(request),
        f"  detour: {1.3 if degrees else 1}  # GUESS: road over straight distance, where no travel matrix has one.",
        *[ROADS_LINE] * degrees,
    ]


def distance_unit(degrees: bool) -> str:
    """What a config's comments call the unit of distance."""
    return "km" if degrees else "the tables' units"


def relative_path(data: Path, config_path: Path) -> str:
    """The path to `data` as a config at `config_path` should give it."""
    # Links are resolved because `..` leads out of the folder that a link points to.
    target = data.parent.resolve() / data.name
    try:
        path = Path(os.path.relpath(target, config_path.parent.resolve())).as_posix()
    except ValueError:  # Another Windows drive.
        return target.as_posix()
    return f"./{path}" if path.startswith("~") else path
