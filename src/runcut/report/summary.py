"""A plan in a few lines of text."""

from collections.abc import Iterator, Sequence

from runcut.instances.plan import Plan
from runcut.instances.stats import SearchStats
from runcut.report.bus import bus_figures
from runcut.report.school import school_figures
from runcut.report.truck import truck_figures
from runcut.report.words import counted

_MOST_LISTED = 8

_STATUS = {
    "optimal": "optimal: no plan costs less",
    "feasible": "feasible: a complete, legal plan",
    "incomplete": "incomplete: some work is unserved",
    "infeasible": "infeasible: no plan can keep the rules",
}


def key_figures(plan: Plan) -> list[tuple[str, str]]:
    figures = [("Problem", plan.problem), ("Status", _STATUS[plan.status])]
    if plan.cost is not None:
        figures.append(("Cost", f"{plan.cost:,.2f}"))
    if plan.lower_bound is not None and plan.gap is not None:
        method = f"; {plan.bound_method}" if plan.bound_method else ""
        figures.append(("Lower bound", f"{plan.lower_bound:,.2f} (proven gap {plan.gap:.2%}{method})"))
    elif plan.status == "feasible":
        figures.append(("Lower bound", "none proven; `runcut certify` looks for one"))
    figures += [*bus_figures(plan), *school_figures(plan), *truck_figures(plan)]
    if plan.seconds is not None:
        figures.append(("Time", f"{plan.seconds:.1f} s"))
    return figures


def summary(plan: Plan) -> str:
    lines = [f"{name:<13}{value}" for name, value in key_figures(plan)]
    if plan.search and plan.search.iterations:
        lines += _search(plan.search)
    lines += _listed("Unserved", [f"{entry.id}: {entry.reason}" for entry in plan.unserved])
    lines += _listed("Warnings", plan.warnings)
    return "\n".join(lines)


def _search(search: SearchStats) -> Iterator[str]:
    rounds = counted(search.iterations, "iteration")
    yield f"\nSearch: {rounds} from {search.start_cost:,.2f}, ended by {search.stopped_by}"
    yield f"  {'operator':<20}{'calls':>8}{'best':>7}{'better':>8}{'accepted':>10}{'seconds':>9}{'weight':>8}"
    for op in search.operators:
        counts = f"{op.calls:>8}{op.best:>7}{op.better:>8}{op.accepted:>10}"
        yield f"  {op.name:<20}{counts}{op.seconds:>9.1f}{op.weight:>8.2f}"


def _listed(title: str, entries: Sequence[str]) -> Iterator[str]:
    if entries:
        yield f"\n{title} ({len(entries)}):"
        yield from (f"  {entry}" for entry in entries[:_MOST_LISTED])
    if len(entries) > _MOST_LISTED:
        yield f"  and {len(entries) - _MOST_LISTED} more in plan.json"
