"""A map of the routes that needs no tiles: its ground is blank, or has the streets of the config's extract.

A problem draws its own layers with the functions here, each of which makes plotly traces, and passes them to
`map_chart`. A point is (across, up), which in degrees is longitude first.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from runcut.instances.plan import Plan
from runcut.instances.roads import CREDIT
from runcut.report.charts import short
from runcut.report.page import COLOURS, INK, MUTED, RED, Chart, figure, plain
from runcut.report.ways import Driving, Ways
from runcut.report.words import caption

Trace = dict[str, Any]
Point = tuple[float, float]

FAINT = "#aab4c0"
_MOST_NAMED = 25  # More names would cover the map, and are shown under the mouse.
_NOTE = "Lines join the stops straight, not along roads."
_ROADS_NOTE = "Drives follow the roads, and are straight where they leave the map."
_HINT = "Double-click a route in the legend to see it alone."
_DRIVEN = "driven"  # A key of our own in a trace, with its courses and how they are driven.
_DECIMALS = 5  # Of a degree, which is about a metre.
_STREET_LINES = {
    "lanes": {"color": "#e4e8ed", "width": 0.6},
    "streets": {"color": "#d5dbe2", "width": 0.9},
    "water": {"color": "#a9d0ee", "width": 2},
    "main roads": {"color": "#c9d0d9", "width": 1.5},
    "highways": {"color": "#c0c8d2", "width": 2.4},
}


def map_chart(layers: Iterable[Trace], degrees: bool, ways: Ways | None = None) -> Iterator[Chart]:
    """The map of the `layers`, from the bottom up; nothing if none has a point.

    With `degrees`, the map is stretched for its latitude, so that a kilometre is as long across as up. If the `ways`
    have roads, the lines that are driven follow them.
    """
    traces = [trace for trace in layers if trace["x"]]
    if not traces:
        return
    stretch = 1 / max(math.cos(math.radians(traces[-1]["y"][0])), 0.05) if degrees else 1
    blank = {"visible": False}
    layout: dict[str, Any] = {"xaxis": blank, "yaxis": {**blank, "scaleanchor": "x", "scaleratio": stretch}}
    driven = [(trace, trace.pop(_DRIVEN)) for trace in traces if _DRIVEN in trace]
    across = [x for trace in traces for x in trace["x"] if x is not None]
    straddles = degrees and max(across) - min(across) > 180  # The 180th meridian.
    note = _NOTE
    if ways and ways.roads:
        _follow_roads(driven, ways)
        low, high = _corners(traces)
        if ways.ground is None:
            ways.ground = list(_street_layers(ways, low, high, stretch))
        traces[:0] = ways.ground
        if not straddles:  # The view opens on the plan, and the streets reach beyond it.
            layout["xaxis"] = blank | {"range": [low[0], high[0]]}
            layout["yaxis"] |= {"range": [low[1], high[1]]}
        corner = {"xref": "paper", "yref": "paper", "x": 1, "y": 0, "xanchor": "right", "yanchor": "bottom"}
        style = {"showarrow": False, "bgcolor": "white", "font": {"size": 10, "color": MUTED}}
        layout["annotations"] = [{"text": CREDIT, **corner, **style}]
        note = " ".join([*(ways.faults or [_ROADS_NOTE]), f"Roads: {CREDIT}."])
    if straddles:
        for trace in traces:
            trace["x"] = [x and x % 360 for x in trace["x"]]
    legend = {"orientation": "v", "x": 1.01, "y": 0.94, "yanchor": "top", "tracegroupgap": 0}
    drawn = figure(
        traces, 620, showlegend=True, plot_bgcolor="#f8fafc", margin={"t": 6}, legend=legend, **layout
    )
    yield Chart("map", "Map", note, {"": drawn}, _HINT)


def _follow_roads(driven: Sequence[tuple[Trace, tuple[list[list[Point]], Driving]]], ways: Ways) -> None:
    """Puts the ways along the roads in place of each trace's straight lines."""
    for driving in {
        driving for _, (_, driving) in driven
    }:  # Asked for together, they take the fewest requests.
        ways.along((course for _, (courses, own) in driven if own == driving for course in courses), driving)
    for trace, (courses, driving) in driven:
        points = [point for way in ways.along(courses, driving) for point in (*way, None)]
        trace["x"], trace["y"] = (
            [point and round(point[axis], _DECIMALS) for point in points] for axis in (0, 1)
        )


def _corners(traces: Sequence[Trace]) -> tuple[Point, Point]:
    """The lowest and the highest corner of a view of all the traces, with a margin."""
    xs, ys = ([value for trace in traces for value in trace[axis] if value is not None] for axis in "xy")
    margin = max(0.05 * max(max(xs) - min(xs), max(ys) - min(ys)), 0.001)
    return (min(xs) - margin, min(ys) - margin), (max(xs) + margin, max(ys) + margin)


def _street_layers(ways: Ways, low: Point, high: Point, stretch: float) -> Iterator[Trace]:
    """The streets in and around a view, as far as a map that is twice as wide as it is high shows them."""
    x, y = (low[0] + high[0]) / 2, (low[1] + high[1]) / 2
    up = max(high[1] - y, (high[0] - x) / stretch)
    across = max(high[0] - x, 2 * (high[1] - y) * stretch)
    streets = ways.streets((x - across, y - up), (x + across, y + up))
    for kind, line in _STREET_LINES.items():
        if kind in streets and len(streets[kind]):
            xs, ys = (
                [None if math.isnan(v) else v for v in own]
                for own in streets[kind].round(_DECIMALS).T.tolist()
            )
            quiet = {"name": kind.capitalize(), "hoverinfo": "skip", "showlegend": False}
            yield {"type": "scatter", "mode": "lines", "x": xs, "y": ys, "line": line, **quiet}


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
    number: int,
    calls: Sequence[tuple[str, Point]],
    start: list[Point],
    end: list[Point],
    size: int,
    colour: str = "",
) -> Iterator[Trace]:
    """A route's line, and a dot of `size` pixels for each of its `calls`, which are captions and points.

    `start` and `end` hold the point before the first call and that after the last, or are empty. The `colour`
    is by default that of the route's `number`.
    """
    colour, group = colour or route_colour(number), {"legendgroup": str(number)}
    if calls:
        way = [*start, *(point for _, point in calls), *end]
        yield line_layer(f"Route {number}", [way], colour, "quickest") | group | {"hoverinfo": "skip"}
    captioned = [
        (f"{text} (route {number}, call {order})", point) for order, (text, point) in enumerate(calls, 1)
    ]
    dots = dot_layer("", captioned, color=colour, size=size, line={"color": "white", "width": 1})
    yield dots | group | {"showlegend": False}


def line_layer(
    name: str, ways: Iterable[Iterable[Point]], colour: str, driving: Driving | None = None, **line: Any
) -> Trace:
    """A line through the points of each of the `ways`, under one `name`.

    With `driving`, `map_chart` lays it along any roads. `line` adds to plotly's line style.
    """
    courses = [list(way) for way in ways]
    points = [point for way in courses for point in (*way, None)]
    return {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "x": [point and float(point[0]) for point in points],
        "y": [point and float(point[1]) for point in points],
        "line": {"color": colour, "width": 2, **line},
        "hovertext": name,
        "hoverinfo": "text",
        **({_DRIVEN: (courses, driving)} if driving else {}),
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
