"""The options that sub-commands share."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

if TYPE_CHECKING:
    from runcut.problems.kind import Problem

F = TypeVar("F", bound=Callable[..., Any])

PATH = click.Path(path_type=Path)
SECONDS = click.FloatRange(min=0)
SECONDS.name = "number of seconds"


def all_of(*options: Callable[[Any], Any]) -> Callable[[F], F]:
    def decorate(command: F) -> F:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


config_options = all_of(
    click.option(
        "--set", "overrides", metavar="KEY=VALUE", multiple=True, help="Override a dotted config key."
    ),
    click.option(
        "--params", type=PATH, metavar="FILE", help="A YAML file of config keys to lay over the config."
    ),
)


def limit_options(time_limit: str, workers: str = "Runs at once on this machine.") -> Callable[[F], F]:
    return all_of(
        click.option(
            "--out", type=PATH, default="out", metavar="DIR", show_default=True, help="Where to write."
        ),
        click.option("--time-limit", type=SECONDS, metavar="SECONDS", help=time_limit),
        click.option("--iterations", type=click.IntRange(min=0), metavar="N", help="Most search iterations."),
        click.option(
            "--seed", type=int, default=0, metavar="N", show_default=True, help="For the random choices."
        ),
        click.option(
            "--workers", type=click.IntRange(min=1), metavar="N", help=f"{workers}  [default: the cores]"
        ),
    )


run_options = limit_options("For the whole command.", "Threads.")

scheduler_option = click.option("--scheduler", metavar="ADDRESS", help="Run on this trusted Dask cluster.")


def load_problem(config: Path, overrides: Sequence[str], params: Path | None) -> "Problem":
    from runcut.problems.common.loading import load_config, parse_override

    return load_config(config, dict(map(parse_override, overrides)), params)
