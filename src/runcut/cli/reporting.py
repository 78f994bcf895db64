"""`runcut report`."""

from collections.abc import Sequence
from pathlib import Path

import click

from runcut.cli.console import BAD_INPUT, BREACH, say, show_note
from runcut.cli.options import PATH, config_options, load_problem
from runcut.interrupts import raise_on_interrupt


@click.command()
@click.argument("config", type=PATH)
@click.argument("plan", type=PATH)
@click.option(
    "--out",
    type=PATH,
    metavar="DIR",
    help="Where to write.  [default: beside a plan.json, or else PLAN-report]",
)
@config_options
def report(config: Path, plan: Path, out: Path | None, overrides: Sequence[str], params: Path | None) -> int:
    """Write the tables, the workbook, report.html and TODS for PLAN, which may be an edited table."""
    from runcut.results import remake

    beside = plan if plan.is_dir() else plan.parent
    if out is None:
        out = beside if plan.is_dir() or plan.name == "plan.json" else beside / f"{plan.stem}-report"
    problem = load_problem(config, overrides, params)
    raise_on_interrupt()
    folder, names, breaches = remake(problem, plan, out)
    for note in folder.notes:
        show_note(note)
    say("\n".join([*(f"breach: {breach}" for breach in breaches), wrote(out, names)]))
    return BAD_INPUT if folder.failed else BREACH if breaches else 0


def wrote(out: Path, names: Sequence[str]) -> str:
    """The files worth opening first, and how many others there are."""
    main = [name for name in ("report.html", "plan.xlsx", "gtfs.zip") if name in names]
    tables = sum(name.endswith(".csv") for name in names)
    beside = [*main, *["tods/"] * any(name.startswith("tods/") for name in names)]
    beside += [f"{tables} CSV tables"] * bool(tables)
    beside += ["GeoJSON"] * any(name.endswith(".geojson") for name in names)
    return f"Wrote {out / 'plan.json'}" + f"\nBeside it: {', '.join(beside)}" * bool(beside)
