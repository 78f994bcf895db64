"""The result of a sweep: a table, `sweep.csv`, a page of charts and each scenario's plan."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from runcut.instances.io.files import write_text
from runcut.instances.plan import Plan
from runcut.report.cells import aligned, csv_text, figure, label
from runcut.report.page import COLOURS, Chart, page, plain
from runcut.report.page import figure as styled
from runcut.report.seeds import Spread, seed_cells, seed_charts, seeds_csv, spread_columns
from runcut.report.words import scope_of, short_status

# sweep.csv has these columns whatever the problem, as scripts read it. Any other count follows them.
_FIXED_COUNTS = ("buses", "duties", "cars", "routes")

CountsOf = Callable[[Plan], Mapping[str, int]]  # How many of each resource a plan uses.
# By resource, and then by the number of each scenario that counts it.
_Counts = Mapping[str, Mapping[int, int]]


@dataclass(frozen=True, slots=True)
class Scenario:
    """One combination of a sweep's values, and its plan.

    Attributes:
        number: Its number in the sweep's table, which also names its plan's file.
        values: The value of each config key that the sweep varies.
        status: The plan's, or else `invalid`, `error` or `not_run`.
        plan: Its plan, if it has one.
        seconds: How long its run took.
        start: What its run started from: another scenario's number, `start`, or a blank for nothing.
        note: A remark for the reader, such as why it has no plan.
        spread: With several seeds, each one's result and their statistics. `plan` is then the best of them.
    """

    number: int
    values: Mapping[str, Any]
    status: str
    plan: Plan | None = None
    seconds: float | None = None
    start: str = ""
    note: str = ""
    spread: Spread | None = None

    @property
    def cost(self) -> float | None:
        """Of a complete plan only, as a plan that leaves work out would look cheap."""
        return self.plan.cost if self.plan and self.status in ("optimal", "feasible") else None


def sweep_text(scenarios: Sequence[Scenario], counts_of: CountsOf) -> str:
    """The table that the command prints, and below it the scenarios' notes."""
    lines = aligned(_cells(scenarios, _counts(scenarios, counts_of)), left=len(scenarios[0].values) + 2)
    if spreads := _spreads(scenarios):
        lines += ["", *aligned(seed_cells(spreads), left=1)]
    notes = [f"{each.number}: {each.note}" for each in scenarios if each.note]
    return "\n".join([*lines, *([""] if notes else []), *notes])


def write_sweep_files(scenarios: Sequence[Scenario], counts_of: CountsOf, out: Path) -> None:
    """Writes each scenario's plan, sweep.csv, sweep.html and with several seeds seeds.csv to the folder `out`."""
    counts, files = _counts(scenarios, counts_of), _save_plans(scenarios, out)
    write_text(out / "sweep.csv", _csv(scenarios, counts, files))
    write_text(out / "sweep.html", _page(scenarios, counts, files))
    if by_number := {each.number: each.spread for each in scenarios if each.spread}:
        write_text(out / "seeds.csv", seeds_csv(by_number))
    else:
        (out / "seeds.csv").unlink(missing_ok=True)  # An earlier sweep's.


def _spreads(scenarios: Sequence[Scenario]) -> dict[str, Spread]:
    """By a name that has each scenario's number, and its values under the last words of their keys."""

    def name(scenario: Scenario) -> str:
        values = (f"{key.rpartition('.')[2]}={label(value)}" for key, value in scenario.values.items())
        return f"{scenario.number}: {', '.join(values)}"

    return {name(each): each.spread for each in scenarios if each.spread}


def _save_plans(scenarios: Sequence[Scenario], out: Path) -> list[str]:
    """Returns each plan's path from `out`, or a blank. Files are named by number, as a value may be any text."""
    files = [f"scenarios/{each.number}.json" if each.plan else "" for each in scenarios]
    for each, file in zip(scenarios, files, strict=True):
        if each.plan:
            each.plan.save(out / file)
    for stale in (out / "scenarios").glob("*.json"):  # An earlier sweep's; its journal still has them.
        if stale.stem.isdecimal() and f"scenarios/{stale.name}" not in files:
            stale.unlink()
    return files


