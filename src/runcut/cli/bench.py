"""`runcut bench`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from runcut.cli.console import BREACH, complain, say, show_note
from runcut.cli.options import PATH, config_options, limit_options, scheduler_option
from runcut.interrupts import raise_on_interrupt


@click.command()
@click.argument("folder", type=PATH)
@click.option(
    "--set-name",
    required=True,
    metavar="NAME",
    help="The benchmark set, such as gtfs or solomon. An unknown name lists them all.",
)
@click.option("--certify", "proving", is_flag=True, help="Run certify on each file, and not solve.")
@click.option("--pyvrp", is_flag=True, help="Also run PyVRP on each file, with the same time and cores.")
@click.option(
    "--only", multiple=True, metavar="PATTERN", help="Only files whose name holds this; * is any text."
)
@click.option(
    "--jobs", type=click.IntRange(min=1), default=1, metavar="N", show_default=True, help="Files at once."
)
@limit_options("For each file.", "Threads for each file.")
@scheduler_option
@config_options
def bench(
    folder: Path,
    set_name: str,
    pyvrp: bool,
    only: Sequence[str],
    jobs: int,
    out: Path,
    workers: int | None,
    scheduler: str | None,
    overrides: Sequence[str],
    **options: Any,
) -> int:
    """Run a benchmark set against its published values.

    FOLDER holds data/, configs/ and values/. The limits and --workers are for each file, and by default the
    jobs share the cores. Each run is added to bench.csv as it ends, and the same command resumes from there.
    The exit status is 1 if a run fails, or its result contradicts the checker or a published value.
    """
    from runcut import api
    from runcut.cli.progress import duration
    from runcut.problems.common.loading import parse_override
    from runcut.studies import bench as study
    from runcut.studies.bench_table import bench_table, cells

    made = []

    def show(result: study.Result, left: study.Left) -> None:
        made.append(result)
        name, status, cost, _, above, *_, seconds = cells(result)
        rest = f"{left.runs} left" + f", about {duration(left.seconds)}" * bool(left.runs)
        name += "  PyVRP" * result.settings.startswith("pyvrp")
        complain(f"{name}  {status}  {result.fault or f'{cost}  {above}'}  {seconds} s  ({rest})")

    settings = study.Settings(
        workers=workers or (1 if scheduler else max(1, api._cores() // jobs)),
        overrides=dict(map(parse_override, overrides)),
        **options,
    )
    theirs = study.for_peer(folder, set_name, settings) if pyvrp else None
    raise_on_interrupt()
    results = study.bench(folder, set_name, settings, out, only, jobs, show, scheduler, show_note)
    peers = (
        study.bench(folder, set_name, theirs, out, only, jobs, show, scheduler, show_note) if theirs else []
    )
    if reused := len(results) + len(peers) - len(made):
        complain(f"{reused} runs were taken from {out / 'bench.csv'}; use another --out to make them again")
    say(f"{bench_table(results, peers)}\n\nWrote {out / 'bench.csv'}")
    return BREACH if any(result.fault for result in (*results, *peers)) else 0
