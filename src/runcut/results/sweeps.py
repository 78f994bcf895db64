"""The results of a sweep, with the counts that each scenario's problem gives for its plan."""

from collections.abc import Sequence
from pathlib import Path

from runcut.instances.plan import Plan
from runcut.problems.kind import kind_named
from runcut.report.sweep import Scenario, sweep_text, write_sweep_files


def sweep_table(scenarios: Sequence[Scenario]) -> str:
    """The table that the command prints, with a line for each scenario."""
    return sweep_text(scenarios, _counts_of)


def write_sweep(scenarios: Sequence[Scenario], out: Path) -> None:
    """Writes each scenario's plan, sweep.csv and sweep.html to the folder `out`."""
    write_sweep_files(scenarios, _counts_of, out)


def _counts_of(plan: Plan) -> dict[str, int]:
    return kind_named(plan.problem).report.sweep_counts(plan)
