"""Time and memory to the first legal plan, at a usual size and at ten times that.

    python benchmarks/first_plan.py [NAME...]

Each run is a process of its own with one worker, timed from its start: imports and reading count. It is interrupted as
soon as it has a plan, which must then pass `check`. Peak memory, as Linux gives it, includes that.
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

# The words after `runcut generate`, and the usual size. A student has about four stops in reach.
CASES = {
    "blocks, one depot": ("blocks --depots 1 --trips {size}", 1000),
    "blocks, four depots": ("blocks --depots 4 --trips {size}", 500),
    "duties, one type": ("duties --duty-types 1 --staff-cars 0 --trips {size}", 500),
    "duties, four types and cars": ("duties --duty-types 4 --trips {size}", 500),
    "integrated": ("integrated --depots 2 --trips {size}", 200),
    "school": ("school --stops {size} --students {students} --walk {walk}", 200),
    "truck": ("truck --hours eu --customers {size}", 200),
}


def first_plan(config, started):
    """Prints the seconds since `started`, and the megabytes."""
    import runcut

    moments = []

    def stop_at_a_plan(progress):
        if progress.cost is not None:
            moments.append(time.time())
            raise KeyboardInterrupt

    problem = runcut.load(config)
    try:
        plan = runcut.solve(problem, time_limit=30, workers=1, progress=stop_at_a_plan)
    except runcut.Interrupted as interrupted:
        plan = interrupted.plan
    seconds = min([*moments, time.time()]) - started
    verdict = runcut.check(problem, plan)
    assert verdict.ok, verdict.breaches[0]
    print(seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, flush=True)
    os._exit(0)  # A worker may still be in a call that cannot be stopped.


def measure(words, size):
    with tempfile.TemporaryDirectory() as folder:
        # Not in this process: on Linux, a child inherits its parent's peak memory.
        words = words.format(size=size, students=10 * size, walk=100 / size**0.5)
        generate = ["generate", *words.split(), "--out", folder]
        subprocess.run([sys.executable, "-m", "runcut", *generate], check=True, stdout=subprocess.DEVNULL)
        (config,) = Path(folder).glob("*.yaml")
        command = [sys.executable, __file__, "--run", config, str(time.time())]
        seconds, megabytes = map(float, subprocess.check_output(command).split())
    return f"{size:,} | {seconds:.1f} | {megabytes:,.0f}"


def main(names):
    print("| Problem | Usual size | Seconds | MB | Ten times | Seconds | MB |\n" + "|---" * 7 + "|")
    for name, (words, size) in CASES.items():
        if not names or any(part in name for part in names):
            print(f"| {name} | {measure(words, size)} | {measure(words, 10 * size)} |", flush=True)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--run"]:
        first_plan(sys.argv[2], float(sys.argv[3]))
    else:
        main(sys.argv[1:])
