"""`runcut check`."""

from collections.abc import Sequence
from pathlib import Path

import click

from runcut.cli.console import BREACH, say
from runcut.cli.options import PATH, config_options, load_problem


@click.command()
@click.argument("config", type=PATH)
@click.argument("plan", type=PATH)
@click.option("--all-warnings", is_flag=True, help="List every case of each warning, not just the first few.")
@config_options
def check(config: Path, plan: Path, all_warnings: bool, overrides: Sequence[str], params: Path | None) -> int:
    """Replay PLAN against the rules of CONFIG, and name each breach.

    PLAN is a plan.json, or a CSV table or workbook that was written beside one and may have been edited.
    """
    from runcut.instances.notes import case_by_case
    from runcut.problems.common.checking import check_plan
    from runcut.problems.common.edits.reading import read_plan

    problem = load_problem(config, overrides, params)
    saved = read_plan(problem, plan)
    verdict = check_plan(problem, saved)
    shown = case_by_case if all_warnings else list
    lines = [f"derived: {note}" for note in shown(saved._derived)]
    lines += [f"warning: {warning}" for warning in shown(verdict.warnings)]
    lines += [f"breach: {breach}" for breach in verdict.breaches]
    count = len(verdict.breaches)
    outcome = "is legal" if verdict.ok else f"has {count} breach{'es' if count > 1 else ''}"
    lines.append(f"The plan {outcome}. It costs {verdict.cost:,.2f}.")
    if saved.problem != problem.name:  # Its own breach is the first, and may have scrolled away.
        lines.append(f"It is a plan for {saved.problem!r}, and the config is for {problem.name!r}.")
    say("\n".join(lines))
    return 0 if verdict.ok else BREACH
