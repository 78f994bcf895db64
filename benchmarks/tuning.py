"""What `tune` saves, from poor parameters and from the defaults.

    python benchmarks/tuning.py BENCHMARKS [NAME...]

Each case is tuned with one worker, and tested on two other instances.
"""

import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

import ablation

import runcut
from runcut.studies.tuning import tuning_summary

Source = str | tuple[Sequence[str], Sequence[str]] | ablation.Case

BUDGET = 120
WANDERING = {"search.acceptance.start_worse_percent": 50, "search.acceptance.end_worse_percent": 50}
POOR_SCHOOL = WANDERING | {
    "search.destroy.min_stops": 1,
    "search.repair.noise": 10,
    "search.repair.retries": 0,
}
POOR_DUTIES = WANDERING | {
    "search.destroy.min_duties": 1,
    "search.destroy.max_duties": 1,
    "search.repair.rounds": 1,
    "search.repair.trade_moves": 0,
    "search.interlining.moves_per_meeting": 0,
}
SCHOOL = "school --stops 80 --students 400 --walk 10"
FEEDS = ("nantucket", "lynchburg", "saopaulo"), ("cairns", "marin")  # To tune on, and held out.

# The words after `runcut generate` or the feeds or a case of the ablation, the start, and the seconds for a run.
CASES: dict[str, tuple[Source, Mapping[str, float], float]] = {
    "school, poor parameters": (SCHOOL, POOR_SCHOOL, 0.4),
    "duties, poor parameters": (FEEDS, POOR_DUTIES, 1),
    "school, the defaults": (SCHOOL, {}, 0.4),
    "duties, the defaults": (FEEDS, {}, 1),
    "truck, the defaults": ("truck --customers 100 --hours eu", {}, 0.6),
    "blocks, the defaults": ("blocks --trips 500 --depots 4", {}, 1),
    "integrated, the defaults": ("integrated --trips 40 --depots 2", {}, 1),
    "rosters, the defaults": ("rosters --duties 20", {}, 0.6),
    "fleet, the defaults": (ablation.CASES["fleet"], {}, 0.6),
    "district, the defaults": (ablation.CASES["district"], {}, 0.8),
}


def generated(words: str, folder: str) -> tuple[list[Path], list[Path]]:
    """Four to tune on, and two held out."""
    for seed in range(1, 7):
        generate = ["generate", *words.split(), "--seed", str(seed), "--out", f"{folder}/{seed}"]
        subprocess.run([sys.executable, "-m", "runcut", *generate], check=True, stdout=subprocess.DEVNULL)
    configs = sorted(Path(folder).glob("*/*.yaml"))
    return [config for config in configs if config not in configs[2::3]], configs[2::3]


def measure(benchmarks: Path, source: Source, start: Mapping[str, float], seconds: float) -> str:
    with tempfile.TemporaryDirectory() as folder:
        if isinstance(source, str):
            seen, unseen = generated(source, folder)
        elif isinstance(source, ablation.Case):
            files = source.files, source.held_out
            seen, unseen = ([ablation.problem_of(benchmarks, file) for file in own] for own in files)
        else:
            seen, unseen = ([benchmarks / f"configs/{feed}-duties.yaml" for feed in own] for own in source)
        tuning = runcut.tune(
            seen, held_out=unseen, budget=BUDGET, overrides=start, time_limit=seconds, workers=1
        )
    found = tuning.comparison
    print(tuning_summary(tuning), file=sys.stderr)
    return f"{found.gain:.2%} ({found.low:.2%} to {found.high:.2%})"


def main(benchmarks: Path, names: Sequence[str]) -> None:
    print("| Problem and start | Limit of a run | Cost saved |\n|---|---|---|")
    for name, (source, start, seconds) in CASES.items():
        if not names or any(part in name for part in names):
            print(f"| {name} | {seconds} s | {measure(benchmarks, source, start, seconds)} |", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
