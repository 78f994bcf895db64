"""`runcut generate`, whose sub-commands are the generators that the problems register."""

import shlex
from functools import cached_property
from pathlib import Path
from typing import Any

import click

from runcut.cli.console import say
from runcut.cli.options import PATH
from runcut.cli.replacing import replacing
from runcut.instances.errors import InputError
from runcut.problems.common.generating import Generated


class _Generators(click.Group):
    """A group that loads its sub-commands only when they are asked for, which no other command need wait for."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        del self.commands  # Uncovers the property.

    @cached_property
    def commands(self) -> dict[str, click.Command]:  # type: ignore[override]
        from runcut.problems.kind import generators

        return {name: _writing(name, generator) for name, generator in generators().items()}


@click.group(cls=_Generators)
def generate() -> None:
    """Make a seeded random instance, and a config for it."""


def _writing(name: str, generator: click.Command) -> click.Command:
    """The generator with the options that all share, as a command that writes what it makes."""

    @click.command(
        name, params=list(generator.params), help=generator.help, context_settings={"show_default": True}
    )
    @click.option("--seed", type=int, default=0, metavar="N", help="For the random choices.")
    @click.option("--out", type=PATH, default=".", metavar="DIR", help="Where to write.")
    @click.option("--force", is_flag=True, help="Replace existing files; edited ones are moved to kept-N.")
    def command(out: Path, force: bool, **options: Any) -> None:
        assert generator.callback
        _write(generator.callback(**options), out, force)

    return command


def _write(made: Generated, out: Path, force: bool) -> None:
    data, config = out / made.data, out / made.config
    with replacing(out, (data, config), force) as ledger:
        # Such a file would become a part of the new feed.
        for stray in sorted(set(data.glob("*.txt")) - {out / name for name in made.files}):
            raise InputError(f"{stray}: it belongs to another feed; name another --out")
        ledger.write({name: text.encode() for name, text in made.files.items()})
        if made.starter:
            ledger.write({made.config: made.starter(data, config).encode()})
    say(f"Wrote {data} and {config}. To plan it, run:\n  runcut solve {shlex.quote(str(config))}")
