"""The result of a sweep: a table, `sweep.csv`, a page of charts and each scenario's plan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from runcut.instances.files import write_text
from runcut.instances.plan import Plan
from runcut.problems.transit.model.peak import peak_buses
from runcut.report.cells import aligned, csv_text, figure, label
from runcut.report.page import COLOURS, Chart, page, plain
from runcut.report.page import figure as styled
from runcut.report.words import scope_of, short_status

_COUNTS = {"buses": "blocks", "duties": "duties", "cars": "cars", "routes": "routes"}


@dataclass(frozen=True, slots=True)
class Scenario:
    """One combination of a sweep's `values`, and its plan.

    `status` is the plan's, or else `invalid`, `error` or `not_run`. `start` names what its run started from:
    another scenario's number, or `start`.
    """

    number: int
    values: Mapping[str, Any]
    status: str
    plan: Plan | None = None
    seconds: float | None = None
    start: str = ""
    note: str = ""

    @property
    def cost(self) -> float | None:
        """Of a complete plan only, as a plan that leaves work out would look cheap."""
        return self.plan.cost if self.plan and self.status in ("optimal", "feasible") else None


def sweep_table(scenarios: Sequence[Scenario]) -> str:
    lines = aligned(_cells(scenarios), left=len(scenarios[0].values) + 2)
    notes = [f"{each.number}: {each.note}" for each in scenarios if each.note]
    return "\n".join([*lines, *([""] if notes else []), *notes])


def write_sweep(scenarios: Sequence[Scenario], out: Path) -> None:
    """Files are named by number, as a value may be any text."""
    files = [f"scenarios/{each.number}.json" if each.plan else "" for each in scenarios]
    for each, file in zip(scenarios, files, strict=True):
        if each.plan:
            each.plan.save(out / file)
    for stale in (out / "scenarios").glob("*.json"):  # An earlier sweep's; its journal still has them.
        if stale.stem.isdecimal() and f"scenarios/{stale.name}" not in files:
            stale.unlink()
    rows = [
        {key: value if type(value) in (int, float) else label(value) for key, value in each.values.items()}
        | {"status": each.status, **_figures(each), "seconds": each.seconds}
        | {"scenario": each.number, "start": each.start, "plan": file, "note": each.note}
        | {"bound_scope": _scope(each)}
        for each, file in zip(scenarios, files, strict=True)
    ]
    write_text(out / "sweep.csv", csv_text([rows[0].keys(), *(row.values() for row in rows)]))
    keys, (head, *cells) = list(scenarios[0].values), _cells(scenarios)
    lines = list(zip(cells, files, (each.note for each in scenarios), strict=True))
    title = f"Sweep of {', '.join(keys)}"
    lead = f"{len(lines)} scenarios. The charts leave out those with no complete plan; a dotted line is a proven bound."
    if "blocks" in map(_scope, scenarios):
        lead += " Where its status says so, a bound holds only for that scenario's own blocks."
    text = page("sweep.html", title, lead, _charts(scenarios), head=head, rows=lines, left=len(keys) + 2)
    write_text(out / "sweep.html", text)


def _figures(scenario: Scenario) -> dict[str, float | None]:
    plan = scenario.plan
    if plan is None:
        return dict.fromkeys(("cost", "lower_bound", "gap", *_COUNTS, "unserved"))
    has = {"blocks": ["buses"], "school": ["routes"], "truck": ["routes"]}.get(
        plan.problem, ["buses", "duties", "cars"]
    )
    counts = {name: len(getattr(plan, part)) if name in has else None for name, part in _COUNTS.items()}
    counts["buses"] = peak_buses(plan.blocks) or counts["buses"]
    figures = {"cost": scenario.cost, "lower_bound": plan.lower_bound, "gap": plan.gap}
    return {**figures, **counts, "unserved": len(plan.unserved)}


def _scope(scenario: Scenario) -> str:
    plan = scenario.plan
    return scope_of(plan) if plan and plan.lower_bound is not None else ""


def _counted(scenarios: Sequence[Scenario]) -> list[str]:
    return [name for name in _COUNTS if any(_figures(each)[name] for each in scenarios)]


def _cells(scenarios: Sequence[Scenario]) -> list[list[str]]:
    counts = [*_counted(scenarios), "unserved"]
    rows = [["#", *scenarios[0].values, "status", "cost", "bound", "gap", *counts, "seconds"]]
    for each in scenarios:
        figures = _figures(each)
        rows.append(
            [
                str(each.number),
                *map(label, each.values.values()),
                short_status(each.plan) if each.plan else each.status,
                figure(figures["cost"]),
                figure(figures["lower_bound"]),
                figure(figures["gap"], ".2%"),
                *(figure(figures[name], ",") for name in counts),
                figure(each.seconds, ".1f"),
            ]
        )
    return rows


def _charts(scenarios: Sequence[Scenario]) -> list[Chart]:
    """The key with the most values runs across, and each combination of the others is a line."""
    across = max(scenarios[0].values, key=lambda key: len({label(each.values[key]) for each in scenarios}))
    numeric = all(type(each.values[across]) in (int, float) for each in scenarios)
    lines: dict[str, list[Scenario]] = {}
    for each in sorted(scenarios, key=lambda each: each.values[across]) if numeric else scenarios:
        others = ", ".join(f"{key}={label(value)}" for key, value in each.values.items() if key != across)
        lines.setdefault(plain(others), []).append(each)

    def traces(name: str, dash: str = "solid") -> list[dict[str, Any]]:
        return [
            {
                "x": [each.values[across] if numeric else plain(label(each.values[across])) for each in line],
                "y": [None if each.cost is None else _figures(each)[name] for each in line],
                "name": title or name.replace("_", " "),
                "legendgroup": title or name,
                "showlegend": dash == "solid" or not title,
                "mode": "lines+markers",
                "line": {"color": COLOURS[number % len(COLOURS)], "dash": dash},
                "marker": {"symbol": "circle" if dash == "solid" else "circle-open", "size": 8},
            }
            for number, (title, line) in enumerate(lines.items())
        ]

    def chart(title: str, data: list[dict[str, Any]], **y: Any) -> Chart:
        x = {"title": {"text": plain(across)}, "type": "linear" if numeric else "category"}
        return Chart(title.split()[0].lower(), title, "", {"": styled(data, xaxis=x, yaxis=y)})

    charts = [chart("Cost and bound", [*traces("cost"), *traces("lower_bound", "dot")], tickformat=",~f")]
    for name in _counted(scenarios):
        counts = [count for each in scenarios if (count := _figures(each)[name]) is not None]
        charts.append(chart(name.capitalize(), traces(name), dtick=1 + (max(counts) - min(counts)) // 8))
    return charts
