"""The result of a tuning, and its files: `tuning.json`, `tuned.yaml` and `tuning.html`."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal

import yaml
from pydantic import BaseModel

from runcut.instances.config.data import PARAMS_VERSION
from runcut.report.cells import aligned, label
from runcut.report.keeping import Ledger
from runcut.report.words import counted
from runcut.studies.changes import dotted
from runcut.studies.effects import Effect
from runcut.studies.scoring import Comparison


class Tuning(BaseModel, frozen=True):
    """Field for field as in `tuning.json`. `params` holds the config keys to use: the winner's only if `improved`."""

    format_version: int = PARAMS_VERSION
    problem: str
    improved: bool = False
    verdict: str
    params: dict[str, Any]
    unseen: Literal["instances", "seeds"]
    comparison: Comparison | None = None
    winner: dict[str, Any] = {}  # The keys in which it differs from the start.
    start: dict[str, Any]
    space: dict[str, dict[str, Any]]
    tuned_on: list[str]
    held_out: list[str]
    budget: float
    time_limit: float | None = None
    iterations: int | None
    seed: int
    seconds: float = 0.0
    runs: int = 0
    failed_runs: int = 0
    candidates: int = 0
    generations: int = 0
    effects: list[Effect] = []  # The clearest first.

    @property
    def overrides(self) -> dict[str, Any]:
        """`params` as dotted keys, for `load`."""
        return dotted(self.params)


def write_tuning(tuning: Tuning, page: str, out: Path, warn: Callable[[str], None]) -> None:
    """Writes the files to the folder `out`. Earlier ones are kept if they were edited, and `warn` is told where."""
    keys = yaml.safe_dump({"format_version": PARAMS_VERSION, **tuning.params}, sort_keys=False)
    texts = {
        "tuning.json": tuning.model_dump_json(indent=1) + "\n",
        "tuned.yaml": f"# For `--params`, with problem: {tuning.problem}.\n# {tuning.verdict}\n{keys}",
        "tuning.html": page,
    }
    ledger = Ledger(out)
    ledger.write({name: text.encode() for name, text in texts.items()})
    for note in ledger.kept.notes:
        warn(note)


def verdict(comparison: Comparison | None, unseen: str) -> str:
    """A tuning's outcome in a sentence. `unseen` says what the comparison held out: "instances" or "seeds"."""
    kept = "the starting parameters are kept"
    if comparison is None or comparison.pairs < 3:
        return f"The budget was too small for a comparison, so {kept}; give it more, or shorter runs."
    if comparison.is_better:
        return f"The winner is significantly better on unseen {unseen}."
    return f"The winner is not significantly better on unseen {unseen}, so {kept}."


def key_facts(tuning: Tuning) -> list[tuple[str, str]]:
    """What was tuned, what that took and what came of it, each under a name."""
    figures = [("Problem", tuning.problem), ("Tuned on", ", ".join(tuning.tuned_on))]
    only_seeds = "other seeds only, as there is one instance; the result may not carry over to others"
    figures.append(("Held out", ", ".join(tuning.held_out) if tuning.unseen == "instances" else only_seeds))
    if tuning.runs:
        limits = [f"{tuning.time_limit:.3g} s"] if tuning.time_limit is not None else []
        limits += [f"{tuning.iterations:,} iterations"] if tuning.iterations is not None else []
        failed = f"; {tuning.failed_runs:,} failed" if tuning.failed_runs else ""
        sizes = len(tuning.space), tuning.candidates, tuning.generations
        figures += [
            ("Search", ", ".join(map(counted, sizes, ("parameter", "candidate", "generation")))),
            ("Runs", f"{tuning.runs:,} of at most {' and '.join(limits)}, in {tuning.seconds:.0f} s{failed}"),
        ]
    if (found := tuning.comparison) and found.pairs:
        if found.gain is not None and found.low is not None and found.high is not None:
            interval = f"{found.confidence:.0%} confidence interval {found.low:z.3%} to {found.high:z.3%}"
            figures.append(("Cost saved", f"{found.gain:z.3%} ({interval})"))
        counts = f"{found.pairs}: the winner is cheaper in {found.cheaper} and dearer in {found.dearer}"
        if found.served_more or found.served_less:
            counts += f"; it serves more in {found.served_more} and less in {found.served_less}"
        figures.append(("Unseen pairs", counts))
    if tuning.effects:
        clear = [effect.key for effect in tuning.effects if effect.is_clear]
        figures.append(("Mattered", ", ".join(clear) or "no parameter clearly"))
    return figures


def tuning_summary(tuning: Tuning) -> str:
    """The text that the command prints."""
    lines = [*(f"{name:<13}{value}" for name, value in key_facts(tuning)), "", tuning.verdict]
    if tuning.improved:
        rows = [(key, label(tuning.start[key]), label(value)) for key, value in tuning.winner.items()]
        lines += ["", *(f"  {line}" for line in aligned([("parameter", "start", "tuned"), *rows], left=1))]
    return "\n".join(lines)
