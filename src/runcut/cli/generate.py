"""`runcut generate`."""

import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import Literal

import click

from runcut.cli.console import say
from runcut.cli.options import PATH, all_of
from runcut.cli.replacing import replacing
from runcut.instances.errors import InputError

_shared_options = all_of(
    click.option("--seed", type=int, default=0, metavar="N", help="For the random choices."),
    click.option("--out", type=PATH, default=".", metavar="DIR", help="Where to write."),
    click.option("--force", is_flag=True, help="Replace existing files; edited ones are moved to kept-N."),
)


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
@_shared_options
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
    from runcut.problems.school.read.generate import graph_problem, plane_problem
    from runcut.problems.school.read.json_file import json_text
    from runcut.problems.school.read.schittekat import schittekat_text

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
    _write(data, text, out / "school.yaml", force)


@generate.command(context_settings={"show_default": True})
@click.option(
    "--kind",
    type=click.Choice(["scattered", "clustered"]),
    default="scattered",
    help="Customers anywhere around the depot, or in towns.",
)
@click.option("--customers", type=click.IntRange(1, 10_000), default=50, metavar="N", help="Customers.")
@click.option(
    "--capacity",
    type=click.IntRange(1, 10**6),
    default=200,
    metavar="N",
    help="Of a truck; demands are up to 30.",
)
@click.option(
    "--radius", type=click.IntRange(1, 1400), default=400, metavar="KM", help="To the farthest customer."
)
@click.option("--days", type=click.IntRange(1, 6), default=5, metavar="N", help="The horizon.")
@click.option(
    "--hours",
    type=click.Choice(["none", "us2013", "us2020", "eu"]),
    default="us2020",
    help="The config's rule set.",
)
@_shared_options
def truck(
    kind: str,
    customers: int,
    capacity: int,
    radius: int,
    days: int,
    hours: str,
    seed: int,
    out: Path,
    force: bool,
) -> None:
    """Write a truck problem that has a complete plan, and truck.yaml."""
    from runcut.problems.truck.read.generate import least_days, random_listing
    from runcut.problems.truck.read.solomon import solomon_text

    if days < least_days(radius):
        raise InputError(
            f"--days: a trip of {radius} km and back needs {least_days(radius)}; or lower --radius"
        )
    listing = random_listing(customers, capacity, radius, days, kind == "clustered", seed)
    _write(out / "truck.txt", solomon_text(f"{kind}-{customers}", listing), out / "truck.yaml", force, hours)


@generate.command(context_settings={"show_default": True})
@click.option("--trips", type=click.IntRange(10, 10_000), default=100, metavar="N", help="Bus trips.")
@click.option(
    "--duty-types", type=click.IntRange(1, 7), default=4, metavar="N", help="Kinds of duty, 1 to 7."
)
@click.option(
    "--staff-cars",
    type=click.IntRange(0, 1000),
    metavar="N",
    help="Staff cars.  [default: more with more trips]",
)
@click.option("--depots", type=click.IntRange(1, 5), default=1, metavar="N", help="Driver depots, 1 to 5.")
@_shared_options
def duties(
    trips: int, duty_types: int, staff_cars: int | None, depots: int, seed: int, out: Path, force: bool
) -> None:
    """Write a GTFS feed whose blocks can all be staffed, and duties.yaml."""
    from runcut.problems.duties.read.generate import random_duties_files

    _write_feed(random_duties_files(trips, duty_types, seed, staff_cars, depots), out, "duties.yaml", force)


def _add_lines_command(problem: Literal["blocks", "integrated"], rules: str) -> None:
    @generate.command(
        problem,
        context_settings={"show_default": True},
        help=f"Write a GTFS feed of regional lines that has a complete plan, and {problem}.yaml, with {rules}.",
    )
    @click.option("--trips", type=click.IntRange(10, 10_000), default=80, metavar="N", help="Bus trips.")
    @click.option("--depots", type=click.IntRange(1, 20), default=4, metavar="N", help="Depots, 1 to 20.")
    @click.option(
        "--stations",
        type=click.IntRange(4, 5),
        metavar="N",
        help="Stations, and as many lines: 4 or 5.  [default: 4 for 80, 160 or 320 trips; 5 for 100, 200 or 400]",
    )
    @_shared_options
    def command(trips: int, depots: int, stations: int | None, seed: int, out: Path, force: bool) -> None:
        from runcut.problems.transit.read.random_lines import random_lines_files

        _write_feed(random_lines_files(problem, trips, depots, seed, stations), out, f"{problem}.yaml", force)


_add_lines_command("blocks", "several depots")
_add_lines_command("integrated", "several depots and five duty types")


def _write_feed(files: Mapping[str, str], out: Path, config_name: str, force: bool) -> None:
    data, config = out / "feed", out / config_name
    with replacing(out, (data, config), force) as ledger:
        # Such a file would become a part of the new feed.
        for stray in sorted(set(data.glob("*.txt")) - {out / name for name in files}):
            raise InputError(f"{stray}: it belongs to another feed; name another --out")
        ledger.write({name: text.encode() for name, text in files.items()})
    _say_written(data, config)


def _write(data: Path, text: str, config: Path, force: bool, hours: str = "none") -> None:
    from runcut.problems.common.starter import starter_config

    with replacing(config.parent, (data, config), force) as ledger:
        ledger.write({data.name: text.encode()})
        ledger.write({config.name: starter_config(data, config, hours=hours).encode()})
    _say_written(data, config)


def _say_written(data: Path, config: Path) -> None:
    say(f"Wrote {data} and {config}. To plan it, run:\n  runcut solve {shlex.quote(str(config))}")
