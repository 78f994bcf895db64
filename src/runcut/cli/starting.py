"""`runcut init`."""

import shlex
from pathlib import Path

import click

from runcut.cli.console import say
from runcut.cli.options import PATH
from runcut.instances.errors import InputError


@click.command()
@click.argument("data", type=PATH)
@click.option(
    "--out", type=PATH, default=".", metavar="DIR", help="A folder for runcut.yaml, or a .yaml file."
)
@click.option("--problem", metavar="NAME", help="The problem to set up; by default one that suits the data.")
@click.option("--force", is_flag=True, help="Replace an existing config.")
def init(data: Path, out: Path, problem: str | None, force: bool) -> None:
    """Write a commented starter config for DATA."""
    from runcut.instances.files import write_text
    from runcut.instances.starter import starter_config

    config = out if out.suffix.lower() in (".yaml", ".yml") else out / "runcut.yaml"
    if config.exists() and not force:
        raise InputError(f"{config}: it exists already; name another with --out, or replace it with --force")
    write_text(config, starter_config(data, config, problem))
    say(f"Wrote {config}")
    say("Its comments say which values are guesses. Put in your own, then run:")
    say(f"  runcut solve {shlex.quote(str(config))}")
