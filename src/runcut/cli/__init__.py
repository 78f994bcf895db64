"""The `runcut` command. Each sub-command imports the solvers only when it runs, so help comes at once."""

import gc
import os
import sys
import threading
from collections.abc import Sequence

import click

from runcut.cli.bench import bench
from runcut.cli.checking import check
from runcut.cli.comparing import compare
from runcut.cli.console import BAD_INPUT, complain, show_road_progress
from runcut.cli.failure import report_failure
from runcut.cli.generate import generate
from runcut.cli.matrix import matrix
from runcut.cli.reporting import report
from runcut.cli.solving import certify, solve
from runcut.cli.starting import init
from runcut.cli.studying import sweep, tune
from runcut.instances.errors import InputError
from runcut.interrupts import INTERRUPTED, exit_on_interrupt, ignore_interrupts


@click.group(
    commands=[init, solve, certify, check, compare, report, matrix, tune, sweep, bench, generate],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(package_name="runcut")
def runcut() -> None:
    """Plans buses, trucks and their drivers, and proves how good the plan is.

    \b
    Exit status: 0 done; 1 check found a breach; 2 bad input or usage;
    3 no complete legal plan; 4 the run failed; 130 interrupted.
    """


def main() -> None:
    # BLAS's idle threads would compete with the workers.
    for library in ("OPENBLAS_NUM", "MKL_NUM", "BLIS_NUM", "VECLIB_MAXIMUM"):
        os.environ.setdefault(f"{library}_THREADS", "1")
    # Pydantic would ask each installed package for a plugin.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    gc.set_threshold(200_000)  # Runs make many small tuples and hardly any cycles.
    exit_on_interrupt()
    show_road_progress()
    status = status_of()
    ignore_interrupts()
    if sum(not thread.daemon for thread in threading.enumerate()) > 1:
        os._exit(status)  # Python would wait for a worker that is in a call that cannot be stopped.
    gc.freeze()  # Spares a last pass over every object on the way out.
    sys.exit(status)


def status_of(words: Sequence[str] | None = None) -> int:
    """Runs a command, by default that of this process, and puts any error into words."""
    try:
        return runcut.main(words, prog_name="runcut", standalone_mode=False) or 0
    except click.ClickException as error:
        error.show()
        return BAD_INPUT
    except InputError as error:
        complain(f"error: {error}")
        return BAD_INPUT
    except (click.Abort, KeyboardInterrupt):
        complain("interrupted")
        return INTERRUPTED
    except Exception as error:
        return report_failure(error)
