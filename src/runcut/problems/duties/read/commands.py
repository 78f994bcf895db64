"""`runcut generate duties`."""

import click

from runcut.problems.common.generating import Generated


@click.command()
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
@click.option("--premiums", is_flag=True, help="Pay overtime, and premiums for spread and night work.")
def generate(
    trips: int, duty_types: int, staff_cars: int | None, depots: int, premiums: bool, seed: int
) -> Generated:
    """Write a GTFS feed whose blocks can all be staffed, and duties.yaml."""
    from runcut.problems.duties.read.generate import random_duties_files

    return Generated(
        random_duties_files(trips, duty_types, seed, staff_cars, depots, premiums), "feed", "duties.yaml"
    )
