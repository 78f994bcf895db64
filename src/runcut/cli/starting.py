"""`runcut init`."""

import shlex
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from runcut.cli.console import say, show_note
from runcut.cli.options import PATH
from runcut.cli.replacing import replacing
from runcut.instances.errors import InputError

if TYPE_CHECKING:
    from runcut.report.keeping import Ledger

_SHARED_TABLES = ("stops", "travel")  # The templates of several problems have tables with these names.


@click.command()
@click.argument("data", type=PATH, nargs=-1)
@click.option(
    "--out", type=PATH, default=".", metavar="DIR", help="A folder for runcut.yaml, or a .yaml file."
)
@click.option("--problem", metavar="NAME", help="The problem to set up; by default one that suits the data.")
@click.option(
    "--preset",
    metavar="NAME",
    help="The example to write: for bus drivers us or eu, and for schools district.",
)
@click.option("--excel", is_flag=True, help="Write a template as one workbook, and not as CSV files.")
@click.option("--force", is_flag=True, help="Replace an existing config or template; your edits are kept.")
def init(
    data: Sequence[Path], out: Path, problem: str | None, preset: str | None, excel: bool, force: bool
) -> None:
    """Write a commented starter config for DATA: a feed, a file, or your own tables.

    With no DATA, write a template for --problem: small tables to fill in, and their config.
    """
    from runcut.problems.common.loading import known_problem
    from runcut.problems.common.starter import require_preset, starter_config
    from runcut.problems.common.templates import template_files
    from runcut.problems.kind import PROBLEMS, kind_named

    if len(data) == 1 and str(data[0]) in PROBLEMS and not problem and not data[0].exists():
        problem, data = str(data[0]), ()
    if not data and not problem:
        raise InputError(f"name your data, or for a template give --problem: {', '.join(PROBLEMS)}")
    if data and excel:
        raise InputError("--excel is for a template, so it takes no DATA")
    config = out if out.suffix.lower() in (".yaml", ".yml") else out / "runcut.yaml"
    template = {} if data else template_files(known_problem(problem, "--problem"), excel, preset)
    if template:  # Before any table is written.
        require_preset(kind_named(str(problem)), preset)
    with replacing(config.parent, (config, *(config.parent / name for name in template)), force) as ledger:
        if template:
            text, written = _prepare_template(ledger, template, config, problem, preset)
        else:
            text, written = starter_config(data, config, problem, _show_warning, preset), []
        ledger.write({config.name: text.encode()})
    say(f"Wrote {', '.join(map(str, (*written, config)))}")
    if written:
        say("The tables hold an example: replace its rows with yours.")
        kind = kind_named(str(problem))
        if "travel" in (kind.template() if preset is None else kind.preset_template(preset)):
            say(
                "Do so in the travel table too, or empty it; distances are then estimated from the coordinates."
            )
    say("The config's comments say which values are guesses. Put in your own, then run:")
    say(f"  runcut solve {shlex.quote(str(config))}")


def _show_warning(text: str) -> None:
    say(f"warning: {text}")


def _prepare_template(
    ledger: "Ledger", template: Mapping[str, bytes], config: Path, problem: str | None, preset: str | None
) -> tuple[str, list[Path]]:
    """Writes a template's tables, unless they have been filled in. Returns their config, and the tables written.

    Filled-in tables all stay as they are, as example rows beside real ones would change the problem.
    Those of another problem are moved to `kept-N` if they are in the way.
    """
    from runcut.instances.io.files import write_bytes
    from runcut.problems.common.starter import starter_config

    folder, tables = config.parent, Path(next(iter(template))).parts[0]
    if edited := [name for name, content in template.items() if ledger.is_edited(name, content)]:
        kept = f"the tables are kept as they are, as you have edited {', '.join(edited)}"
        remedy = f"to get the example again, remove {str(folder / tables)!r} first"
        try:
            text = starter_config(folder / tables, config, problem, _show_warning, preset)
        except InputError as error:
            # The problem's own table, such as customers.csv, tells half-finished work from another problem's.
            own = [
                name for name in template if name.endswith(".csv") and Path(name).stem not in _SHARED_TABLES
            ]
            if own and all((folder / name).exists() for name in own):
                show_note(f"{kept}; {remedy}")
                show_note(
                    f"the config's guesses come from the example, as your tables cannot be read: {error}"
                )
                with tempfile.TemporaryDirectory() as example:
                    for name, content in template.items():
                        write_bytes(Path(example, name), content)
                    return starter_config(
                        Path(example, tables), Path(example, config.name), problem, preset=preset
                    ), []
        else:
            show_note(f"{kept}; {remedy}")
            return text, []
    ledger.write(template)
    return starter_config(folder / tables, config, problem, preset=preset), [
        folder / name for name in template
    ]