def _csv(scenarios: Sequence[Scenario], counts: _Counts, files: Sequence[str]) -> str:
    has_seeds = any(each.spread for each in scenarios)
    rows = [
        {key: value if type(value) in (int, float) else label(value) for key, value in each.values.items()}
        | {"status": each.status, **_figures(each, counts), "seconds": each.seconds}
        | {"scenario": each.number, "start": each.start, "plan": file, "note": each.note}
        | {"bound_scope": _scope(each)}
        | (spread_columns(each.spread) if has_seeds else {})
        for each, file in zip(scenarios, files, strict=True)
    ]
    return csv_text([rows[0].keys(), *(row.values() for row in rows)])


def _page(scenarios: Sequence[Scenario], counts: _Counts, files: Sequence[str]) -> str:
    keys, (head, *cells) = list(scenarios[0].values), _cells(scenarios, counts)
    lines = list(zip(cells, files, (each.note for each in scenarios), strict=True))
    title = f"Sweep of {', '.join(keys)}"
    lead = f"{len(lines)} scenarios. The charts leave out those with no complete plan; a dotted line is a proven bound."
    if "blocks" in map(_scope, scenarios):
        lead += " Where its status says so, a bound holds only for that scenario's own blocks."
    charts, seeds = _charts(scenarios, counts), list[list[str]]()
    if spreads := _spreads(scenarios):
        lead = f"{len(lines)} scenarios, each on the same {len(next(iter(spreads.values())).seeds)} seeds."
        # The best seed is the luckiest, so charts of its figures could run against the means.
        charts, seeds = seed_charts(spreads), seed_cells(spreads)
    return page("sweep.html", title, lead, charts, head=head, rows=lines, left=len(keys) + 2, seeds=seeds)


def _counts(scenarios: Sequence[Scenario], counts_of: CountsOf) -> _Counts:
    counts: dict[str, dict[int, int]] = {name: {} for name in _FIXED_COUNTS}
    for each in scenarios:
        for name, count in counts_of(each.plan).items() if each.plan else ():
            counts.setdefault(name, {})[each.number] = count
    return counts


def _figures(scenario: Scenario, counts: _Counts) -> dict[str, float | None]:
    plan = scenario.plan
    if plan is None:
        return dict.fromkeys(("cost", "lower_bound", "gap", *counts, "unserved"))
    figures = {"cost": scenario.cost, "lower_bound": plan.lower_bound, "gap": plan.gap}
    used = {name: by_scenario.get(scenario.number) for name, by_scenario in counts.items()}
    return {**figures, **used, "unserved": len(plan.unserved)}


def _scope(scenario: Scenario) -> str:
    plan = scenario.plan
    return scope_of(plan) if plan and plan.lower_bound is not None else ""


def _in_use(counts: _Counts) -> list[str]:
    """The resources that some scenario uses."""
    return [name for name, by_scenario in counts.items() if any(by_scenario.values())]


def _cells(scenarios: Sequence[Scenario], counts: _Counts) -> list[list[str]]:
    """The table that people read, with its headings as the first row."""
    shown = [*_in_use(counts), "unserved"]
    rows = [["#", *scenarios[0].values, "status", "cost", "bound", "gap", *shown, "seconds"]]
    for each in scenarios:
        figures = _figures(each, counts)
        rows.append(
            [
                str(each.number),
                *map(label, each.values.values()),
                short_status(each.plan) if each.plan else each.status,
                figure(figures["cost"]),
                figure(figures["lower_bound"]),
                figure(figures["gap"], ".2%"),
                *(figure(figures[name], ",") for name in shown),
                figure(each.seconds, ".1f"),
            ]
        )
    return rows


def _charts(scenarios: Sequence[Scenario], counts: _Counts) -> list[Chart]:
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
                "y": [None if each.cost is None else _figures(each, counts)[name] for each in line],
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
    for name in _in_use(counts):
        spread = max(counts[name].values()) - min(counts[name].values())
        charts.append(chart(name.capitalize(), traces(name), dtick=1 + spread // 8 if spread < 100 else None))
    if {"km", "hours"} <= set(_in_use(counts)):
        pairs = zip(traces("km"), traces("hours"), strict=True)
        data = [
            {
                **km,
                "x": hours["y"],
                "text": [plain(label(x)) for x in km["x"]],
                "mode": "lines+markers+text",
                "textposition": "top right",
            }
            for km, hours in pairs
        ]
        figure_of = styled(data, xaxis={"title": {"text": "hours"}}, yaxis={"title": {"text": "km"}})
        note = f"Each point is marked with its {across}."
        charts.append(Chart("trade", "Km against hours", note, {"": figure_of}))
    return charts
