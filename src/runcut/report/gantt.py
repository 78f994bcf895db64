"""Gantt charts: a lane for each vehicle or driver, and a bar for each of its activities.

Times go in as seconds. The colours are shared, so that like activities look alike in every problem's report.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

from runcut.instances.timetable import clock
from runcut.report.charts import panels, short, time_axis
from runcut.report.page import RED, Chart, Figure, figure, plain
from runcut.report.table import Row

BLUE, ORANGE, GREEN, PURPLE, GREY = "#2b6cb0", "#e8953c", "#4fb286", "#8a6bc0", "#b9c3cf"
THIN, HAIRLINE = 0.3, 0.14  # Thicknesses for the activities that matter less.

_LANES_IN_A_PANEL = 30  # With more, the time axis is out of sight of the top lanes.
_HINT = "Point at a bar for its details, drag to zoom in, and double-click to zoom out."


class Look(NamedTuple):
    """How one kind of activity is drawn. `name` is for the legend, and `thickness` is a share of the lane."""

    name: str
    colour: str
    thickness: float = 0.72


UNSERVED = Look("Unserved", RED)


class Bar(NamedTuple):
    """One activity. `label` stands on the bar and `hover` under the mouse; both have been through `plain`."""

    start: int
    end: int
    look: Look
    label: str
    hover: str


Lane = tuple[str, Sequence[Bar]]  # Its name and its bars.


class Gantt:
    """Makes one chart and its bars.

    Args:
        looks: All that the bars may have, in the order of the legend. Later ones are drawn over earlier ones.
        words: Writes a time.
    """

    def __init__(self, looks: Iterable[Look], words: Callable[[int], str] = clock) -> None:
        self._looks, self._words = list(looks), words
        # A city's bars repeat the same few times and names.
        self._time, self._plain = cache(words), cache(plain)

    def bar(self, row: Row, look: Look, label: str, what: str, details: Iterable[str]) -> Bar:
        """The bar from a row's `start` to its `end`. The mouse shows `what` it is, when, and lines of `details`."""
        start, end = row["start"], row["end"]
        heading = f"<b>{self._plain(what)}</b> {self._time(start)} to {self._time(end)}"
        return Bar(start, end, look, self._plain(label), "<br>".join([heading, *map(self._plain, details)]))

    def chart(self, name: str, title: str, note: str, lanes: Sequence[Lane], paged: bool) -> Chart:
        """The lanes that have bars, of which there must be one, from the top; with `paged`, in panels."""
        drawn = panels(
            [lane for lane in lanes if lane[1]],
            _LANES_IN_A_PANEL if paged else None,
            lambda part: _figure(part, self._looks, self._words),
        )
        return Chart(name, title, note, drawn, _HINT)


def lane_names(noun: str, days: Mapping[str, Sequence[Row]], told_by: Sequence[str] = ()) -> list[str]:
    """A name for each group of rows in `days`, such as "Duty 7".

    If the groups differ in one of the columns `told_by`, the first such is shown instead, as in "7 · split".
    """
    for column in told_by:
        values = [str(rows[0].get(column)) for rows in days.values()]
        if len(set(values)) > 1:
            captions = (f"{column} {value}" if value.isdecimal() else value for value in values)
            return [f"{name} · {caption}" for name, caption in zip(days, captions, strict=True)]
    return [f"{noun.capitalize()} {name}" for name in days]


def _figure(lanes: Sequence[Lane], looks: Iterable[Look], words: Callable[[int], str]) -> Figure:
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
