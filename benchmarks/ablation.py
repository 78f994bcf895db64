"""What each operator is worth: the search with each one off in turn, against the defaults on the same seeds.

    python benchmarks/ablation.py BENCHMARKS [CASE...] [--seeds N] [--out FOLDER]
    python benchmarks/ablation.py BENCHMARKS CASE --held-out --try search.operators.mip=0

Each file of a case is one `runcut.sweep` with one worker. The changes in cost of all its files' pairs are pooled, and
printed with their 95% interval; above zero, the operator helps. `--try` takes the place of the operators: each is one
scenario, with keys parted by spaces. With `--out`, the same command resumes.
"""

import argparse
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import runcut
from runcut.problems.common.loading import parse_override
from runcut.studies.changes import with_keys
from runcut.studies.space import operators_of, traits
from runcut.studies.spreads import estimate


class Case(NamedTuple):
    """A file is `CONFIG`, `CONFIG DATA` for other data under that config, or `generate WORDS`."""

    seconds: float  # For each run.
    files: Sequence[str]
    held_out: Sequence[str]


def under(config: str, folder: str, *names: str) -> list[str]:
    return [f"{config} {folder}/{name}" for name in names]


def generated(words: str, *seeds: int) -> list[str]:
    return [f"generate {words} --seed {seed}" for seed in seeds]


CASES = {}


def problem_of(benchmarks: Path, file: str) -> runcut.api.Problem:
    config, *words = file.split()
    if config != "generate":
        data = {"instance.path": benchmarks.resolve() / "data" / words[0]} if words else {}
        return runcut.load(benchmarks / "configs" / f"{config}.yaml", data)
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "runcut", "generate", *words, "--out", folder]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        return runcut.load(next(Path(folder).glob("*.yaml")))


def measure(name: str, options: argparse.Namespace) -> str:
    case, changes, iterations = CASES[name], defaultdict(list), []
    for number, file in enumerate(case.held_out if options.held_out else case.files, 1):
        problem = problem_of(options.benchmarks, file)
        problem = with_keys(problem, {"search.stop.seconds": options.seconds or case.seconds})
        on = filter(problem.search._weight, operators_of(problem.search, traits(problem)))
        tries = {text: dict(map(parse_override, text.split())) for text in options.tries}
        tries = tries or {operator: {f"search.operators.{operator}": 0} for operator in on}
        searches = [with_keys(problem, keys).search.model_dump() for keys in ({}, *tries.values())]
        out = options.out and options.out / f"{name}-{'held-out-' * options.held_out}{number}"
        first, *others = runcut.sweep(problem, {"search": searches}, seeds=options.seeds, workers=1, out=out)
        iterations += (plan.search.iterations if plan.search else 0 for plan in first.spread.plans)
        for label, scenario in zip(tries, others, strict=True):
            pairs = zip(scenario.spread.costs, first.spread.costs, strict=True)
            changes[label] += (own / usual - 1 for own, usual in pairs if own and usual)
    lines = [f"{name}: {sum(iterations) / len(iterations):.0f} iterations a run"]
    for label, values in changes.items():
        mean, low, high = estimate(values) if values else (0, None, None)
        words = "too few pairs" if low is None else f"{mean:+z.3%} ({low:+z.3%} to {high:+z.3%})"
        lines.append(f"  {label:<24} {len(values):>3} pairs  {words}")
    return "\n".join(lines)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("benchmarks", type=Path)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    parser.add_argument("--seeds", type=int, default=6)
    parser.add_argument("--seconds", type=float, help="for each run, in place of the case's own")
    parser.add_argument("--held-out", action="store_true", help="use the case's other files")
    parser.add_argument("--try", dest="tries", action="append", default=[], metavar="'KEY=VALUE ...'")
    parser.add_argument("--out", type=Path)
    given = parser.parse_args()
    for case_name in given.cases or CASES:
        print(measure(case_name, given), flush=True)
