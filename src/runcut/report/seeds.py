"""What a sweep with several seeds adds to its results: a table of means with intervals, `seeds.csv`, and two charts."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from runcut.instances.plan import Plan
from runcut.report.cells import csv_text, figure
from runcut.report.charts import intervals
from runcut.report.page import COLOURS, MUTED, RED, Chart, Figure, plain
from runcut.report.page import figure as styled

_MOST_BANDS = 6  # With more scenarios, their bands would hide each other's lines.
_LATE_SHARE = (
    0.1  # Of a run's time. Costs before then are often so high that the rest of a chart would be flat.
)


class Estimate(NamedTuple):
    """A mean, and its 95% Student interval. That is None for fewer than three values."""

    mean: float
    low: float | None
    high: float | None


@dataclass(frozen=True, slots=True, kw_only=True)
class Spread:
    """One scenario's runs on the seeds of a sweep. Only complete plans count in the means.

    Attributes:
        seeds: In order.
        plans: Each seed's plan with its figures and its `search`, but no blocks, duties or routes; None if it has none.
        costs: Each seed's cost; None unless its plan is complete.
        cost: Their mean and its interval: `mean`, `low` and `high`. None if no plan is complete.
        change: The same for the share by which a cost lies above the first scenario's on the same seed, so that -0.01
            is 1% cheaper. None for the first scenario that has a complete plan.
        convergence: The mean best cost at some times in seconds, from when every seed has a plan.
    """

    seeds: tuple[int, ...]
    plans: tuple[Plan | None, ...] = field(repr=False)
    costs: tuple[float | None, ...]
    cost: Estimate | None
    change: Estimate | None
    convergence: tuple[tuple[float, Estimate], ...] = field(repr=False)


def spread_columns(spread: Spread | None) -> dict[str, float | None]:
    """A scenario's further columns in sweep.csv."""
    columns: dict[str, float | None] = {"complete_seeds": _complete(spread) if spread else None}
    for name, estimate in (("cost", spread and spread.cost), ("change", spread and spread.change)):
        for part, value in zip(Estimate._fields, estimate or (None,) * 3, strict=True):
            columns[f"{name}_{part}"] = None if value is None else round(value, 8)
    return columns


def seeds_csv(spreads: Mapping[int, Spread]) -> str:
    """A row for each run that has a plan. `spreads` are by the scenario's number."""
    rows: list[tuple[Any, ...]] = [
        ("scenario", "seed", "status", "cost", "lower_bound", "iterations", "seconds")
    ]
    for number, spread in spreads.items():
        for seed, cost, plan in zip(spread.seeds, spread.costs, spread.plans, strict=True):
            if plan:
                iterations = plan.search.iterations if plan.search else 0
                rows.append((number, seed, plan.status, cost, plan.lower_bound, iterations, plan.seconds))
    return csv_text(rows)


def seed_cells(spreads: Mapping[str, Spread]) -> list[list[str]]:
    """The table that people read, with its headings as the first row. `spreads` are by the scenario's name."""
    rows = [["scenario", "complete", "mean cost", "95% interval", "change", "95% interval"]]
    for name, spread in spreads.items():
        complete = f"{_complete(spread)} of {len(spread.seeds)}"
        rows.append([name, complete, *_words(spread.cost, ",.2f"), *_words(spread.change, "+z.3%")])
    return rows


def seed_charts(spreads: Mapping[str, Spread]) -> list[Chart]:
    """Those that there are complete plans for."""
    charts, rows = [], []
    for name, spread in spreads.items():
        if spread.change:
            mean, low, high = spread.change
            if low is None or high is None:
                rows.append((name, mean, mean, mean, MUTED))
            else:
                rows.append((name, mean, low, high, COLOURS[2] if high < 0 else RED if low > 0 else MUTED))
    if rows:
        first = next(name for name, spread in spreads.items() if spread.cost)
        note = (
            f"Each scenario's cost against that of the first ({first}), on the same seeds. Green is significantly "
            "cheaper, and red dearer. Of twenty scenarios that are alike, one will get a colour by chance."
        )
        charts.append(Chart("change", "Change in cost", note, {"": intervals(rows, "Change in cost")}))
    if curves := {name: spread for name, spread in spreads.items() if spread.convergence}:
        end = max(spread.convergence[-1][0] for spread in curves.values())
        panels = {
            "After the first tenth": _curves(curves, _LATE_SHARE * end),
            "The whole run": _curves(curves, 0),
        }
        note = "The mean cost of the best plan so far, from when every seed has a complete one."
        note += " A band is its 95% interval." * (len(curves) <= _MOST_BANDS)
        charts.append(Chart("convergence", "Convergence", note, panels, "Click a name to hide its line."))
    return charts


def _curves(spreads: Mapping[str, Spread], since: float) -> Figure:
    traces: list[dict[str, Any]] = []
    for number, (name, spread) in enumerate(spreads.items()):
        points = [point for point in spread.convergence if point[0] >= since] or spread.convergence[-1:]
        times, costs = [time for time, _ in points], [cost for _, cost in points]
        colour, shared = COLOURS[number % len(COLOURS)], {"type": "scatter", "legendgroup": str(number)}
        if len(spreads) <= _MOST_BANDS and costs[0].low is not None:
            outline = {"x": times + times[::-1], "y": [c.high for c in costs] + [c.low for c in costs[::-1]]}
            style = {"fill": "toself", "fillcolor": colour, "opacity": 0.13, "line": {"width": 0}}
            traces.append(
                {**shared, **outline, **style, "mode": "lines", "showlegend": False, "hoverinfo": "skip"}
            )
        line = {
            "x": times,
            "y": [cost.mean for cost in costs],
            "line": {"color": colour},
            "name": plain(name),
        }
        hover = {"hovertemplate": f"{plain(name)}<br>%{{y:,.2f}} after %{{x:.2f}} s<extra></extra>"}
        traces.append({**shared, **line, **hover, "mode": "lines" if len(times) > 1 else "markers"})
    x = {"title": {"text": "Seconds"}}
    return styled(
        traces,
        420,
        showlegend=True,
        xaxis=x,
        yaxis={"title": {"text": "Cost", "standoff": 14}, "tickformat": ",~f"},
    )


def _complete(spread: Spread) -> int:
    return len(spread.costs) - spread.costs.count(None)


def _words(estimate: Estimate | None, form: str) -> tuple[str, str]:
    mean, low, high = estimate or (None, None, None)
    return figure(mean, form), "-" if low is None else f"{figure(low, form)} to {figure(high, form)}"
