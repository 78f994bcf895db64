"""A map of the routes on a blank ground, so that it needs no tiles.

A problem draws its own layers with the functions here, each of which makes plotly traces, and passes them to
`map_chart`. A point is (across, up), which in degrees is longitude first.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from runcut.instances.plan import Plan
from runcut.report.charts import short
from runcut.report.page import COLOURS, INK, RED, Chart, figure, plain
from runcut.report.words import caption

Trace = dict[str, Any]
Point = tuple[float, float]

FAINT = "#aab4c0"
_MOST_NAMED = 25  # More names would cover the map, and are shown under the mouse.
_NOTE = "Lines join the stops straight, not along roads."
_HINT = "Double-click a route in the legend to see it alone."


def map_chart(layers: Iterable[Trace], degrees: bool) -> Iterator[Chart]:
    """The map of the `layers`, from the bottom up; nothing if none has a point.

    With `degrees`, the map is stretched for its latitude, so that a kilometre is as long across as up.
    """
    traces = [trace for trace in layers if trace["x"]]
    if not traces:
        return
    stretch = 1 / max(math.cos(math.radians(traces[-1]["y"][0])), 0.05) if degrees else 1
    across = [x for trace in traces for x in trace["x"] if x is not None]
    if degrees and max(across) - min(across) > 180:  # It straddles the 180th meridian.
        for trace in traces:
            trace["x"] = [x and x % 360 for x in trace["x"]]
    blank = {"visible": False}
    drawn = figure(
        traces,
        620,
        showlegend=True,
        plot_bgcolor="#f8fafc",
        margin={"t": 6},
        legend={"orientation": "v", "x": 1.01, "y": 0.94, "yanchor": "top", "tracegroupgap": 0},
        xaxis=blank,
        yaxis={**blank, "scaleanchor": "x", "scaleratio": stretch},
    )
    yield Chart("map", "Map", _NOTE, {"": drawn}, _HINT)


def captions_of(items: Iterable[Any]) -> dict[str, str]:
    """By id, the caption of each item, which has an `id` and a `name`."""
    return {item.id: caption(item.id, item.name) for item in items}


def points_of(items: Iterable[Any]) -> dict[str, Point]:
    """By id, the point of each item whose `x` and `y` are known."""
    return {item.id: (item.x, item.y) for item in items if item.x is not None}


def route_colour(number: int) -> str:
    """The colour of a route, by its number from 1."""
    return COLOURS[(number - 1) % len(COLOURS)]


def route_layers(
    number: int, calls: Sequence[tuple[str, Point]], start: list[Point], end: list[Point], size: int
) -> Iterator[Trace]:
    """A route's line, and a dot of `size` pixels for each of its `calls`, which are captions and points.

    `start` and `end` hold the point before the first call and that after the last, or are empty.
    """
    colour, group = route_colour(number), {"legendgroup": str(number)}
    if calls:
        way = [*start, *(point for _, point in calls), *end]
        yield line_layer(f"Route {number}", [way], colour) | group | {"hoverinfo": "skip"}
    captioned = [
        (f"{text} (route {number}, call {order})", point) for order, (text, point) in enumerate(calls, 1)
    ]
    dots = dot_layer("", captioned, color=colour, size=size, line={"color": "white", "width": 1})
    yield dots | group | {"showlegend": False}


def line_layer(name: str, ways: Iterable[Iterable[Point]], colour: str, **line: Any) -> Trace:
    """A line through the points of each of the `ways`, under one `name`. `line` adds to plotly's line style."""
    points = [point for way in ways for point in (*way, None)]
    return {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "x": [point and float(point[0]) for point in points],
        "y": [point and float(point[1]) for point in points],
        "line": {"color": colour, "width": 2, **line},
        "hovertext": name,
        "hoverinfo": "text",
    }


def dot_layer(name: str, dots: Sequence[tuple[str, Point]], **marker: Any) -> Trace:
    """A dot for each caption and point, under one `name`. `marker` is plotly's marker style."""
    return {
        "type": "scatter",
        "mode": "markers",
        "name": name,
        "x": [float(x) for _, (x, _) in dots],
        "y": [float(y) for _, (_, y) in dots],
        "marker": marker,
        "hovertext": [plain(text) for text, _ in dots],
        "hoverinfo": "text",
    }


def name_layer(places: Sequence[tuple[str, Point]]) -> Trace:
    """The names of a few places. One that would cover an earlier one, as a station's bays do, is left out."""
    named: list[tuple[str, Point]] = []
    if 0 < len(places) <= _MOST_NAMED:
        size = max(max(axis) - min(axis) for axis in zip(*(point for _, point in places), strict=True))
        for name, (x, y) in places:
            if all(abs(x - a) > size / 5 or abs(y - b) > size / 40 for _, (a, b) in named):
                named.append((name, (x, y)))
    labels = {"text": [f"  {short(name)}" for name, _ in named], "textposition": "middle right"}
    style = {"mode": "text", "textfont": {"size": 11, "shadow": "auto"}, "hoverinfo": "skip"}
    return dot_layer("Names", named) | labels | style | {"showlegend": False}


def unserved_layer(plan: Plan, noun: str, points: Mapping[str, Point]) -> Trace:
    """A cross for each unserved item that is among the `points`. `noun` says what it is."""
    left_out = [
        (f"{noun} {each.id} is unserved", points[each.id]) for each in plan.unserved if each.id in points
    ]
    return dot_layer("Unserved", left_out, color=RED, size=10, symbol="x")


def base_layer(name: str, points: Mapping[str, Point]) -> Trace:
    """A labelled square for each place where routes start or end, under one `name`."""
    labels = {"text": [f"<b>{short(each)}</b>" for each in points], "textposition": "bottom center"}
    style = {"mode": "markers+text", "textfont": {"shadow": "auto"}, **labels}
    return dot_layer(name, list(points.items()), color=INK, size=12, symbol="square") | style
