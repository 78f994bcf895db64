"""`runcut generate`."""

import shlex
from pathlib import Path

import click

from runcut.cli.console import say
from runcut.cli.options import PATH
from runcut.instances.errors import InputError


@click.group()
def generate() -> None:
    """Make a seeded random instance, and a config for it."""


@generate.command(context_settings={"show_default": True})
@click.option(
    "--kind",
    type=click.Choice(["plane", "graph"]),
    default="plane",
    help="Points in a square, or random distances that may break the triangle inequality.",
)
@click.option("--stops", type=click.IntRange(1, 2000), default=20, metavar="N", help="Possible stops.")
@click.option("--students", type=click.IntRange(1, 50_000), default=200, metavar="N", help="Students.")
@click.option("--capacity", type=click.IntRange(1, 10**6), default=25, metavar="N", help="Seats on a bus.")
@click.option(
    "--walk",
    type=float,
    metavar="DISTANCE",
    help="plane: the longest walk, in a square of 100.  [default: 10]",
)
@click.option(
    "--reach", type=float, metavar="STOPS", help="graph: a student's mean number of stops.  [default: 2]"
)
@click.option("--seed", type=int, default=0, metavar="N", help="For the random choices.")
@click.option("--out", type=PATH, default=".", metavar="DIR", help="Where to write.")
@click.option("--force", is_flag=True, help="Replace existing files.")
def school(
    kind: str,
    stops: int,
    students: int,
    capacity: int,
    walk: float | None,
    reach: float | None,
    seed: int,
    out: Path,
    force: bool,
) -> None:
    """Write a school problem that has a complete plan, and school.yaml."""
    from runcut.instances.files import write_text
    from runcut.instances.school.generate import graph_problem, plane_problem
    from runcut.instances.school.json_file import json_text
    from runcut.instances.school.schittekat import schittekat_text
    from runcut.instances.starter import starter_config

    if (reach if kind == "plane" else walk) is not None:
        raise InputError("--walk is for --kind plane, and --reach for --kind graph")
    if kind == "plane":
        data = out / "school.txt"
        text = schittekat_text(plane_problem(stops, students, capacity, 10 if walk is None else walk, seed))
    else:
        data = out / "school.json"
        text = json_text(
            graph_problem(stops, students, capacity, min(2, stops) if reach is None else reach, seed)
        )
    config = out / "school.yaml"
    for path in (data, config):
        if path.exists() and not force:
            raise InputError(f"{path}: it exists already; name another --out, or replace it with --force")
    write_text(data, text)
    write_text(config, starter_config(data, config))
    say(f"Wrote {data} and {config}. To plan it, run:\n  runcut solve {shlex.quote(str(config))}")
