"""Compares the stabilisation methods on the root node of `school` and `duties` problems.

    python benchmarks/stabilisation.py configs/duties.yaml
    python benchmarks/stabilisation.py BENCHMARKS --only inst73- --only inst84-

A folder stands for the Schittekat files under it. The output is a Markdown table.
"""

import math
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple, get_args

import click

import runcut
from runcut.exact.generation import Aim
from runcut.exact.master import Master
from runcut.exact.node import NodeSolver
from runcut.instances.config.settings import Stabilisation
from runcut.problems.duties.construct.greedy import greedy_duties
from runcut.problems.duties.model import DutiesProblem
from runcut.problems.duties.pricing.cover import Cover, DutyContext
from runcut.problems.duties.solve.choosing import cheapest_blocks
from runcut.problems.school.model.problem import SchoolProblem
from runcut.problems.school.pricing.model import school_model
from runcut.problems.school.read.config import read_school
from runcut.run.budget import Budget
from runcut.run.run import Run

METHODS = get_args(Stabilisation)


class Result(NamedTuple):
    rounds: int
    seconds: float
    bound: float
    finished: bool

    def __str__(self) -> str:
        return f"{self.rounds} / {self.seconds:.2f}{'' if self.finished else ' (stopped)'}"


def solve_root(problem: SchoolProblem | DutiesProblem, method: str, seconds: float) -> Result:
    """Each method gets a model of its own, since a pricer learns as it goes."""
    settings = problem.exact.model_copy(update={"stabilisation": method})
    if isinstance(problem, SchoolProblem):
        model, start = school_model(problem._network, settings), []
    else:
        context = DutyContext(problem)
        blocks = cheapest_blocks(Run(problem.search, False, 0, 1, None), context, {})
        cover = Cover(context, context.tasks.blocks(blocks.buses))
        model, start = cover.model, greedy_duties(cover, (), Budget())
    budget, started = Budget(seconds), time.process_time()
    solver = NodeSolver(Master(model, settings, budget), budget)
    solver.master.add(start)
    relaxed = solver.relax(Aim())
    return Result(solver.rounds, time.process_time() - started, relaxed.bound, relaxed.outcome != "stopped")


def problems(
    paths: Sequence[Path], only: Sequence[str]
) -> Iterator[tuple[str, SchoolProblem | DutiesProblem]]:
    for path in paths:
        for file in sorted(path.rglob("*.xpress*")) if path.is_dir() else [path]:
            if only and not any(part in file.name for part in only):
                continue
            problem = read_school(file) if path.is_dir() else runcut.load(file)
            if not isinstance(problem, SchoolProblem | DutiesProblem):
                raise click.UsageError(f"{file} is neither a school nor a duties problem")
            yield file.stem, problem


@click.command(help=__doc__)
@click.argument("paths", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@click.option("--only", multiple=True, help="Keep the files with this in their name; may be repeated.")
@click.option("--time-limit", default=60.0, help="Seconds for each method on each problem.")
def main(paths: Sequence[Path], only: Sequence[str], time_limit: float) -> None:
    print("| Rounds / CPU seconds | " + " | ".join(f"`{method}`" for method in METHODS) + " | Bounds |")
    print("|---" * (len(METHODS) + 2) + "|")
    table = []
    for name, problem in problems(paths, only):
        table.append(row := [solve_root(problem, method, time_limit) for method in METHODS])
        bounds = f"{min(result.bound for result in row):.2f} to {max(result.bound for result in row):.2f}"
        print(f"| {name} | " + " | ".join(map(str, row)) + f" | {bounds} |", flush=True)
    totals = [
        Result(
            sum(r.rounds for r in runs), sum(r.seconds for r in runs), math.nan, all(r.finished for r in runs)
        )
        for runs in zip(*table, strict=True)
    ]
    print("| In all | " + " | ".join(map(str, totals)) + " | |")


if __name__ == "__main__":
    main()
