"""Plain kinds of chart, and the parts that all charts share: short labels, a time axis, a limit, and panels.

Times go in as seconds and are drawn as hours. Text that goes in is the user's own, and is escaped here, unless a
function says otherwise. Gantt charts, maps and the search's charts have modules of their own.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import accumulate
from typing import Any, TypeVar

from runcut.instances.timetable import clock
from runcut.report.page import COLOURS, MUTED, RED, Figure, figure, plain

T = TypeVar("T")

_FILLED = "#a9c7e8"
_LONGEST_LABEL = 24  # Characters. A longer name would take the room of the chart beside it.
_LONGEST_ROW = 70  # The same for the rows of `intervals`, whose names hold config keys.


def panels(items: Sequence[T], most: int | None, draw: Callable[[Sequence[T]], Figure]) -> dict[str, Figure]:
    """Draws the items in even groups of at most `most`, or all together for None. The keys are captions."""
    count = math.ceil(len(items) / (most or len(items)))
    size = math.ceil(len(items) / count)
    return {
        f"{first + 1} to {min(first + size, len(items))} of {len(items)}": draw(items[first : first + size])
        for first in range(0, len(items), size)
    }


def short(name: str) -> str:
    """A name as a label: cut to a length that fits, and escaped."""
    return plain(name if len(name) <= _LONGEST_LABEL else name[: _LONGEST_LABEL - 1] + "…")


def day_clock(seconds: int) -> str:
    """A time in a plan of several days."""
    return f"day {seconds // 86_400 + 1} {clock(seconds % 86_400 // 60 * 60)}"


def time_axis(start: int, end: int, words: Callable[[int], str] = clock) -> dict[str, Any]:
    """An axis in hours, from `start` to `end` in seconds. `words` writes a tick's time.

    The ticks are spelled out, as a service day's clock goes past 24:00.
    """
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


def columns(values: Mapping[str, float], across: str, up: str, limit: float | None = None) -> Figure:
    """An upright bar for each name in `values`. `across` and `up` title the axes, and `limit` is a capacity."""
    trace = {
        "type": "bar",
        "x": [plain(name) for name in values],
        "y": list(values.values()),
        "hovertemplate": f"{across} %{{x}}: %{{y}}<extra></extra>",
        "width": min(0.8, 0.08 * len(values)),
    }
    x = {"title": {"text": across}, "type": "category", "tickangle": 0, "nticks": 25, "showgrid": False}
    y = {"title": {"text": up}, "range": [0, 1.16 * max(*values.values(), limit or 1)]}
    return figure([trace], 260, xaxis=x, yaxis=y, **limit_line(limit, "Capacity", "bottom"))


def limit_line(value: float | None, name: str, anchor: str) -> dict[str, Any]:
    """The layout for a dashed line at `value`; nothing for None or 0. `anchor` is "bottom" for a name above it."""
    line = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": value, "y1": value}
    label = {"text": name, "textposition": "start", "yanchor": anchor, "padding": 5, "font": {"color": RED}}
    dashes = {"color": RED, "width": 1.5, "dash": "dash"}
    return {"shapes": [{**line, "line": dashes, "label": label}]} if value else {}


def bars_against_capacity(values: Mapping[str, float], across: str, up: str, capacity: float) -> Figure:
    """As `columns`, but a capacity of 0, or one so high that its line would flatten the bars, is not drawn."""
    return columns(values, across, up, capacity if capacity <= 2 * max(values.values()) else None)


def at_once(spans: Iterable[tuple[int, int]]) -> dict[int, int]:
    """How many spans are in progress from each time at which that number changes, in order of time."""
    changes = Counter[int]()
    for start, end in spans:
        changes[start] += 1
        changes[end] -= 1
    times = sorted(time for time, change in changes.items() if change)
    return dict(zip(times, accumulate(changes[time] for time in times), strict=True))


def counts_over_time(series: Mapping[str, Mapping[int, int]]) -> Figure:
    """A stepped line for each result of `at_once`, by its name. None may be empty. The first is filled in."""
    traces = [
        {
            "type": "scatter",
            "mode": "lines",
            "name": name,
            "x": [round(time / 3600, 4) for time in (min(counts), *counts)],
            "y": [0, *counts.values()],
            "text": [clock(time) for time in (min(counts), *counts)],
            "line": {"shape": "hv", "color": colour, "width": 0.8 if colour == _FILLED else 1.8},
            "fill": "tozeroy" if colour == _FILLED else "none",
            "hovertemplate": f"{name} from %{{text}}: %{{y}}<extra></extra>",
        }
        for (name, counts), colour in zip(series.items(), (_FILLED, *COLOURS), strict=False)
    ]
    x = time_axis(min(map(min, series.values())), max(map(max, series.values())))
    return figure(traces, 320, showlegend=True, xaxis=x, yaxis={"rangemode": "tozero"})


def intervals(rows: Sequence[tuple[str, float, float, float, str]], across: str) -> Figure:
    """A point with a horizontal interval for each row: its name, value, low, high and colour. Values are shares."""
    trace = {
        "type": "scatter",
        "mode": "markers",
        "y": list(range(len(rows))),
        "x": [100 * value for _, value, *_ in rows],
        "marker": {"size": 9, "color": [colour for *_, colour in rows]},
        "error_x": {
            "array": [100 * (high - value) for _, value, _, high, _ in rows],
            "arrayminus": [100 * (value - low) for _, value, low, _, _ in rows],
            "color": MUTED,
            "thickness": 1.2,
        },
        "text": [plain(f"{value:+z.3%} ({low:+z.3%} to {high:+z.3%})") for _, value, low, high, _ in rows],
        "hovertemplate": "%{text}<extra></extra>",
    }
    names = [
        plain(name if len(name) <= _LONGEST_ROW else name[: _LONGEST_ROW - 1] + "…") for name, *_ in rows
    ]
    y = {"tickvals": trace["y"], "ticktext": names, "range": [len(rows) - 0.5, -0.5], "ticklabelstandoff": 6}
    x = {
        "title": {"text": across},
        "ticksuffix": "%",
        "zeroline": True,
        "zerolinecolor": MUTED,
        "rangemode": "tozero",
    }
    return figure([trace], 90 + 26 * len(rows), margin={"t": 24}, xaxis=x, yaxis=y)


def comparison(costs: Mapping[str, tuple[float, str]]) -> Figure:
    """A bar for each plan, from its cost and its escaped caption. The last is the one that the page is about."""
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
