"""`runcut generate truck`."""

from pathlib import Path

import click

from runcut.instances.errors import InputError
from runcut.problems.common.generating import Generated


@click.command()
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
def generate(
    kind: str,
    customers: int,
    capacity: int,
    radius: int,
    days: int,
    hours: str,
    seed: int,
) -> Generated:
    """Write a truck problem that has a complete plan, and truck.yaml."""
    from runcut.instances.tables.source import File
    from runcut.problems.records import StarterRequest
    from runcut.problems.truck.read.generate import least_days, random_listing
    from runcut.problems.truck.read.solomon import solomon_text
    from runcut.problems.truck.read.starter import starter_lines

    if days < least_days(radius):
        raise InputError(
            f"--days: a trip of {radius} km and back needs {least_days(radius)}; or lower --radius"
        )
    listing = random_listing(customers, capacity, radius, days, kind == "clustered", seed)

    def starter(data: Path, config: Path) -> str:
        request = StarterRequest([File(data)], config, "truck", remark=lambda text: None)
        return "\n".join(starter_lines(request, hours)) + "\n"

    text = solomon_text(f"{kind}-{customers}", listing)
    return Generated({"truck.txt": text}, "truck.txt", "truck.yaml", starter)
