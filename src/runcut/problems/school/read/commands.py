"""`runcut generate school`."""

import click

from runcut.instances.errors import InputError
from runcut.problems.common.generating import Generated


@click.command()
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
def generate(
    kind: str,
    stops: int,
    students: int,
    capacity: int,
    walk: float | None,
    reach: float | None,
    seed: int,
) -> Generated:
    """Write a school problem that has a complete plan, and school.yaml."""
    from runcut.problems.common.starter import starter_config
    from runcut.problems.school.read.generate import graph_problem, plane_problem
    from runcut.problems.school.read.json_file import json_text
    from runcut.problems.school.read.schittekat import schittekat_text

    if (reach if kind == "plane" else walk) is not None:
        raise InputError("--walk is for --kind plane, and --reach for --kind graph")
    if kind == "plane":
        data = "school.txt"
        text = schittekat_text(plane_problem(stops, students, capacity, 10 if walk is None else walk, seed))
    else:
        data = "school.json"
        text = json_text(
            graph_problem(stops, students, capacity, min(2, stops) if reach is None else reach, seed)
        )
    return Generated({data: text}, data, "school.yaml", starter_config)
