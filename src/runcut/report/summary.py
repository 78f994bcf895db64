"""A plan's key figures, and the few lines of text that a command prints about it."""

from collections.abc import Iterator, Sequence
from typing import Any

from runcut.instances.plan.stats import SearchStats
from runcut.report.distances import in_units
from runcut.report.gains import gains_in_words, gains_of
from runcut.report.interface import KeyFigure, Report
from runcut.report.table import Table
from runcut.report.words import counted, held_fixed, status_words

_MOST_UNSERVED_LISTED = 8
_MOST_WARNINGS_LISTED = 20  # Each is a kind of its own, so there are seldom more.


def key_figures(report: Report[Any]) -> Iterator[KeyFigure]:
    """The figures that every plan has, around those of its problem."""
    plan = report.plan
    yield KeyFigure("Problem", plan.problem, on_page=False)
    yield KeyFigure("Status", status_words(plan, report.wording.work), on_page=False)
    if plan.cost is not None:
        yield KeyFigure("Cost", f"{plan.cost:,.2f}")
    if plan.lower_bound is not None and plan.gap is not None:
        method = f"; {plan.bound_method}" if plan.bound_method else ""
        scope = held_fixed(plan, " for these {}")
        gap = f"{plan.gap:.2%}"
        if gap == "0.00%" and plan.status != "optimal":  # It would read as a proof of optimality.
            gap = "under 0.01%"
        bound = f"{plan.lower_bound:,.2f} (proven gap {gap}{scope}{method})"
        yield KeyFigure("Lower bound", bound, on_page=False)
    elif plan.status == "feasible":
        remedy = "more time may give one" if plan._proving else "`runcut certify` looks for one"
        yield KeyFigure("Lower bound", f"none proven; {remedy}", on_page=False)
    yield from report.key_figures()
    if gains := gains_of(plan._history):
        yield KeyFigure("Gains", gains_in_words(gains), on_page=False)
    if plan.seconds is not None:
        yield KeyFigure("Time", f"{plan.seconds:.1f} s", on_page=False)


def miles_figure(route_totals: Table, is_in_km: bool) -> KeyFigure:
    """The miles of all routes. Unless the data `is_in_km` for certain, it says that it was taken to be."""
    km = sum(row["distance"] for row in route_totals.rows)
    source = f"{km:,.1f} km" if is_in_km else f"taking the distance of {km:,.1f} as km"
    return KeyFigure("Miles", f"{in_units(km, 'miles'):,.1f} ({source})")


def summary_text(report: Report[Any]) -> str:
    """The key figures, the search's statistics, and the first of the unserved work and of the warnings."""
    plan = report.plan
    lines = [f"{figure.name:<12} {figure.value}" for figure in key_figures(report)]
    if plan.search and plan.search.iterations:
        lines += _search(plan.search)
    unserved = [f"{entry.id}: {entry.reason}" for entry in plan.unserved]
    lines += _listed("Unserved", unserved, _MOST_UNSERVED_LISTED)
    lines += _listed("Warnings", plan.warnings, _MOST_WARNINGS_LISTED)
    return "\n".join(lines)


def _search(search: SearchStats) -> Iterator[str]:
    rounds = counted(search.iterations, "iteration")
    yield f"\nSearch: {rounds}, ended by {search.stopped_by}"
    width = max([20, *(len(op.name) for op in search.operators)])
    yield f"  {'method':<{width}}{'calls':>8}{'best':>7}{'better':>8}{'accepted':>10}{'seconds':>9}{'weight':>8}"
    for op in search.operators:
        counts = f"{op.calls:>8}{op.best:>7}{op.better:>8}{op.accepted:>10}"
        yield f"  {op.name:<{width}}{counts}{op.seconds:>9.1f}{op.weight:>8.2f}"


def _listed(title: str, entries: Sequence[str], most: int) -> Iterator[str]:
    if entries:
        yield f"\n{title} ({len(entries)}):"
        yield from (f"  {entry}" for entry in entries[:most])
    if len(entries) > most:
        yield f"  and {len(entries) - most} more in plan.json"
