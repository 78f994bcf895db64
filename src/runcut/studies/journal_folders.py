"""Finds the folder of a study's journal, which is named by a digest of all that its results depend on."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from runcut.instances.errors import InputError
from runcut.instances.plan import Plan
from runcut.studies.digests import Rewording, digest
from runcut.studies.worker import release

_DIGITS, _FIRST_RELEASE_DIGITS = 12, 10  # The length of a name tells which kind of digest it holds.
_FIRST_RELEASE = "0.1.0"
_MOST_WARNINGS_TRIED = 8  # Each try costs a digest of the problem, and few problems have more warnings.


def journal_folder(out: Path, study: str, identity: Any) -> Path:
    """The folder for a `study`, such as "sweep", in the results folder `out`. It need not exist yet.

    Another `identity` has another folder, so no runs are mixed. A problem's warnings are no part of its identity.
    """
    folder = out / "journal" / f"{study}-{digest([release(), identity], lambda _: ())[:_DIGITS]}"
    if folder.exists():
        return folder
    earlier = sorted(folder.parent.glob(f"{study}-{'?' * _FIRST_RELEASE_DIGITS}"))
    for reword in _first_release_wordings(earlier) if earlier else ():
        name = f"{study}-{digest([_FIRST_RELEASE, identity], reword)[:_FIRST_RELEASE_DIGITS]}"
        if folder.with_name(name) in earlier:
            return folder.with_name(name)
    return folder


def _first_release_wordings(folders: Sequence[Path]) -> Iterator[Rewording]:
    """Guesses at the warnings that the first release gave for a problem, which it made part of the digest.

    They may be today's. They may be the first few of a plan in one of the `folders`, as a plan's warnings begin with
    its problem's. Or they may be today's with some left out, which is all that can be tried for a tuning, as that
    saves no plans. A wrong guess does no harm: it matches no folder.
    """
    yield tuple
    for folder in folders:
        for file in sorted(folder.glob("*.plan.json"))[:1]:
            with suppress(InputError):
                saved = Plan.load(file).warnings
                yield from (partial(_replaced, saved[:count]) for count in range(1, len(saved) + 1))
    for position in range(_MOST_WARNINGS_TRIED):
        yield partial(_without, position, None)
        yield partial(_without, position, position + 1)


def _replaced(saved: Sequence[str], _: Sequence[str]) -> Sequence[str]:
    return saved


def _without(start: int, end: int | None, warnings: Sequence[str]) -> Sequence[str]:
    return [*warnings[:start], *(() if end is None else warnings[end:])]
