"""The kinds of chart: Gantt, bars against a limit, state of charge, and the course of the search."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from runcut.instances.stats import Moment, OperatorStats
from runcut.instances.timetable import clock
from runcut.report.page import COLOURS, INK, MUTED, Figure, figure, plain
from runcut.report.table import Row

RED = "#c8434f"
_LONGEST_LABEL = 24


class Look(NamedTuple):
    """How one kind of activity is drawn. `thickness` is a share of its row."""

    name: str
    colour: str
    thickness: float = 0.72


class Bar(NamedTuple):
    """`label` and `hover` have been through `plain`."""

    start: int
    end: int
    look: Look
    label: str
    hover: str


def short(name: str) -> str:
    return plain(name if len(name) <= _LONGEST_LABEL else name[: _LONGEST_LABEL - 1] + "…")


def day_clock(seconds: int) -> str:
    """A time in a plan of several days."""
    return f"day {seconds // 86_400 + 1} {clock(seconds % 86_400 // 60 * 60)}"


def time_axis(start: int, end: int, words: Callable[[int], str] = clock) -> dict[str, Any]:
    """In hours. The ticks are spelled out, as a service day's clock goes past 24:00."""
    hours = max(end - start, 3600) / 3600
    most = 14 if words is clock else 12
    step = next((s for s in (1, 2, 3, 6, 12, 24) if hours <= most * s), 24 * int(hours // (24 * most) + 1))
    ticks = range(start // 3600 // step * step, end // 3600 + step + 1, step)
    return {
        "range": [start / 3600 - hours / 80, end / 3600 + hours / 80],
        "tickvals": list(ticks),
        "ticktext": ["<br>".join(words(3600 * tick).rsplit(" ", 1)) for tick in ticks],
        "tickfont": {"color": MUTED},
        "tickangle": 0,
    }


def gantt(
    lanes: Sequence[tuple[str, Sequence[Bar]]], looks: Iterable[Look], words: Callable[[int], str]
) -> Figure:
    """A row for each lane, from the top. The legend is in the order of `looks`."""
    drawn: dict[Look, list[tuple[int, Bar]]] = {look: [] for look in looks}
    for row, (_, bars) in enumerate(lanes):
        for bar in bars:
            drawn[bar.look].append((row, bar))
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "name": look.name,
            "width": look.thickness,
            "marker": {"color": look.colour, "line": {"color": "white", "width": 0.5}},
            "y": [row for row, _ in bars],
            "base": [round(bar.start / 3600, 4) for _, bar in bars],
            "x": [round((bar.end - bar.start) / 3600, 4) for _, bar in bars],
            "hovertext": [bar.hover for _, bar in bars],
            "hoverinfo": "text",
            **_labels([bar.label for _, bar in bars]),
        }
        for look, bars in drawn.items()
        if bars
    ]
    times = [time for _, bars in lanes for bar in bars for time in bar[:2]]
    rows = {
        "tickvals": list(range(len(lanes))),
        "ticktext": [short(name) for name, _ in lanes],
        "range": [len(lanes) - 0.4, -0.6],
        "showgrid": False,
        "ticklabelstandoff": 6,
    }
    return figure(
        traces,
        100 + 25 * len(lanes),
        barmode="overlay",
        showlegend=True,
        uniformtext={"mode": "hide", "minsize": 9},
        xaxis={**time_axis(min(times), max(times), words), "showgrid": True},
        yaxis=rows,
    )


def _labels(labels: Sequence[str]) -> dict[str, Any]:
    style = {"textposition": "inside", "insidetextanchor": "middle", "textangle": 0}
    return {"text": labels, "textfont": {"color": "white", "size": 9}, **style} if any(labels) else {}


def columns(values: Mapping[str, float], across: str, up: str, limit: float | None = None) -> Figure:
    trace = {
        "type": "bar",
        "x": [plain(name) for name in values],
        "y": list(values.values()),
        "hovertemplate": f"{across} %{{x}}: %{{y}}<extra></extra>",
        "width": min(0.8, 0.08 * len(values)),
    }
    x = {"title": {"text": across}, "type": "category", "tickangle": 0, "nticks": 25, "showgrid": False}
    y = {"title": {"text": up}, "range": [0, 1.16 * max(*values.values(), limit or 1)]}
    return figure([trace], 260, xaxis=x, yaxis=y, **_limit(limit, "Capacity", "bottom"))


def _limit(value: float | None, name: str, anchor: str) -> dict[str, Any]:
    line = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": value, "y1": value}
    label = {"text": name, "textposition": "start", "yanchor": anchor, "padding": 5, "font": {"color": RED}}
    dashes = {"color": RED, "width": 1.5, "dash": "dash"}
    return {"shapes": [{**line, "line": dashes, "label": label}]} if value else {}


def charge_levels(blocks: Mapping[str, Sequence[Row]], reserve: float, axis: dict[str, Any]) -> Figure:
    traces = []
    for name, rows in blocks.items():
        level, points = 100.0, []
        for row in rows:
            points += [(row["start"], level), (row["end"], level := row["soc_percent"])]
        traces.append(
            {
                "type": "scatter",
                "mode": "lines",
                "name": f"Block {short(name)}",
                "line": {"width": 1.8},
                "x": [round(time / 3600, 4) for time, _ in points],
                "y": [round(level, 1) for _, level in points],
                "hovertext": [
                    f"Block {plain(name)}: {level:.0f}% at {clock(time)}" for time, level in points
                ],
                "hoverinfo": "text",
            }
        )
    y = {"range": [0, 103], "ticksuffix": "%"}
    return figure(traces, 360, showlegend=True, xaxis=axis, yaxis=y, **_limit(reserve, "Reserve", "top"))


def comparison(costs: Mapping[str, tuple[float, str]]) -> Figure:
    """Each plan's cost and caption. The last is the one that the page is about."""
    trace = {
        "type": "bar",
        "orientation": "h",
        "y": list(costs),
        "x": [cost for cost, _ in costs.values()],
        "text": [caption for _, caption in costs.values()],
        "textposition": "inside",
        "textfont": {"color": "white", "size": 13},
        "marker": {"color": [MUTED] * (len(costs) - 1) + [COLOURS[0]]},
        "hoverinfo": "skip",
    }
    y = {"autorange": "reversed", "ticklabelstandoff": 6}
    return figure([trace], 150, margin={"t": 24}, xaxis={"tickformat": ",~f"}, yaxis=y)


def progress(history: Sequence[Moment]) -> Figure:
    last = history[-1]
    traces = [
        {
            "type": "scatter",
            "mode": "lines+markers",
            "name": name,
            "x": [moment.seconds for moment in history if moment[part] is not None],
            "y": [moment[part] for moment in history if moment[part] is not None],
            "line": {"shape": "hv", "color": colour},
            "marker": {"size": 4},
            "hovertemplate": "%{y:,.2f} after %{x:.1f} s<extra></extra>",
        }
        for part, name, colour in (
            (1, "Cost of the best plan", COLOURS[0]),
            (2, "No plan costs less", COLOURS[2]),
        )
        if last[part] is not None
    ]
    y: dict[str, Any] = {"tickformat": ",~f"}
    if last.cost:  # The first costs may hold a penalty for unserved work, and the first bounds are near 0.
        values = [value for moment in history for value in moment[1:] if value is not None]
        near = [
            value for value in values if 0.7 * (last.lower_bound or last.cost) <= value <= 1.6 * last.cost
        ]
        margin = max(0.08 * (max(near) - min(near)), 0.002 * last.cost)
        y["range"] = [min(near) - margin, max(near) + margin]
    x = {"title": {"text": "Seconds"}, "rangemode": "tozero"}
    return figure(traces, 300, showlegend=True, xaxis=x, yaxis=y)


def weights(operators: Sequence[OperatorStats]) -> Figure:
    roles = {"destroy": "Takes work out of the plan", "repair": "Puts it back"}
    ranked = sorted(operators, key=lambda each: (each.role, -each.weight))
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "name": words,
            "y": [row for row, _ in own],
            "x": [each.weight for _, each in own],
            "text": [
                f" helped {each.best + each.better:,} of {each.calls:,}" if each.calls else " not tried"
                for _, each in own
            ],
            "textposition": "outside",
            "textfont": {"color": INK, "size": 11},
            "constraintext": "none",
            "hovertemplate": "Weight %{x:.2f}<extra></extra>",
        }
        for role, words in roles.items()
        if (own := [(row, each) for row, each in enumerate(ranked) if each.role == role])
    ]
    y = {
        "tickvals": list(range(len(ranked))),
        "ticktext": [plain(each.name.replace("_", " ")) for each in ranked],
        "autorange": "reversed",
        "showgrid": False,
        "ticklabelstandoff": 6,
    }
    most = max(each.weight for each in ranked) or 1
    x = {"title": {"text": "Weight"}, "range": [0, 1.4 * most]}
    return figure(traces, 100 + 24 * len(ranked), showlegend=True, xaxis=x, yaxis=y)
