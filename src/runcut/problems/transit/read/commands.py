"""The generator of regional bus lines, which `blocks` and `integrated` share."""

from typing import Literal

import click

from runcut.problems.common.generating import Generated


def lines_generator(problem: Literal["blocks", "integrated"], rules: str) -> click.Command:
    """The command for one problem. `rules` ends its line of help."""

    @click.command(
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
    def generate(trips: int, depots: int, stations: int | None, seed: int) -> Generated:
        from runcut.problems.transit.read.random_lines import random_lines_files

        return Generated(
            random_lines_files(problem, trips, depots, seed, stations), "feed", f"{problem}.yaml"
        )

    return generate
