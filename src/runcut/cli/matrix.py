"""`runcut matrix`."""

from collections.abc import Sequence
from pathlib import Path

import click

from runcut.cli.console import complain, say, show_note
from runcut.cli.options import PATH, config_options, load_problem
from runcut.instances.errors import InputError


@click.command()
@click.argument("config", type=PATH)
@click.option(
    "--out",
    type=PATH,
    default="out/travel.csv",
    metavar="FILE",
    show_default=True,
    help="The CSV file to write.",
)
@config_options
def matrix(config: Path, out: Path, overrides: Sequence[str], params: Path | None) -> int:
    """Write the travel that CONFIG leads to, with a row for each pair: from, to, km, minutes.

    To correct some pairs, copy their rows to another table, and name that as instance.matrix.
    """
    from runcut.instances.io.files import write_bytes
    from runcut.instances.io.inputs import inputs_of, is_among, is_in_input_folder
    from runcut.instances.roads import CREDIT
    from runcut.problems.kind import kind_of
    from runcut.report.travel_table import travel_csv

    if out.is_dir() or out.suffix.lower() in (".xlsx", ".xlsm", ".xls", ".ods"):
        raise InputError(f"{out}: --out should name a CSV file, such as travel.csv")
    problem = load_problem(config, overrides, params)
    if is_among(out, inputs_of(problem)):
        raise InputError(f"{out}: it is an input of {config}, and would be replaced; give --out another name")
    kind = kind_of(problem)
    try:
        data, pairs = travel_csv(kind.travel(problem))
    except InputError as error:
        raise InputError(f"{config}: {error}") from None
    write_bytes(out, data)
    for warning in kind.warnings(problem):
        complain(f"warning: {warning}")
    if is_in_input_folder(problem, out):
        show_note(
            f"{out} lies among the config's tables, so later runs may read it as your own travel matrix"
        )
    say(f"Wrote {out}: {pairs:,} pairs" + f"\nRoads: {CREDIT}" * bool(getattr(problem, "roads", None)))
    return 0
