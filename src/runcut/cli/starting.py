"""`runcut init`."""

import shlex
from collections.abc import Sequence
from pathlib import Path

import click

from runcut.cli.console import say
from runcut.cli.options import PATH
from runcut.instances.errors import InputError


@click.command()
@click.argument("data", type=PATH, nargs=-1)
@click.option(
    "--out", type=PATH, default=".", metavar="DIR", help="A folder for runcut.yaml, or a .yaml file."
)
@click.option("--problem", metavar="NAME", help="The problem to set up; by default one that suits the data.")
@click.option("--excel", is_flag=True, help="Write a template as one workbook, and not as CSV files.")
@click.option("--force", is_flag=True, help="Replace an existing config or template.")
def init(data: Sequence[Path], out: Path, problem: str | None, excel: bool, force: bool) -> None:
    """Write a commented starter config for DATA: a feed, a file, or your own tables.

    With no DATA, write a template for --problem: small tables to fill in, and their config.
    """
    from runcut.instances.config import PROBLEMS, known_problem
    from runcut.instances.files import write_bytes, write_text
    from runcut.instances.starter import starter_config
    from runcut.instances.tables.templates import template_files

    if len(data) == 1 and str(data[0]) in PROBLEMS and not problem and not data[0].exists():
        problem, data = str(data[0]), ()
    if not data and not problem:
        raise InputError(f"name your data, or for a template give --problem: {', '.join(PROBLEMS)}")
    if data and excel:
        raise InputError("--excel is for a template, so it takes no DATA")
    config = out if out.suffix.lower() in (".yaml", ".yml") else out / "runcut.yaml"
    template = {} if data else template_files(known_problem(problem, "--problem"), excel)
    tables = {config.parent / name: content for name, content in template.items()}
    for path in (config, *tables):
        if path.exists() and not force:
            raise InputError(
                f"{path}: it exists already; name another with --out, or replace it with --force"
            )
    for path, content in tables.items():
        write_bytes(path, content)
    data = data or [config.parent / Path(next(iter(template))).parts[0]]
    write_text(config, starter_config(data, config, problem))
    say(f"Wrote {', '.join(map(str, (*tables, config)))}")
    if tables:
        say("The tables hold an example: replace its rows with yours.")
        say("Do so in the travel table too, or empty it; distances are then estimated from the coordinates.")
    say("The config's comments say which values are guesses. Put in your own, then run:")
    say(f"  runcut solve {shlex.quote(str(config))}")
