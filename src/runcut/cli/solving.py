"""`runcut solve` and `runcut certify`."""

import time
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from runcut.cli.console import NO_PLAN, complain, say, show_note
from runcut.cli.options import PATH, config_options, load_problem, run_options, scheduler_option
from runcut.cli.reporting import wrote
from runcut.interrupts import INTERRUPTED, ignore_interrupts, raise_on_interrupt

if TYPE_CHECKING:
    from runcut.instances.plan.stats import Iteration
    from runcut.run.farm import Farm

_report_option = click.option(
    "--report/--no-report", default=True, help="Write the tables, the workbook, report.html and TODS too."
)
_trace_option = click.option("--trace", is_flag=True, help="Write trace.csv, with a row for each iteration.")


@click.command()
@click.argument("config", type=PATH)
@run_options
@_report_option
@_trace_option
@config_options
@click.option("--start", type=PATH, metavar="PLAN", help="A plan to go on from, repaired if need be.")
@click.option(
    "--lock",
    multiple=True,
    metavar="PART",
    help="Keep a part of the start plan: block:ID, duty:ID,ID, roster:ID or route:N; or all blocks, duties and so on.",
)
@click.option(
    "--change-cost",
    type=click.FloatRange(min=0),
    default=0.0,
    metavar="X",
    help="Count X, in the search only, for each block, duty, roster or route that differs from the start's.",
)
@click.option(
    "--seeds", type=click.IntRange(1, 10_000), metavar="N", help="Keep the best of N runs, from --seed up."
)
@scheduler_option
def solve(**options: Any) -> int:
    """Find a good plan fast, with a bound where one comes cheaply.

    With --seeds, each run has one thread, --workers of them run at once, and the same command resumes.
    """
    return _run(proving=False, **options)


@click.command()
@click.argument("config", type=PATH)
@click.option(
    "--plan", "--start", "start", type=PATH, metavar="PLAN", help="The plan; else one is found first."
)
@run_options
@_report_option
@_trace_option
@config_options
def certify(**options: Any) -> int:
    """Spend the time on a proven lower bound, and on optimality."""
    return _run(proving=True, **options)


def _farm_on(scheduler: str) -> "Farm":
    """The cluster's connection is held until the command ends."""
    from runcut.studies.farm import ClusterFarm
    from runcut.studies.runner import Runner

    return ClusterFarm(click.get_current_context().with_resource(Runner(1, scheduler)))


def _run(
    proving: bool,
    config: Path,
    overrides: Sequence[str],
    params: Path | None,
    out: Path,
    start: Path | None,
    time_limit: float | None,
    report: bool,
    trace: bool,
    seeds: int | None = None,
    scheduler: str | None = None,
    lock: Sequence[str] = (),
    change_cost: float = 0.0,
    **limits: Any,
) -> int:
    started = time.monotonic()
    from runcut import api
    from runcut.cli.closing import solving_seconds
    from runcut.cli.progress import progress_display
    from runcut.cli.saving import PlanFile
    from runcut.instances.roads.progress import Stage
    from runcut.problems.kind import kind_of, solver_for
    from runcut.report.locking import locked
    from runcut.report.trace import TRACE, drop_trace, write_trace
    from runcut.results.assembly import summary
    from runcut.results.writing import results_folder, write_results

    on_roads = Stage.seconds_in_all
    problem = load_problem(config, overrides, params)
    started += Stage.seconds_in_all - on_roads  # A first run on a large map would leave no time to plan.
    is_study = bool(seeds) or (scheduler is not None and not kind_of(problem).has_parts)
    if trace and is_study:
        raise click.UsageError(
            "--trace follows a single run on this machine; leave out --seeds and --scheduler"
        )
    if not is_study:
        solver_for(problem)  # The slowest imports come while an interrupt still ends the process at once.
    raise_on_interrupt()
    click.get_current_context().with_resource(locked(out))  # It is held until the command ends.
    folder = results_folder(problem, out, start)
    file = PlanFile(problem, out, folder.retire, is_input=folder.holds_input("plan.json"))
    # With several seeds, the config's limit is for each run.
    limit = problem.search.stop.seconds if time_limit is None and not seeds else time_limit
    time_limit = limit and solving_seconds(problem, limit, report)
    status, runs = 0, ""
    iterations: list[Iteration] = []
    try:
        with progress_display() as show:
            if is_study:
                from runcut.studies.seeds import seeds_table, solve_seeds
                from runcut.studies.study import Means

                means = Means(
                    out=out, workers=limits["workers"], scheduler=scheduler, progress=show, note=complain
                )
                numbers = range(limits["seed"], limits["seed"] + (seeds or 1))
                plan, ended = solve_seeds(
                    problem,
                    numbers,
                    time_limit,
                    limits["iterations"],
                    start,
                    means,
                    started,
                    lock,
                    change_cost,
                )
                runs = f"\n\n{seeds_table(ended, problem)}"
            else:
                plan = api._run(
                    proving,
                    problem,
                    start,
                    time_limit,
                    progress=show,
                    started=started,
                    save=file.checkpoint,
                    lock=lock,
                    change_cost=change_cost,
                    farm=None if scheduler is None else _farm_on(scheduler),
                    on_iteration=iterations.append if trace else None,
                    **limits,
                )
    except api.Interrupted as interrupt:
        plan, status = interrupt.plan, INTERRUPTED
    except Exception as error:
        if file.saved:
            error.add_note(f"The best plan until then is in {file.saved}; --start resumes from it")
        for note in file.notes:
            error.add_note(f"note: {note}")
        raise

    ignore_interrupts()
    file.finish(plan, interrupted=bool(status))
    names = write_results(problem, plan, folder, full=report)
    drop_trace(out)
    trace_notes = write_trace(iterations, out) if trace else []
    names += [TRACE] * trace
    for note in (*folder.notes, *file.notes, *trace_notes):
        show_note(note)
    if status:
        complain("interrupted; the best plan so far is written")
    say(f"{summary(problem, plan)}{runs}\n\n{wrote(out, names)}")
    return status or (NO_PLAN if plan.status in ("incomplete", "infeasible") else 0)
