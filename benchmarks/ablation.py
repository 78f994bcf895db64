"""What each operator is worth: the search with each one off in turn, against the defaults on the same seeds.

    python benchmarks/ablation.py BENCHMARKS [CASE...] [--seeds N] [--out FOLDER]
    python benchmarks/ablation.py BENCHMARKS CASE --held-out --try search.operators.mip=0

Each file of a case is one `runcut.sweep` with one worker. The changes in cost of all its files' pairs are pooled, and
printed with their 95% interval; above zero, the operator helps. The last row turns off the early updates of the
weights. `--try` takes the place of the operators: each is one
scenario, with keys parted by spaces. With `--out`, the same command resumes.
"""

import argparse
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import runcut
from runcut.problems.common.loading import parse_override
from runcut.studies.changes import with_keys
from runcut.studies.spreads import estimate

SEEDS = (1, 2), (3, 4)  # Of generated files: those to measure on, and those held out.


class Case(NamedTuple):
    """A file is `CONFIG`, `CONFIG DATA` for other data under that config, or `generate WORDS`."""

    seconds: float  # For each run.
    seeds: int  # On each file.
    files: Sequence[str]
    held_out: Sequence[str]
    keys: Mapping[str, int] = {}


def under(config: str, folder: str, *names: str) -> list[str]:
    return [f"{config} {folder}/{name}" for name in names]


def generated(words: str, *seeds: int) -> list[str]:
    return [f"generate {words} --seed {seed}" for seed in seeds]


CASES = {
    "blocks": Case(
        2,
        4,
        under("mdvsp", "mdvsp", "m4n500s0.inp.gz", "m4n500s1.inp.gz"),
        under("mdvsp", "mdvsp", "m4n500s2.inp.gz", "m8n500s0.inp.gz"),
        {
            "search.blocks.dives": 0,
            "search.blocks.root_rounds": 1,
        },  # Or these would take all of so short a run.
    ),
    "duties": Case(2, 4, ["nantucket-duties", "cairns-duties"], ["saopaulo-duties", "lynchburg-duties"]),
    "agreement": Case(2, 4, *(generated("duties --trips 30 --duty-types 2", *own) for own in SEEDS)),
    "integrated": Case(2, 4, *(generated("integrated --trips 20 --depots 2", *own) for own in SEEDS)),
    "rosters": Case(
        2, 4, ["marin-rosters", *generated("rosters --duties 20", 1)], generated("rosters --duties 30", 3, 4)
    ),
    "bdsp": Case(
        0.6,
        8,
        under("bdsp", "bdsp", "realistic_20_6.json.gz", "realistic_20_7.json.gz"),
        under("bdsp", "bdsp", "realistic_20_8.json.gz", "realistic_30_11.json.gz"),
    ),
    "school": Case(
        0.6, 6, *(generated("school --stops 250 --students 1000 --walk 8", *own) for own in SEEDS)
    ),
    "district": Case(
        1.5,
        4,
        under("park", "park", "RSRB01", "CSCB01"),
        under("park", "park", "RSRB02", "CSCB02"),
    ),
    "truck": Case(
        0.6,
        8,
        under("vrptw", "solomon", "R108.txt", "RC203.txt"),
        under("vrptw", "solomon", "R112.txt", "RC107.txt"),
    ),
    "fleet": Case(
        0.6,
        8,
        [*under("fleet", "hfvrp", "X110-HD.vrp"), *under("fleet", "mtvrptwr", "R204R0.5.vrp")],
        [*under("fleet", "hfvrp", "X115-HVRP.vrp"), *under("fleet", "mtvrptwr", "RC204R0.75.vrp")],
    ),
}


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
        problem = with_keys(problem, {**case.keys, "search.stop.seconds": options.seconds or case.seconds})
        tries = {text: dict(map(parse_override, text.split())) for text in options.tries}
        if not tries:  # One run shows which operators the problem has.
            used = runcut.solve(problem, workers=1).search.operators
            tries = {each.name: {f"search.operators.{each.name}": 0} for each in used}
            tries["short segments"] = {"search.weights.least_updates": 0}
        searches = [with_keys(problem, keys).search.model_dump() for keys in ({}, *tries.values())]
        out = options.out and options.out / f"{name}-{'held-out-' * options.held_out}{number}"
        first, *others = runcut.sweep(
            problem, {"search": searches}, seeds=options.seeds or case.seeds, workers=1, out=out
        )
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
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("benchmarks", type=Path)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    parser.add_argument("--seeds", type=int, help="on each file, in place of the case's own")
    parser.add_argument("--seconds", type=float, help="for each run, in place of the case's own")
    parser.add_argument("--held-out", action="store_true", help="use the case's other files")
    parser.add_argument("--try", dest="tries", action="append", default=[], metavar="'KEY=VALUE ...'")
    parser.add_argument("--out", type=Path)
    given = parser.parse_args()
    for case_name in given.cases or CASES:
        print(measure(case_name, given), flush=True)
