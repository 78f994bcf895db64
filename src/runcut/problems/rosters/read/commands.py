"""`runcut generate rosters`."""

from functools import partial

import click

from runcut.problems.common.generating import Generated


@click.command()
@click.option(
    "--duties", type=click.IntRange(1, 5000), default=40, metavar="N", help="Duties on each weekday."
)
@click.option(
    "--weekend",
    type=click.IntRange(0, 5000),
    metavar="N",
    help="Duties on Saturday, and on Sunday.  [default: half as many]",
)
def generate(duties: int, weekend: int | None, seed: int) -> Generated:
    """Write a week of duties, and rosters.yaml."""
    from runcut.problems.common.starter import starter_config
    from runcut.problems.rosters.read.generate import random_week

    text = random_week(duties, duties // 2 if weekend is None else weekend, seed)
    return Generated(
        {"week.csv": text}, "week.csv", "rosters.yaml", partial(starter_config, problem="rosters")
    )
