"""A plan in a few lines of text."""

from collections.abc import Iterator, Sequence

from runcut.instances.plan import Plan
from runcut.instances.stats import SearchStats
from runcut.problems.school.report.figures import school_figures
from runcut.problems.transit.report.figures import bus_figures
from runcut.problems.truck.report.figures import truck_figures
from runcut.report.words import counted, scope_of, status_words

_MOST_UNSERVED_LISTED = 8
_MOST_WARNINGS_LISTED = 20  # Each is a kind of its own, so there are seldom more.


def key_figures(plan: Plan) -> list[tuple[str, str]]:
    figures = [("Problem", plan.problem), ("Status", status_words(plan))]
    if plan.cost is not None:
        figures.append(("Cost", f"{plan.cost:,.2f}"))
    if plan.lower_bound is not None and plan.gap is not None:
        method = f"; {plan.bound_method}" if plan.bound_method else ""
        scope = " for these blocks" if scope_of(plan) == "blocks" else ""
        figures.append(("Lower bound", f"{plan.lower_bound:,.2f} (proven gap {plan.gap:.2%}{scope}{method})"))
    elif plan.status == "feasible":
        remedy = "more time may give one" if plan._proving else "`runcut certify` looks for one"
        figures.append(("Lower bound", f"none proven; {remedy}"))
    figures += [*bus_figures(plan), *school_figures(plan), *truck_figures(plan)]
    if plan.seconds is not None:
        figures.append(("Time", f"{plan.seconds:.1f} s"))
    return figures


def summary(plan: Plan) -> str:
    lines = [f"{name:<13}{value}" for name, value in key_figures(plan)]
    if plan.search and plan.search.iterations:
        lines += _search(plan.search)
    unserved = [f"{entry.id}: {entry.reason}" for entry in plan.unserved]
    lines += _listed("Unserved", unserved, _MOST_UNSERVED_LISTED)
    lines += _listed("Warnings", plan.warnings, _MOST_WARNINGS_LISTED)
    return "\n".join(lines)


def _search(search: SearchStats) -> Iterator[str]:
    rounds = counted(search.iterations, "iteration")
    yield f"\nSearch: {rounds} from {search.start_cost:,.2f}, ended by {search.stopped_by}"
    yield f"  {'operator':<20}{'calls':>8}{'best':>7}{'better':>8}{'accepted':>10}{'seconds':>9}{'weight':>8}"
    for op in search.operators:
        counts = f"{op.calls:>8}{op.best:>7}{op.better:>8}{op.accepted:>10}"
        yield f"  {op.name:<20}{counts}{op.seconds:>9.1f}{op.weight:>8.2f}"


def _listed(title: str, entries: Sequence[str], most: int) -> Iterator[str]:
    if entries:
        yield f"\n{title} ({len(entries)}):"
        yield from (f"  {entry}" for entry in entries[:most])
    if len(entries) > most:
        yield f"  and {len(entries) - most} more in plan.json"
