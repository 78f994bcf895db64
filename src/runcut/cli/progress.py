"""Progress on standard error: one live line on a terminal, and a line now and then in a log."""

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from runcut.api import Progress
from runcut.cli.console import complain


@contextmanager
def progress_display() -> Iterator[Callable[[Progress], None]]:
    if not sys.stderr.isatty():
        yield _Log()
        return

    from rich import progress as bars
    from rich.console import Console

    columns = (
        bars.SpinnerColumn(),
        bars.BarColumn(bar_width=12),
        bars.TextColumn("{task.description}", markup=False),
    )
    with bars.Progress(*columns, console=Console(stderr=True), transient=True, auto_refresh=False) as bar:
        task = bar.add_task("", total=None)
        yield lambda now: bar.update(
            task, description=_describe(now), total=_total(now), completed=now.seconds, refresh=True
        )


class _Log:
    """Prints each stage, and news within one at growing intervals."""

    def __init__(self) -> None:
        self._last = Progress("", -math.inf, None, None, None, None)

    def __call__(self, now: Progress) -> None:
        last = self._last
        news = (now.cost, now.lower_bound) != (last.cost, last.lower_bound)
        if now.stage != last.stage or (news and now.seconds > 1 + 1.2 * last.seconds):
            self._last = now
            complain(_describe(now))


def _describe(now: Progress) -> str:
    parts = [f"{now.seconds:5.1f} s", now.stage]
    if now.cost is not None:
        parts.append(f"cost {now.cost:,.2f}")
    if now.gap is not None and now.lower_bound is not None and now.lower_bound > 0:
        scope = "" if now.bound_scope == "problem" else f" for these {now.bound_scope}"
        parts += [f"bound {now.lower_bound:,.2f}", f"gap {now.gap:.2%}{scope}"]
    if now.seconds_left is not None:
        parts.append(f"about {duration(now.seconds_left)} left")
    return "  ".join(parts)


def _total(now: Progress) -> float | None:
    return now.time_limit if now.seconds_left is None else now.seconds + now.seconds_left


def duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"
