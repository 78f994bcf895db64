"""How many more runs two workers make than one: `python benchmarks/scaling.py [RUNS] [ITERATIONS]`.

It needs two idle cores. The runs are limited by iterations, so both sides do the same work, and must agree.
"""

import sys
import time

import runcut
from runcut.problems.school.read.generate import plane_problem


def measure(workers, runs, iterations):
    """The costs, and the seconds that they took with the workers' start."""
    problem = plane_problem(stops=220, students=1000, capacity=25, walk=10, seed=1)
    vary = {"fleet.max_buses": list(range(1000, 1000 + runs))}  # It never binds, so the runs are alike.
    started = time.monotonic()
    scenarios = runcut.sweep(problem, vary, iterations=iterations, cold=True, workers=workers)
    return [scenario.cost for scenario in scenarios], time.monotonic() - started


def main(runs=16, iterations=60):
    results = {workers: measure(workers, runs, iterations) for workers in (1, 2)}
    for workers, (_, seconds) in results.items():
        print(f"--workers {workers}: {runs} runs in {seconds:.1f} s, {60 * runs / seconds:.1f} a minute")
    assert results[1][0] == results[2][0], "the costs differ"
    print(f"two workers make {results[1][1] / results[2][1]:.2f} times the runs of one")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
