"""Solves the public school districts, and prints each plan's buses beside its bound and the published number.

    python benchmarks/districts.py FOLDER park --time-limit 10 --workers 1 --only RSRB

FOLDER is a benchmark folder. The rules are those of its `configs/park.yaml` or `configs/bird.yaml`.
"""

import argparse
import csv
import re
from collections import defaultdict
from pathlib import Path

import runcut
from runcut.problems.school.model.plan import SchoolPlan


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("set", choices=("park", "bird"))
    parser.add_argument("--time-limit", type=float, default=10, help="For each district, after it is read.")
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--certify", action="store_true")
    parser.add_argument("--only", default="", help="A pattern that `NAME/MINUTES` must match.")
    options = parser.parse_args()
    folder, run = options.folder.resolve(), runcut.certify if options.certify else runcut.solve

    totals = defaultdict[str, list[tuple[int, ...]]](list)
    print("district minutes buses bound published km seconds")
    for row in csv.DictReader((folder / f"values/{options.set}.csv").read_text().splitlines()):
        name, minutes = row["instance"], row["max_ride_minutes"]
        if not re.search(options.only, f"{name}/{minutes}"):
            continue
        keys = {
            "instance.path": str(folder / "data" / options.set / name),
            "rules.max_ride_minutes": int(minutes),
        }
        problem = runcut.load(folder / f"configs/{options.set}.yaml", keys)
        assert isinstance(problem, runcut.SchoolProblem)
        plan = run(problem, time_limit=options.time_limit, workers=options.workers)
        if not isinstance(plan, SchoolPlan) or plan.unserved or plan.cost is None:
            raise SystemExit(f"{name}: the plan is incomplete")
        counts = len(plan.buses), plan.least_buses or 0, int(row["buses"])
        totals[minutes].append(counts)
        km = round(plan.cost - problem.fleet.fixed_cost * len(plan.buses))
        print(name, minutes, *counts, km, plan.seconds, flush=True)
    for minutes, rows in totals.items():
        print("all", minutes, *map(sum, zip(*rows, strict=True)))


if __name__ == "__main__":
    main()
