"""`runcut tune` and `runcut sweep`."""

import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from runcut.cli.console import NO_PLAN, complain, say, show_note
from runcut.cli.options import PATH, SECONDS, config_options, limit_options, scheduler_option
from runcut.interrupts import raise_on_interrupt


@click.command()
@click.argument("configs", metavar="CONFIG...", type=PATH, nargs=-1, required=True)
@click.option("--budget", type=SECONDS, required=True, metavar="SECONDS", help="For the whole command.")
@click.option(
    "--held-out",
    type=PATH,
    multiple=True,
    metavar="CONFIG",
    help="Test the winner on this.  [default: every third config]",
)
@click.option(
    "--range",
    "ranges",
    multiple=True,
    metavar="KEY=LOW..HIGH",
    help="Search this range; KEY=A,B,C lists choices, and KEY=VALUE pins it.",
)
@click.option("--only", multiple=True, metavar="PATTERN", help="Only keys that hold this; * is any text.")
@limit_options("For each run.  [default: a share of the budget]")
@scheduler_option
@config_options
def tune(
    configs: Sequence[Path],
    held_out: Sequence[Path],
    ranges: Sequence[str],
    overrides: Sequence[str],
    out: Path,
    workers: int | None,
    scheduler: str | None,
    **options: Any,
) -> int:
    """Tune the search parameters, and test them on unseen runs.

    It starts from the configs' own parameters, with --params and --set, and keeps those unless the winner is
    significantly better. It writes tuned.yaml, for --params, tuning.json and the page tuning.html. The same command
    resumes.
    """
    started = time.monotonic()
    from runcut.cli.progress import progress_display
    from runcut.problems.common.loading import parse_override
    from runcut.studies.space import parse_range
    from runcut.studies.study import Means
    from runcut.studies.tune import Settings, run_tuning
    from runcut.studies.tuning import tuning_summary

    settings = Settings(
        ranges=dict(map(parse_range, ranges)), overrides=dict(map(parse_override, overrides)), **options
    )
    raise_on_interrupt()
    with progress_display() as show:
        means = Means(
            out=out, workers=workers, scheduler=scheduler, progress=show, note=complain, warn=show_note
        )
        tuning = run_tuning(configs, held_out, settings, means, started)
    say(
        f"{tuning_summary(tuning)}\n\nWrote {out / 'tuned.yaml'}, {out / 'tuning.json'} and {out / 'tuning.html'}"
    )
    return 0


@click.command()
@click.argument("config", type=PATH)
@click.option(
    "--vary", multiple=True, required=True, metavar="KEY=A,B,C", help="A key's values. Repeat it for a grid."
)
@click.option("--certify", "proving", is_flag=True, help="Run certify on each scenario, and not solve.")
@click.option("--cold", is_flag=True, help="Share no plans between scenarios.")
@click.option("--start", type=PATH, metavar="PLAN", help="A plan to start from, wherever it is legal.")
@click.option(
    "--seeds",
    type=click.IntRange(1, 10_000),
    default=1,
    metavar="N",
    help="Run each scenario cold on the same N seeds, and compare them.",
)
@limit_options("For the whole command.")
@scheduler_option
@config_options
def sweep(
    config: Path,
    vary: Sequence[str],
    start: Path | None,
    overrides: Sequence[str],
    params: Path | None,
    out: Path,
    workers: int | None,
    scheduler: str | None,
    **options: Any,
) -> int:
    """Solve a grid of what-if scenarios.

    It writes sweep.csv, the charts in sweep.html, and the plans in scenarios/. The same command resumes.
    """
    started = time.monotonic()
    from runcut.cli.progress import progress_display
    from runcut.problems.common.loading import parse_override
    from runcut.results.sweeps import sweep_table
    from runcut.studies.grid import Grid, parse_vary
    from runcut.studies.study import Means
    from runcut.studies.sweep import Settings, read_start, run_sweep

    grid, keys = Grid(parse_vary(vary)), dict(map(parse_override, overrides))
    settings = Settings(start=read_start(start, config, keys, params), **options)
    raise_on_interrupt()
    with progress_display() as show:
        means = Means(
            out=out, workers=workers, scheduler=scheduler, progress=show, note=complain, warn=show_note
        )
        scenarios = run_sweep(config, grid, keys, params, settings, means, started)
    say(f"{sweep_table(scenarios)}\n\nWrote {out / 'sweep.csv'} and {out / 'sweep.html'}")
    return 0 if any(scenario.cost is not None for scenario in scenarios) else NO_PLAN
