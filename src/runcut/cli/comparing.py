"""`runcut compare`."""

from collections.abc import Sequence
from pathlib import Path

import click

from runcut.cli.console import say
from runcut.cli.options import PATH, config_options, load_problem


@click.command()
@click.argument("config", type=PATH)
@click.argument("old")
@click.argument("new")
@click.option(
    "--out",
    type=PATH,
    default="out",
    metavar="DIR",
    show_default=True,
    help="Where to write compare.html; or a name that ends in .html.",
)
@config_options
def compare(
    config: Path, old: str, new: str, out: Path, overrides: Sequence[str], params: Path | None
) -> int:
    """Set the plans OLD and NEW side by side: their figures, and what changed.

    Each is a plan.json, its folder or a table of it, or the word `agency` for the timetable's own blocks. A
    plan.json may be from older data than that of CONFIG.
    """
    from runcut.instances.io.files import write_text
    from runcut.report.comparison import comparison_page, comparison_text
    from runcut.results import comparing

    comparison = comparing.compare(load_problem(config, overrides, params), old, new)
    say(comparison_text(comparison))
    file = out if out.suffix.lower() == ".html" else out / "compare.html"
    write_text(file, comparison_page(comparison))
    say(f"\nWrote {file}")
    return 0
